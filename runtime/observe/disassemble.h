/* Writes an instruction in the assembly syntax that its description gives. */
#ifndef SIMLOOM_OBSERVE_DISASSEMBLE_H
#define SIMLOOM_OBSERVE_DISASSEMBLE_H

#include <stdio.h>

#include "simloom/isa.h"

/* Gives the number of characters. */
int sl_disassemble(FILE *out, const struct sl_isa *isa, unsigned form, uint64_t word, uint64_t pc);

#endif
