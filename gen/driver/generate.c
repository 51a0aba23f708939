/* The commands that generate a simulator: run, replay, build and gen. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "command/options.h"
#include "driver/commands.h"
#include "driver/simulator.h"
#include "driver/training.h"
#include "emit/emit.h"
#include "support/cache_directory.h"
#include "support/file.h"
#include "support/output_file.h"

#define MAX_FILE_BYTES (UINT64_C(1) << 31)

static const struct machine *load_runnable(const struct invocation *invocation, const char *name)
{
    const struct machine *machine = machine_load(invocation->library, name, invocation->settings);
    if (!machine || machine->isa)
        return machine;
    report_error(invocation->diagnostics, machine->component->declaration->name.at,
                 "'%s' has no isa, so it cannot run programs; set `isa`, or extend a machine from "
                 "`simloom list`",
                 machine->name);
    return NULL;
}

bool spares_descriptions(const struct invocation *invocation, const char *path)
{
    FOR_EACH (file, invocation->library->files)
        if (sl_same_file(path, file->source->path))
            return report_error(invocation->diagnostics, NOWHERE,
                                "%s is a description, and would be overwritten; give another file",
                                path);
    return true;
}

static bool pass_on(const struct invocation *invocation, bool succeeded,
                    const struct sl_error *error)
{
    return succeeded || report_error(invocation->diagnostics, NOWHERE, "%s", error->message);
}

/* IMAGE can be NULL. */
static string_list simulator_command(const struct invocation *invocation, const char *path,
                                     const char *image, const struct sl_options *options)
{
    string_list arguments = {0};
    PUSH(invocation->arena, arguments, path);
    if (image)
        PUSH(invocation->arena, arguments, arena_format(invocation->arena, "--image=%s", image));
    for (char **argument = options->remaining; *argument; argument++)
        PUSH(invocation->arena, arguments, *argument);
    return arguments;
}

/* Returns only after an error. */
static bool start_simulator(const struct invocation *invocation, string_list arguments)
{
    const char *path = arguments.items[0];
    PUSH(invocation->arena, arguments, NULL);
    execv(path, (char *const *)arguments.items);
    return report_error(
        invocation->diagnostics, NOWHERE,
        "cannot start %s: %s; remove that file, or set SIMLOOM_CACHE to a directory "
        "where programs can run",
        path, strerror(errno));
}

/* Checks a run, builds its simulator and gives the COMMAND that starts it. */
static bool prepare_run(const struct invocation *invocation, const struct machine *machine,
                        const struct sl_options *options, struct simulator_options how,
                        string_list *command)
{
    struct sl_error error;
    struct sl_model outline = {.name = machine->name,
                               .cores = machine->cores,
                               .abi = machine->abi ? &machine->abi->data : NULL,
                               .board = machine->board ? &machine->board->data : NULL};
    if (!pass_on(invocation, sl_options_check(options, &outline, &error), &error))
        return false;
    const char *outputs[] = {options->statistics, options->checkpoint, options->system.signature,
                             options->system.tree_dump};
    for (size_t i = 0; i < COUNT_OF(outputs); i++)
        if (outputs[i] && !spares_descriptions(invocation, outputs[i]))
            return false;
    for (size_t i = 0; i < SL_TRACE_KINDS; i++)
        if (options->traces[i] && !spares_descriptions(invocation, options->traces[i]))
            return false;
    const char *image = NULL;
    if (!options->image && !options->restore && options->program[0] &&
        is_assembly_path(options->program[0]) &&
        !(image = assemble_in_memory(invocation, machine, options->program[0])))
        return false;
    const char *path = simulator_build(&invocation->installation, machine, how);
    *command = simulator_command(invocation, path, image, options);
    return path;
}

static bool run_simulator(struct invocation *invocation, const char *name,
                          const struct sl_options *options)
{
    for (char **setting = options->settings; *setting; setting++)
        PUSH(invocation->arena, invocation->settings, *setting);
    const struct machine *machine = load_runnable(invocation, name);
    struct simulator_options how = {.records = sl_options_recording(options),
                                    .quiet = options->quiet};
    string_list command;
    return machine && prepare_run(invocation, machine, options, how, &command) &&
           start_simulator(invocation, command);
}

bool command_run(struct invocation *invocation, const char *machine, char **arguments)
{
    struct sl_options options;
    struct sl_error error;
    bool helped = pass_on(invocation, sl_options_parse(&options, arguments, &error), &error);
    if (helped && options.version)
        text_add(&invocation->output, "simloom %s\n", PACKAGE_VERSION);
    else if (helped && !options.help)
        helped = run_simulator(invocation, machine, &options);
    sl_options_free(&options);
    return helped;
}

static bool run_replayer(struct invocation *invocation, const char *name,
                         const struct sl_options *options)
{
    for (char **setting = options->settings; *setting; setting++)
        PUSH(invocation->arena, invocation->settings, *setting);
    const struct machine *machine = machine_load(invocation->library, name, invocation->settings);
    struct sl_error error;
    if (!machine || !pass_on(invocation, sl_options_check_replay(options, &error), &error) ||
        (options->statistics && !spares_descriptions(invocation, options->statistics)))
        return false;
    const char *path =
        simulator_build(&invocation->installation, machine,
                        (struct simulator_options){.replays = true, .quiet = options->quiet});
    return path && start_simulator(invocation, simulator_command(invocation, path, NULL, options));
}

int command_replay(struct invocation *invocation, const char *machine, char **arguments)
{
    struct sl_options options;
    struct sl_error error;
    int status = EXIT_SUCCESS;
    if (!pass_on(invocation, sl_options_parse_replay(&options, arguments, &error), &error))
        status = STATUS_USAGE;
    else if (options.version)
        text_add(&invocation->output, "simloom %s\n", PACKAGE_VERSION);
    else if (!options.help && !run_replayer(invocation, machine, &options))
        status = EXIT_FAILURE;
    sl_options_free(&options);
    return status;
}

static bool train(const struct invocation *invocation, const struct machine *machine,
                  struct simulator_options *how)
{
    struct sl_options options;
    struct sl_error error;
    string_list command;
    bool trained =
        pass_on(invocation, sl_options_parse(&options, invocation->training, &error), &error);
    if (trained && (options.settings[0] || options.has_engine))
        trained = report_error(invocation->diagnostics, NOWHERE,
                               "the run of --for takes no --engine, and settings go before --for");
    trained = trained && prepare_run(invocation, machine, &options, *how, &command) &&
              training_run(invocation, command, &how->translations);
    sl_options_free(&options);
    return trained;
}

bool command_build(struct invocation *invocation)
{
    const char *destination = invocation->destination;
    const struct machine *machine = load_runnable(invocation, invocation->operands.items[0]);
    struct simulator_options how = {.portable = invocation->portable, .records = true};
    struct sl_error error;
    if (!machine || !spares_descriptions(invocation, destination) ||
        !pass_on(invocation, sl_output_check(destination, &error), &error) ||
        (invocation->training && !train(invocation, machine, &how)))
        return false;
    const char *path = simulator_build(&invocation->installation, machine, how);
    struct text program = text_start(invocation->arena);
    if (path && !file_read(path, MAX_FILE_BYTES, &program))
        return report_error(invocation->diagnostics, NOWHERE, "cannot read %s: %s", path,
                            strerror(errno));
    return path && pass_on(invocation,
                           sl_output_write(destination, program.data, program.length, 0777, &error),
                           &error);
}

static bool was_generated(struct arena *arena, const char *path)
{
    struct text text = text_start(arena);
    return (text_ends_with(path, ".c") || text_ends_with(path, ".h")) &&
           file_read(path, MAX_FILE_BYTES, &text) && emit_is_generated(text.data);
}

bool command_gen(struct invocation *invocation)
{
    struct arena *arena = invocation->arena;
    const char *directory = invocation->destination;
    const struct machine *machine = load_runnable(invocation, invocation->operands.items[0]);
    if (!machine)
        return false;
    if (!sl_make_directory(directory))
        return report_error(invocation->diagnostics, NOWHERE,
                            "cannot make the directory %s: %s; give another", directory,
                            strerror(errno));
    emitted_list files = emit_machine(arena, machine, invocation->portable, true);
    FOR_EACH (file, files) {
        const char *path = arena_format(arena, "%s/%s", directory, file->name);
        if (access(path, F_OK) == 0 && !was_generated(arena, path))
            return report_error(invocation->diagnostics, NOWHERE,
                                "%s was not generated, and would be overwritten; give another "
                                "directory",
                                path);
    }
    struct sl_error error;
    FOR_EACH (file, files)
        if (!sl_output_write(arena_format(arena, "%s/%s", directory, file->name), file->text.data,
                             file->text.length, 0666, &error))
            return pass_on(invocation, false, &error);
    return true;
}
