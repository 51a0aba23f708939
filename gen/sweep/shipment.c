#include "sweep/shipment.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "support/file.h"
#include "sweep/digest.h"
#include "sweep/file_tree.h"
#include "sweep/pool.h"
#include "sweep/process.h"
#include "sweep/slurm.h"
#include "sweep/store.h"
#include "sweep/workplace.h"

struct shipment {
    const struct sweep *sweep;
    const char *programs;
    planned_list builds; /* a task for each simulator */
};

static const char *in_sweep(const struct sweep *sweep, const char *name)
{
    return store_path(sweep->arena, sweep->directory, name);
}

static bool copy(const struct sweep *sweep, const char *from, const char *to,
                 struct sl_error *error)
{
    return tree_copy(sweep->arena, from, to, sweep->directory, &(tree_entry_list){0}) ||
           sl_fail(error, "cannot copy %s for the nodes: %s", from, strerror(errno));
}

/* Gives a place to copy to, from which the copy goes to PATH once it is whole. */
static const char *start_draft(const struct sweep *sweep, const char *path)
{
    const char *draft = arena_format(sweep->arena, "%s.tmp", path);
    tree_remove(draft);
    return draft;
}

static bool finish_draft(const char *draft, const char *path, bool is_whole, struct sl_error *error)
{
    if (is_whole && rename(draft, path) == 0)
        return true;
    if (is_whole)
        sl_fail(error, "cannot write %s: %s", path, strerror(errno));
    tree_remove(draft);
    return false;
}

static bool ship_file(const struct sweep *sweep, const char *from, const char *name,
                      struct sl_error *error)
{
    const char *path = in_sweep(sweep, name), *draft = start_draft(sweep, path);
    return access(path, F_OK) == 0 ||
           finish_draft(draft, path, copy(sweep, from, draft, error), error);
}

static enum outcome build(const void *context, size_t index, bool waits, struct sl_error *error)
{
    const struct shipment *shipment = context;
    const struct sweep *sweep = shipment->sweep;
    const struct planned *planned = shipment->builds.items[index];
    struct simulator_options options;
    (void)waits;
    planned_simulator(sweep->arena, planned, &options);
    options.portable = true;
    const char *built = configuration_build(sweep->arena, planned->configuration, options, error);
    return built && ship_file(sweep, built, planned->task.simulator, error) ? OUTCOME_DONE
                                                                            : OUTCOME_FAILED;
}

static bool ship_simulators(struct shipment *shipment, planned_list tasks, struct sl_error *error)
{
    const struct sweep *sweep = shipment->sweep;
    struct arena *arena = sweep->arena;
    struct table seen = {0};
    FOR_EACH (planned, tasks) {
        const char *name =
            arena_format(arena, "%s/%s", shipment->programs,
                         planned_simulator(arena, planned, &(struct simulator_options){0}));
        planned->task.simulator = name;
        if (!table_get(&seen, name) && access(in_sweep(sweep, name), F_OK) != 0)
            PUSH(arena, shipment->builds, planned);
        table_set(arena, &seen, name, planned);
    }
    struct pool pool = {shipment->builds.count, 0,
                        sweep->request->quiet ? NULL : "simulators built", build, shipment};
    bool whole;
    const char **reasons = pool_run(arena, &pool, &whole, error);
    for (size_t i = 0; whole && i < pool.count; i++)
        if (reasons[i])
            return sl_fail(error, "%s", reasons[i]);
    return whole;
}

/* The C library's parts must match the node's own loader. */
static bool is_of_c_library(const char *name)
{
    static const char *const parts[] = {"libc.so", "libm.so", "libpthread.so", "libdl.so",
                                        "librt.so"};
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        if (text_starts_with(name, parts[i]))
            return true;
    return strchr(name, '/');
}

/* The loader lists each as `NAME => PATH (ADDRESS)`, and runs nothing; see ld.so(8). A program that
 * is linked statically does run, and gives its version. */
static bool ship_libraries(const struct shipment *shipment, const char *program,
                           struct sl_error *error)
{
    const struct sweep *sweep = shipment->sweep;
    struct arena *arena = sweep->arena;
    const char *command[] = {in_sweep(sweep, program), "--version"};
    const char *listing = process_capture(arena, (string_list){command, COUNT_OF(command)},
                                          "LD_TRACE_LOADED_OBJECTS=1", error);
    string_list words = text_words(arena, listing ? listing : "");
    for (size_t i = 1; i + 1 < words.count; i++) {
        const char *name = words.items[i - 1], *path = words.items[i + 1];
        if (text_equal(words.items[i], "=>") && *path == '/' && !is_of_c_library(name) &&
            !ship_file(sweep, path, arena_format(arena, "%s/lib/%s", shipment->programs, name),
                       error))
            return false;
    }
    return listing;
}

static bool ship_programs(struct shipment *shipment, planned_list tasks, struct sl_error *error)
{
    const char *runner = store_path(shipment->sweep->arena, shipment->programs, "simloom");
    if (!ship_file(shipment->sweep, "/proc/self/exe", runner, error) ||
        !ship_libraries(shipment, runner, error) || !ship_simulators(shipment, tasks, error))
        return false;
    bool has_libraries[2] = {false, false};
    FOR_EACH (planned, tasks) {
        if (!has_libraries[planned->task.replays] &&
            !ship_libraries(shipment, planned->task.simulator, error))
            return false;
        has_libraries[planned->task.replays] = true;
    }
    return true;
}

/* A checkpoint keeps its name and its companions, since the members of a series name each other. */
static bool ship_input(const struct sweep *sweep, struct input *input, struct sl_error *error)
{
    struct arena *arena = sweep->arena;
    if (input->copy || text_equal(input->role, ROLE_IN_PLACE) || !*input->hash)
        return true;
    bool restores = text_equal(input->role, "--restore");
    const char *name = restores ? file_base_name(input->path) : "input";
    struct digest digest = {0};
    digest_add(&digest, input->hash);
    digest_add(&digest, name);
    const char *home = store_path(arena, CLUSTER_NAME "/inputs", digest_text(arena, digest));
    const char *path = in_sweep(sweep, home);
    if (access(path, F_OK) != 0) {
        const char *draft = start_draft(sweep, path);
        bool whole = (input->companions.count && access(input->path, F_OK) != 0) ||
                     copy(sweep, input->path, store_path(arena, draft, name), error);
        FOR_EACH (companion, input->companions)
            whole = whole && copy(sweep, companion,
                                  store_path(arena, draft, file_base_name(companion)), error);
        whole = whole && inputs_check(arena, sweep->directory, (input_list){input, 1}, error);
        if (!finish_draft(draft, path, whole, error))
            return false;
    }
    input->copy = store_path(arena, home, name);
    return true;
}

const char *shipment_prepare(const struct sweep *sweep, planned_list tasks)
{
    struct shipment shipment = {
        .sweep = sweep,
        .programs = store_path(sweep->arena, CLUSTER_NAME, tasks.items[0]->task.build)};
    struct sl_error error;
    bool whole = ship_programs(&shipment, tasks, &error);
    FOR_EACH (planned, tasks)
        for (size_t i = 0; whole && i < planned->task.inputs.count; i++)
            whole = ship_input(sweep, &planned->task.inputs.items[i], &error);
    if (!whole)
        report_error(sweep->diagnostics, NOWHERE, "nothing was submitted: %s", error.message);
    return whole ? shipment.programs : NULL;
}
