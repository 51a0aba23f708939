process_tests = \
	tests/process/calls.test \
	tests/process/faults.test \
	tests/process/loading.test \
	tests/process/narrow.test \
	tests/process/repeat.test \
	tests/process/utilities.test
TESTS += $(process_tests)
EXTRA_DIST += \
	$(process_tests) \
	tests/process/common.sh \
	tests/process/guests/bare.c \
	tests/process/guests/check.h \
	tests/process/guests/clocks.c \
	tests/process/guests/curious.c \
	tests/process/guests/files.c \
	tests/process/guests/library.c \
	tests/process/guests/memory.c \
	tests/process/guests/mishaps.c \
	tests/process/guests/names.c \
	tests/process/guests/narrow.c \
	tests/process/guests/plugin.c \
	tests/process/guests/start.c
