/* Every job of a sweep, checked and identified before any runs. */
#ifndef SIMLOOM_SWEEP_PLAN_H
#define SIMLOOM_SWEEP_PLAN_H

#include "sweep/configuration.h"
#include "sweep/workload.h"

struct planned {
    struct task task;
    const struct configuration *configuration;
    const struct workload *workload;
    const unsigned *choices;   /* an index into each axis */
    struct planned *recording; /* that it samples, or NULL */
};

typedef VECTOR(struct planned *) planned_list;

/* An assembled program, which is to be stored at PATH. */
struct image {
    const char *path;
    struct text bytes;
};

struct plan {
    const struct request *request; /* its last axis is the seed's, if that is varied */
    struct workload *workloads;    /* as many as it has */
    planned_list jobs;             /* those of a configuration are neighbours */
    planned_list recordings;
    VECTOR(struct image) images;
};

/* DIRECTORY is the sweep's from the root. It need not exist, and nothing is written there. */
bool plan_make(struct diagnostics *diagnostics, const struct installation *installation,
               struct request *request, const char *directory, struct plan *plan);

/* A name for the simulator that it needs, and how to build that. */
const char *planned_simulator(struct arena *arena, const struct planned *planned,
                              struct simulator_options *options);

#endif
