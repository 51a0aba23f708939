/* Tells a reader about one instruction, or about a whole ISA. */
#ifndef SIMLOOM_ASSEMBLER_EXPLAIN_H
#define SIMLOOM_ASSEMBLER_EXPLAIN_H

#include "assembler/dialect.h"

/* SUBJECT is a mnemonic, or an instruction's bits as a number. Gives false after an error. */
bool explain(struct text *out, const struct dialect *dialect, const char *subject);

/* A reference page in Markdown. */
void reference_write(struct text *out, const struct dialect *dialect);

#endif
