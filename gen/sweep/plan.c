#include "sweep/plan.h"

#include <errno.h>
#include <string.h>

#include "command/options.h"
#include "driver/commands.h"
#include "support/progress.h"
#include "support/quantity.h"
#include "sweep/digest.h"
#include "sweep/exclusion.h"

#define MAX_SHOWN_FAULTS 3
#define PROGRESS_DELAY_SECONDS 1

struct planner {
    struct arena *arena;
    struct diagnostics *diagnostics;
    const struct installation *installation;
    const struct request *request;
    const char *directory, *build;
    struct plan *plan;
    size_t unseeded_axes;

    struct configuration *configuration; /* the latest, which the next job may share */
    struct loaded loaded;
    struct table images, recordings, faults;
    size_t unsound;
};

static bool is_option_key(const char *key)
{
    return text_equal(key, SEED_KEY) || text_equal(key, MODE_KEY);
}

/* Also moves the seed's axis to the end. */
static bool check_axes(struct diagnostics *diagnostics, struct request *request)
{
    static const char *const columns[] = {WORKLOAD_KEY, "status", "exit_status",
                                          "reason",     "job",    "runs"};
    axis_list axes = request->axes;
    size_t errors = diagnostics->errors;
    double jobs = (double)request->workloads.count;
    for (size_t i = 0; i < axes.count; i++) {
        struct axis axis = axes.items[i];
        if (axis_find(axes, axis.key) != i)
            report_error(diagnostics, axis.at, "'%s' is varied twice; give all its values at once",
                         axis.key);
        for (size_t k = 0; k < COUNT_OF(columns); k++)
            if (text_equal(axis.key, columns[k]))
                report_error(diagnostics, axis.at,
                             "'%s' cannot be varied, since the tables have a column of that name",
                             axis.key);
        FOR_EACH (workload, request->workloads)
            if (workload.replays && text_equal(axis.key, MODE_KEY))
                report_error(diagnostics, axis.at, "a trace has no mode, so that cannot be varied");
        jobs *= (double)axis.choices.count;
    }
    for (size_t i = axis_find(axes, SEED_KEY); i + 1 < axes.count; i++) {
        struct axis seeds = axes.items[i];
        axes.items[i] = axes.items[i + 1];
        axes.items[i + 1] = seeds;
    }
    if (jobs > SWEEP_MAX_JOBS)
        report_error(diagnostics, NOWHERE,
                     "this makes %.0f combinations, and a sweep can have %s; vary less", jobs,
                     sl_grouped(SWEEP_MAX_JOBS).text);
    return diagnostics->errors == errors;
}

static bool prepare_workloads(struct planner *planner)
{
    const struct request *request = planner->request;
    struct input_finder finder = {.diagnostics = planner->diagnostics,
                                  .skipped = planner->directory};
    struct table names = {0};
    bool sound = true;
    planner->plan->workloads =
        arena_allocate(planner->arena, request->workloads.count * sizeof(struct workload));
    for (size_t i = 0; i < request->workloads.count; i++) {
        struct wanted_workload *wanted = &request->workloads.items[i];
        struct workload *workload = &planner->plan->workloads[i];
        if (table_get(&names, wanted->name.text))
            sound = report_error(planner->diagnostics, wanted->name.at,
                                 "there are two workloads named '%s'; keep one", wanted->name.text);
        table_set(planner->arena, &names, wanted->name.text, wanted);
        sound &= workload_prepare(&finder, request, wanted, workload);
        if (workload->shares_recording && strstr(planner->directory, SL_COUNT_MARK))
            sound = report_error(planner->diagnostics, NOWHERE,
                                 "%s would hold checkpoints, so its path cannot have %s in it",
                                 planner->directory, SL_COUNT_MARK);
    }
    return sound;
}

static bool identify_simloom(struct planner *planner)
{
    const char *paths[] = {"/proc/self/exe", planner->installation->runtime,
                           planner->installation->headers};
    struct digest digest = {0};
    for (size_t i = 0; i < COUNT_OF(paths); i++) {
        const char *hash = digest_path(planner->arena, paths[i], DIGEST_CONTENTS, NULL);
        if (!hash)
            return report_error(planner->diagnostics, NOWHERE,
                                "cannot read %s: %s; install Simloom again", paths[i],
                                strerror(errno));
        digest_add(&digest, hash);
    }
    planner->build = digest_short_text(planner->arena, digest);
    return true;
}

static bool is_loaded(const struct planner *planner, struct name machine, string_list settings)
{
    const struct configuration *latest = planner->configuration;
    bool same = planner->loaded.machine && !planner->loaded.diagnostics.errors &&
                text_equal(latest->machine.text, machine.text) &&
                latest->settings.count == settings.count;
    for (size_t i = 0; same && i < settings.count; i++)
        same = text_equal(latest->settings.items[i], settings.items[i]);
    return same;
}

/* The settings at CHOICES, or else the options, after those of FIRST. */
static string_list add_varied(const struct planner *planner, string_list first,
                              const unsigned *choices, bool options)
{
    struct arena *arena = planner->arena;
    string_list list = {0};
    FOR_EACH (text, first)
        PUSH(arena, list, text);
    for (size_t i = 0; i < planner->request->axes.count; i++) {
        const struct axis *axis = &planner->request->axes.items[i];
        const struct choice *choice = &axis->choices.items[choices[i]];
        if (is_option_key(axis->key) == options)
            PUSH(arena, list,
                 arena_format(arena, "%s%s=%s", options ? "--" : "", axis->key,
                              options ? choice->label : choice->text));
    }
    return list;
}

static bool configure(struct planner *planner, const struct workload *workload,
                      const unsigned *choices)
{
    string_list settings = add_varied(planner, workload->task.settings, choices, false);
    if (is_loaded(planner, workload->wanted->machine, settings))
        return true;
    configuration_unload(&planner->loaded);
    planner->configuration =
        NEW(planner->arena, configuration, .installation = planner->installation,
            .sweep = planner->request->declaration, .machine = workload->wanted->machine,
            .settings = settings);
    return configuration_load(planner->arena, planner->configuration, &planner->loaded);
}

/* Gives the workload's inputs, with its program assembled for the loaded machine. */
static bool assemble(struct planner *planner, const struct workload *workload, input_list *inputs)
{
    struct arena *arena = planner->arena;
    struct loaded *loaded = &planner->loaded;
    struct invocation invocation = {.arena = &loaded->arena, .diagnostics = &loaded->diagnostics};
    struct text elf = text_start(&loaded->arena);
    if (!assemble_file(&invocation, loaded->machine->isa, loaded->machine, workload->assembly,
                       &elf))
        return false;
    const char *hash = digest_text(arena, digest_of(elf.data, elf.length));
    struct image image = {.path = arena_format(arena, "%s/images/%s", planner->directory, hash)};
    if (!table_get(&planner->images, hash)) {
        table_set(arena, &planner->images, hash, planner);
        image.bytes = text_start(arena);
        text_append(&image.bytes, elf.data, elf.length);
        PUSH(arena, planner->plan->images, image);
    }
    *inputs = (input_list){0};
    FOR_EACH (input, workload->task.inputs)
        PUSH(arena, *inputs, input);
    PUSH(arena, *inputs,
         {.role = "--image",
          .name = workload->task.program.items[0],
          .path = image.path,
          .hash = hash});
    return true;
}

static void report_fault(struct planner *planner, const struct planned *job)
{
    struct arena *arena = planner->arena;
    const char *said = planner->loaded.diagnostics.text.data;
    const char *heading = arena_copy(arena, said, strcspn(said, "\n"));
    planner->unsound++;
    planner->diagnostics->errors++;
    if (planner->faults.count == MAX_SHOWN_FAULTS || table_get(&planner->faults, heading))
        return;
    table_set(arena, &planner->faults, heading, planner);
    text_add(&planner->diagnostics->text, "%ssimloom: that is for %s\n", said,
             axis_describe(arena, job->workload->wanted->name.text, planner->request->axes,
                           job->choices));
}

/* Jobs share the recording of the configuration that has the finest blocks. */
static struct planned *find_recording(struct planner *planner, const struct planned *job)
{
    struct arena *arena = planner->arena;
    struct planned recording = *job;
    struct task *task = &recording.task;
    *task = job->workload->recording;
    task->version = job->task.version;
    task->build = job->task.build;
    task->inputs = job->task.inputs;
    task->machine = job->configuration->architecture;
    task->options = (string_list){0};
    FOR_EACH (option, job->workload->recording.options)
        PUSH(arena, task->options, option);
    bool varies_seed = planner->unseeded_axes < planner->request->axes.count;
    FOR_EACH (option, job->task.options)
        if (varies_seed && text_starts_with(option, "--" SEED_KEY "="))
            PUSH(arena, task->options, option);
    task_identify(arena, task);

    struct planned *shared = table_get(&planner->recordings, task->id);
    if (!shared) {
        shared = NEW(arena, planned, .configuration = NULL);
        table_set(arena, &planner->recordings, task->id, shared);
        PUSH(arena, planner->plan->recordings, shared);
    }
    if (!shared->configuration ||
        job->configuration->record_shift < shared->configuration->record_shift)
        *shared = recording;
    return shared;
}

static void add_job(struct planner *planner, struct planned job)
{
    struct arena *arena = planner->arena;
    size_t size = planner->request->axes.count * sizeof *job.choices;
    job.choices = memcpy(arena_allocate(arena, size), job.choices, size);
    job.task.version = PACKAGE_VERSION;
    job.task.build = planner->build;
    job.task.machine = job.configuration->hash;
    job.task.settings = job.configuration->settings;
    job.task.options = add_varied(planner, job.task.options, job.choices, true);
    if (job.workload->shares_recording)
        job.recording = find_recording(planner, &job);
    struct planned *kept = arena_allocate(arena, sizeof job);
    *kept = job;
    PUSH(arena, planner->plan->jobs, kept);
}

/* Adds WORKLOAD's job for each seed. It is checked once. */
static void add_jobs(struct planner *planner, const struct workload *workload, unsigned *choices)
{
    axis_list axes = planner->request->axes;
    size_t last = planner->unseeded_axes;
    struct planned job = {.task = workload->task, .workload = workload, .choices = choices};
    size_t seeds = last < axes.count ? axes.items[last].choices.count : 1;
    for (choices[last] = 0; choices[last] < seeds; choices[last]++) {
        if (is_excluded(planner->diagnostics, planner->request, choices,
                        workload->wanted->name.text))
            continue;
        if (!job.configuration &&
            !(configure(planner, workload, choices) &&
              workload_check(workload, planner->loaded.machine,
                             add_varied(planner, (string_list){0}, choices, true)) &&
              (!workload->assembly || assemble(planner, workload, &job.task.inputs)))) {
            report_fault(planner, &job);
            return;
        }
        job.configuration = planner->configuration;
        add_job(planner, job);
    }
}

static bool next_point(const struct planner *planner, unsigned *choices)
{
    for (size_t i = planner->unseeded_axes; i-- > 0; choices[i] = 0)
        if (++choices[i] < planner->request->axes.items[i].choices.count)
            return true;
    return false;
}

static void enumerate(struct planner *planner)
{
    const struct request *request = planner->request;
    struct sl_progress progress = sl_progress_start(!request->quiet);
    unsigned *choices = arena_allocate(planner->arena, (request->axes.count + 1) * sizeof *choices);
    size_t errors = planner->diagnostics->errors;
    do {
        for (size_t i = 0; i < request->workloads.count; i++)
            add_jobs(planner, &planner->plan->workloads[i], choices);
        if (sl_progress_due(&progress, PROGRESS_DELAY_SECONDS))
            sl_progress_show(&progress, "simloom: %s jobs checked",
                             sl_grouped(planner->plan->jobs.count).text);
    } while (planner->diagnostics->errors - errors == planner->unsound &&
             next_point(planner, choices));
    sl_progress_clear(&progress);
    configuration_unload(&planner->loaded);
}

static void identify_all(const struct planner *planner)
{
    struct arena *arena = planner->arena;
    FOR_EACH (recording, planner->plan->recordings) {
        struct digest digest = {0};
        digest_add(&digest, recording->configuration->architecture);
        digest_add(&digest, arena_format(arena, "%u", recording->configuration->record_shift));
        recording->task.machine = digest_text(arena, digest);
        recording->task.settings = recording->configuration->settings;
        task_identify(arena, &recording->task);
    }
    FOR_EACH (job, planner->plan->jobs) {
        job->task.recording = job->recording ? job->recording->task.id : NULL;
        task_identify(arena, &job->task);
    }
}

bool plan_make(struct diagnostics *diagnostics, const struct installation *installation,
               struct request *request, const char *directory, struct plan *plan)
{
    struct planner planner = {diagnostics->arena, diagnostics, installation, request,
                              directory,          .plan = plan};
    size_t errors = diagnostics->errors;
    *plan = (struct plan){.request = request};
    if (!check_axes(diagnostics, request) || !prepare_workloads(&planner) ||
        !identify_simloom(&planner))
        return false;
    planner.unseeded_axes = axis_find(request->axes, SEED_KEY);
    enumerate(&planner);
    if (planner.unsound)
        return report_error(diagnostics, NOWHERE, "%s %s cannot run, so nothing was started%s",
                            sl_grouped(planner.unsound).text,
                            planner.unsound == 1 ? "configuration" : "configurations",
                            !plan->jobs.count      ? ""
                            : request->declaration ? "; `exclude CONDITION;` leaves some out"
                                                   : "; --exclude CONDITION leaves some out");
    if (!plan->jobs.count && diagnostics->errors == errors)
        report_error(diagnostics, NOWHERE, "the exclusions leave no job; exclude less");
    identify_all(&planner);
    return diagnostics->errors == errors;
}

const char *planned_simulator(struct arena *arena, const struct planned *planned,
                              struct simulator_options *options)
{
    const struct task *task = &planned->task;
    *options = (struct simulator_options){
        .replays = task->replays,
        .records = task->is_recording || (!task->recording && planned->workload->records),
        .quiet = true};
    return arena_format(arena, "%s%s%s", planned->configuration->hash,
                        options->replays ? "-replay" : "", options->records ? "-record" : "");
}
