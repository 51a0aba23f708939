/* Numeric literals: 12, 0x1f, 0o17, 0b0101, 1_000, 32 KiB, 2.5 GHz. */
#ifndef SIMLOOM_SYNTAX_NUMBER_H
#define SIMLOOM_SYNTAX_NUMBER_H

#include "syntax/tree.h"

/* Reads the literal that ends at *END, and moves *END past a unit that follows after a space.
 * Gives what is wrong with it, or NULL. */
const char *number_read(const char *start, const char **end, struct number *number);

#endif
