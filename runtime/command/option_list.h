/* Every option, for the two files that read them. */
#ifndef SIMLOOM_COMMAND_OPTION_LIST_H
#define SIMLOOM_COMMAND_OPTION_LIST_H

#include "command/options.h"

enum option {
    OPTION_SET,
    OPTION_ONLY,
    OPTION_SAMPLE_SETS, /* up to here they are settings */
    OPTION_MODE,
    OPTION_SWITCH,
    OPTION_ENGINE,
    OPTION_STATS,
    OPTION_TRACE,
    OPTION_FORMAT,
    OPTION_GDB,
    OPTION_SCRIPT,
    OPTION_PROFILE,
    OPTION_STATS_EVERY,
    OPTION_SYSROOT,
    OPTION_CONFINE,
    OPTION_ENV,
    OPTION_MAX_INSTRUCTIONS,
    OPTION_SEED,
    OPTION_IMAGE,
    OPTION_TRAIN,
    OPTION_MEMORY_LIMIT,
    OPTION_CHECKPOINT,
    OPTION_CHECKPOINT_AT,
    OPTION_CHECKPOINT_EVERY,
    OPTION_RESTORE,
    OPTION_INTERVAL, /* from here to OPTION_WEIGHTS they are for sampling */
    OPTION_WARM,
    OPTION_SAMPLE_SIZE,
    OPTION_SAMPLE_WARMUP,
    OPTION_SAMPLE_PERIOD,
    OPTION_SIMPOINTS,
    OPTION_WEIGHTS,
    OPTION_BIOS, /* from here to OPTION_HOST_NETWORK they are for a complete machine */
    OPTION_KERNEL,
    OPTION_INITRD,
    OPTION_APPEND,
    OPTION_DISK,
    OPTION_WRITABLE_DISK,
    OPTION_CONSOLE_SCRIPT,
    OPTION_SIGNATURE,
    OPTION_SIGNATURE_GRANULARITY,
    OPTION_DUMP_DEVICE_TREE,
    OPTION_FORWARD,
    OPTION_HOST_NETWORK, /* from here on they take no value */
    OPTION_QUIET,
    OPTION_INHERIT_ENV,
    OPTION_COLD,
    OPTION_RECORD,
    OPTION_SAMPLE,
    OPTION_CLASSIFY,
    OPTION_BY_SPACE,
    OPTION_PROMPT,
    OPTION_PROFILE_MEMORY,
    OPTION_STOP_UNINITIALISED,
    OPTION_HELP,
    OPTION_VERSION,
    OPTION_COUNT,
};

static const char *const option_names[OPTION_COUNT] = {
    [OPTION_SET] = "--set",
    [OPTION_ONLY] = "--only",
    [OPTION_SAMPLE_SETS] = "--sample-sets",
    [OPTION_MODE] = "--mode",
    [OPTION_SWITCH] = "--switch",
    [OPTION_ENGINE] = "--engine",
    [OPTION_STATS] = "--stats",
    [OPTION_TRACE] = "--trace",
    [OPTION_FORMAT] = "--format",
    [OPTION_GDB] = "--gdb",
    [OPTION_SCRIPT] = "--script",
    [OPTION_PROFILE] = "--profile",
    [OPTION_STATS_EVERY] = "--stats-every",
    [OPTION_SYSROOT] = "--sysroot",
    [OPTION_CONFINE] = "--confine",
    [OPTION_ENV] = "--env",
    [OPTION_MAX_INSTRUCTIONS] = "--max-instructions",
    [OPTION_SEED] = "--seed",
    [OPTION_IMAGE] = "--image",
    [OPTION_TRAIN] = "--train",
    [OPTION_MEMORY_LIMIT] = "--memory-limit",
    [OPTION_CHECKPOINT] = "--checkpoint",
    [OPTION_CHECKPOINT_AT] = "--checkpoint-at",
    [OPTION_CHECKPOINT_EVERY] = "--checkpoint-every",
    [OPTION_RESTORE] = "--restore",
    [OPTION_INTERVAL] = "--interval",
    [OPTION_WARM] = "--warm",
    [OPTION_SAMPLE_SIZE] = "--sample-size",
    [OPTION_SAMPLE_WARMUP] = "--sample-warmup",
    [OPTION_SAMPLE_PERIOD] = "--sample-period",
    [OPTION_SIMPOINTS] = "--simpoints",
    [OPTION_WEIGHTS] = "--weights",
    [OPTION_BIOS] = "--bios",
    [OPTION_KERNEL] = "--kernel",
    [OPTION_INITRD] = "--initrd",
    [OPTION_APPEND] = "--append",
    [OPTION_DISK] = "--disk",
    [OPTION_WRITABLE_DISK] = "--writable-disk",
    [OPTION_CONSOLE_SCRIPT] = "--console-script",
    [OPTION_SIGNATURE] = "--signature",
    [OPTION_SIGNATURE_GRANULARITY] = "--signature-granularity",
    [OPTION_DUMP_DEVICE_TREE] = "--dump-device-tree",
    [OPTION_FORWARD] = "--forward",
    [OPTION_HOST_NETWORK] = "--host-network",
    [OPTION_QUIET] = "--quiet",
    [OPTION_INHERIT_ENV] = "--inherit-env",
    [OPTION_COLD] = "--cold",
    [OPTION_RECORD] = "--record",
    [OPTION_SAMPLE] = "--sample",
    [OPTION_CLASSIFY] = "--classify",
    [OPTION_BY_SPACE] = "--by-space",
    [OPTION_PROMPT] = "--prompt",
    [OPTION_PROFILE_MEMORY] = "--profile-memory",
    [OPTION_STOP_UNINITIALISED] = "--stop-uninitialised",
    [OPTION_HELP] = "--help",
    [OPTION_VERSION] = "--version",
};

/* LIST ends with NULL, and has room. */
static inline void append(char **list, char *item)
{
    while (*list)
        list++;
    *list = item;
}

bool sl_option_apply(struct sl_options *options, enum option option, char *value,
                     struct sl_error *error);

#endif
