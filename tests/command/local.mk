TESTS += \
	tests/command/commands.test \
	tests/command/examples.test \
	tests/command/trace.test
EXTRA_DIST += \
	tests/command/commands.test \
	tests/command/examples.test \
	tests/command/trace.test
