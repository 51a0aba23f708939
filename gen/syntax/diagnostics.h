/* Collects errors as the text that main prints. One error is given once, however often it is met.
 */
#ifndef SIMLOOM_SYNTAX_DIAGNOSTICS_H
#define SIMLOOM_SYNTAX_DIAGNOSTICS_H

#include "support/table.h"
#include "support/text.h"
#include "syntax/source.h"

#define NOWHERE ((struct location){0})

struct diagnostics {
    struct arena *arena;
    struct text text;
    size_t errors; /* repeated ones included */
    struct table seen;
    const void *subject; /* the declaration that is being checked, if several are */
    struct table places; /* of errors, each with its first subject */
    bool hiding;         /* the latest error was left out, and so are its notes */
};

struct diagnostics diagnostics_start(struct arena *arena);

/* Gives false, so that a check can end with `return report_error(...)`. */
bool report_error(struct diagnostics *diagnostics, struct location at, const char *format, ...)
    PRINTF_LIKE(3);

/* Whether there are so many errors that looking for more is a waste. Each time that it gives true
 * counts as one more, so that what goes unchecked is never taken to be sound. */
bool diagnostics_give_up(struct diagnostics *diagnostics);

/* Adds a second place to the latest error. */
void report_note(struct diagnostics *diagnostics, struct location at, const char *format, ...)
    PRINTF_LIKE(3);

#endif
