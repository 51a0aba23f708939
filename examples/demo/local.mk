EXTRA_DIST += examples/demo/primes.c examples/demo/run
CLEANFILES += primes

.PHONY: demo
demo: all
	@$(srcdir)/examples/demo/run
