TESTS += \
	tests/translate/agreement.test \
	tests/translate/compiler.test \
	tests/translate/debugging.test
EXTRA_DIST += \
	tests/translate/agreement.test \
	tests/translate/common.sh \
	tests/translate/compiler.test \
	tests/translate/debugging.test \
	tests/translate/guests/hot.c \
	tests/translate/guests/spin.S
