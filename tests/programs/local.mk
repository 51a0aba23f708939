TESTS += tests/programs/sysroot.test tests/programs/debian.test tests/programs/demo.test
EXTRA_DIST += \
	tests/programs/debian.test \
	tests/programs/demo.test \
	tests/programs/language.lua \
	tests/programs/mirror.sh \
	tests/programs/queries.sql \
	tests/programs/sysroot.test
