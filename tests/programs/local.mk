TESTS += \
	tests/programs/sysroot.test \
	tests/programs/compiled.test \
	tests/programs/debian.test \
	tests/programs/demo.test
EXTRA_DIST += \
	tests/programs/compiled.test \
	tests/programs/debian.test \
	tests/programs/demo.test \
	tests/programs/guests/floating.c \
	tests/programs/guests/freestanding.c \
	tests/programs/guests/freestanding.h \
	tests/programs/guests/integer.c \
	tests/programs/guests/structure.c \
	tests/programs/language.lua \
	tests/programs/mirror.sh \
	tests/programs/queries.sql \
	tests/programs/sysroot.test \
	tests/programs/targets.sh
