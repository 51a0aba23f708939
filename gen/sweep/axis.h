/* A varied setting and its values, from lists and ranges. */
#ifndef SIMLOOM_SWEEP_AXIS_H
#define SIMLOOM_SWEEP_AXIS_H

#include "syntax/diagnostics.h"

#define SWEEP_MAX_JOBS 1000000

/* These are varied like settings, but are options of a run. */
#define SEED_KEY "seed"
#define MODE_KEY "mode"

/* In exclusions, tables and reports, this stands beside the varied keys. */
#define WORKLOAD_KEY "workload"

struct choice {
    const char *text;  /* as --set takes it */
    const char *label; /* as people read it */
    bool is_number;
    int64_t number;
};

struct axis {
    const char *key;
    struct location at;
    VECTOR(struct choice) choices;
    struct table seen;
};

typedef VECTOR(struct axis) axis_list;

/* Adds one value, or all those of a range. */
bool axis_add(struct diagnostics *diagnostics, struct axis *axis, const char *text,
              struct location at);

/* Reads `KEY=VALUE,...`. */
bool axis_read(struct diagnostics *diagnostics, const char *text, struct axis *axis);

/* The index of KEY's axis, or their count. */
size_t axis_find(axis_list axes, const char *key);

/* "sort, l1d.size=4 KiB, l1d.ways=2", for an index into each axis. */
const char *axis_describe(struct arena *arena, const char *workload, axis_list axes,
                          const unsigned *choices);

#endif
