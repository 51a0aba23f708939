# The script is copied beside the simloom command, so that both work uninstalled.
bin_SCRIPTS += simloom-sysroot
EXTRA_DIST += tools/simloom-sysroot
CLEANFILES += simloom-sysroot

simloom-sysroot: $(srcdir)/tools/simloom-sysroot
	$(AM_V_GEN)$(INSTALL_SCRIPT) $(srcdir)/tools/simloom-sysroot $@
