# Every simulator is linked with this library, and compiled against the headers installed here.
pkglib_LIBRARIES = libsimloom.a
libsimloom_a_SOURCES = \
	runtime/bare/bare.c \
	runtime/bare/bare.h \
	runtime/command/main.c \
	runtime/command/options.c \
	runtime/command/options.h \
	runtime/engine/block.c \
	runtime/engine/block.h \
	runtime/engine/code_cache.c \
	runtime/engine/code_cache.h \
	runtime/engine/counters.c \
	runtime/engine/counters.h \
	runtime/engine/fetch.c \
	runtime/engine/fetch.h \
	runtime/engine/fusion.c \
	runtime/engine/fusion.h \
	runtime/engine/machine.c \
	runtime/engine/machine.h \
	runtime/engine/names.h \
	runtime/engine/note.h \
	runtime/engine/reference.c \
	runtime/engine/reference.h \
	runtime/engine/splicer.c \
	runtime/engine/splicer.h \
	runtime/engine/threaded.c \
	runtime/engine/threaded.h \
	runtime/engine/trap.c \
	runtime/engine/trap.h \
	runtime/memory/access.c \
	runtime/memory/access.h \
	runtime/memory/space.c \
	runtime/memory/space.h \
	runtime/observe/disassemble.c \
	runtime/observe/disassemble.h \
	runtime/observe/fault.c \
	runtime/observe/fault.h \
	runtime/observe/report.c \
	runtime/observe/report.h \
	runtime/observe/statistics.c \
	runtime/observe/statistics.h \
	runtime/observe/trace.c \
	runtime/observe/trace.h \
	runtime/support/error.c \
	runtime/support/error.h \
	runtime/support/host.h \
	runtime/support/output_file.c \
	runtime/support/output_file.h \
	runtime/support/pages.c \
	runtime/support/pages.h \
	runtime/support/progress.c \
	runtime/support/progress.h \
	runtime/support/quantity.c \
	runtime/support/quantity.h \
	runtime/support/symbols.c \
	runtime/support/symbols.h

nobase_dist_pkgdata_DATA += \
	runtime/include/simloom/abi.h \
	runtime/include/simloom/bits.h \
	runtime/include/simloom/branch.h \
	runtime/include/simloom/cache.h \
	runtime/include/simloom/clock.h \
	runtime/include/simloom/compiler.h \
	runtime/include/simloom/cpu.h \
	runtime/include/simloom/engine_ops.h \
	runtime/include/simloom/float.h \
	runtime/include/simloom/float_host.h \
	runtime/include/simloom/handler.h \
	runtime/include/simloom/isa.h \
	runtime/include/simloom/model.h \
	runtime/include/simloom/op.h \
	runtime/include/simloom/page.h \
	runtime/include/simloom/splice.h \
	runtime/include/simloom/stc.h \
	runtime/include/simloom/step.h \
	runtime/include/simloom/template.h
