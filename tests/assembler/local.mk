check_PROGRAMS += tests/assembler/words
tests_assembler_words_SOURCES = tests/assembler/words.c
tests_assembler_words_LDADD = libgenerator.a libsimloom.a $(XXHASH_LIBS)

assembler_tests = \
	tests/assembler/commands.test \
	tests/assembler/encodings.test \
	tests/assembler/mistakes.test \
	tests/assembler/programs.test
TESTS += $(assembler_tests)
EXTRA_DIST += $(assembler_tests) \
	tests/assembler/common.sh \
	tests/assembler/programs/mips.s \
	tests/assembler/programs/riscv.s \
	tests/assembler/programs/sparc.s \
	tests/assembler/pseudos/mips.s \
	tests/assembler/pseudos/riscv.s \
	tests/assembler/pseudos/sparc.s \
	tests/assembler/tiny.machine
