# Non-recursive: each part of the tree lists its own files in a local.mk.
AM_CPPFLAGS = -D_GNU_SOURCE -I$(srcdir)/runtime -I$(srcdir)/runtime/include \
	-I$(srcdir)/guest -I$(srcdir)/gen -Igen $(RUNTIME_CFLAGS) $(XXHASH_CFLAGS) $(SLIRP_CFLAGS) \
	$(REPLAY_CFLAGS) $(TCL_CFLAGS) $(TYPES_CFLAGS)
AM_CFLAGS = -std=gnu11 $(WARNINGS) $(SANITIZE)

bin_PROGRAMS =
bin_SCRIPTS =
check_PROGRAMS =
nobase_dist_pkgdata_DATA =
BUILT_SOURCES =
CLEANFILES =
EXTRA_DIST = bootstrap docs examples/database examples/false-sharing examples/geometry \
	examples/popcount examples/tapeworm examples/validation LICENSE
TESTS =

# For guests, which a cross compiler builds.
include_HEADERS = guest/simloom.h

include runtime/local.mk
include runtime/bpc/local.mk
include runtime/debug/local.mk
include runtime/devices/local.mk
include runtime/devices/virtio/local.mk
include runtime/float/local.mk
include runtime/process/local.mk
include runtime/profile/local.mk
include runtime/replay/local.mk
include runtime/script/local.mk
include gen/local.mk
include gen/assembler/local.mk
include gen/report/local.mk
include gen/sweep/local.mk
include desc/local.mk
include examples/demo/local.mk
include extras/local.mk
include tools/local.mk
include tests/local.mk
include tests/assembler/local.mk
include tests/bench/local.mk
include tests/board/local.mk
include tests/bpc/local.mk
include tests/caches/local.mk
include tests/checkpoint/local.mk
include tests/classroom/local.mk
include tests/command/local.mk
include tests/confine/local.mk
include tests/debug/local.mk
include tests/differential/local.mk
include tests/engines/local.mk
include tests/float/local.mk
include tests/fuzz/local.mk
include tests/install/local.mk
include tests/language/local.mk
include tests/linux/local.mk
include tests/models/local.mk
include tests/modes/local.mk
include tests/privileged/local.mk
include tests/process/local.mk
include tests/profile/local.mk
include tests/programs/local.mk
include tests/record/local.mk
include tests/replay/local.mk
include tests/sweep/local.mk
include tests/system/local.mk
include tests/timing/local.mk
include tests/translate/local.mk
include tests/virtio/local.mk
