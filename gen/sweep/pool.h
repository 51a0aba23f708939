/* Does many pieces of work, some at a time, each in a forked process. All that a piece starts ends
 * with the pool, even if that is killed. */
#ifndef SIMLOOM_SWEEP_POOL_H
#define SIMLOOM_SWEEP_POOL_H

#include "support/arena.h"
#include "support/error.h"

enum outcome {
    OUTCOME_DONE,
    OUTCOME_FAILED,
    OUTCOME_BUSY, /* someone else has it; the pool comes back to it at the end, and then waits */
};

struct pool {
    size_t count;
    unsigned width;   /* or 0 for the number of processors */
    const char *noun; /* for the progress line, such as "jobs"; or NULL for no line */
    enum outcome (*work)(const void *context, size_t index, bool waits, struct sl_error *error);
    const void *context;
};

/* Gives the reason for each piece that failed, and NULL for the others. ERROR is set, and *WHOLE
 * cleared, if an interrupt or the host kept some from being tried. */
const char **pool_run(struct arena *arena, const struct pool *pool, bool *whole,
                      struct sl_error *error);

#endif
