virtio_tests = \
	tests/virtio/caches.test \
	tests/virtio/disk.test \
	tests/virtio/hostile.test \
	tests/virtio/network.test \
	tests/virtio/timing.test
TESTS += $(virtio_tests)
check_PROGRAMS += tests/virtio/listen
tests_virtio_listen_SOURCES = tests/virtio/listen.c

EXTRA_DIST += \
	$(virtio_tests) \
	tests/virtio/common.sh \
	tests/virtio/guests/busy.c \
	tests/virtio/guests/disk.c \
	tests/virtio/guests/driver.c \
	tests/virtio/guests/driver.h \
	tests/virtio/guests/host.c \
	tests/virtio/guests/hostile.c \
	tests/virtio/guests/link.c \
	tests/virtio/guests/reserved.c \
	tests/virtio/guests/survey.c \
	tests/virtio/guests/timed.c \
	tests/virtio/guests/touch.c
