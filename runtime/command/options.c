/* Reads the arguments. option_values.c gives each option its effect. */
#include "command/options.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "command/option_list.h"

#define CONFINED_MEMORY (UINT64_C(1) << 30)
#define USUAL_GRANULARITY 16
#define USUAL_SAMPLE 4000
#define USUAL_WARM_UP 1000
#define USUAL_INTERVAL 100000000

static bool is_offered(enum option option, bool replays)
{
    static const bool for_replay[OPTION_COUNT] = {
        [OPTION_SET] = true,     [OPTION_FORMAT] = true, [OPTION_STATS] = true,
        [OPTION_SEED] = true,    [OPTION_QUIET] = true,  [OPTION_HELP] = true,
        [OPTION_VERSION] = true, [OPTION_ONLY] = true,   [OPTION_SAMPLE_SETS] = true,
        [OPTION_CLASSIFY] = true};
    return option < OPTION_COUNT && (replays ? for_replay[option] : option != OPTION_FORMAT);
}

/* Reads `--name`, `--name VALUE` or `--name=VALUE` and moves *AT past it. */
static bool parse_option(struct sl_options *options, char ***at, bool replays,
                         struct sl_error *error)
{
    char **first = *at;
    char *text = *(*at)++;
    size_t length = strcspn(text, "=");
    enum option option = strcmp(text, "-h") == 0 ? OPTION_HELP : OPTION_COUNT;
    for (unsigned i = 0; i < OPTION_COUNT; i++)
        if (strlen(option_names[i]) == length && strncmp(text, option_names[i], length) == 0)
            option = i;
    if (!is_offered(option, replays))
        return sl_fail(error, "there is no option %.*s; --help lists them", (int)length, text);

    char *value = text[length] ? text + length + 1 : NULL;
    if (option >= OPTION_HOST_NETWORK && value)
        return sl_fail(error, "%s takes no value", option_names[option]);
    if (option < OPTION_HOST_NETWORK && !value) {
        value = **at;
        if (!value)
            return sl_fail(error, "%s needs a value", option_names[option]);
        ++*at;
    }
    for (; option > OPTION_SAMPLE_SETS && first != *at; first++)
        append(options->remaining, *first);
    return sl_option_apply(options, option, value ? value : text, error);
}

static bool start(struct sl_options *options, char **arguments, struct sl_error *error)
{
    size_t room = 1;
    for (char **at = arguments; *at; at++)
        room++;
    *options = (struct sl_options){
        .mode = SL_MODE_CACHE,
        .engine = SL_ENGINE_TRANSLATED,
        .format = SL_FORMAT_UNKNOWN,
        .max_instructions.count = UINT64_MAX,
        .sampling = {SL_WARMING_COUNT, USUAL_SAMPLE, USUAL_WARM_UP, .interval = USUAL_INTERVAL},
        .system.signature_granularity = USUAL_GRANULARITY,
        .settings = calloc(room, sizeof(char *)),
        .environment = calloc(room, sizeof(char *)),
        .remaining = calloc(room, sizeof(char *)),
        .switches = calloc(room, sizeof(struct sl_switch)),
    };
    return (options->settings && options->environment && options->remaining && options->switches) ||
           sl_fail(error, "there is not enough memory to read the options");
}

bool sl_options_parse(struct sl_options *options, char **arguments, struct sl_error *error)
{
    if (!start(options, arguments, error))
        return false;
    char **at = arguments;
    while (*at && **at == '-' && strcmp(*at, "--") != 0)
        if (!parse_option(options, &at, false, error))
            return false;
    if (!options->memory_limit)
        options->memory_limit = options->confine ? CONFINED_MEMORY : UINT64_MAX;
    if (options->sampling.warming == SL_WARMING_COUNT)
        options->sampling.warming =
            options->records || options->mode == SL_MODE_CACHE || sl_options_sample_series(options)
                ? SL_WARM_BY_RECORD
                : SL_WARM_BY_CACHE;
    options->program = *at && strcmp(*at, "--") == 0 ? at + 1 : at;

    char **rest = options->remaining;
    while (*rest)
        rest++;
    while (*at)
        *rest++ = *at++;
    return true;
}

/* No guest has arguments here, so options can follow the trace too. */
bool sl_options_parse_replay(struct sl_options *options, char **arguments, struct sl_error *error)
{
    if (!start(options, arguments, error))
        return false;
    bool has_options = true;
    for (char **at = arguments; *at;) {
        if (has_options && strcmp(*at, "--") == 0) {
            has_options = false;
        } else if (has_options && **at == '-' && (*at)[1]) {
            if (!parse_option(options, &at, true, error))
                return false;
            continue;
        } else if (options->replayed) {
            return sl_fail(error, "'%s' is one trace too many; replay each on its own", *at);
        } else {
            options->replayed = *at;
        }
        append(options->remaining, *at++);
    }
    return options->replayed || options->help || options->version ||
           sl_fail(error, "there is no trace to replay; give its path, or - for standard input");
}

enum sl_recording sl_options_recording(const struct sl_options *options)
{
    if (options->samples)
        return options->sampling.warming == SL_WARM_BY_RECORD && !sl_options_sample_series(options)
                   ? SL_RECORDING_GAPS
                   : SL_RECORDING_OFF;
    return options->records                                                 ? SL_RECORDING_ALL
           : options->traces[SL_TRACE_BPC] || options->traces[SL_TRACE_BBV] ? SL_RECORDING_JUMPS
                                                                            : SL_RECORDING_OFF;
}

const char *sl_options_watcher(const struct sl_options *options)
{
    enum option option = options->script                ? OPTION_SCRIPT
                         : options->prompts             ? OPTION_PROMPT
                         : options->profile             ? OPTION_PROFILE
                         : options->profiles_memory     ? OPTION_PROFILE_MEMORY
                         : options->stops_uninitialised ? OPTION_STOP_UNINITIALISED
                         : options->statistics_every    ? OPTION_STATS_EVERY
                                                        : OPTION_COUNT;
    return option < OPTION_COUNT ? option_names[option] : NULL;
}

void sl_name_with_count(char path[PATH_MAX], const char *pattern, uint64_t count)
{
    const char *mark = strstr(pattern, SL_COUNT_MARK);
    if (mark)
        snprintf(path, PATH_MAX, "%.*s%" PRIu64 "%s", (int)(mark - pattern), pattern, count,
                 mark + strlen(SL_COUNT_MARK));
    else
        snprintf(path, PATH_MAX, "%s", pattern);
}

void sl_options_free(struct sl_options *options)
{
    for (char **setting = options->settings; setting && *setting; setting++)
        free(*setting);
    free(options->settings);
    free(options->environment);
    free(options->remaining);
    free(options->switches);
}
