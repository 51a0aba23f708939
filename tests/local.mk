# Every test prints TAP. A shell test ends in .test and sources tap.sh.
TEST_EXTENSIONS = .test
tap_driver = env AM_TAP_AWK='$(AWK)' $(SHELL) $(top_srcdir)/build-aux/tap-driver.sh
TEST_LOG_DRIVER = $(tap_driver)
TEST_LOG_COMPILER = bash
LOG_DRIVER = $(tap_driver)
AM_TESTS_ENVIRONMENT = export top_srcdir='$(abs_top_srcdir)' top_builddir='$(abs_top_builddir)' \
	SANITIZE='$(SANITIZE)';
EXTRA_DIST += tests/tap.sh

clean-local: clean-test-cache
.PHONY: clean-test-cache
clean-test-cache:
	rm -rf test-cache
