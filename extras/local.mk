# What is installed beside the programs: manual pages, the manual, completion and highlighting.
man1_MANS = simloom.1 simloom-linux.1 simloom-sysroot.1
CLEANFILES += $(man1_MANS)
page_makers = extras/man/make-page extras/man/roff.awk
EXTRA_DIST += $(page_makers) \
	extras/man/simloom.1.in \
	extras/man/simloom-linux.1.in \
	extras/man/simloom-sysroot.1.in

make_page = $(AM_V_GEN)bash $(srcdir)/extras/man/make-page ./$(@:.1=) $(srcdir)/extras/man/$@.in \
	$(VERSION) >$@.new && mv $@.new $@
simloom.1: extras/man/simloom.1.in $(page_makers) simloom$(EXEEXT) simloom-bpc$(EXEEXT)
	$(make_page)
simloom-linux.1: extras/man/simloom-linux.1.in $(page_makers) simloom-linux
	$(make_page)
simloom-sysroot.1: extras/man/simloom-sysroot.1.in $(page_makers) simloom-sysroot
	$(make_page)

bashcompletiondir = $(datadir)/bash-completion/completions
dist_bashcompletion_DATA = extras/bash/simloom

vimdir = $(datadir)/vim/vimfiles
vimsyntaxdir = $(vimdir)/syntax
vimftdetectdir = $(vimdir)/ftdetect
dist_vimsyntax_DATA = extras/vim/syntax/simloom.vim
dist_vimftdetect_DATA = extras/vim/ftdetect/simloom.vim

vscodedir = $(pkgdatadir)/vscode
dist_vscode_DATA = \
	extras/vscode/language-configuration.json \
	extras/vscode/package.json \
	extras/vscode/simloom.tmLanguage.json

# The manual and the examples keep their layout, so that their links hold.
list_manual = (cd $(srcdir) && find README.md LICENSE docs examples -type f ! -name local.mk)

install-data-local:
	$(AM_V_at)$(list_manual) | while IFS= read -r file; do \
		if test -x "$(srcdir)/$$file"; then mode=755; else mode=644; fi; \
		$(MKDIR_P) "$(DESTDIR)$(docdir)/$$(dirname "$$file")" && \
		$(INSTALL) -m $$mode "$(srcdir)/$$file" "$(DESTDIR)$(docdir)/$$file" || exit; \
	done

uninstall-local:
	$(AM_V_at)$(list_manual) | while IFS= read -r file; do \
		rm -f "$(DESTDIR)$(docdir)/$$file" || exit; \
	done
