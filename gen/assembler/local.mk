libgenerator_a_SOURCES += \
	gen/assembler/assembler.c \
	gen/assembler/assembler.h \
	gen/assembler/describe.c \
	gen/assembler/describe.h \
	gen/assembler/dialect.c \
	gen/assembler/dialect.h \
	gen/assembler/directive.c \
	gen/assembler/disassemble.c \
	gen/assembler/disassemble.h \
	gen/assembler/elf_writer.c \
	gen/assembler/encode.c \
	gen/assembler/encode.h \
	gen/assembler/explain.c \
	gen/assembler/explain.h \
	gen/assembler/expression.c \
	gen/assembler/instruction.c \
	gen/assembler/listing.c \
	gen/assembler/listing.h \
	gen/assembler/pseudo.c \
	gen/assembler/pseudo.h \
	gen/assembler/reference.c \
	gen/assembler/scanner.c \
	gen/assembler/scanner.h \
	gen/assembler/state.h \
	gen/assembler/symbols.c \
	gen/driver/assembly.c
