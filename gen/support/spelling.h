/* Finds the name that a misspelt one was meant to be. */
#ifndef SIMLOOM_SUPPORT_SPELLING_H
#define SIMLOOM_SUPPORT_SPELLING_H

#include "support/arena.h"

/* Set `wanted`, then offer each candidate. Of two that are equally near, the earlier wins. */
struct suggestion {
    const char *wanted, *best;
    size_t distance;
};

void suggestion_offer(struct suggestion *suggestion, const char *candidate);

/* "; did you mean 'x'?", or OTHERWISE if no candidate came close. */
const char *suggestion_text(struct arena *arena, const struct suggestion *suggestion,
                            const char *otherwise);

#endif
