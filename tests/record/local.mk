record_tests = \
	tests/record/complete.test \
	tests/record/cores.test \
	tests/record/sampling.test \
	tests/record/series.test \
	tests/record/warm.test
TESTS += $(record_tests)

check_PROGRAMS += tests/record/parts
tests_record_parts_SOURCES = tests/record/parts.c

# format1.* is a series of guests/stride.S on rv64, recorded in fast mode without a history.
# history.checkpoint has one, and is of the same with -DLINES=1100. None is ever written again.
EXTRA_DIST += \
	$(record_tests) \
	tests/record/common.sh \
	tests/record/format1.1000 \
	tests/record/format1.2000 \
	tests/record/guests/ledger.c \
	tests/record/guests/stride.S \
	tests/record/history.checkpoint
