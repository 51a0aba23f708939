#include "driver/simulator.h"

#include <unistd.h>

#include "driver/build_cache.h"
#include "driver/jobs.h"
#include "driver/kit.h"
#include "driver/templates.h"
#include "driver/toolchain.h"
#include "support/file.h"
#include "support/output_file.h"

#define MAX_OBJECT_BYTES (1 << 30)
#define MAX_LOG_BYTES (1 << 20)
#define QUOTED_LOG_BYTES 600

struct compilation {
    const struct emitted_file *source;
    const char *object; /* in the cache */
};

typedef VECTOR(struct compilation) compilation_list;

struct build {
    struct arena *arena;
    struct diagnostics *diagnostics;
    struct toolchain toolchain;
    struct build_cache cache;
    struct sl_progress progress;
    const char *machine;
    bool replays;
    emitted_list files;
    compilation_list units;
};

static void add_texts(struct arena *arena, const struct emitted_file *file, string_list *texts)
{
    PUSH(arena, *texts, file->text.data);
    FOR_EACH (header, file->includes)
        add_texts(arena, header, texts);
}

/* Gives the simulator's path. */
static const char *plan(struct build *build)
{
    string_list linked = {0};
    PUSH(build->arena, linked, build->toolchain.link_identity);
    FOR_EACH (file, build->files) {
        if (!text_ends_with(file->name, ".c"))
            continue;
        string_list inputs = {0};
        PUSH(build->arena, inputs, build->toolchain.compile_identity);
        if (file->template_table || file->is_native)
            PUSH(build->arena, inputs, build->toolchain.generator_identity);
        add_texts(build->arena, file, &inputs);
        const char *object = build_cache_path(&build->cache, inputs, ".o");
        PUSH(build->arena, build->units, {file, object});
        PUSH(build->arena, linked, file_base_name(object));
    }
    return build_cache_path(&build->cache, linked, ".simulator");
}

static const char *in_work(const struct build *build, const char *name, const char *suffix)
{
    return arena_format(build->arena, "%s/%s%s", build->cache.work, name, suffix);
}

static bool write_source(const struct build *build, const char *name, struct text text)
{
    struct sl_error error;
    return sl_output_write(in_work(build, name, ""), text.data, text.length, 0666, &error) ||
           report_error(build->diagnostics, NOWHERE, "%s", error.message);
}

static bool report_failure(const struct build *build, const struct job *job)
{
    struct text log = text_start(build->arena);
    file_read(job->log, MAX_LOG_BYTES, &log);
    while (log.length && log.data[log.length - 1] == '\n')
        log.data[--log.length] = '\0';
    return report_error(
        build->diagnostics, NOWHERE,
        "%s could not build the simulator. The descriptions are sound, so check the "
        "compiler, its libraries and the free space in %s%s%.*s",
        job->command.items[0], build->cache.root, log.length ? ". It said:\n" : "",
        QUOTED_LOG_BYTES, log.data);
}

static struct job compile_job(const struct build *build, const struct emitted_file *source,
                              bool tables)
{
    const char *name = source->name;
    const char *flags = source->is_native                   ? build->toolchain.translation_flags
                        : source->template_table && !tables ? build->toolchain.template_flags
                        : source->is_model                  ? build->toolchain.model_flags
                                                            : "";
    return (struct job){
        .command = toolchain_compile(&build->toolchain, in_work(build, name, ""),
                                     in_work(build, name, ".o"), flags),
        .log = in_work(build, name, ".log"),
    };
}

/* Replaces the source of templates with their table, which is what gets linked. */
static bool cut_templates(const struct build *build, const struct emitted_file *source)
{
    struct text object = text_start(build->arena), table = text_start(build->arena);
    if (!file_read(in_work(build, source->name, ".o"), MAX_OBJECT_BYTES, &object) ||
        !templates_cut(source, object, &table))
        return report_error(
            build->diagnostics, NOWHERE,
            "the code from %s cannot be spliced; leave SIMLOOM_CFLAGS empty, or use "
            "`simloom build --portable`",
            build->toolchain.compiler.items[0]);
    return write_source(build, source->name, table);
}

/* What did compile is kept, even if something else did not. */
static bool compile(struct build *build, compilation_list missing, bool tables)
{
    job_list jobs = {0};
    FOR_EACH (unit, missing)
        PUSH(build->arena, jobs, compile_job(build, unit.source, tables));
    const struct job *failed = jobs_run(build->arena, jobs, &build->progress,
                                        arena_format(build->arena, "compiling %s", build->machine));
    compilation_list again = {0};
    for (size_t i = 0; i < jobs.count; i++) {
        struct compilation unit = missing.items[i];
        if (!jobs.items[i].succeeded)
            continue;
        if (unit.source->template_table && !tables) {
            if (!cut_templates(build, unit.source))
                return false;
            PUSH(build->arena, again, unit);
        } else if (!build_cache_store(&build->cache, in_work(build, unit.source->name, ".o"),
                                      unit.object)) {
            return false;
        }
    }
    if (failed)
        return report_failure(build, failed);
    return !again.count || compile(build, again, true);
}

static bool compile_missing(struct build *build)
{
    FOR_EACH (file, build->files)
        if (!write_source(build, file->name, file->text))
            return false;
    compilation_list missing = {0};
    FOR_EACH (unit, build->units)
        if (!build_cache_has(unit.object))
            PUSH(build->arena, missing, unit);
    return compile(build, missing, false);
}

static bool link_simulator(struct build *build, const char *path)
{
    string_list objects = {0};
    FOR_EACH (unit, build->units)
        PUSH(build->arena, objects, unit.object);
    const char *linked = in_work(build, "simulator", "");
    struct job job = {.command = toolchain_link(&build->toolchain, objects, linked, build->replays),
                      .log = in_work(build, "simulator", ".log")};
    if (jobs_run(build->arena, (job_list){&job, 1}, &build->progress,
                 arena_format(build->arena, "linking %s", build->machine)))
        return report_failure(build, &job);
    return build_cache_store(&build->cache, linked, path);
}

/* A second name for the simulator, from the descriptions themselves, spares a cached run the time
 * to generate its code. The library's files include the text of each --set. */
static const char *shortcut_for(const struct build *build, const struct machine *machine,
                                struct simulator_options options)
{
    const struct toolchain *toolchain = &build->toolchain;
    const char *fixed[] = {toolchain->compile_identity,
                           toolchain->generator_identity,
                           toolchain->link_identity,
                           options.portable ? "portable" : "",
                           options.records ? "records" : "",
                           build->replays ? "replays" : "",
                           machine->component->declaration->name.at.source->path,
                           machine->name};
    string_list inputs = {0};
    for (size_t i = 0; i < COUNT_OF(fixed); i++)
        PUSH(build->arena, inputs, fixed[i]);
    FOR_EACH (file, machine->component->library->files) {
        PUSH(build->arena, inputs, file->source->path);
        PUSH(build->arena, inputs, file->source->text);
    }
    return build_cache_path(&build->cache, inputs, ".simulator");
}

/* Builds that lack the same large object take turns, and those that differ in little do not. */
static const char *largest_missing(const struct build *build, const char *simulator)
{
    const char *largest = simulator;
    size_t size = 0;
    FOR_EACH (unit, build->units) {
        if (unit.source->text.length > size && !build_cache_has(unit.object)) {
            largest = unit.object;
            size = unit.source->text.length;
        }
    }
    return largest;
}

static bool build_missing(struct build *build, const char *path)
{
    if (build->progress.enabled)
        sl_progress_show(&build->progress, "simloom: waiting for another build to end");
    bool built = build_cache_begin(&build->cache, largest_missing(build, path)) &&
                 (build_cache_has(path) || (compile_missing(build) && link_simulator(build, path)));
    sl_progress_clear(&build->progress);
    build_cache_end(&build->cache);
    return built;
}

const char *simulator_build(const struct installation *installation, const struct machine *machine,
                            struct simulator_options options)
{
    struct diagnostics *diagnostics = machine->component->diagnostics;
    struct build build = {
        .arena = diagnostics->arena,
        .diagnostics = diagnostics,
        .progress = sl_progress_start(!options.quiet),
        .machine = machine->name,
        .replays = options.replays,
    };
    if (!toolchain_find(diagnostics, installation, options.portable, &build.toolchain) ||
        !build_cache_open(diagnostics, &build.cache))
        return NULL;
    const char *shortcut = shortcut_for(&build, machine, options);
    bool is_trained = options.translations.count;
    if (!is_trained && build_cache_has(shortcut))
        return shortcut;

    build.files = options.replays
                      ? emit_replayer(build.arena, machine)
                      : emit_machine(build.arena, machine, options.portable, options.records);
    if (!options.replays) {
        struct emitted_file *kit = kit_write(&build.toolchain, build.files);
        PUSH(build.arena, build.files, kit);
    }
    FOR_EACH (translation, options.translations)
        PUSH(build.arena, build.files, translation);
    const char *path = plan(&build);
    if (!build_cache_has(path) && !build_missing(&build, path))
        return NULL;
    return !is_trained && link(path, shortcut) == 0 ? shortcut : path;
}
