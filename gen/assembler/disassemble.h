/* Decodes words with the model alone, and writes them as a built simulator does. */
#ifndef SIMLOOM_ASSEMBLER_DISASSEMBLE_H
#define SIMLOOM_ASSEMBLER_DISASSEMBLE_H

#include "model/isa.h"

/* The word that starts with the COUNT BYTES. Missing ones are zero. */
uint64_t word_from_bytes(const struct isa *isa, const uint8_t *bytes, size_t count);

/* The first LENGTH bytes of WORD as the number that a manual shows, and the reverse. */
uint64_t word_bits(const struct isa *isa, uint64_t word, unsigned length);
uint64_t word_from_bits(const struct isa *isa, uint64_t bits, unsigned length);

/* NULL if WORD is no instruction. */
const struct instruction *word_decode(const struct isa *isa, uint64_t word);

/* The number that assembly has for the field of WORD, which lies at PC. */
uint64_t disassemble_value(const struct instruction *instruction, const struct field *field,
                           uint64_t word, uint64_t pc);
void disassemble_field(struct text *out, const struct instruction *instruction,
                       const struct field *field, uint64_t word, uint64_t pc);
void disassemble(struct text *out, const struct instruction *instruction, uint64_t word,
                 uint64_t pc);

/* The guards that the description gives the instruction, in its words. It may be empty. */
const char *instruction_condition(struct arena *arena, const struct instruction *instruction);

#endif
