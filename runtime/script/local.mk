libsimloom_a_SOURCES += \
	runtime/script/annotation_commands.c \
	runtime/script/annotations.c \
	runtime/script/annotations.h \
	runtime/script/btf_types.c \
	runtime/script/commands.c \
	runtime/script/counting_commands.c \
	runtime/script/dwarf_types.c \
	runtime/script/expression.c \
	runtime/script/expression.h \
	runtime/script/interpreter.c \
	runtime/script/interpreter.h \
	runtime/script/machine_commands.c \
	runtime/script/memory.c \
	runtime/script/places.c \
	runtime/script/places.h \
	runtime/script/prompt.c \
	runtime/script/state.h \
	runtime/script/symbol_commands.c \
	runtime/script/tcl.c \
	runtime/script/tcl.h \
	runtime/script/triggers.c \
	runtime/script/types.h

# Every simulator carries the library for Linux.
AM_CPPFLAGS += -DLINUX_LIBRARY='"$(srcdir)/scripts/linux.tcl"'
EXTRA_DIST += scripts/linux.tcl
interpreter_object = runtime/script/interpreter.$(OBJEXT)
$(interpreter_object): scripts/linux.tcl
