# The script is copied beside the simloom command, so that both work uninstalled.
bin_SCRIPTS += simloom-sysroot
EXTRA_DIST += tools/simloom-sysroot
CLEANFILES += simloom-sysroot

simloom-sysroot: $(srcdir)/tools/simloom-sysroot
	$(AM_V_GEN)$(INSTALL_SCRIPT) $(srcdir)/tools/simloom-sysroot $@

# simloom-linux is told where the guest's scripts are: in the source tree, or once installed, in
# the data directory.
bin_SCRIPTS += simloom-linux
nobase_dist_pkgdata_DATA += \
	guest/linux/init guest/linux/inittab guest/linux/session guest/linux/stop
EXTRA_DIST += tools/simloom-linux
CLEANFILES += simloom-linux

# $(call name_guest_files,DIRECTORY) is a script for sed, to which & and | are not plain text.
name_guest_files = "s|^guest_files=.*|guest_files='$(subst |,\|,$(subst &,\&,$1))/guest/linux'|"

simloom-linux: $(srcdir)/tools/simloom-linux Makefile
	$(AM_V_GEN)sed $(call name_guest_files,$(abs_srcdir)) \
		$(srcdir)/tools/simloom-linux >$@.new && chmod +x $@.new && mv $@.new $@

install-exec-hook:
	sed -i $(call name_guest_files,$(pkgdatadir)) "$(DESTDIR)$(bindir)/simloom-linux"

# What tools/lint needs of the build: the generated headers, and the compiler's flags.
EXTRA_DIST += .ci/run .clang-format .clang-tidy tools/lint tools/lint-machine.h
CLEANFILES += lint-flags

lint-flags: Makefile $(BUILT_SOURCES)
	$(AM_V_GEN)$(file >$@,$(DEFS) $(AM_CPPFLAGS) $(MPFR_CFLAGS) $(CPPFLAGS) -std=gnu11)
