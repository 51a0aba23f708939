#include "sweep/store.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#include "observe/statistics.h"
#include "support/cache_directory.h"
#include "support/output_file.h"

#define STATISTICS_DIGITS 6 /* as in the file of --stats */

const char *store_path(struct arena *arena, const char *directory, const char *name)
{
    return arena_format(arena, "%s%s%s", directory, text_ends_with(directory, "/") ? "" : "/",
                        name);
}

const char *store_job_directory(struct arena *arena, const char *directory, const char *id,
                                bool is_recording)
{
    return store_path(arena, directory,
                      arena_format(arena, "%s/%s", is_recording ? "recordings" : "jobs", id));
}

bool store_check_format(struct diagnostics *diagnostics, const char *path, const json_t *manifest)
{
    json_int_t format = json_integer_value(json_object_get(manifest, "format"));
    return format <= STORE_FORMAT ||
           report_error(diagnostics, NOWHERE,
                        "%s has format %lld, and this Simloom reads up to %d; use a later one",
                        path, format, STORE_FORMAT);
}

/* A sweep makes its lock before all else, so that marks the directory as its own. */
bool store_create(struct diagnostics *diagnostics, const char *directory)
{
    static const char *const names[] = {MANIFEST_NAME, TABLE_NAME, SUMMARY_NAME, "jobs",
                                        "recordings",  "images",   "simulators", "cluster"};
    struct arena *arena = diagnostics->arena;
    const char *path = store_path(arena, directory, MANIFEST_NAME), *found = NULL;
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (access(store_path(arena, directory, names[i]), F_OK) == 0)
            found = names[i];
    json_t *manifest = json_load_file(path, 0, NULL);
    bool is_own = access(store_path(arena, directory, LOCK_NAME), F_OK) == 0 ||
                  json_object_get(manifest, "sweep");
    bool is_readable = store_check_format(diagnostics, path, manifest);
    json_decref(manifest);
    if (!is_readable)
        return false;
    if (found && !is_own)
        return report_error(diagnostics, NOWHERE,
                            "%s is not a sweep's, and could be overwritten; give -o another "
                            "directory",
                            store_path(arena, directory, found));
    return sl_make_directory(directory) ||
           report_error(diagnostics, NOWHERE, "cannot make the directory %s: %s; give another",
                        directory, strerror(errno));
}

int store_lock(struct arena *arena, const char *directory, bool waits)
{
    if (!sl_make_directory(directory))
        return -1;
    int lock = open(store_path(arena, directory, LOCK_NAME), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (lock < 0 || flock(lock, LOCK_EX | (waits ? 0 : LOCK_NB)) == 0 || errno != EWOULDBLOCK)
        return lock;
    close(lock);
    return LOCK_BUSY;
}

const char *store_format(struct arena *arena, const json_t *json, size_t flags)
{
    char *dumped = json ? json_dumps(json, flags | JSON_REAL_PRECISION(STATISTICS_DIGITS)) : NULL;
    const char *text = dumped ? arena_format(arena, "%s\n", dumped) : NULL;
    free(dumped);
    return text;
}

json_t *store_read_result(struct arena *arena, const char *job_directory, const char **failure)
{
    json_t *result = json_load_file(store_path(arena, job_directory, RESULT_NAME), 0, NULL);
    const json_t *job = json_object_get(result, "job");
    *failure = json_string_value(json_object_get(job, "failure"));
    if (job && (*failure || json_is_object(json_object_get(result, "stats"))))
        return result;
    json_decref(result);
    return NULL;
}

bool store_has_good_result(struct arena *arena, const char *job_directory)
{
    const char *failure;
    json_t *result = store_read_result(arena, job_directory, &failure);
    bool good = result && !failure;
    json_decref(result);
    return good;
}

/* A reason can quote any bytes. */
static json_t *reason_to_json(struct arena *arena, const char *reason)
{
    char *plain = arena_format(arena, "%s", reason);
    for (char *at = plain; *at; at++)
        *at = isascii(*at) ? *at : '?';
    json_t *text = json_string(reason);
    return text ? text : json_string(plain);
}

bool store_write_result(struct arena *arena, const char *job_directory, const struct task *task,
                        json_t *run, const char *failure, struct sl_error *error)
{
    json_t *result = run ? json_incref(run) : json_pack("{s:i}", "format", SL_STATISTICS_FORMAT);
    json_t *job = task_to_json(task);
    bool whole =
        json_object_set_new(result, "job", job) == 0 &&
        (!failure || json_object_set_new(job, "failure", reason_to_json(arena, failure)) == 0);
    const char *text = whole ? store_format(arena, result, JSON_INDENT(2)) : NULL;
    json_decref(result);
    return text ? sl_output_write(store_path(arena, job_directory, RESULT_NAME), text, strlen(text),
                                  0666, error)
                : sl_fail(error, "there is not enough memory to write the result");
}
