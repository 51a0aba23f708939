#include "sweep/slurm.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "support/cache_directory.h"
#include "support/output_file.h"
#include "sweep/digest.h"
#include "sweep/process.h"
#include "sweep/store.h"

/* Each node reads a whole batch for its one task. */
#define MOST_IN_ARRAY 1000

/* For a node to start a task and store its result. */
#define SPARE_MINUTES 2
#define SPARE_MEBIBYTES 64

#define DIGITS "0123456789"

/* The same for every sweep: all that varies reaches it as arguments. The libraries are named
 * through /proc, since LD_LIBRARY_PATH cannot hold every path. */
static const char script[] =
    "#!/bin/sh\n"
    "# One task of a Simloom sweep. Arguments: its directory, its programs and the batch.\n"
    "cd -- \"$1\" || exit\n"
    "export LD_LIBRARY_PATH=\"/proc/$$/cwd/$2/lib${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}\"\n"
    "exec \"./$2/simloom\" sweep --task \"$3\" \"$SLURM_ARRAY_TASK_ID\"\n";

static const char *name_prefix(struct arena *arena, const char *directory)
{
    struct digest digest = digest_of(directory, strlen(directory));
    return arena_format(arena, "simloom-%s-", digest_short_text(arena, digest));
}

/* The user's own defaults for squeue and scancel are filters, which would hide tasks. Of those for
 * sbatch, one sends jobs where squeue does not look, and one makes it wait for their end. */
static void forget_defaults(struct arena *arena)
{
    string_list names = {0};
    for (char **at = environ; *at; at++)
        if (text_starts_with(*at, "SQUEUE_") || text_starts_with(*at, "SCANCEL_"))
            PUSH(arena, names, arena_copy(arena, *at, strcspn(*at, "=")));
    FOR_EACH (name, names)
        unsetenv(name);
    unsetenv("SBATCH_CLUSTERS");
    unsetenv("SBATCH_WAIT");
}

static const char *call(struct diagnostics *diagnostics, string_list command)
{
    struct sl_error error;
    forget_defaults(diagnostics->arena);
    const char *output = process_capture(diagnostics->arena, command, NULL, &error);
    if (!output)
        report_error(diagnostics, NOWHERE, "%s", error.message);
    return output;
}

static void add_once(struct arena *arena, string_list *list, const char *text)
{
    FOR_EACH (other, *list)
        if (text_equal(other, text))
            return;
    PUSH(arena, *list, text);
}

/* FIELDS are an array's id, a task's index and its state. BATCH can be NULL. A task that is
 * completing will give no result unless it has been requeued, which does not show until it is
 * pending again. So its array still counts, but the task does not. */
static void add_queued(struct arena *arena, const char *const *fields, const json_t *batch,
                       struct queue *queue)
{
    const json_t *task = json_array_get(batch, strtoul(fields[1], NULL, 10));
    const char *id = json_string_value(json_object_get(task, "id"));
    const char *kind = json_string_value(json_object_get(task, "kind"));
    struct queued *queued =
        NEW(arena, queued, text_equal(fields[2], "RUNNING"), kind && text_equal(kind, "recording"));
    add_once(arena, &queue->arrays, fields[0]);
    if (queued->is_recording)
        add_once(arena, &queue->recording_arrays, fields[0]);
    if (id && !text_equal(fields[2], "COMPLETING"))
        table_set(arena, &queue->tasks, arena_format(arena, "%s", id), queued);
}

bool slurm_read_queue(struct diagnostics *diagnostics, const char *directory, struct queue *queue)
{
    struct arena *arena = diagnostics->arena;
    const char *batches = store_path(arena, directory, BATCHES_NAME);
    *queue = (struct queue){0};
    if (access(batches, F_OK) != 0)
        return true;
    string_list command = text_words(arena, "squeue --noheader --all --array");
    PUSH(arena, command, arena_format(arena, "--user=%u", getuid()));
    PUSH(arena, command, "--format=%F %K %T %j");
    const char *listing = call(diagnostics, command), *prefix = name_prefix(arena, directory);
    json_t *loaded = json_object();
    for (const char *line = listing; line && *line;) {
        size_t length = strcspn(line, "\n");
        string_list fields = text_words(arena, arena_copy(arena, line, length));
        line += length + (line[length] == '\n');
        if (fields.count != 4 || !text_starts_with(fields.items[3], prefix))
            continue;
        const char *name = fields.items[3] + strlen(prefix);
        if (!json_object_get(loaded, name))
            json_object_set_new(loaded, name,
                                json_load_file(store_path(arena, batches, name), 0, NULL));
        add_queued(arena, fields.items, json_object_get(loaded, name), queue);
    }
    json_decref(loaded);
    return listing;
}

bool slurm_cancel(struct diagnostics *diagnostics, const struct queue *queue)
{
    string_list command = text_words(diagnostics->arena, "scancel --quiet");
    FOR_EACH (array, queue->arrays)
        PUSH(diagnostics->arena, command, array);
    return !queue->arrays.count || call(diagnostics, command);
}

static size_t lower_to_setting(size_t limit, const char *configuration, const char *name)
{
    const char *found = strcasestr(configuration, name);
    if (!found)
        return limit;
    found += strlen(name);
    size_t value = strtoul(found + strspn(found, " ="), NULL, 10);
    return value < limit ? value : limit;
}

/* The highest index is one less than MaxArraySize. SchedulerParameters can set a lower count. */
size_t slurm_array_limit(struct diagnostics *diagnostics)
{
    const char *configuration =
        call(diagnostics, text_words(diagnostics->arena, "scontrol show config"));
    if (!configuration)
        return 0;
    size_t limit = lower_to_setting(MOST_IN_ARRAY, configuration, "\nMaxArraySize");
    limit = lower_to_setting(limit, configuration, "max_array_tasks");
    if (!limit)
        report_error(diagnostics, NOWHERE,
                     "this cluster allows no job arrays; leave --slurm out, and run the sweep "
                     "inside one job");
    return limit;
}

/* In sbatch's pattern %% is a percent sign, and nothing can stand for a backslash. */
static const char *log_option(struct arena *arena, const char *directory)
{
    if (strchr(directory, '\\'))
        return "--output=/dev/null";
    struct text option = text_start(arena);
    text_add(&option, "--output=");
    for (const char *at = directory; *at; at++)
        text_append(&option, *at == '%' ? "%%" : at, 1 + (*at == '%'));
    text_add(&option, "/" LOGS_NAME "/%%A.log");
    return option.data;
}

/* The user's options come after the limits, so that they can replace those. */
static string_list sbatch_command(struct arena *arena, const struct array *array, const char *path)
{
    string_list command = text_words(arena, "sbatch --parsable --ntasks=1 --open-mode=append");
    PUSH(arena, command, log_option(arena, array->directory));
    if (array->time_limit)
        PUSH(arena, command,
             arena_format(arena, "--time=%" PRIu64,
                          (array->time_limit + 59999) / 60000 + SPARE_MINUTES));
    bool has_memory = false;
    FOR_EACH (option, array->options)
        has_memory |= text_starts_with(option, "--mem-per");
    if (array->memory_limit && !has_memory)
        PUSH(arena, command,
             arena_format(arena, "--mem=%" PRIu64 "M",
                          (array->memory_limit >> 20) + (SIMULATOR_BYTES >> 20) + SPARE_MEBIBYTES));
    FOR_EACH (option, array->options)
        PUSH(arena, command, option);
    struct text after = text_start(arena);
    FOR_EACH (earlier, array->after)
        text_add(&after, ":%s", earlier);
    if (after.length)
        PUSH(arena, command, arena_format(arena, "--dependency=afterany%s", after.data));
    const char *rest[] = {
        arena_format(arena, "--array=0-%zu%s", array->count - 1,
                     array->width ? arena_format(arena, "%%%u", array->width) : ""),
        arena_format(arena, "--job-name=%s%s", name_prefix(arena, array->directory), array->batch),
        arena_format(arena, "--chdir=%s", array->directory),
        path,
        array->directory,
        array->programs,
        array->batch};
    for (size_t i = 0; i < COUNT_OF(rest); i++)
        PUSH(arena, command, rest[i]);
    return command;
}

const char *slurm_submit(struct diagnostics *diagnostics, const struct array *array)
{
    struct arena *arena = diagnostics->arena;
    const char *path = store_path(arena, array->directory, CLUSTER_NAME "/task.sh");
    struct sl_error error;
    sl_make_directory(store_path(arena, array->directory, LOGS_NAME));
    if (!sl_output_write(path, script, strlen(script), 0777, &error)) {
        report_error(diagnostics, NOWHERE, "%s", error.message);
        return NULL;
    }
    const char *said = call(diagnostics, sbatch_command(arena, array, path));
    if (!said)
        return NULL;
    const char *last_line = strrchr(said, '\n') ? strrchr(said, '\n') + 1 : said;
    if (strspn(last_line, DIGITS))
        return arena_copy(arena, last_line, strspn(last_line, DIGITS));
    report_error(diagnostics, NOWHERE, "sbatch gave no job id, but said: %s", said);
    return NULL;
}
