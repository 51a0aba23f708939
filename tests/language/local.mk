TESTS += \
	tests/language/errors.test \
	tests/language/hooks.test \
	tests/language/limits.test \
	tests/language/manual.test \
	tests/language/names.test \
	tests/language/neutrality.test \
	tests/language/operations.test \
	tests/language/reading.test
EXTRA_DIST += \
	tests/language/errors.test \
	tests/language/hooks.test \
	tests/language/limits.test \
	tests/language/manual.test \
	tests/language/names.test \
	tests/language/neutrality.test \
	tests/language/operations.test \
	tests/language/operations.txt \
	tests/language/probe.c \
	tests/language/reading.test
