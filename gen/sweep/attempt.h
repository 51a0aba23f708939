/* Brings one task to a stored result, here or on a cluster's node. */
#ifndef SIMLOOM_SWEEP_ATTEMPT_H
#define SIMLOOM_SWEEP_ATTEMPT_H

#include "sweep/pool.h"
#include "sweep/task.h"

struct attempt {
    struct arena *arena;
    const char *directory; /* the sweep's, from the root */
    const struct task *task;
    bool waits; /* for another process that has the task */

    /* Gives the simulator's path from the root, or NULL. It is called only if there is work to do.
     */
    const char *(*find_simulator)(const struct attempt *attempt, struct sl_error *error);
    const void *context;
};

/* Does nothing if there is a good result. A failure is stored too, if it can be. */
enum outcome attempt_task(const struct attempt *attempt, struct sl_error *error);

#endif
