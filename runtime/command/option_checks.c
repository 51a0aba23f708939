/* Finds options that do not fit one another, the machine or the host's files. */
#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#include "command/options.h"
#include "support/output_file.h"
#include "support/quantity.h"

static bool same_path(const char *first, const char *second)
{
    return first && second && (strcmp(first, second) == 0 || sl_same_file(first, second));
}

static bool is_board_input(const struct sl_system_options *system, const char *path)
{
    bool found = same_path(path, system->bios) || same_path(path, system->kernel) ||
                 same_path(path, system->initrd) || same_path(path, system->console_script);
    for (size_t i = 0; i < system->disk_count; i++)
        found |= same_path(path, system->disks[i].path);
    return found;
}

static bool check_outputs(const struct sl_options *options, struct sl_error *error)
{
    const struct {
        const char *option, *path;
    } outputs[] = {{"--stats", options->statistics},
                   {"--trace exec", options->traces[SL_TRACE_EXEC]},
                   {"--trace din", options->traces[SL_TRACE_DIN]},
                   {"--trace branch", options->traces[SL_TRACE_BRANCH]},
                   {"--trace champsim", options->traces[SL_TRACE_CHAMPSIM]},
                   {"--trace bpc", options->traces[SL_TRACE_BPC]},
                   {"--trace bbv", options->traces[SL_TRACE_BBV]},
                   {"--profile", options->profile},
                   {"--checkpoint", options->checkpoint},
                   {"--signature", options->system.signature},
                   {"--dump-device-tree", options->system.tree_dump}};
    for (size_t i = 0; i < sizeof outputs / sizeof *outputs; i++) {
        const char *option = outputs[i].option, *path = outputs[i].path;
        if (!path)
            continue;
        if (options->program[0] && sl_same_file(path, options->program[0]))
            return sl_fail(error, "%s would overwrite the program %s; give it another file", option,
                           options->program[0]);
        if (is_board_input(&options->system, path) || same_path(path, options->script) ||
            same_path(path, options->sampling.simpoints) ||
            same_path(path, options->sampling.weights))
            return sl_fail(error, "%s would overwrite the input %s; give it another file", option,
                           path);
        if (path != options->checkpoint && same_path(path, options->restore))
            return sl_fail(error, "%s would overwrite the checkpoint %s; give it another file",
                           option, options->restore);
        for (size_t k = 0; k < i; k++)
            if (outputs[k].path && strcmp(outputs[k].path, path) == 0)
                return sl_fail(error, "%s and %s both name %s; give each its own file",
                               outputs[k].option, option, path);
        if (strcmp(path, "-") != 0 && !sl_output_check(path, error))
            return false;
    }
    return true;
}

static bool check_input(const struct sl_options *options, bool complete, struct sl_error *error)
{
    const char *program = options->program[0];
    struct stat status;
    if (options->restore)
        return sl_options_sample_series(options) || stat(options->restore, &status) == 0 ||
               sl_fail(error, "cannot open %s: %s; give the path of a checkpoint", options->restore,
                       strerror(errno));
    if (options->cold)
        return sl_fail(error, "--cold is for a run that starts from --restore FILE");
    if (!program)
        return options->system.bios || options->system.kernel ||
               sl_fail(error, "there is no program to run; give one after the options%s",
                       complete ? ", or --bios FILE and --kernel FILE" : "");
    /* The loader looks in the sysroot too. */
    return options->sysroot || options->image || stat(program, &status) == 0 ||
           sl_fail(error, "cannot open %s: %s; give the path of the program to run", program,
                   strerror(errno));
}

static bool check_present(const char *option, const char *path, struct sl_error *error)
{
    struct stat status;
    return !path || stat(path, &status) == 0 ||
           sl_fail(error, "cannot open %s: %s; check the path after %s", path, strerror(errno),
                   option);
}

/* A restored run ignores its boot files, so the command that wrote the checkpoint can restore it.
 */
static bool check_boot(const struct sl_options *options, struct sl_error *error)
{
    const struct sl_system_options *system = &options->system;
    if (options->restore)
        return !system->tree_dump ||
               sl_fail(error, "--dump-device-tree is for a run that boots; leave --restore out");
    if (options->program[0] && system->kernel)
        return sl_fail(error,
                       "both --kernel and the program '%s' are given; leave one out, and put the "
                       "kernel's arguments in --append \"TEXT\"",
                       options->program[0]);
    return check_present("--bios", system->bios, error) &&
           check_present("--kernel", system->kernel, error) &&
           check_present("--initrd", system->initrd, error);
}

static bool check_board(const struct sl_options *options, const char *machine,
                        const struct sl_board *board, struct sl_error *error)
{
    const struct sl_system_options *system = &options->system;
    if (options->for_process)
        return sl_fail(error,
                       "%s is for a Linux process, but %s is a complete machine; leave it out, or "
                       "choose %s",
                       options->for_process, machine,
                       *board->process_machine ? board->process_machine : "another (simloom list)");
    if (options->confine && (system->host_network || system->forward_count))
        return sl_fail(error, "a confined guest cannot have the host's network; leave out either "
                              "--confine or --host-network and --forward");
    for (size_t i = 0; i < system->forward_count; i++)
        if (system->forwards[i].node >= board->nodes)
            return sl_fail(error,
                           "--forward names node %u, but %s has %u and they count from 0; change "
                           "the number, or --set nodes",
                           system->forwards[i].node, machine, board->nodes);
    return check_boot(options, error) &&
           check_present("--console-script", system->console_script, error);
}

static bool check_kind(const struct sl_options *options, const struct sl_model *machine,
                       struct sl_error *error)
{
    if (machine->board)
        return check_board(options, machine->name, machine->board, error);
    const char *other = machine->abi ? machine->abi->complete_machine : NULL;
    return !options->for_board ||
           sl_fail(
               error,
               "%s is for a complete machine, but %s has no devices; leave it out, or choose %s",
               options->for_board, machine->name, other ? other : "another (simloom list)");
}

static bool check_traces(const struct sl_options *options, const struct sl_model *machine,
                         struct sl_error *error)
{
    const char *const *traces = options->traces;
    if (machine->board && machine->board->nodes > 1 &&
        (traces[SL_TRACE_DIN] || traces[SL_TRACE_BRANCH] || traces[SL_TRACE_CHAMPSIM] ||
         traces[SL_TRACE_BPC] || traces[SL_TRACE_BBV]))
        return sl_fail(error,
                       "only --trace exec can tell the %u nodes of %s apart; use that, or --set "
                       "nodes=1",
                       machine->board->nodes, machine->name);
    return machine->cores == 1 || !traces[SL_TRACE_CHAMPSIM] ||
           sl_fail(error,
                   "a trace for ChampSim is of one core, and %s has %u; use --trace din and "
                   "--trace branch, or --set cores=1",
                   machine->name, machine->cores);
}

static bool check_checkpoints(const struct sl_options *options, struct sl_error *error)
{
    if (options->has_checkpoint_at && !options->checkpoint)
        return sl_fail(error, "--checkpoint-at needs --checkpoint FILE, to say where to write");
    return !options->checkpoint_every || options->checkpoint ||
           sl_fail(error, "--checkpoint-every needs --checkpoint FILE, such as run.%%n; the %%n "
                          "stands for each one's count of instructions");
}

/* Gives the first that --sample cannot go with, or NULL. */
static const char *rival_of_sampling(const struct sl_options *options)
{
    bool traces = false;
    for (unsigned kind = 0; kind < SL_TRACE_KINDS; kind++)
        traces |= options->traces[kind] != NULL;
    return options->mode == SL_MODE_FAST ? "--mode fast"
           : options->switch_count       ? "--switch"
           : options->checkpoint         ? "--checkpoint"
           : options->gdb                ? "--gdb"
           : options->classifies         ? "--classify"
           : traces                      ? "--trace"
                                         : NULL;
}

static bool check_sampling(const struct sl_options *options, struct sl_error *error)
{
    const struct sl_sampling *sampling = &options->sampling;
    if (!options->samples)
        return !options->for_sampling || sl_fail(error, "%s needs --sample", options->for_sampling);
    if (rival_of_sampling(options))
        return sl_fail(error, "--sample cannot go with %s; leave one out",
                       rival_of_sampling(options));
    if (!sampling->simpoints != !sampling->weights)
        return sl_fail(error,
                       "--simpoints and --weights go together; give both of SimPoint's files");
    if (options->records && sampling->warming != SL_WARM_BY_RECORD)
        return sl_fail(error, "with --sample, --record means --warm record; leave it out");
    if (sampling->period && sampling->period < sampling->size)
        return sl_fail(error, "--sample-period is less than a sample; give at least %s",
                       sl_grouped(sampling->size).text);
    return !sl_options_sample_series(options) ||
           !(sampling->simpoints || sampling->period || sampling->warming == SL_WARM_BY_CACHE ||
             options->max_instructions.count != UINT64_MAX) ||
           sl_fail(error, "the checkpoints of a series decide where its samples lie; leave out "
                          "--simpoints, --sample-period, --warm cache and --max-instructions");
}

static bool check_watchers(const struct sl_options *options, const struct sl_model *machine,
                           struct sl_error *error)
{
    const char *watcher = sl_options_watcher(options);
    const char *rival = options->samples     ? "--sample"
                        : options->gdb       ? "--gdb"
                        : options->has_trace ? "a --trace that steps"
                                             : NULL;
    if (watcher && rival)
        return sl_fail(error, "%s cannot go with %s; leave one out", watcher, rival);
    if (options->statistics_every && !options->statistics)
        return sl_fail(error, "--stats-every needs --stats FILE, to say where to write");
    if (options->stops_uninitialised && (!machine->abi || options->restore))
        return sl_fail(error, "--stop-uninitialised must follow a Linux process from its start; "
                              "leave it out");
    return check_present("--script", options->script, error);
}

bool sl_options_check(const struct sl_options *options, const struct sl_model *machine,
                      struct sl_error *error)
{
    if (!check_kind(options, machine, error) || !check_traces(options, machine, error))
        return false;
    struct stat status;
    if (options->sysroot && (stat(options->sysroot, &status) != 0 || !S_ISDIR(status.st_mode)))
        return sl_fail(error,
                       "the sysroot '%s' is not a directory; simloom-sysroot makes one and "
                       "prints its path",
                       options->sysroot);
    if (options->confine && (stat(options->confine, &status) != 0 || !S_ISDIR(status.st_mode)))
        return sl_fail(error,
                       "cannot confine the guest to '%s', which is not a directory; make one for "
                       "its files, and name that",
                       options->confine);
    return check_checkpoints(options, error) && check_sampling(options, error) &&
           check_watchers(options, machine, error) && check_input(options, machine->board, error) &&
           check_outputs(options, error);
}

bool sl_options_check_replay(const struct sl_options *options, struct sl_error *error)
{
    const char *trace = options->replayed, *statistics = options->statistics;
    bool piped = strcmp(trace, "-") == 0;
    struct stat status;
    if (!piped && stat(trace, &status) != 0)
        return sl_fail(error, "cannot open %s: %s; give the path of a trace", trace,
                       strerror(errno));
    if (!statistics || strcmp(statistics, "-") == 0)
        return true;
    if (sl_same_file(statistics, piped ? "/dev/stdin" : trace))
        return sl_fail(error, "--stats would overwrite the trace %s; give it another file",
                       statistics);
    return sl_output_check(statistics, error);
}
