#include "sweep/attempt.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "command/options.h"
#include "simloom/bits.h"
#include "support/quantity.h"
#include "sweep/inputs.h"
#include "sweep/process.h"
#include "sweep/store.h"
#include "sweep/workplace.h"

#define USUAL_SAMPLES 100
#define MARGINS_IN_PERIOD 10
#define SERIES_NAME "run." SL_COUNT_MARK
#define LAST_WORDS_BYTES 4096
#define SAID_BY_SIMLOOM "simloom: "

struct run {
    struct arena *arena;
    const struct task *task;
    const char *directory, *job_directory, *simulator;
    struct workplace workplace;
    json_t *statistics; /* of the latest pass, or NULL */
};

static const char *in_job(const struct run *run, const char *name)
{
    return store_path(run->arena, run->job_directory, name);
}

static bool clear_earlier_attempt(const struct run *run, struct sl_error *error)
{
    unlink(in_job(run, RESULT_NAME));
    struct dirent **entries = NULL;
    int count = scandir(run->job_directory, &entries, NULL, NULL);
    bool clear = count >= 0;
    for (int i = 0; i < count; i++) {
        clear =
            clear && (*entries[i]->d_name == '.' || tree_remove(in_job(run, entries[i]->d_name)));
        free(entries[i]);
    }
    free((void *)entries);
    return clear || sl_fail(error, "cannot empty %s: %s", run->job_directory, strerror(errno));
}

static const char *recording_directory(const struct run *run)
{
    return store_job_directory(run->arena, run->directory, run->task->recording, true);
}

static bool check_recording(const struct run *run, struct sl_error *error)
{
    if (!run->task->recording)
        return true;
    const char *failure;
    json_t *result = store_read_result(run->arena, recording_directory(run), &failure);
    bool good = result ? !failure || sl_fail(error, "its recording failed: %s", failure)
                       : sl_fail(error, "its recording was not finished");
    json_decref(result);
    return good;
}

static string_list make_command(const struct run *run, string_list further)
{
    struct arena *arena = run->arena;
    const struct task *task = run->task;
    string_list command = {0};
    PUSH(arena, command, run->simulator);
    PUSH(arena, command, "--quiet");
    PUSH(arena, command, arena_format(arena, "--stats=%s", in_job(run, "stats.json")));
    if (task->engine)
        PUSH(arena, command, arena_format(arena, "--engine=%s", task->engine));
    FOR_EACH (option, task->options)
        PUSH(arena, command, option);
    FOR_EACH (option, further)
        PUSH(arena, command, option);
    const struct input *program = inputs_find(task->inputs, ROLE_PROGRAM);
    if (program && program->copy && !inputs_find(task->inputs, "--image"))
        PUSH(arena, command,
             arena_format(arena, "--image=%s", input_source(arena, run->directory, program)));
    FOR_EACH (input, task->inputs)
        if (*input.role == '-')
            PUSH(arena, command,
                 arena_format(arena, "%s=%s", input.role,
                              input_source(arena, run->directory, &input)));
    if (task->recording)
        PUSH(arena, command,
             arena_format(arena, "--restore=%s/%s", recording_directory(run), SERIES_NAME));
    PUSH(arena, command, "--");
    const struct input *trace = inputs_find(task->inputs, ROLE_TRACE);
    if (trace)
        PUSH(arena, command, input_source(arena, run->directory, trace));
    FOR_EACH (argument, task->program)
        PUSH(arena, command, argument);
    return command;
}

static bool start_and_wait(const struct run *run, string_list further, int *status,
                           struct sl_error *error)
{
    const struct task *task = run->task;
    const struct input *input = inputs_find(task->inputs, ROLE_STDIN);
    const char *paths[] = {input ? input_source(run->arena, run->directory, input) : "/dev/null",
                           in_job(run, "stdout"), in_job(run, "stderr")};
    struct process process = {
        .command = make_command(run, further),
        .directory = run->workplace.start,
        .time_limit = task->time_limit,
        .memory_limit =
            task->memory_limit ? sl_sat_add(task->memory_limit, SIMULATOR_BYTES, 64) : 0,
    };
    bool ended = true;
    for (size_t i = 0; i < COUNT_OF(paths); i++) {
        process.streams[i] =
            open(paths[i], O_CLOEXEC | (i ? O_WRONLY | O_CREAT | O_TRUNC : O_RDONLY), 0666);
        if (process.streams[i] < 0)
            ended = sl_fail(error, "cannot open %s: %s", paths[i], strerror(errno));
    }
    ended = ended && process_run(run->arena, &process, status, error);
    for (size_t i = 0; i < COUNT_OF(paths); i++)
        close(process.streams[i]);
    return ended;
}

/* The simulator's last message if it has one; else the last line of standard error, or "". */
static const char *last_words(const struct run *run)
{
    char *text = arena_allocate(run->arena, LAST_WORDS_BYTES + 1);
    int file = open(in_job(run, "stderr"), O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return text;
    off_t size = lseek(file, 0, SEEK_END);
    ssize_t length =
        pread(file, text, LAST_WORDS_BYTES, size > LAST_WORDS_BYTES ? size - LAST_WORDS_BYTES : 0);
    close(file);
    for (ssize_t i = 0; i < length; i++)
        if ((unsigned char)text[i] < ' ')
            text[i] = text[i] == '\n' ? '\0' : ' ';
    const char *last = "", *own = NULL;
    for (const char *line = text; line < text + length; line += strlen(line) + 1) {
        last = *line ? line : last;
        own = strstr(line, SAID_BY_SIMLOOM) ? strstr(line, SAID_BY_SIMLOOM) : own;
    }
    return own ? own + strlen(SAID_BY_SIMLOOM) : last;
}

static bool explain(const struct run *run, int status, struct sl_error *error)
{
    const char *said = last_words(run);
    if (!run->statistics && *said)
        return sl_fail(error, "%s", said);
    return sl_fail(error, "%s with status %d%s%.300s",
                   run->statistics ? "it ended" : "the simulator gave no statistics, and ended",
                   status, *said ? ": " : "", said);
}

/* A guest whose writes were refused has run another course, even if it says that all is well. */
static bool check_room(const struct run *run, struct sl_error *error)
{
    struct statvfs disk;
    return statvfs(run->job_directory, &disk) != 0 || !disk.f_blocks ||
           (geteuid() ? disk.f_bavail : disk.f_bfree) || sl_fail(error, "the disk is full");
}

/* Runs the simulator once, with FURTHER options. */
static bool pass(struct run *run, string_list further, bool has_limit, struct sl_error *error)
{
    const struct task *task = run->task;
    int status = 0;
    json_decref(run->statistics);
    run->statistics = NULL;
    if (!workplace_prepare(run->arena, run->directory, task->inputs, &run->workplace, error) ||
        !start_and_wait(run, further, &status, error) || !check_room(run, error))
        return false;
    run->statistics = json_load_file(in_job(run, "stats.json"), 0, NULL);
    unlink(in_job(run, "stats.json"));
    bool as_expected = status == task->expected_status || (has_limit && status == SL_STATUS_LIMIT);
    return (run->statistics && as_expected) || explain(run, status, error);
}

/* A guest can reset `instructions`, but not the counts of the modes. */
static uint64_t length_of(json_t *statistics)
{
    const char *mode;
    const json_t *count;
    uint64_t length = 0;
    json_object_foreach (json_object_get(statistics, "modes"), mode, count)
        length += json_integer_value(count);
    return length;
}

/* A first pass finds the run's length, so that the samples are evenly spread. The last one ends
 * just short of the run's end, since the code that exits is unlike the rest. The working directory
 * then goes, so that each job restores into its own. */
static bool record(struct run *run, struct sl_error *error)
{
    struct arena *arena = run->arena;
    const struct task *task = run->task;
    string_list options = {0};
    PUSH(arena, options, "--mode=fast");
    if (!pass(run, options, task->has_instruction_limit, error))
        return false;
    uint64_t length = length_of(run->statistics);
    if (length <= task->span)
        return sl_fail(error, "its %s instructions are no more than one sample; leave --sample out",
                       sl_grouped(length).text);
    uint64_t period = task->period ? sl_lesser(task->period, length) : length / USUAL_SAMPLES;
    if (period < task->span)
        period = task->span;
    uint64_t margin = sl_lesser(period / MARGINS_IN_PERIOD, period - task->span);
    uint64_t last = length - margin - task->span, first = last - (length / period - 1) * period;
    PUSH(arena, options, "--record");
    PUSH(arena, options, arena_format(arena, "--checkpoint=%s", in_job(run, SERIES_NAME)));
    PUSH(arena, options, arena_format(arena, "--checkpoint-at=%" PRIu64, first));
    PUSH(arena, options, arena_format(arena, "--checkpoint-every=%" PRIu64, period));
    PUSH(arena, options, arena_format(arena, "--max-instructions=%" PRIu64, last));
    return pass(run, options, true, error) &&
           (tree_remove(run->workplace.root) ||
            sl_fail(error, "cannot remove %s: %s", run->workplace.root, strerror(errno)));
}

static bool perform(const struct attempt *attempt, struct run *run, struct sl_error *error)
{
    const struct task *task = run->task;
    return clear_earlier_attempt(run, error) && check_recording(run, error) &&
           inputs_check(run->arena, run->directory, task->inputs, error) &&
           (run->simulator = attempt->find_simulator(attempt, error)) &&
           (task->is_recording ? record(run, error)
                               : pass(run, (string_list){0}, task->has_instruction_limit, error)) &&
           inputs_check(run->arena, run->directory, task->inputs, error);
}

enum outcome attempt_task(const struct attempt *attempt, struct sl_error *error)
{
    struct arena *arena = attempt->arena;
    const struct task *task = attempt->task;
    struct run run = {.arena = arena,
                      .task = task,
                      .directory = attempt->directory,
                      .job_directory = store_job_directory(arena, attempt->directory, task->id,
                                                           task->is_recording)};
    run.workplace.root = in_job(&run, "work");
    int lock = store_lock(arena, run.job_directory, attempt->waits);
    if (lock == LOCK_BUSY)
        return OUTCOME_BUSY;
    if (lock < 0) {
        sl_fail(error, "cannot write in %s: %s", run.job_directory, strerror(errno));
        return OUTCOME_FAILED;
    }
    bool good = store_has_good_result(arena, run.job_directory);
    if (!good) {
        good = perform(attempt, &run, error);
        workplace_tidy(&run.workplace);
        good &=
            store_write_result(arena, run.job_directory, task, run.statistics,
                               good ? NULL : error->message, good ? error : &(struct sl_error){0});
        json_decref(run.statistics);
    }
    close(lock);
    return good ? OUTCOME_DONE : OUTCOME_FAILED;
}
