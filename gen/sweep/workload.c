#include "sweep/workload.h"

#include <stdlib.h>
#include <string.h>

#include "command/options.h"
#include "command/values.h"
#include "driver/commands.h"
#include "support/file.h"

#define MAX_EXIT_STATUS 255
#define MAX_TIME_LIMIT_SECONDS 1e9

#define INPUT_OPTIONS                                                                              \
    " --sysroot --image --restore --simpoints --weights --bios --kernel --initrd --disk "          \
    "--console-script --script "
#define OUTPUT_OPTIONS " --trace --checkpoint --signature --dump-device-tree --profile "

/* When jobs share a recording, it has none of the first and they have none of the second. */
#define MEASURING_OPTIONS                                                                          \
    " --mode --sample --sample-size --sample-warmup --sample-period --warm --record --by-space "
#define RECORDING_OPTIONS " --max-instructions --sample-period --record "

static const struct {
    const char *option, *reason;
} refusals[] = {
    {"--stats", "each job's statistics are in DIR/jobs/ID/result.json, so leave it out"},
    {"--gdb", "debug one job with `simloom run`"},
    {"--prompt", "its jobs have no terminal; give --script FILE"},
    {"--forward", "its jobs would compete for the port"},
    {"--writable-disk", "its jobs would write over one another; give --disk"},
    {"--inherit-env", "its results would not repeat; give --env K=V for each variable"},
};

struct preparation {
    struct arena *arena;
    struct diagnostics *diagnostics;
    struct input_finder *finder;
    const struct request *request;
    struct workload *workload;
};

/* LIST has a space on each side of every name. OPTION can have a value. */
static bool is_among(const char *option, const char *list)
{
    size_t length = strcspn(option, "=");
    for (const char *at = list; (at = strchr(at, ' ')) && *++at;)
        if (strncmp(at, option, length) == 0 && at[length] == ' ')
            return true;
    return false;
}

/* Call sl_options_free whatever the result. */
static bool parse(struct arena *arena, string_list given, string_list operands, bool replays,
                  struct sl_options *options, struct sl_error *error)
{
    string_list arguments = {0};
    FOR_EACH (argument, given)
        PUSH(arena, arguments, argument);
    PUSH(arena, arguments, "--");
    FOR_EACH (argument, operands)
        PUSH(arena, arguments, argument);
    PUSH(arena, arguments, NULL);
    return (replays ? sl_options_parse_replay : sl_options_parse)(options, (char **)arguments.items,
                                                                  error);
}

static bool is_understood(struct arena *arena, const char *option, bool replays,
                          struct sl_error *error)
{
    const char *operand = "operand";
    struct sl_options options;
    bool understood = parse(arena, (string_list){&option, 1}, (string_list){&operand, 1}, replays,
                            &options, error);
    sl_options_free(&options);
    return understood;
}

static bool read_time(const char *text, uint64_t *milliseconds, struct sl_error *error)
{
    static const struct {
        const char *names;
        double seconds;
    } units[] = {{" ms ", 0.001}, {" s ", 1}, {" m min ", 60}, {" h ", 3600}, {" d ", 86400}};
    char *end = (char *)text;
    double count = *text >= '0' && *text <= '9' ? strtod(text, &end) : 0;
    end += strspn(end, " ");
    double seconds = *end ? 0 : count;
    for (size_t i = 0; i < COUNT_OF(units); i++)
        if (!strchr(end, '=') && is_among(end, units[i].names))
            seconds = count * units[i].seconds;
    if (!(seconds >= 0.001 && seconds <= MAX_TIME_LIMIT_SECONDS))
        return sl_fail(error, "--time-limit takes a time such as 90s, 30m, 2h or 1d, not '%s'",
                       text);
    *milliseconds = (uint64_t)(seconds * 1000);
    return true;
}

static bool read_status(const char *text, int *status, struct sl_error *error)
{
    uint64_t count = 0;
    bool valid = sl_parse_count("", text, &count, error) && count <= MAX_EXIT_STATUS;
    *status = (int)count;
    return valid || sl_fail(error, "--expect-status takes a number from 0 to %d, not '%s'",
                            MAX_EXIT_STATUS, text);
}

static bool check_allowed(const struct preparation *preparation, struct job_option option,
                          struct sl_error *error)
{
    for (size_t i = 0; i < COUNT_OF(refusals); i++)
        if (text_equal(option.name, refusals[i].option))
            return sl_fail(error, "a sweep cannot take %s: %s", option.name, refusals[i].reason);
    if (!option.value)
        return true;
    const char *value = option.value;
    if (text_equal(option.name, "--confine") && !text_equal(value, "."))
        return sl_fail(error, "each job has a directory of its own; give `--confine .` to keep it "
                              "there, and --input for the files that it needs");
    if (text_equal(option.name, "--trace") && strchr(value, '='))
        value = strchr(value, '=') + 1;
    if (is_among(option.name, OUTPUT_OPTIONS) && strchr(value, '/'))
        return sl_fail(error, "each job writes %s in its own directory; give a name without a '/'",
                       option.name);
    axis_list axes = preparation->request->axes;
    const char *key = text_equal(option.name, "--set")
                          ? arena_copy(preparation->arena, value, strcspn(value, "= "))
                          : option.name + strlen("--");
    return axis_find(axes, key) == axes.count ||
           sl_fail(error, "'%s' is both varied and given one value; keep one", key);
}

static bool add_input(const struct preparation *preparation, const char *role,
                      struct job_option option)
{
    return inputs_add(preparation->finder, &preparation->workload->task.inputs, role, option.base,
                      option.value, option.at);
}

static bool add_run_option(const struct preparation *preparation, struct job_option option,
                           const char *text)
{
    struct arena *arena = preparation->arena;
    struct workload *workload = preparation->workload;
    struct task *task = &workload->task;
    if (option.value && text_equal(option.name, "--input"))
        return add_input(preparation, *option.value == '/' ? ROLE_IN_PLACE : ROLE_COPIED, option);
    if (text_equal(option.name, "--stdin"))
        return add_input(preparation, ROLE_STDIN, option);
    if (option.value && is_among(option.name, INPUT_OPTIONS)) {
        PUSH(arena, workload->checked,
             arena_format(arena, "%s=%s", option.name,
                          input_path(arena, option.base, option.value)));
        return add_input(preparation, option.name, option);
    }
    PUSH(arena, workload->checked, text);
    if (!is_among(option.name, " --set --only --sample-sets --quiet "))
        PUSH(arena, task->options, text);
    return true;
}

static bool add_option(const struct preparation *preparation, struct job_option option)
{
    struct arena *arena = preparation->arena;
    struct task *task = &preparation->workload->task;
    const char *text =
        option.value ? arena_format(arena, "%s=%s", option.name, option.value) : option.name;
    const char *value = option.value ? option.value : "";
    bool is_own = is_among(option.name, " --input --stdin --time-limit --expect-status ");
    bool is_for_both = is_among(option.name, " --time-limit --memory-limit --engine ");
    struct sl_error error;
    if (!is_own && !is_understood(arena, text, text_equal(option.name, "--format"), &error))
        return report_error(preparation->diagnostics, option.at, "%s", error.message);
    if (!is_for_both &&
        (is_own ? task->replays : !is_understood(arena, text, task->replays, &error)))
        return option.is_shared ||
               report_error(preparation->diagnostics, option.at, "%s is for %s; leave it out",
                            option.name,
                            task->replays ? "a run, and this workload is a trace"
                                          : "a trace, which needs --replay");
    if (!check_allowed(preparation, option, &error) ||
        (text_equal(option.name, "--time-limit") && !read_time(value, &task->time_limit, &error)) ||
        (text_equal(option.name, "--expect-status") &&
         !read_status(value, &task->expected_status, &error)) ||
        (text_equal(option.name, "--memory-limit") &&
         !sl_parse_size(option.name, value, &task->memory_limit, &error)))
        return report_error(preparation->diagnostics, option.at, "%s", error.message);
    if (text_equal(option.name, "--engine"))
        task->engine = task->replays ? NULL : value;
    return is_among(option.name, " --time-limit --expect-status --engine ") ||
           (is_for_both && task->replays) || add_run_option(preparation, option, text);
}

static string_list without(struct arena *arena, string_list options, const char *unwanted)
{
    string_list kept = {0};
    FOR_EACH (option, options)
        if (!is_among(option, unwanted))
            PUSH(arena, kept, option);
    return kept;
}

/* A checkpoint's jobs, SimPoint's and those that warm by running the models sample on their own. */
static void choose_sampling(struct arena *arena, const struct sl_options *options,
                            struct workload *workload)
{
    struct task *task = &workload->task, *recording = &workload->recording;
    bool warms_by_cache = false;
    FOR_EACH (option, task->options)
        if (is_among(option, " --warm "))
            warms_by_cache = options->sampling.warming == SL_WARM_BY_CACHE;
    workload->shares_recording =
        options->samples && !options->restore && !options->sampling.simpoints && !warms_by_cache;
    if (!workload->shares_recording)
        return;
    *recording = *task;
    recording->is_recording = true;
    recording->options = without(arena, task->options, MEASURING_OPTIONS);
    recording->span = options->sampling.size + options->sampling.warm_up;
    recording->period = options->sampling.period;
    task->options = without(arena, task->options, RECORDING_OPTIONS);
    task->expected_status = 0;
    task->has_instruction_limit = false;
}

static bool add_operands(const struct preparation *preparation)
{
    struct workload *workload = preparation->workload;
    const struct wanted_workload *wanted = workload->wanted;
    struct task *task = &workload->task;
    if (task->replays)
        return inputs_add(preparation->finder, &task->inputs, ROLE_TRACE, wanted->base,
                          wanted->program.items[0], wanted->name.at);
    if (!wanted->program.count || inputs_find(task->inputs, "--restore"))
        return true;
    task->program = wanted->program;
    if (is_assembly_path(task->program.items[0]) && !inputs_find(task->inputs, "--image"))
        workload->assembly = file_beside(preparation->arena, wanted->base, task->program.items[0]);
    return inputs_add_program(preparation->finder, &task->inputs, wanted->base, task->program,
                              wanted->name.at);
}

bool workload_prepare(struct input_finder *finder, const struct request *request,
                      const struct wanted_workload *wanted, struct workload *workload)
{
    struct diagnostics *diagnostics = finder->diagnostics;
    struct arena *arena = diagnostics->arena;
    struct preparation preparation = {arena, diagnostics, finder, request, workload};
    *workload = (struct workload){.wanted = wanted, .task.replays = wanted->replays};
    bool sound = true;
    FOR_EACH (option, wanted->options)
        sound &= add_option(&preparation, option);
    if (!sound || !add_operands(&preparation))
        return false;

    struct sl_options options;
    struct sl_error error;
    sound = parse(arena, workload->checked, wanted->program, wanted->replays, &options, &error) ||
            report_error(diagnostics, wanted->name.at, "%s", error.message);
    if (sound) {
        for (char **setting = options.settings; *setting; setting++)
            PUSH(arena, workload->task.settings, arena_format(arena, "%s", *setting));
        workload->task.has_instruction_limit = options.max_instructions.count != UINT64_MAX;
        workload->records =
            sl_options_recording(&options) ||
            (options.samples && axis_find(request->axes, MODE_KEY) < request->axes.count);
        choose_sampling(arena, &options, workload);
    }
    sl_options_free(&options);
    return sound;
}

bool workload_check(const struct workload *workload, const struct machine *machine,
                    string_list varied)
{
    struct diagnostics *diagnostics = machine->component->diagnostics;
    struct arena *arena = diagnostics->arena;
    const struct wanted_workload *wanted = workload->wanted;
    if (!wanted->replays && !machine->isa)
        return report_error(
            diagnostics, wanted->name.at,
            "'%s' has no isa, so it cannot run programs; for a trace, %s", machine->name,
            wanted->name.at.source ? "write `replay = \"TRACE\";`" : "give --replay");
    string_list given = {0}, program = {0};
    FOR_EACH (option, workload->checked)
        PUSH(arena, given, option);
    FOR_EACH (option, varied)
        PUSH(arena, given, option);
    if (wanted->program.count)
        PUSH(arena, program, file_beside(arena, wanted->base, wanted->program.items[0]));
    struct sl_model outline = {.name = machine->name,
                               .cores = machine->cores,
                               .abi = machine->abi ? &machine->abi->data : NULL,
                               .board = machine->board ? &machine->board->data : NULL};
    struct sl_options options;
    struct sl_error error;
    bool sound = parse(arena, given, program, wanted->replays, &options, &error) &&
                 (wanted->replays || sl_options_check(&options, &outline, &error));
    if (sound && options.samples && machine->hierarchy.sample.weight > 1)
        sound = sl_fail(&error, "--sample cannot go with --sample-sets; leave one out");
    sl_options_free(&options);
    return sound || report_error(diagnostics, wanted->name.at, "%s", error.message);
}
