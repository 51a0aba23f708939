install_tests = \
	tests/install/completion.test \
	tests/install/highlighting.test \
	tests/install/installed.test \
	tests/install/pages.test
TESTS += $(install_tests)
EXTRA_DIST += $(install_tests) \
	tests/install/common.sh \
	tests/install/release.sh \
	tests/install/scopes.jq \
	tests/install/scopes.vim

# Two whole builds take too long for `make check`.
.PHONY: check-release
check-release: dist
	@$(AM_TESTS_ENVIRONMENT) $(srcdir)/tests/install/release.sh '$(abs_builddir)/$(distdir).tar.gz'
