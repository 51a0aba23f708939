/* A bare machine: cores and memory from address 0, with no operating system. Its program
 * talks through the console and ends with a halt or a trap. */
#ifndef SIMLOOM_BARE_BARE_H
#define SIMLOOM_BARE_BARE_H

#include "engine/machine.h"

/* Makes the memory, copies the program into it and starts every core at its entry. */
bool sl_bare_load(struct sl_machine *machine, struct sl_error *error);

/* Nothing handles the trap that the current core has raised. */
void sl_bare_trap(struct sl_machine *machine);

/* As sl_kernel_locate. */
bool sl_bare_locate(const struct sl_machine *machine, uint64_t address, char *text, size_t size);

#endif
