/* Reads a sweep's command line. */
#include "sweep/request.h"

#include <string.h>

#include "command/option_list.h"
#include "command/values.h"
#include "support/file.h"
#include "support/spelling.h"
#include "syntax/parser.h"

#define MAX_WIDTH 100000

const char sweep_help[] =
    "Usage: simloom sweep MACHINE --vary K=V1,V2,... [-j N] -o DIR [options] PROGRAM [ARG...]\n"
    "       simloom sweep FILE.sweep [-j N] -o DIR [options]\n"
    "       simloom sweep --status DIR [--wait] | --cancel DIR | --resume DIR [options]\n"
    "\n"
    "This will run every combination of the varied settings, and write DIR/results.csv. The\n"
    "same command again does only what is missing, failed or out of date.\n"
    "\n"
    "  --vary K=V1,V2,...      a setting, `seed` or `mode`, and its values. Ranges include both\n"
    "                          ends: 1..8, 0..100:25, 1..16:x2, and 4KiB..1MiB, which doubles\n"
    "  --exclude CONDITION     leave out jobs, as in 'l1d.size < 8KiB && l1d.ways > 4'\n"
    "  -o DIR                  where the jobs and the results go\n"
    "  -j N                    jobs at a time; by default one for each processor\n"
    "  --replay                the operands are traces, each a workload\n"
    "  --input PATH            a file or a directory that the guest uses. Each job starts in its\n"
    "                          own directory, with copies of these and of what its arguments name\n"
    "  --stdin FILE            the guest's standard input, which is otherwise empty\n"
    "  --time-limit TIME       for each job: 90s, 30m, 2h or 1d\n"
    "  --memory-limit SIZE     for each job: 512MiB, 2G\n"
    "  --expect-status N       the guest's exit status when all is well; 0 by default\n"
    "  --sample                record each workload once, and measure every configuration from\n"
    "                          its checkpoints\n"
    "  --quiet                 no progress line and no summary\n"
    "\n"
    "  --slurm                 submit the jobs as arrays. DIR must be shared with the nodes\n"
    "  --partition NAME, --account NAME, --sbatch OPTION\n"
    "                          passed to sbatch, as in --sbatch --qos=long\n"
    "  --wait                  return only when they have left the queue\n"
    "  --status DIR            count the jobs by their state, and bring the table up to date\n"
    "  --cancel DIR            take them off Slurm's queue\n"
    "  --resume DIR            give the sweep's command again, with any further options\n"
    "\n"
    "Each job also takes the options of `simloom run` or `simloom replay`, such as --set, --mode\n"
    "and --engine. `simloom report DIR` plots the results.\n";

static const char *const own_job_options[] = {"--input", "--stdin", "--time-limit",
                                              "--expect-status"};
static const char *const valued_options[] = {"--vary",      "--exclude", "-o",      "-j",
                                             "--partition", "--account", "--sbatch"};
static const char *const flags[] = {"--replay", "--slurm", "--wait", "--quiet", "--help", "-h"};

static bool is_among(const char *name, const char *const *names, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (text_equal(name, names[i]))
            return true;
    return false;
}

bool job_option_exists(const char *name, bool *takes_value)
{
    *takes_value = is_among(name, own_job_options, COUNT_OF(own_job_options)) ||
                   is_among(name, option_names, OPTION_HOST_NETWORK);
    return *takes_value || is_among(name, option_names, OPTION_HELP);
}

string_list job_option_names(struct arena *arena)
{
    string_list names = {0};
    for (size_t i = 0; i < OPTION_HELP; i++)
        PUSH(arena, names, option_names[i]);
    for (size_t i = 0; i < COUNT_OF(own_job_options); i++)
        PUSH(arena, names, own_job_options[i]);
    return names;
}

static bool report_unknown(struct diagnostics *diagnostics, const char *name)
{
    if (text_equal(name, "--status") || text_equal(name, "--cancel") ||
        text_equal(name, "--resume"))
        return report_error(diagnostics, NOWHERE, "%s comes first, as in simloom sweep %s DIR",
                            name, name);
    struct suggestion suggestion = {.wanted = name};
    string_list names = job_option_names(diagnostics->arena);
    FOR_EACH (known, names)
        suggestion_offer(&suggestion, known);
    for (size_t i = 0; i < COUNT_OF(valued_options); i++)
        suggestion_offer(&suggestion, valued_options[i]);
    for (size_t i = 0; i < COUNT_OF(flags); i++)
        suggestion_offer(&suggestion, flags[i]);
    return report_error(
        diagnostics, NOWHERE, "sweep has no option %s%s", name,
        text_starts_with(name, "--seed")
            ? "; for several seeds, give --vary seed=1..5"
            : suggestion_text(diagnostics->arena, &suggestion, "; --help lists them"));
}

static bool read_width(struct diagnostics *diagnostics, const char *text, unsigned *width)
{
    uint64_t count = 0;
    bool valid = sl_parse_count("-j", text, &count, &(struct sl_error){0});
    *width = count;
    return (valid && count && count <= MAX_WIDTH) ||
           report_error(diagnostics, NOWHERE, "-j takes a number of jobs from 1 to %d, not '%s'",
                        MAX_WIDTH, text);
}

static bool read_exclusion(struct diagnostics *diagnostics, const char *text,
                           struct request *request)
{
    struct arena *arena = diagnostics->arena;
    const struct member *member =
        parse_setting(diagnostics, source_from_text(arena, "--exclude",
                                                    arena_format(arena, "exclude = %s", text)));
    for (size_t i = 0; member && i < member->values.count; i++)
        PUSH(arena, request->exclusions, member->values.items[i]);
    return member;
}

static bool apply_value(struct diagnostics *diagnostics, const char *name, const char *value,
                        struct request *request)
{
    struct arena *arena = diagnostics->arena;
    struct axis axis;
    if (text_equal(name, "--exclude"))
        return read_exclusion(diagnostics, value, request);
    if (text_equal(name, "-j"))
        return read_width(diagnostics, value, &request->width);
    if (text_equal(name, "--vary")) {
        if (!axis_read(diagnostics, value, &axis))
            return false;
        PUSH(arena, request->axes, axis);
    } else if (text_equal(name, "-o")) {
        request->directory = value;
    } else if (text_equal(name, "--sbatch")) {
        if (!text_starts_with(value, "--") || !value[2])
            return report_error(diagnostics, NOWHERE,
                                "--sbatch takes one long option of sbatch, such as --qos=long; "
                                "not '%s'",
                                value);
        PUSH(arena, request->for_sbatch, value);
    } else {
        PUSH(arena, request->for_sbatch, arena_format(arena, "%s=%s", name, value));
    }
    return true;
}

static void apply_flag(const char *name, struct request *request)
{
    request->replays |= text_equal(name, "--replay");
    request->on_slurm |= text_equal(name, "--slurm");
    request->waits |= text_equal(name, "--wait");
    request->quiet |= text_equal(name, "--quiet");
    request->help |= text_equal(name, "--help") || text_equal(name, "-h");
}

/* Reads `--name`, `--name VALUE`, `--name=VALUE` or `-jN`, and leaves *AT on its last argument. */
static bool read_option(struct diagnostics *diagnostics, string_list arguments, size_t *at,
                        struct request *request)
{
    struct arena *arena = diagnostics->arena;
    const char *text = arguments.items[*at];
    size_t length = text[1] == '-' ? strcspn(text, "=") : strnlen(text, 2);
    const char *name = arena_copy(arena, text, length);
    const char *value = text[length] ? text + length + (text[length] == '=') : NULL;
    bool is_flag = is_among(name, flags, COUNT_OF(flags));
    bool is_valued = is_among(name, valued_options, COUNT_OF(valued_options));
    bool takes_value = is_valued;
    if (!is_flag && !is_valued && !job_option_exists(name, &takes_value))
        return report_unknown(diagnostics, name);
    if (value && !takes_value)
        return report_error(diagnostics, NOWHERE, "%s takes no value", name);
    if (takes_value && !value) {
        if (++*at == arguments.count)
            return report_error(diagnostics, NOWHERE, "%s needs a value", name);
        value = arguments.items[*at];
    }
    if (!text_equal(name, "-o") && !text_equal(name, "--wait") && !text_equal(name, "--quiet"))
        PUSH(arena, request->arguments,
             value ? arena_format(arena, "%s%s%s", name, name[1] == '-' ? "=" : "", value) : name);
    if (is_valued)
        return apply_value(diagnostics, name, value, request);
    if (is_flag)
        apply_flag(name, request);
    else
        PUSH(arena, request->options, {.name = name, .value = value, .base = ""});
    return true;
}

bool request_has_file(const struct request *request)
{
    return file_has_extension(request->subject, ".sweep");
}

static const char *find_mistake(const struct request *request)
{
    if (!request->directory || !*request->directory)
        return "-o must say where to write, and come before the program";
    if (!request->on_slurm && (request->for_sbatch.count || request->waits))
        return "--partition, --account, --sbatch and --wait need --slurm";
    if (request_has_file(request))
        return request->operands.count || request->replays
                   ? "a sweep file names its own workloads; give only options after it"
                   : NULL;
    if (request->replays && !request->operands.count)
        return "there is no trace to replay; give one or more after the options";
    return request->axes.count || request->replays
               ? NULL
               : "nothing is varied; give --vary K=V1,V2,... before the program";
}

bool request_read(struct diagnostics *diagnostics, string_list arguments, struct request *request)
{
    struct arena *arena = diagnostics->arena;
    *request = (struct request){.subject = arguments.count ? arguments.items[0] : ""};
    apply_flag(request->subject, request);
    if (request->help)
        return true;
    if (!*request->subject || *request->subject == '-')
        return report_error(diagnostics, NOWHERE,
                            "the machine or the sweep file comes first; usage: simloom sweep "
                            "MACHINE --vary K=V1,V2,... [-j N] -o DIR [options] PROGRAM [ARG...]");
    PUSH(arena, request->arguments, request->subject);
    bool has_options = true;
    for (size_t at = 1; at < arguments.count; at++) {
        const char *text = arguments.items[at];
        if (has_options && text_equal(text, "--")) {
            has_options = false;
        } else if (has_options && *text == '-' && text[1]) {
            if (!read_option(diagnostics, arguments, &at, request))
                return false;
        } else {
            PUSH(arena, request->operands, text);
            has_options &= request->replays;
        }
    }
    const char *mistake = request->help ? NULL : find_mistake(request);
    return !mistake || report_error(diagnostics, NOWHERE, "%s", mistake);
}

/* A workload without a program is named after what it restores or boots. */
static const char *name_of(const struct request *request)
{
    const char *path = request->operands.count ? request->operands.items[0] : request->subject;
    FOR_EACH (option, request->options)
        if (!request->operands.count && option.value &&
            (text_equal(option.name, "--restore") || text_equal(option.name, "--kernel")))
            path = option.value;
    return file_base_name(path);
}

void request_use_operands(struct arena *arena, struct request *request)
{
    struct wanted_workload workload = {.name.text = name_of(request),
                                       .machine.text = request->subject,
                                       .options = request->options,
                                       .program = request->operands,
                                       .replays = request->replays,
                                       .base = ""};
    request->name = file_base_name(request->subject);
    if (!request->replays) {
        PUSH(arena, request->workloads, workload);
        return;
    }
    struct table names = {0};
    bool names_clash = false;
    FOR_EACH (trace, request->operands) {
        names_clash |= table_get(&names, file_base_name(trace)) != NULL;
        table_set(arena, &names, file_base_name(trace), request);
    }
    FOR_EACH (trace, request->operands) {
        workload.name.text = names_clash ? trace : file_base_name(trace);
        workload.program = (string_list){0};
        PUSH(arena, workload.program, trace);
        PUSH(arena, request->workloads, workload);
    }
}
