EXTRA_DIST += \
	tests/bench/annotations.sh \
	tests/bench/boot.sh \
	tests/bench/bpc.sh \
	tests/bench/build.sh \
	tests/bench/cores.sh \
	tests/bench/coverage.sh \
	tests/bench/isas.sh \
	tests/bench/record.sh \
	tests/bench/run \
	tests/bench/speed.sh \
	tests/bench/sweep.sh \
	tests/bench/table.awk \
	tests/bench/timed.sh \
	tests/bench/workloads/calls.c \
	tests/bench/workloads/empty.c \
	tests/bench/workloads/field.c \
	tests/bench/workloads/mixed.lua \
	tests/bench/workloads/numeric.c \
	tests/bench/workloads/parallel.c \
	tests/bench/workloads/scatter.c \
	tests/bench/workloads/shop.sql \
	tests/bench/workloads/sparse.S \
	tests/bench/workloads/text.lua

.PHONY: bench clean-bench
bench: all
	@top_builddir=. $(srcdir)/tests/bench/run

clean-local: clean-bench
clean-bench:
	rm -rf bench
