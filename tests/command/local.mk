TESTS += \
	tests/command/commands.test \
	tests/command/examples.test
EXTRA_DIST += \
	tests/command/commands.test \
	tests/command/examples.test
