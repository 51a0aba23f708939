TESTS += \
	tests/engines/agreement.test \
	tests/engines/endurance.test
EXTRA_DIST += \
	tests/engines/agreement.test \
	tests/engines/endurance.test \
	tests/engines/guests/endless_code.c \
	tests/engines/guests/loop.S \
	tests/engines/guests/mixture.c \
	tests/engines/policies.cache \
	tests/engines/policies.machine \
	tests/engines/unified.machine
