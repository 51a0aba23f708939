/* A single-threaded Linux process: loads a program and serves its system calls. What the guest
 * sees depends only on its inputs and the seed, never on the host's timing. */
#ifndef SIMLOOM_PROCESS_PROCESS_H
#define SIMLOOM_PROCESS_PROCESS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "memory/space.h"
#include "simloom/abi.h"
#include "support/error.h"

struct sl_process_options {
    const char *machine;      /* its name, for messages */
    char *const *arguments;   /* the program, then its arguments; ends with NULL */
    const char *image;        /* the file to load in place of the program, or NULL */
    char *const *environment; /* K=V; ends with NULL */
    const char *sysroot;      /* or NULL */
    uint64_t seed;
    /* Tells the user of something that does not stop the run. One line, with no newline. */
    void (*warn)(void *context, const char *message);
    void *warn_context;
};

struct sl_process_end {
    bool ended;
    int status;         /* the exit code, or 128 + N for the host's signal N */
    const char *signal; /* the name of the signal that killed it, or NULL */
};

struct sl_process;

/* Loads the program into SPACE, starts CPU through the ABI and gives the first pc in ENTRY.
 * Returns NULL and fills ERROR on failure. OPTIONS must outlive the process. */
struct sl_process *sl_process_create(const struct sl_abi *abi, struct sl_cpu *cpu,
                                     struct sl_space *space,
                                     const struct sl_process_options *options, uint64_t *entry,
                                     struct sl_error *error);
void sl_process_destroy(struct sl_process *process);

/* Serves the system call that the CPU has just made. A call that waits on the host gives up, with
 * EINTR for the guest, when one of the host's signal handlers runs, so the caller can stop. */
void sl_process_system_call(struct sl_process *process);

/* Returns true if the ABI's hook for the trap called NAME has handled it, so that the instruction
 * must run again. Otherwise kills the process: with SIGSEGV if the hook faulted, else with the
 * signal in the ABI's `trap` table, else with SIGILL. */
bool sl_process_trap(struct sl_process *process, const char *name);

struct sl_process_end sl_process_end(const struct sl_process *process);

/* Writes where ADDRESS is, as "main+0x1c in ./program", or as much of that as is known. Returns
 * false if no program or library is mapped there. */
bool sl_process_locate(struct sl_process *process, uint64_t address, char *text, size_t size);

#endif
