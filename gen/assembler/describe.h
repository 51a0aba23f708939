/* The pieces of text that explanations and reference pages are made of. */
#ifndef SIMLOOM_ASSEMBLER_DESCRIBE_H
#define SIMLOOM_ASSEMBLER_DESCRIBE_H

#include "model/isa.h"

/* Draws the fields of an encoding, with the bits of WORD unless that is NULL. */
void describe_bits(struct text *out, const struct instruction *instruction, const uint64_t *word);

/* What can be written for the field. */
const char *describe_field(struct arena *arena, const struct field *field);

/* Adds the member's declaration as the description has it, each line after INDENT. */
void describe_member(struct text *out, const struct member *member, const char *indent);

/* The declaration of the instruction or the pseudo-instruction. */
const struct member *describe_find_member(const struct instruction *instruction);

typedef VECTOR(const struct member *) declaration_list;

/* Adds what MEMBER relies on and FOUND lacks: its format, its base and the functions it calls. */
void describe_find_helpers(const struct component *component, const struct member *member,
                           declaration_list *found);

#endif
