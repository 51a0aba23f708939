/* What the files of the kernel share: its state, and the form of a system call. Outside this
 * directory only checkpoints and the debugger include it. */
#ifndef SIMLOOM_PROCESS_STATE_H
#define SIMLOOM_PROCESS_STATE_H

#include <errno.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>
#include <sys/types.h>

#include "process/clocks.h"
#include "process/confinement.h"
#include "process/descriptors.h"
#include "process/forms.h"
#include "process/guest.h"
#include "process/hooks.h"
#include "process/identity.h"
#include "process/inodes.h"
#include "process/kernel.h"
#include "process/mappings.h"
#include "process/scheduler.h"
#include "process/signals.h"
#include "process/tasks.h"
#include "process/timers.h"
#include "simloom/bits.h"

enum {
    SL_BUFFER_SIZE = 256 << 10,
    SL_EXAMPLE_SIZE = 256, /* of an option that a message suggests */
};

/* What serving a call can give besides a result or a negated host errno. The host's -EINTR means
 * the same as SL_UNFINISHED. */
enum sl_outcome {
    SL_UNFINISHED = -4096,  /* it will be served again, with the same arguments */
    SL_INTERRUPTED = -4097, /* by a signal's handler: it fails with EINTR */
    SL_RESTARTABLE = -4098, /* the same, but under SA_RESTART it is made again afterwards */
    SL_RESTARTED = -4099,   /* by a signal's handler, after which it is always made again */
    SL_NO_RESULT = -4100,   /* the registers are as they should be, or the thread is gone */
};

/* A system call, under its name in the ABI's `syscall` table. A call with nothing to do has no
 * SERVE. */
struct sl_call {
    const char *name;
    int64_t (*serve)(struct sl_process *process, const uint64_t *argument);
    int number; /* with SERVE, how many arguments it uses; without, the result */
};

/* How one entry of the ABI's `syscall` table is served. */
struct sl_binding {
    const struct sl_call *call;      /* NULL until it is first made */
    const struct sl_call_form *form; /* or NULL */
};

/* Each file's calls. A list ends with an empty entry. */
extern const struct sl_call sl_attribute_calls[], sl_child_calls[], sl_clock_calls[],
    sl_clone_calls[], sl_copy_calls[], sl_directory_calls[], sl_epoll_calls[], sl_event_calls[],
    sl_exec_calls[], sl_file_calls[], sl_futex_calls[], sl_identity_calls[], sl_limit_calls[],
    sl_listing_calls[], sl_lock_calls[], sl_mapping_calls[], sl_pipe_calls[], sl_poll_calls[],
    sl_prctl_calls[], sl_random_calls[], sl_scheduling_calls[], sl_signal_calls[],
    sl_socket_calls[], sl_status_calls[], sl_terminal_calls[], sl_timer_calls[],
    sl_transfer_calls[];

struct sl_kernel {
    struct sl_machine *machine;
    struct sl_binding *calls;        /* in the order of the `syscall` table */
    const struct sl_call_form *form; /* of the call that is being served, or NULL */
    void *warnings;                  /* a search tree of those already given */
    unsigned warning_count;
    uint8_t *buffer; /* SL_BUFFER_SIZE bytes that any one call may use */
    char *sysroot;   /* canonical, or NULL */
    struct sl_confinement confinement;
    struct sl_hooks hooks;

    TAILQ_HEAD(, sl_process) processes; /* the oldest first */
    TAILQ_HEAD(, sl_file) files;
    LIST_HEAD(, sl_lock_holder) lock_holders;
    struct sl_scheduler scheduler;
    struct sl_inodes inodes;
    int32_t next_id;
    int32_t foreground;   /* the process group that has the terminal */
    uint64_t next_object; /* numbers files and pipes, from 1 */
    uint64_t random_state;

    struct sl_end first_end; /* of the process that the user started */
    uint64_t first_end_time;
};

/* Gives a warning, unless the same one has been given. */
void sl_process_warn(struct sl_process *process, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* GIVEN may be NULL. */
bool sl_kernel_use_sysroot(struct sl_kernel *kernel, const char *given, struct sl_error *error);

/* The thread on the current core, or NULL. */
static inline struct sl_task *sl_kernel_current(const struct sl_kernel *kernel)
{
    return kernel->scheduler.cores[kernel->machine->cpu->index];
}

/* The thread that is making a call. */
static inline struct sl_task *sl_current(const struct sl_process *process)
{
    return sl_kernel_current(process->kernel);
}

static inline struct sl_frames *sl_budget(const struct sl_kernel *kernel)
{
    return &kernel->machine->memory.frames;
}

/* Turns what a host call has just returned into the result of a guest's. */
static inline int64_t sl_result(int64_t returned)
{
    return returned < 0 ? -errno : returned;
}

static inline uint64_t sl_word_mask(const struct sl_process *process)
{
    return UINT64_MAX >> (64 - 8 * process->abi->word_size);
}

static inline bool sl_equal(const char *a, const char *b)
{
    return strcmp(a, b) == 0;
}

#endif
