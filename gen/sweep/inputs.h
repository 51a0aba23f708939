/* Finds and hashes the files that a workload reads. */
#ifndef SIMLOOM_SWEEP_INPUTS_H
#define SIMLOOM_SWEEP_INPUTS_H

#include "sweep/task.h"
#include "syntax/diagnostics.h"

/* Hashes each file once, however many workloads use it. */
struct input_finder {
    struct diagnostics *diagnostics;
    const char *skipped; /* the sweep's directory */
    struct table hashes;
};

/* NAME from the root, where it is beside BASE. */
const char *input_path(struct arena *arena, const char *base, const char *name);

/* Adds NAME, which is beside BASE, or reports at AT why it cannot be an input. */
bool inputs_add(struct input_finder *finder, input_list *inputs, const char *role, const char *base,
                const char *name, struct location at);

/* Adds the program, and the files that its arguments name. */
bool inputs_add_program(struct input_finder *finder, input_list *inputs, const char *base,
                        string_list program, struct location at);

/* The last input of ROLE, or NULL. */
const struct input *inputs_find(input_list inputs, const char *role);

#endif
