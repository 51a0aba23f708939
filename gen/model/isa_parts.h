/* The steps of isa_check, in their order. */
#ifndef SIMLOOM_MODEL_ISA_PARTS_H
#define SIMLOOM_MODEL_ISA_PARTS_H

#include "model/isa.h"

void operands_check(struct isa *isa);

/* Sets the instruction's bits, fields, assembly and guard. */
bool encoding_check(struct instruction *instruction);

void traits_infer(struct instruction *instruction);

/* Proves that no word is ambiguous, and orders the instructions. */
void overlap_check(struct isa *isa);

void fusions_check(struct isa *isa);

#endif
