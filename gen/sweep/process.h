/* Runs one program to its end, within limits. No shell is involved, and the program dies with its
 * parent. */
#ifndef SIMLOOM_SWEEP_PROCESS_H
#define SIMLOOM_SWEEP_PROCESS_H

#include <stdint.h>

#include "support/error.h"
#include "support/text.h"

struct process {
    string_list command;
    const char *directory;             /* or NULL to stay */
    const char *variable;              /* NAME=VALUE for its environment, or NULL */
    int streams[3];                    /* its standard input, output and error */
    uint64_t time_limit, memory_limit; /* milliseconds and resident bytes, or 0 */
};

/* Fails unless it exits by itself, and otherwise gives its STATUS. */
bool process_run(struct arena *arena, const struct process *process, int *status,
                 struct sl_error *error);

/* Gives its standard output. If its status is not 0 it gives NULL, and ERROR quotes it. */
const char *process_capture(struct arena *arena, string_list command, const char *variable,
                            struct sl_error *error);

#endif
