/* What each option does with its value. */
#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "command/option_list.h"
#include "command/values.h"
#include "engine/names.h"

#define MAX_GRANULARITY 1024
#define MAX_LENGTH UINT64_C(1000000000000000)

static bool parse_instant(const char *option, const char *text, struct sl_instant *instant,
                          struct sl_error *error)
{
    instant->relative = *text == '+';
    return sl_parse_count(option, text + instant->relative, &instant->count, error);
}

static bool check_pair(const char *option, const char *text, struct sl_error *error)
{
    return (strchr(text, '=') && *text != '=') ||
           sl_fail(error, "%s takes KEY=VALUE, not '%s'", option, text);
}

/* The setting that an option stands for. */
static bool add_setting(struct sl_options *options, const char *key, const char *value,
                        struct sl_error *error)
{
    char *setting;
    if (asprintf(&setting, "%s%s", key, value) < 0)
        return sl_fail(error, "there is not enough memory to read the options");
    append(options->settings, setting);
    return true;
}

static bool add_share(struct sl_options *options, const char *text, struct sl_error *error)
{
    const char *count = text + strspn(text, "1");
    if (count != text + 1 || *count++ != '/' || !*count || count[strspn(count, "0123456789")])
        return sl_fail(error, "--sample-sets takes a share such as 1/8, not '%s'", text);
    return add_setting(options, "sample_sets=", count, error);
}

static bool add_trace(struct sl_options *options, const char *text, struct sl_error *error)
{
    static const char *const prefixes[SL_TRACE_KINDS] = {
        [SL_TRACE_EXEC] = "exec=",         [SL_TRACE_DIN] = "din=", [SL_TRACE_BRANCH] = "branch=",
        [SL_TRACE_CHAMPSIM] = "champsim=", [SL_TRACE_BPC] = "bpc=", [SL_TRACE_BBV] = "bbv=",
    };
    for (unsigned kind = 0; kind < SL_TRACE_KINDS; kind++) {
        size_t length = strlen(prefixes[kind]);
        if (strncmp(text, prefixes[kind], length) != 0 || !text[length])
            continue;
        if (options->traces[kind])
            return sl_fail(error, "--trace %sFILE is given twice; leave one out", prefixes[kind]);
        options->traces[kind] = text + length;
        options->has_trace |= kind < SL_STEPPED_TRACES;
        return true;
    }
    return sl_fail(error,
                   "--trace takes exec=FILE, din=FILE, branch=FILE, champsim=FILE, bpc=FILE or "
                   "bbv=FILE, not '%s'",
                   text);
}

static bool add_switch(struct sl_options *options, const char *text, struct sl_error *error)
{
    struct sl_switch *planned = &options->switches[options->switch_count++];
    const char *when = strchr(text, '@');
    if (!when++ || !*when)
        return sl_fail(error,
                       "--switch takes MODE@WHEN, such as cache@100M, fast@+5M, cache@main or "
                       "cache@0x10400; not '%s'",
                       text);
    *planned = (struct sl_switch){.text = text, .when = when, .trigger = SL_AT_SYMBOL};
    char mode[sizeof(struct sl_mark)];
    snprintf(mode, sizeof mode, "%.*s", (int)(when - 1 - text), text);
    if (!sl_parse_choice("the MODE of --switch", mode, sl_mode_names, SL_MODE_COUNT, &planned->mode,
                         error))
        return false;
    if (when[0] == '0' && tolower((unsigned char)when[1]) == 'x') {
        planned->trigger = SL_AT_ADDRESS;
        return (!when[2 + strspn(when + 2, "0123456789abcdefABCDEF")] &&
                sl_parse_count("--switch", when, &planned->number, error)) ||
               sl_fail(error, "--switch takes an address of up to 16 hexadecimal digits, not '%s'",
                       when);
    }
    if (!isdigit((unsigned char)*when) && *when != '+' && *when != '-')
        return true;
    planned->trigger = *when == '+' ? SL_AFTER_COUNT : SL_AT_COUNT;
    return sl_parse_count("--switch", when + (*when == '+'), &planned->number, error);
}

static bool parse_granularity(const char *option, const char *text, unsigned *granularity,
                              struct sl_error *error)
{
    uint64_t count = 0;
    bool valid = sl_parse_count(option, text, &count, error) && count && count <= MAX_GRANULARITY;
    *granularity = count;
    return valid || sl_fail(error, "%s takes a number of bytes from 1 to %d, not '%s'", option,
                            MAX_GRANULARITY, text);
}

static bool parse_length(const char *option, const char *text, uint64_t *count,
                         struct sl_error *error)
{
    return sl_parse_count(option, text, count, error) &&
           ((*count && *count <= MAX_LENGTH) ||
            sl_fail(error, "%s takes from 1 to 10^15 instructions, not '%s'", option, text));
}

static bool apply_to_sampling(struct sl_sampling *sampling, enum option option, const char *value,
                              struct sl_error *error)
{
    const char *name = option_names[option];
    switch (option) {
    case OPTION_WARM:
        return sl_parse_choice(name, value, sl_warming_names, SL_WARMING_COUNT, &sampling->warming,
                               error);
    case OPTION_SAMPLE_SIZE:
        return parse_length(name, value, &sampling->size, error);
    case OPTION_SAMPLE_WARMUP:
        return sl_parse_count(name, value, &sampling->warm_up, error);
    case OPTION_SAMPLE_PERIOD:
        return parse_length(name, value, &sampling->period, error);
    case OPTION_INTERVAL:
        return parse_length(name, value, &sampling->interval, error);
    default:
        *(option == OPTION_SIMPOINTS ? &sampling->simpoints : &sampling->weights) = value;
        return true;
    }
}

static bool apply_to_system(struct sl_system_options *system, enum option option, const char *value,
                            struct sl_error *error)
{
    const char *name = option_names[option];
    const char **const texts[OPTION_COUNT] = {
        [OPTION_BIOS] = &system->bios,
        [OPTION_KERNEL] = &system->kernel,
        [OPTION_INITRD] = &system->initrd,
        [OPTION_APPEND] = &system->append,
        [OPTION_CONSOLE_SCRIPT] = &system->console_script,
        [OPTION_SIGNATURE] = &system->signature,
        [OPTION_DUMP_DEVICE_TREE] = &system->tree_dump,
    };
    switch (option) {
    case OPTION_DISK:
    case OPTION_WRITABLE_DISK:
        if (system->disk_count == SL_MOST_DISKS)
            return sl_fail(error, "a machine takes at most %d disks", SL_MOST_DISKS);
        system->disks[system->disk_count++] =
            (struct sl_disk_option){value, option == OPTION_WRITABLE_DISK};
        return true;
    case OPTION_FORWARD:
        if (system->forward_count == SL_MOST_FORWARDS)
            return sl_fail(error, "at most %d ports can be forwarded", SL_MOST_FORWARDS);
        return sl_parse_forward(name, value, &system->forwards[system->forward_count++], error);
    case OPTION_HOST_NETWORK:
        system->host_network = true;
        return true;
    case OPTION_SIGNATURE_GRANULARITY:
        return parse_granularity(name, value, &system->signature_granularity, error);
    default:
        *texts[option] = value;
        return true;
    }
}

bool sl_option_apply(struct sl_options *options, enum option option, char *value,
                     struct sl_error *error)
{
    const char *name = option_names[option];
    if (option >= OPTION_BIOS && option <= OPTION_HOST_NETWORK) {
        options->for_board = name;
        return apply_to_system(&options->system, option, value, error);
    }
    if (option >= OPTION_INTERVAL && option <= OPTION_WEIGHTS) {
        options->for_sampling = option == OPTION_INTERVAL ? options->for_sampling : name;
        return apply_to_sampling(&options->sampling, option, value, error);
    }
    if (option == OPTION_SYSROOT || option == OPTION_ENV || option == OPTION_INHERIT_ENV ||
        option == OPTION_STOP_UNINITIALISED)
        options->for_process = name;
    switch (option) {
    case OPTION_SET:
        return check_pair(name, value, error) && add_setting(options, "", value, error);
    case OPTION_ONLY:
        return add_setting(options, "only=", value, error);
    case OPTION_SAMPLE_SETS:
        return add_share(options, value, error);
    case OPTION_ENV:
        append(options->environment, value);
        return check_pair(name, value, error);
    case OPTION_MODE:
        return sl_parse_choice(name, value, sl_mode_names, SL_MODE_COUNT, &options->mode, error);
    case OPTION_SWITCH:
        return add_switch(options, value, error);
    case OPTION_ENGINE:
        options->has_engine = true;
        return sl_parse_choice(name, value, sl_engine_names, SL_ENGINE_COUNT, &options->engine,
                               error);
    case OPTION_FORMAT:
        return sl_parse_choice(name, value, sl_format_names, SL_FORMAT_COUNT, &options->format,
                               error);
    case OPTION_MAX_INSTRUCTIONS:
        return parse_instant(name, value, &options->max_instructions, error);
    case OPTION_CHECKPOINT_AT:
        options->has_checkpoint_at = true;
        return parse_instant(name, value, &options->checkpoint_at, error);
    case OPTION_CHECKPOINT_EVERY:
        return parse_length(name, value, &options->checkpoint_every, error);
    case OPTION_MEMORY_LIMIT:
        return sl_parse_size(name, value, &options->memory_limit, error);
    case OPTION_CHECKPOINT:
        options->checkpoint = value;
        break;
    case OPTION_RESTORE:
        options->restore = value;
        break;
    case OPTION_SEED:
        options->has_seed = true;
        return sl_parse_count(name, value, &options->seed, error);
    case OPTION_STATS:
        options->statistics = value;
        break;
    case OPTION_TRACE:
        return add_trace(options, value, error);
    case OPTION_GDB:
        options->gdb = value;
        break;
    case OPTION_SCRIPT:
        if (options->script)
            return sl_fail(error, "--script is given twice; let one script `source` the other");
        options->script = value;
        break;
    case OPTION_PROFILE:
        options->profile = value;
        break;
    case OPTION_STATS_EVERY:
        return parse_length(name, value, &options->statistics_every, error);
    case OPTION_IMAGE:
        options->image = value;
        break;
    case OPTION_TRAIN:
        options->training = value;
        break;
    case OPTION_CONFINE:
        options->confine = value;
        break;
    case OPTION_SYSROOT:
        options->sysroot = value;
        break;
    default:
        options->quiet |= option == OPTION_QUIET;
        options->inherit_environment |= option == OPTION_INHERIT_ENV;
        options->records |= option == OPTION_RECORD;
        options->samples |= option == OPTION_SAMPLE;
        options->cold |= option == OPTION_COLD;
        options->classifies |= option == OPTION_CLASSIFY;
        options->by_space |= option == OPTION_BY_SPACE;
        options->prompts |= option == OPTION_PROMPT;
        options->profiles_memory |= option == OPTION_PROFILE_MEMORY;
        options->stops_uninitialised |= option == OPTION_STOP_UNINITIALISED;
        options->help |= option == OPTION_HELP;
        options->version |= option == OPTION_VERSION;
    }
    return true;
}
