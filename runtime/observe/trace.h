/* The trace of --trace exec=FILE: a line for each instruction, with what it changed. */
#ifndef SIMLOOM_OBSERVE_TRACE_H
#define SIMLOOM_OBSERVE_TRACE_H

#include "engine/machine.h"

/* A PATH of "-" is standard error. Returns NULL and fills ERROR on failure. */
struct sl_trace *sl_trace_open(struct sl_machine *machine, const char *path,
                               struct sl_error *error);

/* Runs one instruction, serves its system call if it makes one, and writes its line. */
void sl_trace_step(struct sl_trace *trace);

/* Returns false and fills ERROR if not all of it was written. */
bool sl_trace_close(struct sl_trace *trace, struct sl_error *error);

#endif
