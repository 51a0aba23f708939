TESTS += \
	tests/engines/agreement.test \
	tests/engines/endurance.test \
	tests/engines/slots.test
EXTRA_DIST += \
	tests/engines/addresses.machine \
	tests/engines/agreement.test \
	tests/engines/endurance.test \
	tests/engines/guests/check.h \
	tests/engines/guests/endless_code.c \
	tests/engines/guests/loop.S \
	tests/engines/guests/mixture.c \
	tests/engines/guests/slots.S \
	tests/engines/guests/team.c \
	tests/engines/policies.cache \
	tests/engines/policies.machine \
	tests/engines/slots.test \
	tests/engines/unified.machine
