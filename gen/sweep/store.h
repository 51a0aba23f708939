/* A sweep's directory. A job's directory is named by a hash of all that went into it, and every
 * file appears whole or not at all, so sweeps can share the directory and be killed at any time. */
#ifndef SIMLOOM_SWEEP_STORE_H
#define SIMLOOM_SWEEP_STORE_H

#include "support/error.h"
#include "sweep/task.h"
#include "syntax/diagnostics.h"

#define STORE_FORMAT 1

#define MANIFEST_NAME "sweep.json"
#define TABLE_NAME "results.csv"
#define SUMMARY_NAME "summary.csv"
#define RESULT_NAME "result.json"
#define LOCK_NAME ".lock"

#define LOCK_BUSY (-2)

const char *store_path(struct arena *arena, const char *directory, const char *name);
const char *store_job_directory(struct arena *arena, const char *directory, const char *id,
                                bool is_recording);

/* Makes DIRECTORY unless it would lose files that are not a sweep's. */
bool store_create(struct diagnostics *diagnostics, const char *directory);

/* Gives a descriptor whose closing releases DIRECTORY, LOCK_BUSY, or -1 with errno set. On a file
 * system that has no locks it always succeeds. */
int store_lock(struct arena *arena, const char *directory, bool waits);

/* With a final newline. NULL if JSON is. */
const char *store_format(struct arena *arena, const json_t *json, size_t flags);

/* Reports a MANIFEST of a later release. */
bool store_check_format(struct diagnostics *diagnostics, const char *path, const json_t *manifest);

/* Gives NULL unless JOB_DIRECTORY has a whole result. Sets *FAILURE to its reason, or to NULL. */
json_t *store_read_result(struct arena *arena, const char *job_directory, const char **failure);

bool store_has_good_result(struct arena *arena, const char *job_directory);

/* RUN is what --stats wrote, and gains the task. It and FAILURE can be NULL. */
bool store_write_result(struct arena *arena, const char *job_directory, const struct task *task,
                        json_t *run, const char *failure, struct sl_error *error);

#endif
