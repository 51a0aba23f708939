/* sweep.json: what was asked for, and which job gives each row. */
#ifndef SIMLOOM_SWEEP_MANIFEST_H
#define SIMLOOM_SWEEP_MANIFEST_H

#include "sweep/plan.h"

struct listed_job {
    const char *id;
    size_t workload;
    const unsigned *choices; /* an index into each axis */
};

struct manifest {
    const char *name, *version;
    const char *started_in; /* the working directory of its command */
    string_list arguments, operands;
    axis_list axes; /* the seed's is the last */
    string_list workloads;
    VECTOR(struct listed_job) jobs;
};

/* Gives the text, or NULL after an error. */
const char *manifest_format(struct diagnostics *diagnostics, const struct plan *plan);

bool manifest_read(struct diagnostics *diagnostics, const char *directory,
                   struct manifest *manifest);

#endif
