/* The working directory of one run: a guest finds its inputs there under the names that it was
 * given, and what it writes disturbs no other job. */
#ifndef SIMLOOM_SWEEP_WORKPLACE_H
#define SIMLOOM_SWEEP_WORKPLACE_H

#include "support/error.h"
#include "sweep/file_tree.h"
#include "sweep/task.h"

struct workplace {
    const char *root;
    const char *start; /* under the root, as deep as the inputs' names climb */
    tree_entry_list made;
};

/* Where to read INPUT, given the sweep's DIRECTORY. */
const char *input_source(struct arena *arena, const char *directory, const struct input *input);

/* Fails if an input that is read from its own place is no longer what was hashed. */
bool inputs_check(struct arena *arena, const char *directory, input_list inputs,
                  struct sl_error *error);

/* Empties WORKPLACE's root, and puts the inputs there. */
bool workplace_prepare(struct arena *arena, const char *directory, input_list inputs,
                       struct workplace *workplace, struct sl_error *error);

/* Leaves only what the guest has made or changed. */
void workplace_tidy(const struct workplace *workplace);

#endif
