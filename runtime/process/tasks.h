/* Processes and their threads, from their making to their end. A thread is called a task here. */
#ifndef SIMLOOM_PROCESS_TASKS_H
#define SIMLOOM_PROCESS_TASKS_H

#include <sys/queue.h>
#include <sys/resource.h>
#include <sys/types.h>

#include "process/identity.h"
#include "process/limits.h"
#include "process/scheduler.h"
#include "process/signals.h"
#include "process/timers.h"

/* The fields of a wait status, which are the same on every Linux. */
enum {
    SL_STATUS_CODE_SHIFT = 8,
    SL_STATUS_SIGNAL_MASK = 0x7f,
    SL_STATUS_STOPPED = 0x7f,
    SL_STATUS_CONTINUED = 0xffff,
};

/* A system call that has been made and has not ended. All of this starts as 0. */
struct sl_call_state {
    bool active;
    uint64_t number;
    bool timed;
    uint64_t deadline;
    bool woken;           /* by what it waited for */
    uint64_t progress;    /* for the call's own use */
    struct sl_file *file; /* that it keeps open, or NULL */
};

/* What a core holds for a thread. */
struct sl_context {
    uint64_t pc, slot_target;
    bool in_slot;
    uint8_t float_flags;
    void *state; /* the ISA's */
};

struct sl_task {
    TAILQ_ENTRY(sl_task) in_queue, in_process;
    struct sl_process *process;
    int32_t id;
    char name[SL_NAME_SIZE];

    enum sl_task_state state;
    struct sl_context context; /* unless it is on a core */
    unsigned core;             /* the one that it has or had last, or SL_MAX_CORES */
    uint64_t affinity;
    uint64_t slice_start; /* by its core's count of instructions */
    bool yields;
    uint64_t time; /* on cores; while it has one, less that core's busy time */

    uint64_t call_pc, return_pc; /* of its latest call */
    struct sl_call_state call;
    struct sl_wait wait; /* lasts until the call ends */
    struct sl_task_signals signals;
    uint64_t clear_id_address, robust_list;
};

/* The working directory and the mask of new files' modes, which processes can share. */
struct sl_workplace {
    unsigned references;
    struct sl_file *directory;
    mode_t creation_mask;
};

struct sl_process {
    TAILQ_ENTRY(sl_process) link;
    struct sl_kernel *kernel;
    const struct sl_abi *abi;
    TAILQ_HEAD(, sl_task) tasks; /* the oldest first; none once it has ended */
    int32_t id, group, session;
    int32_t parent;       /* an id; SL_INIT_ID once the parent has ended */
    int32_t vfork_waiter; /* the thread that waits for it to exec or end, or 0 */
    char name[SL_NAME_SIZE];
    unsigned exit_signal, parent_death_signal;
    bool stopped;
    bool has_news; /* `status` is still to be waited for */
    int status;
    uint64_t ended_tasks_time, children_time;

    /* An ended process has none of these. */
    struct sl_address_space *memory;
    struct sl_descriptors *descriptors;
    struct sl_workplace *workplace;
    struct sl_signal_actions *actions;
    struct sl_pending pending;
    struct sl_timers timers;
    struct rlimit limits[RLIM_NLIMITS]; /* by the host's numbers */
};

/* These two return NULL if memory is short. A process starts with none of its parts and no task. A
 * task starts ready, with the ISA's first state. */
struct sl_process *sl_process_create(struct sl_kernel *kernel, int32_t id);
struct sl_task *sl_task_create(struct sl_process *process, int32_t id);

/* These remove all trace of it, and tell nobody. */
void sl_process_destroy(struct sl_process *process);
void sl_task_destroy(struct sl_task *task);

/* These return NULL if there is none. An ID is an `int` in a word, where 0 means the caller. */
struct sl_task *sl_task_find(const struct sl_process *caller, uint64_t id);
struct sl_process *sl_process_of(struct sl_process *caller, uint64_t id); /* or of that thread */
struct sl_process *sl_process_find(const struct sl_kernel *kernel, int32_t id);

static inline bool sl_process_has_ended(const struct sl_process *process)
{
    return TAILQ_EMPTY(&process->tasks);
}

/* Ends every thread, with a wait STATUS. PROCESS may be gone afterwards. */
void sl_process_end(struct sl_process *process, int status);

/* Leaves a wait STATUS for the parent, with its signal. */
void sl_process_report(struct sl_process *process, int status);

/* What SIGCHLD and waitid say about the status of PROCESS. */
struct sl_signal_info sl_process_news(const struct sl_process *process);

/* Before a process drops its memory: ends all its threads but SPARED, which may be NULL, releases
 * their futexes, and lets the parent go on from a vfork. */
void sl_process_leave_memory(struct sl_process *process, struct sl_task *spared);

/* Processor time, in nanoseconds. */
uint64_t sl_task_time(const struct sl_task *task);
uint64_t sl_process_time(const struct sl_process *process);

void sl_context_save(struct sl_context *context, struct sl_cpu *cpu);
void sl_context_load(const struct sl_context *context, struct sl_cpu *cpu);

#endif
