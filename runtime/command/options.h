/* The options of a run or a replay. `simloom` and every built simulator read them with this one
 * parser. */
#ifndef SIMLOOM_COMMAND_OPTIONS_H
#define SIMLOOM_COMMAND_OPTIONS_H

#include <limits.h>
#include <string.h>

#include "engine/machine.h"
#include "observe/trace.h"
#include "replay/formats.h"
#include "sampling/plan.h"
#include "system/options.h"

enum sl_exit_status {
    SL_STATUS_LIMIT = 124,
    SL_STATUS_ERROR = 125,
};

/* An instruction, counted from the program's start or from where a restored run begins. */
struct sl_instant {
    uint64_t count;
    bool relative;
};

/* --switch MODE@WHEN */
struct sl_switch {
    const char *text, *when; /* all of it, and its second part */
    enum sl_mode mode;
    enum sl_trigger {
        SL_AT_COUNT,
        SL_AFTER_COUNT, /* from the switch before, or from where the run begins */
        SL_AT_ADDRESS,
        SL_AT_SYMBOL,
    } trigger;
    uint64_t number; /* the count or the address */
};

/* The strings are those of the arguments. The lists end with NULL. */
struct sl_options {
    bool help, version, quiet, inherit_environment, cold, classifies, by_space, records, samples;
    bool has_engine, has_seed, has_checkpoint_at, has_trace; /* the last if one needs stepping */
    enum sl_mode mode;
    struct sl_switch *switches;
    size_t switch_count;
    enum sl_engine engine;
    const char *statistics, *sysroot, *image, *checkpoint, *restore;
    const char *traces[SL_TRACE_KINDS];
    const char *confine;
    const char *training; /* takes the sources for `simloom build --for` */
    const char *replayed; /* the trace of `simloom replay` */
    enum sl_format format;
    const char *gdb; /* a port or a path */
    const char *script, *profile;
    bool prompts, profiles_memory, stops_uninitialised;
    uint64_t statistics_every; /* or 0 */
    struct sl_instant max_instructions, checkpoint_at;
    uint64_t seed, memory_limit;
    uint64_t checkpoint_every; /* or 0 */
    struct sl_sampling sampling;
    const char *for_sampling; /* an option that needs --sample, or NULL */
    struct sl_system_options system;
    const char *for_board, *for_process; /* an option that only such a machine takes, or NULL */
    char **settings;                     /* of --set and its short forms; these are copies */
    char **environment;                  /* of --env */
    char **remaining;                    /* all the other arguments */
    char **program;                      /* with its arguments; empty if there is none */
};

/* The lines of --help that describe the options, but for --set. */
extern const char sl_options_help[], sl_replay_help[];

/* ARGUMENTS ends with NULL. Call sl_options_free afterwards, whatever the result. */
bool sl_options_parse(struct sl_options *options, char **arguments, struct sl_error *error);
bool sl_options_parse_replay(struct sl_options *options, char **arguments, struct sl_error *error);
void sl_options_free(struct sl_options *options);

enum sl_recording sl_options_recording(const struct sl_options *options);

/* One of the options given that need a profile/watch.h, or NULL. */
const char *sl_options_watcher(const struct sl_options *options);

/* In the name of a checkpoint, this stands for its count of instructions. */
#define SL_COUNT_MARK "%n"

void sl_name_with_count(char path[PATH_MAX], const char *pattern, uint64_t count);

static inline bool sl_options_sample_series(const struct sl_options *options)
{
    return options->samples && options->restore && strstr(options->restore, SL_COUNT_MARK);
}

/* Finds the mistakes that need no simulator to find, such as a missing program. Of MACHINE, only
 * the name, the cores, the ABI and the board are read. */
bool sl_options_check(const struct sl_options *options, const struct sl_model *machine,
                      struct sl_error *error);
bool sl_options_check_replay(const struct sl_options *options, struct sl_error *error);

#endif
