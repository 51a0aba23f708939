sweep_tests = \
	tests/sweep/programs.test \
	tests/sweep/recovery.test \
	tests/sweep/report.test \
	tests/sweep/slurm.test \
	tests/sweep/tables.test
TESTS += $(sweep_tests)

# format1/ is a stored sweep whose counts were chosen by hand. It is never written again.
EXTRA_DIST += \
	$(sweep_tests) \
	tests/sweep/cluster.sh \
	tests/sweep/common.sh \
	tests/sweep/format1 \
	tests/sweep/guests/chores.c \
	tests/sweep/small.machine
