#include "command/options.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "engine/names.h"
#include "simloom/bits.h"
#include "support/output_file.h"

const char sl_options_help[] =
    "  --mode MODE             fast (architecture only) or cache (default: exact caches\n"
    "                          and predictors)\n"
    "  --engine ENGINE         threaded (default) or reference; never changes a result\n"
    "  --stats FILE            write the statistics as JSON\n"
    "  --trace exec=FILE       write each instruction with what it changed; - is standard error\n"
    "  --quiet                 no report and no progress line\n"
    "  --sysroot DIR           where the guest's loader and libraries are\n"
    "  --env K=V               add to the guest's environment, which starts empty\n"
    "  --inherit-env           start from this environment instead\n"
    "  --max-instructions N    stop after exactly N, with status 124 (5000, 5k, 2.5M, 1G)\n"
    "  --seed N                for the guest's randomness and random replacement (default 0)\n"
    "  --image FILE            load this ELF file, and keep PROGRAM only as its name\n"
    "  --help, --version\n";

/* Reads a whole number such as 12, 0x10, 5k or 2.5M. */
static bool parse_count(const char *option, const char *text, uint64_t *count,
                        struct sl_error *error)
{
    char *end = (char *)text;
    errno = 0;
    bool hex = text[0] == '0' && tolower((unsigned char)text[1]) == 'x';
    sl_wide value = isdigit((unsigned char)*text) ? strtoull(text, &end, hex ? 16 : 10) : 0;
    bool valid = end != text && errno == 0;

    uint64_t divisor = 1;
    if (valid && !hex && *end == '.')
        for (end++; isdigit((unsigned char)*end) && divisor < 1000000000; end++, divisor *= 10)
            value = value * 10 + (*end - '0');
    static const char suffixes[] = "kmg";
    const char *suffix = *end ? strchr(suffixes, tolower((unsigned char)*end)) : NULL;
    for (const char *at = suffixes; suffix && at <= suffix; at++)
        value *= 1000;
    if (!valid || end[suffix != NULL] || value % divisor || value / divisor > UINT64_MAX)
        return sl_fail(error, "%s takes a whole number such as 5000, 5k, 2.5M or 1G, not '%s'",
                       option, text);
    *count = value / divisor;
    return true;
}

static bool parse_choice(const char *option, const char *text, const char *const *names,
                         unsigned count, unsigned *choice, struct sl_error *error)
{
    char list[128] = "";
    for (*choice = 0; *choice < count; ++*choice) {
        if (strcmp(text, names[*choice]) == 0)
            return true;
        size_t used = strlen(list);
        const char *separator = *choice == 0 ? "" : *choice + 1 < count ? ", " : " or ";
        snprintf(list + used, sizeof list - used, "%s%s", separator, names[*choice]);
    }
    return sl_fail(error, "%s takes %s, not '%s'", option, list, text);
}

static void append(char **list, char *item)
{
    while (*list)
        list++;
    *list = item;
}

static bool add_pair(const char *option, char *text, char **list, struct sl_error *error)
{
    if (!strchr(text, '=') || *text == '=')
        return sl_fail(error, "%s takes KEY=VALUE, not '%s'", option, text);
    append(list, text);
    return true;
}

enum option {
    OPTION_SET,
    OPTION_MODE,
    OPTION_ENGINE,
    OPTION_STATS,
    OPTION_TRACE,
    OPTION_SYSROOT,
    OPTION_ENV,
    OPTION_MAX_INSTRUCTIONS,
    OPTION_SEED,
    OPTION_IMAGE,
    OPTION_QUIET, /* from here on they take no value */
    OPTION_INHERIT_ENV,
    OPTION_HELP,
    OPTION_VERSION,
    OPTION_COUNT,
};

static const char *const option_names[OPTION_COUNT] = {
    "--set",   "--mode",    "--engine", "--stats",
    "--trace", "--sysroot", "--env",    "--max-instructions",
    "--seed",  "--image",   "--quiet",  "--inherit-env",
    "--help",  "--version",
};

static bool apply(struct sl_options *options, enum option option, char *value,
                  struct sl_error *error)
{
    const char *name = option_names[option];
    switch (option) {
    case OPTION_SET:
        return add_pair(name, value, options->settings, error);
    case OPTION_ENV:
        return add_pair(name, value, options->environment, error);
    case OPTION_MODE:
        return parse_choice(name, value, sl_mode_names, SL_MODE_COUNT, &options->mode, error);
    case OPTION_ENGINE:
        return parse_choice(name, value, sl_engine_names, SL_ENGINE_COUNT, &options->engine, error);
    case OPTION_MAX_INSTRUCTIONS:
        return parse_count(name, value, &options->max_instructions, error);
    case OPTION_SEED:
        return parse_count(name, value, &options->seed, error);
    case OPTION_STATS:
        options->statistics = value;
        break;
    case OPTION_TRACE:
        if (strncmp(value, "exec=", strlen("exec=")) != 0 || !value[strlen("exec=")])
            return sl_fail(error, "--trace takes exec=FILE, not '%s'", value);
        options->trace = value + strlen("exec=");
        break;
    case OPTION_IMAGE:
        options->image = value;
        break;
    case OPTION_SYSROOT:
        options->sysroot = value;
        break;
    default:
        options->quiet |= option == OPTION_QUIET;
        options->inherit_environment |= option == OPTION_INHERIT_ENV;
        options->help |= option == OPTION_HELP;
        options->version |= option == OPTION_VERSION;
    }
    return true;
}

/* Reads `--name`, `--name VALUE` or `--name=VALUE` and moves *AT past it. */
static bool parse_option(struct sl_options *options, char ***at, struct sl_error *error)
{
    char **first = *at;
    char *text = *(*at)++;
    size_t length = strcspn(text, "=");
    enum option option = strcmp(text, "-h") == 0 ? OPTION_HELP : OPTION_COUNT;
    for (unsigned i = 0; i < OPTION_COUNT; i++)
        if (strlen(option_names[i]) == length && strncmp(text, option_names[i], length) == 0)
            option = i;
    if (option == OPTION_COUNT)
        return sl_fail(error, "there is no option %.*s; --help lists them", (int)length, text);

    char *value = text[length] ? text + length + 1 : NULL;
    if (option >= OPTION_QUIET && value)
        return sl_fail(error, "%s takes no value", option_names[option]);
    if (option < OPTION_QUIET && !value) {
        value = **at;
        if (!value)
            return sl_fail(error, "%s needs a value", option_names[option]);
        ++*at;
    }
    for (; option != OPTION_SET && first != *at; first++)
        append(options->remaining, *first);
    return apply(options, option, value ? value : text, error);
}

bool sl_options_parse(struct sl_options *options, char **arguments, struct sl_error *error)
{
    size_t room = 1;
    for (char **at = arguments; *at; at++)
        room++;
    *options = (struct sl_options){
        .mode = SL_MODE_CACHE,
        .engine = SL_ENGINE_THREADED,
        .max_instructions = UINT64_MAX,
        .settings = calloc(room, sizeof(char *)),
        .environment = calloc(room, sizeof(char *)),
        .remaining = calloc(room, sizeof(char *)),
    };
    if (!options->settings || !options->environment || !options->remaining)
        return sl_fail(error, "there is not enough memory to read the options");

    char **at = arguments;
    while (*at && **at == '-' && strcmp(*at, "--") != 0)
        if (!parse_option(options, &at, error))
            return false;
    options->program = *at && strcmp(*at, "--") == 0 ? at + 1 : at;

    char **rest = options->remaining;
    while (*rest)
        rest++;
    while (*at)
        *rest++ = *at++;
    return true;
}

void sl_options_free(struct sl_options *options)
{
    free(options->settings);
    free(options->environment);
    free(options->remaining);
}

static bool check_output(const char *option, const char *path, const char *program,
                         struct sl_error *error)
{
    if (path && sl_same_file(path, program))
        return sl_fail(error, "%s would overwrite the program %s; give it another file", option,
                       program);
    return !path || strcmp(path, "-") == 0 || sl_output_check(path, error);
}

bool sl_options_check(const struct sl_options *options, struct sl_error *error)
{
    const char *program = options->program[0];
    struct stat status;
    if (!program)
        return sl_fail(error, "there is no program to run; give one after the options");
    if (options->sysroot && (stat(options->sysroot, &status) != 0 || !S_ISDIR(status.st_mode)))
        return sl_fail(error,
                       "the sysroot '%s' is not a directory; simloom-sysroot makes one and "
                       "prints its path",
                       options->sysroot);
    /* The loader looks in the sysroot too. */
    if (!options->sysroot && !options->image && stat(program, &status) != 0)
        return sl_fail(error, "cannot open %s: %s; give the path of the program to run", program,
                       strerror(errno));
    if (options->statistics && options->trace && strcmp(options->statistics, options->trace) == 0)
        return sl_fail(error, "--stats and --trace both name %s; give each its own file",
                       options->trace);
    return check_output("--stats", options->statistics, program, error) &&
           check_output("--trace", options->trace, program, error);
}
