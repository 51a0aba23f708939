check_PROGRAMS += tests/differential/cases
tests_differential_cases_SOURCES = \
	tests/differential/cases.c \
	tests/differential/guests/layout.h \
	tests/differential/needs.c \
	tests/differential/needs.h \
	tests/differential/values.c \
	tests/differential/values.h
tests_differential_cases_LDADD = libgenerator.a libsimloom.a $(XXHASH_LIBS)

TESTS += \
	tests/differential/mips.test \
	tests/differential/riscv.test \
	tests/differential/sparc.test
EXTRA_DIST += \
	tests/differential/compare.sh \
	tests/differential/guests/mips.S \
	tests/differential/guests/riscv.S \
	tests/differential/guests/runner.c \
	tests/differential/guests/sparc.S \
	tests/differential/mips.test \
	tests/differential/riscv.test \
	tests/differential/sparc.test
