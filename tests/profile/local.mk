profile_tests = \
	tests/profile/annotations.test \
	tests/profile/counting.test \
	tests/profile/profiles.test \
	tests/profile/report.test
TESTS += $(profile_tests)
EXTRA_DIST += \
	$(profile_tests) \
	tests/profile/common.sh \
	tests/profile/guests/neighbours.S \
	tests/profile/guests/nested.S \
	tests/profile/guests/planted.c \
	tests/profile/guests/steps.S \
	tests/profile/sums.jq
