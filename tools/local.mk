# The script is copied beside the simloom command, so that both work uninstalled.
bin_SCRIPTS += simloom-sysroot
EXTRA_DIST += tools/simloom-sysroot
CLEANFILES += simloom-sysroot

simloom-sysroot: $(srcdir)/tools/simloom-sysroot
	$(AM_V_GEN)$(INSTALL_SCRIPT) $(srcdir)/tools/simloom-sysroot $@

# What tools/lint needs of the build: the generated headers, and the compiler's flags.
EXTRA_DIST += .ci/run .clang-format .clang-tidy tools/lint tools/lint-machine.h
CLEANFILES += lint-flags

lint-flags: Makefile $(BUILT_SOURCES)
	$(AM_V_GEN)$(file >$@,$(DEFS) $(AM_CPPFLAGS) $(MPFR_CFLAGS) $(CPPFLAGS) -std=gnu11)
