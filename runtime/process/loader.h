/* What the kernel does for execve: finds the program and its interpreter, maps them, and builds the
 * first stack. */
#ifndef SIMLOOM_PROCESS_LOADER_H
#define SIMLOOM_PROCESS_LOADER_H

#include <stdbool.h>
#include <stdint.h>

#include "support/error.h"

struct sl_image;
struct sl_process;

/* Starts the CPU through the ABI, and gives its first pc in ENTRY. */
bool sl_load_program(struct sl_process *process, uint64_t *entry, struct sl_error *error);

/* Maps the stack and fills it for a loaded PROGRAM. INTERPRETER is its address, or 0. */
bool sl_load_stack(struct sl_process *process, const struct sl_image *program, uint64_t interpreter,
                   struct sl_error *error);

#endif
