/* `simloom sweep`, in each of its forms. */
#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "driver/commands.h"
#include "support/cache_directory.h"
#include "support/file.h"
#include "support/output_file.h"
#include "support/quantity.h"
#include "sweep/status.h"
#include "sweep/store.h"
#include "sweep/sweep.h"
#include "sweep/tables.h"

#define PREFIX "simloom: "

/* With its links resolved, as far as it exists. */
static const char *from_root(struct arena *arena, const char *directory)
{
    char real[PATH_MAX];
    return realpath(directory, real) ? arena_format(arena, "%s", real)
                                     : input_path(arena, "", directory);
}

/* A machine with no ISA can only replay, so it needs no --replay. */
static bool lacks_isa(const struct invocation *invocation, const struct request *request)
{
    bool may_get_one = axis_find(request->axes, "isa") < request->axes.count;
    FOR_EACH (option, request->options)
        may_get_one |= text_equal(option.name, "--set") && text_starts_with(option.value, "isa");
    struct configuration configuration = {.installation = &invocation->installation,
                                          .machine.text = request->subject};
    struct loaded loaded;
    bool lacks =
        configuration_load(invocation->arena, &configuration, &loaded) && !loaded.machine->isa;
    configuration_unload(&loaded);
    return lacks && !may_get_one;
}

static bool make_workloads(struct invocation *invocation, struct request *request)
{
    if (!request_has_file(request)) {
        request->replays |= request->operands.count && lacks_isa(invocation, request);
        request_use_operands(invocation->arena, request);
        return true;
    }
    struct library *library =
        library_open(invocation->diagnostics, invocation->installation.descriptions);
    const struct declaration *declaration =
        library_find_in(library, KIND_SWEEP, request->subject, NOWHERE);
    return declaration && request_use_declaration(invocation->diagnostics, declaration, request);
}

bool check_sweep(const struct invocation *invocation, const struct declaration *declaration)
{
    struct request request = {0};
    struct plan plan;
    return request_use_declaration(invocation->diagnostics, declaration, &request) &&
           plan_make(invocation->diagnostics, &invocation->installation, &request, "", &plan);
}

static bool write_images(const struct sweep *sweep)
{
    struct sl_error error;
    FOR_EACH (image, sweep->plan.images) {
        sl_make_directory(file_beside(sweep->arena, image.path, "."));
        if (!sl_output_write(image.path, image.bytes.data, image.bytes.length, 0777, &error))
            return report_error(sweep->diagnostics, NOWHERE, "%s", error.message);
    }
    return true;
}

/* Stores MANIFEST, and finds what is still to do. */
static bool begin(struct sweep *sweep, const char *manifest)
{
    struct arena *arena = sweep->arena;
    struct results results;
    if (!store_create(sweep->diagnostics, sweep->request->directory) ||
        !tables_publish(sweep->diagnostics, sweep->request->directory, manifest, &results) ||
        !write_images(sweep))
        return false;
    sweep->directory = from_root(arena, sweep->request->directory);
    struct table seen = {0};
    for (size_t i = 0; i < results.rows.count && i < sweep->plan.jobs.count; i++) {
        struct planned *job = sweep->plan.jobs.items[i];
        if (results.rows.items[i].state == ROW_OK)
            continue;
        PUSH(arena, sweep->jobs, job);
        const char *id = job->task.recording;
        if (!id || table_get(&seen, id))
            continue;
        table_set(arena, &seen, id, job);
        if (!store_has_good_result(arena, store_job_directory(arena, sweep->directory, id, true)))
            PUSH(arena, sweep->recordings, job->recording);
    }
    return true;
}

/* A failure that could not be stored, as on a full disk, is still listed. */
static void add_unstored_failures(const struct sweep *sweep, const char **reasons,
                                  struct results *results)
{
    struct table by_id = {0};
    for (size_t i = 0; reasons && i < sweep->jobs.count; i++)
        table_set(sweep->arena, &by_id, sweep->jobs.items[i]->task.id, (void *)reasons[i]);
    for (size_t i = 0; i < results->rows.count; i++) {
        struct row *row = &results->rows.items[i];
        const char *reason = table_get(&by_id, row->job.id);
        if (reason && row->state == ROW_MISSING) {
            *row = (struct row){.job = row->job, .state = ROW_FAILED, .reason = reason};
            results->counts[ROW_MISSING]--;
            results->counts[ROW_FAILED]++;
        }
    }
}

static bool carry_out(struct sweep *sweep, const char *manifest)
{
    struct diagnostics *diagnostics = sweep->diagnostics;
    const struct request *request = sweep->request;
    const char **reasons = NULL;
    struct queue queue = {0};
    if (!request->on_slurm)
        reasons = sweep_run_here(sweep);
    else if (!sweep_submit(sweep) ||
             (request->waits ? !status_await(diagnostics, sweep->directory, request->quiet)
                             : !slurm_read_queue(diagnostics, sweep->directory, &queue)))
        return false;
    struct results results = {0};
    if (!tables_publish(diagnostics, request->directory, manifest, &results) && !results.rows.count)
        return false;
    add_unstored_failures(sweep, reasons, &results);
    status_list_failures(&diagnostics->text, PREFIX, &results);
    struct text counts = text_start(sweep->arena);
    size_t earlier = sweep->plan.jobs.count - sweep->jobs.count;
    if (earlier)
        text_add(&counts, PREFIX "%s %s done before\n", sl_grouped(earlier).text,
                 earlier == 1 ? "job was" : "jobs were");
    bool well = status_count(&counts, PREFIX, request->directory, &results, &queue);
    if (!well || !request->quiet)
        text_add(&diagnostics->text, "%s", counts.data);
    return well && !diagnostics->errors;
}

static int start(struct invocation *invocation, string_list arguments)
{
    struct diagnostics *diagnostics = invocation->diagnostics;
    struct request request;
    if (!request_read(diagnostics, arguments, &request))
        return STATUS_USAGE;
    if (request.help) {
        text_add(&invocation->output, "%s", sweep_help);
        return EXIT_SUCCESS;
    }
    struct sweep sweep = {.arena = invocation->arena,
                          .diagnostics = diagnostics,
                          .request = &request,
                          .directory = from_root(invocation->arena, request.directory)};
    const char *manifest = NULL;
    bool well =
        installation_find(diagnostics, &invocation->installation) &&
        make_workloads(invocation, &request) &&
        plan_make(diagnostics, &invocation->installation, &request, sweep.directory, &sweep.plan) &&
        (manifest = manifest_format(diagnostics, &sweep.plan)) && begin(&sweep, manifest) &&
        carry_out(&sweep, manifest);
    return well ? EXIT_SUCCESS : EXIT_FAILURE;
}

static int resume(struct invocation *invocation, const char *directory, string_list further)
{
    struct arena *arena = invocation->arena;
    struct manifest manifest;
    if (!manifest_read(invocation->diagnostics, directory, &manifest))
        return EXIT_FAILURE;
    string_list arguments = manifest.arguments;
    FOR_EACH (option, further)
        PUSH(arena, arguments, option);
    PUSH(arena, arguments, arena_format(arena, "-o=%s", from_root(arena, directory)));
    PUSH(arena, arguments, "--");
    FOR_EACH (operand, manifest.operands)
        PUSH(arena, arguments, operand);
    if (chdir(manifest.started_in) == 0)
        return start(invocation, arguments);
    report_error(invocation->diagnostics, NOWHERE,
                 "cannot enter %s, where the sweep was started: %s; give its whole command again",
                 manifest.started_in, strerror(errno));
    return EXIT_FAILURE;
}

/* The queue is read before the results, so that no job slips between the two. */
static bool inspect(struct invocation *invocation, const char *directory, bool cancels, bool waits)
{
    struct diagnostics *diagnostics = invocation->diagnostics;
    const char *root = from_root(invocation->arena, directory);
    struct manifest manifest;
    struct results results = {0};
    struct queue queue = {0};
    if (!manifest_read(diagnostics, directory, &manifest))
        return false;
    bool known = (!waits || status_await(diagnostics, root, false)) &&
                 slurm_read_queue(diagnostics, root, &queue);
    if (cancels) {
        if (!known || !slurm_cancel(diagnostics, &queue))
            return false;
        text_add(&invocation->output, "%s taken off Slurm's queue\n",
                 sl_grouped(queue.tasks.count).text);
        queue = (struct queue){0};
    }
    if (!tables_publish(diagnostics, directory, NULL, &results) && !results.rows.count)
        return false;
    status_list_failures(&invocation->output, "", &results);
    bool well = status_count(&invocation->output, "", directory, &results, &queue);
    return (well || cancels) && !diagnostics->errors;
}

int command_sweep(struct invocation *invocation, char **arguments)
{
    string_list all = {0};
    for (char **at = arguments; *at; at++)
        PUSH(invocation->arena, all, *at);
    signal(SIGXFSZ, SIG_IGN);
    const char *form = all.count ? all.items[0] : "";
    if (text_equal(form, "--task") && all.count == 3)
        return !sweep_serve(invocation->diagnostics, all.items[1], all.items[2]);
    bool cancels = text_equal(form, "--cancel"), resumes = text_equal(form, "--resume");
    if (!cancels && !resumes && !text_equal(form, "--status"))
        return start(invocation, all);
    if (resumes && all.count >= 2 && *all.items[1] != '-')
        return resume(invocation, all.items[1], (string_list){all.items + 2, all.count - 2});
    bool waits = !cancels && all.count == 3 && text_equal(all.items[2], "--wait");
    if (!resumes && all.count == 2U + waits && *all.items[1] != '-')
        return !inspect(invocation, all.items[1], cancels, waits);
    report_error(invocation->diagnostics, NOWHERE, "usage: simloom sweep %s DIR%s", form,
                 resumes   ? " [options]"
                 : cancels ? ""
                           : " [--wait]");
    return STATUS_USAGE;
}
