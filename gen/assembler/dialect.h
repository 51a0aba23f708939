/* The assembly language of one ISA: its mnemonics, register names and conventions. */
#ifndef SIMLOOM_ASSEMBLER_DIALECT_H
#define SIMLOOM_ASSEMBLER_DIALECT_H

#include "assembler/pseudo.h"

/* One way to write a form. A suffix operand makes a spelling for each of its names. */
struct spelling {
    struct form form;
    int suffix;           /* the value of the first field if the mnemonic gives it, else -1 */
    const char *operands; /* the rest of the assembly */
};

struct mnemonic {
    const char *text;                  /* in lower case */
    VECTOR(struct spelling) spellings; /* real instructions first */
};

struct dialect {
    struct isa *isa;
    pseudo_list pseudos;
    VECTOR(struct mnemonic *) mnemonics;
    string_list register_spellings;
    struct table by_mnemonic, registers, operators;
    form_list paddings;  /* what fills a gap in code */
    unsigned alignment;  /* of instructions, in bytes */
    unsigned word_width; /* of the first file of registers */
    bool align_in_bytes; /* `.align` takes bytes, and not a power of two */
    bool align_data;     /* `.word` and its like align themselves */
};

/* Checks the pseudo-instructions of a sound ISA. Gives NULL after errors. */
struct dialect *dialect_create(struct isa *isa);

/* These ignore case, and give NULL for an unknown name. A register's includes its prefix. */
const struct mnemonic *dialect_mnemonic(const struct dialect *dialect, const char *name);
const struct named_register *dialect_register(const struct dialect *dialect, const char *name);

/* Whether the assembly of some instruction has this character. */
bool dialect_uses(const struct dialect *dialect, char character);

/* Why the ISA lacks NAME, as the end of "... has no instruction 'NAME'"; NULL if nothing tells. */
const char *dialect_absence(const struct dialect *dialect, const char *name);

#endif
