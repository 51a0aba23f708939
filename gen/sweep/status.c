#include "sweep/status.h"

#include <unistd.h>

#include "support/progress.h"
#include "support/quantity.h"
#include "sweep/store.h"

#define MOST_LISTED 50
#define FIRST_PAUSE_MICROSECONDS 250000
#define LONGEST_PAUSE_SECONDS 30

/* Slurm's manual asks that squeue not be called in a tight loop, so a pause is a tenth of the time
 * so far. */
static void pause_after(double seconds)
{
    if (seconds < 10)
        usleep(FIRST_PAUSE_MICROSECONDS);
    else
        sleep(seconds / 10 < LONGEST_PAUSE_SECONDS ? (unsigned)(seconds / 10)
                                                   : LONGEST_PAUSE_SECONDS);
}

bool status_await(struct diagnostics *diagnostics, const char *directory, bool quiet)
{
    struct sl_progress progress = sl_progress_start(!quiet);
    for (;;) {
        struct arena arena = {.exhausted = diagnostics->arena->exhausted};
        struct diagnostics own = diagnostics_start(&arena);
        struct queue queue;
        bool known = slurm_read_queue(&own, directory, &queue);
        text_add(&diagnostics->text, "%s", own.text.data);
        diagnostics->errors += own.errors;
        arena_release(&arena);
        if (!known || !queue.arrays.count) {
            sl_progress_clear(&progress);
            return known;
        }
        if (progress.enabled)
            sl_progress_show(&progress, "simloom: %s in Slurm's queue",
                             sl_grouped(queue.tasks.count).text);
        pause_after(sl_host_seconds() - progress.start);
    }
}

void status_list_failures(struct text *out, const char *prefix, const struct results *results)
{
    size_t listed = 0;
    FOR_EACH (row, results->rows)
        if (row.state == ROW_FAILED && listed++ < MOST_LISTED)
            text_add(out, "%s%s (jobs/%s) failed: %s\n", prefix,
                     row_describe(out->arena, results, &row), row.job.id, row.reason);
    if (listed > MOST_LISTED)
        text_add(out, "%sand so did %s more, whose reasons are in the table\n", prefix,
                 sl_grouped(listed - MOST_LISTED).text);
}

bool status_count(struct text *out, const char *prefix, const char *directory,
                  const struct results *results, const struct queue *queue)
{
    size_t running = 0, queued = 0;
    FOR_EACH (row, results->rows) {
        const struct queued *task = table_get(&queue->tasks, row.job.id);
        if (task && row.state == ROW_MISSING)
            ++*(task->is_running ? &running : &queued);
    }
    size_t failed = results->counts[ROW_FAILED];
    size_t missing = results->counts[ROW_MISSING] - running - queued;
    const struct {
        size_t count;
        const char *state;
    } others[] = {
        {failed, "failed"}, {running, "running"}, {queued, "queued"}, {missing, "missing"}};
    text_add(out, "%s%s of %s %s done", prefix, sl_grouped(results->counts[ROW_OK]).text,
             sl_grouped(results->rows.count).text, results->rows.count == 1 ? "job" : "jobs");
    for (size_t i = 0; i < COUNT_OF(others); i++)
        if (others[i].count)
            text_add(out, ", %s %s", sl_grouped(others[i].count).text, others[i].state);
    text_add(out, "; the table is %s\n", store_path(out->arena, directory, TABLE_NAME));
    return !failed && !missing;
}
