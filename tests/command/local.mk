TESTS += \
	tests/command/commands.test \
	tests/command/examples.test \
	tests/command/manual.test \
	tests/command/readme.test \
	tests/command/quoting.test \
	tests/command/trace.test
EXTRA_DIST += \
	tests/command/commands.test \
	tests/command/examples.test \
	tests/command/manual.test \
	tests/command/readme.test \
	tests/command/quoting.test \
	tests/command/trace.test
