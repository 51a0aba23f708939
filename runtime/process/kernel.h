/* The Linux that a guest sees: loads programs, serves their system calls and schedules their
 * threads. What the guest sees depends only on its inputs and the seed, never on the host's timing.
 * Its work takes no simulated time. */
#ifndef SIMLOOM_PROCESS_KERNEL_H
#define SIMLOOM_PROCESS_KERNEL_H

#include "engine/machine.h"

/* Gives MACHINE a kernel with no process. The machine destroys it, also after a failure. */
bool sl_kernel_create(struct sl_machine *machine, struct sl_error *error);
void sl_kernel_destroy(struct sl_kernel *kernel);

/* Starts the first process, with the program of the machine's options. */
bool sl_kernel_load(struct sl_kernel *kernel, struct sl_error *error);

/* Between rounds: puts threads on cores. If none can run it lets time pass, or ends the run. */
void sl_kernel_schedule(struct sl_kernel *kernel);

/* A bit for each core that has a thread. */
uint64_t sl_kernel_busy_cores(const struct sl_kernel *kernel);

/* Whether nothing could want a core from the running thread before its next system call. */
bool sl_kernel_is_alone(const struct sl_kernel *kernel);

/* The functions below are about the thread on the current core, and can end its turn. */

/* The id of its process, and its own. */
uint32_t sl_kernel_process_id(const struct sl_kernel *kernel);
uint32_t sl_kernel_thread_id(const struct sl_kernel *kernel);

/* Finishes its system call and gives it its signals. Returns true if it can then go on. */
bool sl_kernel_attend(struct sl_kernel *kernel);

/* Serves the call that it has just made at PC. One that waits on the host is left unfinished if one
 * of the host's signal handlers runs. */
void sl_kernel_system_call(struct sl_kernel *kernel, uint64_t pc);

/* If the ABI has a hook for the trap, the instruction will run again. Otherwise the thread gets
 * the signal in the ABI's `trap` table, or SIGILL, or SIGSEGV if the hook faulted. */
void sl_kernel_trap(struct sl_kernel *kernel, const struct sl_trap_record *trap);

struct Elf;

/* Lends USE the file of a MAPPING of SPACE, unless it cannot be read within the guest's budget. */
void sl_kernel_read_elf(const struct sl_space *space, const struct sl_mapping *mapping,
                        void (*use)(void *context, struct Elf *elf), void *context);

/* Writes where ADDRESS of SPACE is, as "main+0x1c in ./program", or as much of that as is known.
 * Returns false if no program or library is mapped there. */
bool sl_kernel_locate(const struct sl_space *space, uint64_t address, char *text, size_t size);

#endif
