/* Slurm's commands. A sweep's arrays are known by their names, which hold a hash of its directory
 * and the name of their batch, so the queue itself is the only record of what is in it. */
#ifndef SIMLOOM_SWEEP_SLURM_H
#define SIMLOOM_SWEEP_SLURM_H

#include "syntax/diagnostics.h"

/* Under a sweep's directory. A batch is a JSON array of the tasks of one job array. */
#define CLUSTER_NAME "cluster"
#define BATCHES_NAME CLUSTER_NAME "/batches"
#define LOGS_NAME CLUSTER_NAME "/logs"

struct queued {
    bool is_running, is_recording;
};

struct queue {
    struct table tasks; /* a struct queued for each id */
    string_list arrays, recording_arrays;
};

/* DIRECTORY is always the sweep's, from the root. One that was never submitted has an empty queue.
 */
bool slurm_read_queue(struct diagnostics *diagnostics, const char *directory, struct queue *queue);

bool slurm_cancel(struct diagnostics *diagnostics, const struct queue *queue);

/* How many tasks an array can have, or 0 after an error. */
size_t slurm_array_limit(struct diagnostics *diagnostics);

struct array {
    const char *directory, *batch;
    const char *programs; /* the directory under it that has Simloom and its libraries */
    size_t count;
    unsigned width;                    /* or 0 */
    uint64_t time_limit, memory_limit; /* milliseconds and bytes, or 0 */
    string_list after;                 /* arrays that must end first */
    string_list options;               /* the user's, for sbatch */
};

/* Gives its id, or NULL after an error. */
const char *slurm_submit(struct diagnostics *diagnostics, const struct array *array);

#endif
