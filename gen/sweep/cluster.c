/* Runs a sweep's jobs under Slurm: the host that submits them, and the node that gets one. */
#include <errno.h>
#include <limits.h>
#include <string.h>
#include <unistd.h>

#include "command/values.h"
#include "support/cache_directory.h"
#include "support/file.h"
#include "support/output_file.h"
#include "support/quantity.h"
#include "sweep/attempt.h"
#include "sweep/digest.h"
#include "sweep/shipment.h"
#include "sweep/slurm.h"
#include "sweep/store.h"
#include "sweep/tables.h"

struct submission {
    const struct sweep *sweep;
    const char *programs;
    size_t array_limit;
    string_list arrays; /* the ids so far */
    size_t tasks;
};

static const char *result_path(struct arena *arena, const char *directory, const struct task *task)
{
    return store_path(arena, store_job_directory(arena, directory, task->id, task->is_recording),
                      RESULT_NAME);
}

/* The queue was read first, so a task that has left it since has its result. A failure is
 * forgotten, so that it cannot be taken for the new attempt's. */
static planned_list select_unqueued(const struct sweep *sweep, planned_list tasks,
                                    const struct queue *queue)
{
    struct arena *arena = sweep->arena;
    planned_list selected = {0};
    FOR_EACH (planned, tasks) {
        const char *result = result_path(arena, sweep->directory, &planned->task);
        if (table_get(&queue->tasks, planned->task.id) ||
            store_has_good_result(arena, file_beside(arena, result, "")))
            continue;
        unlink(result);
        PUSH(arena, selected, planned);
    }
    return selected;
}

/* 0 stands for no limit, and so is the greatest. */
static uint64_t looser(uint64_t first, uint64_t second)
{
    return first - 1 > second - 1 ? first : second;
}

static bool write_batch(const struct sweep *sweep, planned_list tasks, struct array *array)
{
    struct arena *arena = sweep->arena;
    json_t *batch = json_array();
    bool whole = true;
    array->time_limit = array->memory_limit = 1;
    FOR_EACH (planned, tasks) {
        const struct task *task = &planned->task;
        whole &= json_array_append_new(batch, task_to_json(task)) == 0;
        array->time_limit = looser(array->time_limit, task->time_limit << task->is_recording);
        array->memory_limit = looser(array->memory_limit, task->memory_limit);
    }
    const char *text = whole ? store_format(arena, batch, JSON_COMPACT) : NULL;
    json_decref(batch);
    if (!text)
        return report_error(sweep->diagnostics, NOWHERE, "there is not enough memory for a batch");
    array->batch = digest_short_text(arena, digest_of(text, strlen(text)));
    const char *batches = store_path(arena, sweep->directory, BATCHES_NAME);
    struct sl_error error;
    sl_make_directory(batches);
    return sl_output_write(store_path(arena, batches, array->batch), text, strlen(text), 0666,
                           &error) ||
           report_error(sweep->diagnostics, NOWHERE, "%s", error.message);
}

/* Slurm limits the width of each array, so with -j each waits for the one before. */
static bool submit_all(struct submission *submission, planned_list tasks, string_list after)
{
    const struct sweep *sweep = submission->sweep;
    for (size_t first = 0; first < tasks.count; first += submission->array_limit) {
        planned_list part = {tasks.items + first,
                             sl_lesser(tasks.count - first, submission->array_limit)};
        struct array array = {sweep->directory, .programs = submission->programs,
                              .count = part.count, .width = sweep->request->width,
                              .options = sweep->request->for_sbatch};
        FOR_EACH (earlier, after)
            PUSH(sweep->arena, array.after, earlier);
        if (array.width && submission->arrays.count)
            PUSH(sweep->arena, array.after, submission->arrays.items[submission->arrays.count - 1]);
        const char *id =
            write_batch(sweep, part, &array) ? slurm_submit(sweep->diagnostics, &array) : NULL;
        if (!id)
            return false;
        PUSH(sweep->arena, submission->arrays, id);
        submission->tasks += part.count;
    }
    return true;
}

static bool submit_missing(struct submission *submission)
{
    const struct sweep *sweep = submission->sweep;
    struct queue queue;
    if (!(submission->array_limit = slurm_array_limit(sweep->diagnostics)) ||
        !slurm_read_queue(sweep->diagnostics, sweep->directory, &queue))
        return false;
    planned_list recordings = select_unqueued(sweep, sweep->recordings, &queue);
    planned_list jobs = select_unqueued(sweep, sweep->jobs, &queue), all = {0};
    FOR_EACH (planned, recordings)
        PUSH(sweep->arena, all, planned);
    FOR_EACH (planned, jobs)
        PUSH(sweep->arena, all, planned);
    if (!all.count)
        return true;
    if (!(submission->programs = shipment_prepare(sweep, all)) ||
        !submit_all(submission, recordings, (string_list){0}))
        return false;
    FOR_EACH (array, submission->arrays)
        PUSH(sweep->arena, queue.recording_arrays, array);
    return submit_all(submission, jobs, queue.recording_arrays);
}

bool sweep_submit(const struct sweep *sweep)
{
    struct arena *arena = sweep->arena;
    struct submission submission = {.sweep = sweep};
    if (!sweep->jobs.count)
        return true;
    int lock = store_lock(arena, store_path(arena, sweep->directory, CLUSTER_NAME), true);
    if (lock < 0)
        return report_error(sweep->diagnostics, NOWHERE, "cannot write in %s: %s", sweep->directory,
                            strerror(errno));
    bool whole = submit_missing(&submission);
    close(lock);
    if (submission.tasks && (!whole || !sweep->request->quiet))
        text_add(&sweep->diagnostics->text, "simloom: submitted %s %s as the job %s %s%s\n",
                 sl_grouped(submission.tasks).text, submission.tasks == 1 ? "task" : "tasks",
                 submission.arrays.count == 1 ? "array" : "arrays",
                 text_enumerate(arena, submission.arrays, "and"),
                 whole ? "" : "; --resume submits the rest");
    return whole;
}

static const char *find_shipped(const struct attempt *attempt, struct sl_error *error)
{
    (void)error;
    return store_path(attempt->arena, attempt->directory, attempt->task->simulator);
}

static bool is_finished(struct arena *arena, const char *directory, const json_t *batch)
{
    for (size_t i = json_array_size(batch); i-- > 0;) {
        struct task task;
        if (!task_from_json(arena, json_array_get(batch, i), &task) || task.is_recording ||
            access(result_path(arena, directory, &task), F_OK) != 0)
            return false;
    }
    return true;
}

/* The task that ends an array writes the tables. */
bool sweep_serve(struct diagnostics *diagnostics, const char *batch, const char *index)
{
    struct arena *arena = diagnostics->arena;
    json_t *tasks = json_load_file(store_path(arena, BATCHES_NAME, batch), 0, NULL);
    char directory[PATH_MAX];
    struct sl_error error;
    struct task task;
    struct results results;
    uint64_t number;
    size_t errors = diagnostics->errors;
    if (!getcwd(directory, sizeof directory) || !sl_parse_count("", index, &number, &error) ||
        !task_from_json(arena, json_array_get(tasks, number), &task) || !task.simulator) {
        report_error(diagnostics, NOWHERE,
                     "%s/%s has no task %s; --task is only for the script that --slurm submits",
                     BATCHES_NAME, batch, index);
    } else {
        if (attempt_task(&(struct attempt){.arena = arena,
                                           .directory = directory,
                                           .task = &task,
                                           .waits = true,
                                           .find_simulator = find_shipped},
                         &error) != OUTCOME_DONE)
            report_error(diagnostics, NOWHERE, "job %s failed: %s", task.id, error.message);
        if (is_finished(arena, directory, tasks))
            tables_publish(diagnostics, directory, NULL, &results);
    }
    json_decref(tasks);
    return diagnostics->errors == errors;
}
