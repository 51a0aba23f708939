/* A sweep that has been planned, and the two places where it can run. */
#ifndef SIMLOOM_SWEEP_SWEEP_H
#define SIMLOOM_SWEEP_SWEEP_H

#include "sweep/plan.h"

struct sweep {
    struct arena *arena;
    struct diagnostics *diagnostics;
    const struct request *request;
    const char *directory; /* from the root */
    struct plan plan;
    planned_list recordings, jobs; /* those that have no good result yet */
};

/* Runs what is wanted on this host. Gives a reason for each of `jobs` that failed, or NULL. An
 * interrupt is reported. */
const char **sweep_run_here(const struct sweep *sweep);

/* Submits what is wanted and not yet in Slurm's queue. */
bool sweep_submit(const struct sweep *sweep);

/* What a node does for one task of an array, in the sweep's directory. */
bool sweep_serve(struct diagnostics *diagnostics, const char *batch, const char *index);

#endif
