/* Disassembles the code of an ELF file. */
#ifndef SIMLOOM_ASSEMBLER_LISTING_H
#define SIMLOOM_ASSEMBLER_LISTING_H

#include "model/isa.h"

/* Adds a line for each label and each instruction. Gives false after an error. */
bool listing_write(struct text *out, const struct isa *isa, const char *path);

#endif
