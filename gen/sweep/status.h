/* Tells how a sweep stands. */
#ifndef SIMLOOM_SWEEP_STATUS_H
#define SIMLOOM_SWEEP_STATUS_H

#include "sweep/results.h"
#include "sweep/slurm.h"

/* Returns once Slurm's queue has nothing of the sweep in DIRECTORY, which is from the root. */
bool status_await(struct diagnostics *diagnostics, const char *directory, bool quiet);

/* Adds a line for each job that failed. Each line starts with PREFIX. */
void status_list_failures(struct text *out, const char *prefix, const struct results *results);

/* Adds a line that counts the jobs by their states, and names the table. Gives whether all are done
 * or in QUEUE. */
bool status_count(struct text *out, const char *prefix, const char *directory,
                  const struct results *results, const struct queue *queue);

#endif
