/* Runs a sweep's jobs on this host. */
#include <limits.h>
#include <stdlib.h>
#include <unistd.h>

#include "support/cache_directory.h"
#include "sweep/attempt.h"
#include "sweep/file_tree.h"
#include "sweep/store.h"
#include "sweep/sweep.h"

struct stage {
    const struct sweep *sweep;
    planned_list tasks;
};

static const char *links_of(struct arena *arena, const char *directory)
{
    return store_path(arena, directory, "simulators");
}

/* A link to the build cache spares a configuration's other jobs the reading of its descriptions. */
static const char *find_simulator(const struct attempt *attempt, struct sl_error *error)
{
    struct arena *arena = attempt->arena;
    const struct planned *planned = attempt->context;
    struct simulator_options options;
    const char *links = links_of(arena, attempt->directory);
    const char *link = arena_format(arena, "%s/%s-%s", links, planned->task.build,
                                    planned_simulator(arena, planned, &options));
    char *path = arena_allocate(arena, PATH_MAX);
    if (realpath(link, path))
        return path;
    const char *built = configuration_build(arena, planned->configuration, options, error);
    if (!built || !realpath(built, path))
        return built;
    unlink(link);
    if (!sl_make_directory(links) || symlink(path, link) != 0)
        rmdir(links);
    return path;
}

static enum outcome work(const void *context, size_t index, bool waits, struct sl_error *error)
{
    const struct stage *stage = context;
    const struct planned *planned = stage->tasks.items[index];
    return attempt_task(&(struct attempt){stage->sweep->arena, stage->sweep->directory,
                                          &planned->task, waits, find_simulator, planned},
                        error);
}

static const char **run_stage(const struct sweep *sweep, planned_list tasks, const char *noun,
                              bool *whole)
{
    struct stage stage = {sweep, tasks};
    struct pool pool = {tasks.count, sweep->request->width, sweep->request->quiet ? NULL : noun,
                        work, &stage};
    struct sl_error error;
    const char **reasons = pool_run(sweep->arena, &pool, whole, &error);
    if (!*whole)
        report_error(sweep->diagnostics, NOWHERE, "%s; the same command does the rest",
                     error.message);
    return reasons;
}

const char **sweep_run_here(const struct sweep *sweep)
{
    const char *links = links_of(sweep->arena, sweep->directory);
    bool whole;
    tree_remove(links);
    run_stage(sweep, sweep->recordings, "recordings", &whole);
    const char **reasons = whole ? run_stage(sweep, sweep->jobs, "jobs", &whole) : NULL;
    tree_remove(links);
    return reasons;
}
