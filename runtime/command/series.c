#include "command/series.h"

#include <ctype.h>
#include <dirent.h>
#include <stdlib.h>
#include <string.h>

#include "command/session.h"
#include "simloom/bits.h"

struct series {
    const struct sl_model *model;
    const struct sl_options *options;
    const volatile sig_atomic_t *interrupted;
    uint64_t *counts; /* that the names have, in order */
    size_t count;

    struct sl_lessons lessons;
    struct sl_estimates estimates;
    uint64_t covered; /* the instructions that the samples so far stand for */
    uint64_t instructions[SL_MODE_COUNT];
    double start;
};

/* Whether NAME is PATTERN with a count in place of its %n. */
static bool matches(const char *name, const char *pattern, uint64_t *count)
{
    size_t before = strstr(pattern, SL_COUNT_MARK) - pattern;
    char *rest;
    if (strncmp(name, pattern, before) != 0 || !isdigit((unsigned char)name[before]))
        return false;
    *count = strtoull(name + before, &rest, 10);
    return (name[before] != '0' || rest == name + before + 1) &&
           strcmp(rest, pattern + before + strlen(SL_COUNT_MARK)) == 0;
}

static int compare_counts(const void *left, const void *right)
{
    const uint64_t *a = left, *b = right;
    return (*a > *b) - (*a < *b);
}

static bool find_members(struct series *series, struct sl_error *error)
{
    const char *pattern = series->options->restore, *slash = strrchr(pattern, '/');
    const char *name = slash ? slash + 1 : pattern;
    char directory[PATH_MAX];
    struct dirent **entries = NULL;
    snprintf(directory, sizeof directory, "%.*s.", (int)(name - pattern), pattern);
    int found = strstr(name, SL_COUNT_MARK) ? scandir(directory, &entries, NULL, NULL) : 0;
    series->counts = calloc(found > 0 ? found : 1, sizeof *series->counts);
    for (int i = 0; i < found; i++) {
        if (series->counts)
            series->count += matches(entries[i]->d_name, name, &series->counts[series->count]);
        free(entries[i]);
    }
    free((void *)entries);
    if (!series->count)
        return sl_fail(error,
                       "no file has the name %s with a count for the %%n; write a series with "
                       "--checkpoint %s --checkpoint-every N --record",
                       pattern, pattern);
    qsort(series->counts, series->count, sizeof *series->counts, compare_counts);
    return true;
}

static void run_for(struct sl_session *session, uint64_t count)
{
    uint64_t end = sl_sat_add(sl_nodes_instructions(session->machine), count, 64);
    while (sl_session_goes_on(session) && sl_nodes_instructions(session->machine) < end &&
           !*session->machine_options.interrupted)
        sl_session_advance(session, end - sl_nodes_instructions(session->machine));
}

static void measure(struct series *series, struct sl_session *session)
{
    const struct sl_sampling *sampling = &series->options->sampling;
    struct sl_machine *machine = session->machine;
    run_for(session, sampling->warm_up);
    sl_estimates_open(&series->estimates, machine);
    run_for(session, sampling->size);
    uint64_t now = sl_nodes_instructions(machine);
    sl_estimates_close(&series->estimates, machine, (double)sl_sat_sub(now, series->covered, 64));
    series->covered = now;
    series->instructions[machine->mode] += now - session->first_instruction;
}

/* The last member's machine gives the counts that are exact. */
static bool conclude(struct series *series, struct sl_session *session, struct sl_error *error)
{
    struct sl_mode_history *history = &session->switches.history;
    session->machine->estimates = &series->estimates;
    sl_mode_history_update(history, session->machine);
    memcpy(history->instructions, series->instructions, sizeof history->instructions);
    session->progress.start = series->start;
    session->first_instruction = 0;
    return sl_session_conclude(session, &(int){0}, error);
}

static bool sample_all(struct series *series, struct sl_error *error)
{
    struct sl_options options = *series->options;
    char path[PATH_MAX];
    options.restore = path;
    options.samples = options.records = false;
    options.cold |= options.sampling.warming == SL_WARM_NOT;
    bool done = true, is_last = false;
    for (size_t i = 0; done && !is_last; i++) {
        struct sl_session session;
        sl_name_with_count(path, series->options->restore, series->counts[i]);
        done = sl_session_start(&session, series->model, &options, series->interrupted,
                                &series->lessons, error);
        if (done)
            measure(series, &session);
        is_last = i + 1 == series->count || *series->interrupted;
        done = done && (!is_last || conclude(series, &session, error));
        sl_session_end(&session);
    }
    return done;
}

bool sl_series_sample(const struct sl_model *model, const struct sl_options *options,
                      const volatile sig_atomic_t *interrupted, struct sl_error *error)
{
    struct series series = {model, options, interrupted, .estimates.has_intervals = true,
                            .start = sl_host_seconds()};
    bool done = find_members(&series, error) && sample_all(&series, error);
    sl_estimates_clear(&series.estimates);
    free(series.lessons.states);
    free(series.counts);
    return done;
}
