/* Turns what a description says into C that can mean nothing else. */
#ifndef SIMLOOM_SUPPORT_SYMBOL_H
#define SIMLOOM_SUPPORT_SYMBOL_H

#include "support/table.h"

/* An identifier close to NAME that is not yet in POOL and that C, the runtime's headers and the
 * generated code do not use. */
const char *symbol_claim(struct arena *arena, struct table *pool, const char *name);

/* The same for a name that only ever follows a prefix. */
const char *symbol_claim_suffix(struct arena *arena, struct table *pool, const char *name);

/* TEXT as a string literal, or `NULL`. It is safe inside a comment too. */
const char *symbol_quote(struct arena *arena, const char *text);

#endif
