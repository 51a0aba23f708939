if HAVE_MPFR
check_PROGRAMS += tests/float/software
TESTS += tests/float/software tests/float/host.test
endif

tests_float_software_SOURCES = \
	tests/float/operands.c \
	tests/float/operands.h \
	tests/float/oracle.c \
	tests/float/oracle.h \
	tests/float/problem.h \
	tests/float/software.c \
	tests/float/survey.c \
	tests/float/survey.h
tests_float_software_CPPFLAGS = $(AM_CPPFLAGS) $(MPFR_CFLAGS)
tests_float_software_LDADD = libsimloom.a $(MPFR_LIBS) -lm

EXTRA_DIST += \
	tests/float/host.c \
	tests/float/host.test \
	tests/float/host_paths.c \
	tests/float/host_paths.h
