/* Runs other programs, as many at once as there are processors. No shell is involved. */
#ifndef SIMLOOM_DRIVER_JOBS_H
#define SIMLOOM_DRIVER_JOBS_H

#include <sys/types.h>

#include "support/progress.h"
#include "support/text.h"

struct job {
    string_list command;
    const char *log; /* takes its output */
    pid_t process;
    bool succeeded;
};

typedef VECTOR(struct job) job_list;

/* Starts no more after a failure, and gives the first job that failed, or NULL. */
const struct job *jobs_run(struct arena *arena, job_list jobs, struct sl_progress *progress,
                           const char *title);

#endif
