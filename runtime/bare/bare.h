/* A bare machine: a processor and memory from address 0, with no operating system. Its program
 * talks through the console and ends with a halt or a trap. */
#ifndef SIMLOOM_BARE_BARE_H
#define SIMLOOM_BARE_BARE_H

#include "engine/machine.h"

/* Makes the memory, copies the ELF file at PATH into it and sets the pc. IMAGE, unless it is NULL,
 * is read in place of PATH. */
bool sl_bare_load(struct sl_machine *machine, const char *path, const char *image,
                  struct sl_error *error);

/* As sl_process_locate. */
bool sl_bare_locate(const struct sl_machine *machine, uint64_t address, char *text, size_t size);

#endif
