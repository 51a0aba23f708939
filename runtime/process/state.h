/* What the files of the process emulation share: the state of a process, and the form of a system
 * call. Nothing outside this directory includes it. */
#ifndef SIMLOOM_PROCESS_STATE_H
#define SIMLOOM_PROCESS_STATE_H

#include <errno.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>
#include <sys/types.h>

#include "process/clocks.h"
#include "process/descriptors.h"
#include "process/forms.h"
#include "process/guest.h"
#include "process/hooks.h"
#include "process/identity.h"
#include "process/inodes.h"
#include "process/mappings.h"
#include "process/process.h"
#include "process/signals.h"

enum {
    SL_BUFFER_SIZE = 256 << 10,
    SL_EXAMPLE_SIZE = 256, /* of an option that a message suggests */
};

/* A system call, under its name in the ABI's `syscall` table. SERVE returns the result or a
 * negated host errno. A call with nothing to do has no SERVE. */
struct sl_call {
    const char *name;
    int64_t (*serve)(struct sl_process *process, const uint64_t *argument);
    int number; /* with SERVE, how many arguments it uses; without, the result */
};

/* How one entry of the ABI's `syscall` table is served. */
struct sl_binding {
    const struct sl_call *call; /* NULL until it is first made */
    const struct sl_form *form; /* or NULL */
};

/* Each file's calls. A list ends with an empty entry. */
extern const struct sl_call sl_clock_calls[], sl_directory_calls[], sl_file_calls[],
    sl_identity_calls[], sl_mapping_calls[], sl_poll_calls[], sl_signal_calls[], sl_status_calls[],
    sl_terminal_calls[], sl_transfer_calls[];

struct sl_process {
    const struct sl_abi *abi;
    struct sl_cpu *cpu;
    struct sl_space *space;
    const struct sl_process_options *options;
    struct sl_binding *calls;   /* in the order of the `syscall` table */
    const struct sl_form *form; /* of the call that is being served, or NULL */
    void *warnings;             /* a search tree of those already given */
    uint8_t *buffer;            /* SL_BUFFER_SIZE bytes that any one call may use */

    char *sysroot;    /* canonical, or NULL */
    char *executable; /* what /proc/self/exe leads to on the host */
    struct sl_file *directory;
    mode_t creation_mask;
    struct sl_descriptors descriptors;
    struct sl_inodes inodes;
    struct sl_memory_plan memory;
    struct sl_signals signals;
    struct sl_alarm alarm;
    struct sl_identity identity;
    struct sl_hooks hooks;
    struct sl_process_end end;
};

/* Gives a warning, unless the same one has been given. */
void sl_process_warn(struct sl_process *process, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Turns what a host call has just returned into the result of a guest's. */
static inline int64_t sl_result(int64_t returned)
{
    return returned < 0 ? -errno : returned;
}

static inline uint64_t sl_word_mask(const struct sl_process *process)
{
    return UINT64_MAX >> (64 - 8 * process->abi->word_size);
}

static inline uint64_t sl_lesser(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

static inline bool sl_equal(const char *a, const char *b)
{
    return strcmp(a, b) == 0;
}

#endif
