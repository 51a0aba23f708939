system_tests = \
	tests/system/debian.test \
	tests/system/engines.test \
	tests/system/processes.test \
	tests/system/procfs.test \
	tests/system/runtimes.test \
	tests/system/scheduling.test \
	tests/system/signals.test \
	tests/system/threads.test \
	tests/system/waiting.test
TESTS += $(system_tests)
EXTRA_DIST += \
	$(system_tests) \
	tests/system/common.sh \
	tests/system/guests/arguments.c \
	tests/system/guests/atomics.c \
	tests/system/guests/cancellation.c \
	tests/system/guests/children.c \
	tests/system/guests/clones.c \
	tests/system/guests/contexts.c \
	tests/system/guests/deadlock.c \
	tests/system/guests/endings.c \
	tests/system/guests/exceptions.cc \
	tests/system/guests/faults.c \
	tests/system/guests/file_locks.c \
	tests/system/guests/forks.c \
	tests/system/guests/futexes.c \
	tests/system/guests/handlers.c \
	tests/system/guests/locks.c \
	tests/system/guests/openmp.c \
	tests/system/guests/pipes.c \
	tests/system/guests/places.c \
	tests/system/guests/processors.c \
	tests/system/guests/procfs.c \
	tests/system/guests/programs.c \
	tests/system/guests/race.c \
	tests/system/guests/readiness.c \
	tests/system/guests/system.h \
	tests/system/guests/threads.c \
	tests/system/guests/timers.c
