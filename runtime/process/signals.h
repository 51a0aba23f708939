/* Signals, by the guest's numbers: their actions, their masks and their way to a thread. A signal
 * for a whole process goes to its oldest thread that does not block it. */
#ifndef SIMLOOM_PROCESS_SIGNALS_H
#define SIMLOOM_PROCESS_SIGNALS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct sl_kernel;
struct sl_process;
struct sl_task;
struct sl_trap_record;

enum {
    SL_SIGNAL_LIMIT = 128, /* the most that any Linux has */
    SL_MOST_QUEUED = 4096, /* for one thread or one process */
};

/* Bit N - 1 stands for signal N. */
typedef unsigned __int128 sl_signal_set;
#define SL_ALL_SIGNALS (~(sl_signal_set)0)

/* Each has its own layout of siginfo_t. */
enum sl_signal_kind {
    SL_SIGNAL_SENT,
    SL_SIGNAL_ABOUT_CHILD,
    SL_SIGNAL_FROM_FAULT,
    SL_SIGNAL_FROM_TIMER,
    SL_SIGNAL_KIND_COUNT,
};

struct sl_signal_info {
    unsigned number;
    enum sl_signal_kind kind;
    uint32_t code;
    int32_t sender; /* a process or a timer */
    uint32_t overrun;
    uint64_t value; /* or a child's status, or the address of a fault */
};

struct sl_pending {
    sl_signal_set set;
    struct sl_signal_info *queue; /* the oldest first */
    size_t count, capacity;
};

struct sl_signal_action {
    uint64_t handler, flags, restorer;
    sl_signal_set mask;
};

struct sl_signal_actions {
    unsigned references;
    struct sl_signal_action of[SL_SIGNAL_LIMIT + 1];
};

struct sl_signal_stack {
    uint64_t base, size; /* the size is 0 if there is none */
    bool disarms;        /* while a handler runs */
};

struct sl_task_signals {
    sl_signal_set blocked;
    sl_signal_set awaited; /* by the current call, which takes them itself */
    bool has_saved;        /* the current call has put its own mask in place */
    sl_signal_set saved;
    struct sl_pending pending;
    struct sl_signal_stack stack;
};

static inline sl_signal_set sl_signal_bit(unsigned number)
{
    return number >= 1 && number <= SL_SIGNAL_LIMIT ? (sl_signal_set)1 << (number - 1) : 0;
}

/* ---- Numbers and actions */

unsigned sl_signal_number(const struct sl_process *process, const char *name); /* or 0 */
unsigned sl_signal_count(const struct sl_process *process);
sl_signal_set sl_unstoppable_signals(const struct sl_process *process);

/* An exit status is read on the host, so it has the host's number for a signal that both have. */
int sl_signal_on_host(const struct sl_process *process, unsigned number);

/* DISPOSITION and FLAG are names in the ABI's tables. */
bool sl_action_is(const struct sl_process *process, unsigned number, const char *disposition);
bool sl_action_has_flag(const struct sl_process *process, unsigned number, const char *flag);
bool sl_signal_is_ignored(const struct sl_process *process, unsigned number);

/* With no ORIGINAL, all are the default. Returns NULL if memory is short. */
struct sl_signal_actions *sl_actions_copy(struct sl_kernel *kernel,
                                          const struct sl_signal_actions *original);
void sl_actions_release(struct sl_kernel *kernel, struct sl_signal_actions *actions);
int sl_actions_unshare(struct sl_process *process);
void sl_actions_drop_handlers(struct sl_process *process);

/* ---- Sending */

/* CODE is a name in the ABI's `signal_code` table. */
struct sl_signal_info sl_signal_from(const struct sl_process *sender, unsigned number,
                                     const char *code);

/* Sends to PROCESS, or to its TASK unless that is NULL. Signal 0 is none. Can fail with EAGAIN. */
int sl_signal_send(struct sl_process *process, struct sl_task *task,
                   const struct sl_signal_info *info);

/* Sends the signal called NAME to the current thread. */
void sl_signal_raise(struct sl_process *process, const char *name);

bool sl_pending_add(struct sl_kernel *kernel, struct sl_pending *pending,
                    const struct sl_signal_info *info);
void sl_pending_discard(struct sl_kernel *kernel, struct sl_pending *pending, sl_signal_set set);
void sl_signals_discard(struct sl_process *process, sl_signal_set set); /* from all its threads */

/* ---- Receiving */

/* The signal that TASK would take next, or 0. */
unsigned sl_signal_due(const struct sl_task *task);
bool sl_signal_due_without_handler(const struct sl_task *task);

/* Takes the first pending signal in SET, blocked or not. Returns false if there is none. */
bool sl_signal_take(struct sl_task *task, sl_signal_set set, struct sl_signal_info *info);

/* Wakes the threads that now have a signal due. */
void sl_signals_rouse(struct sl_process *process);
void sl_signals_block(struct sl_task *task, sl_signal_set blocked);

/* Gives the current call the mask at ADDRESS, unless that is null. */
int sl_signals_block_during_call(struct sl_process *process, uint64_t address, uint64_t size);

/* The current TASK takes the signal that is due. It may then be gone. */
void sl_signal_deliver(struct sl_task *task);

/* The same for a fault's, which can be neither blocked nor ignored. TRAP may be NULL. */
void sl_signal_force(struct sl_task *task, const struct sl_signal_info *info,
                     const struct sl_trap_record *trap);

/* ---- In the guest's memory */

/* Reading leaves out the signals that cannot be blocked. */
int sl_signal_set_read(struct sl_process *process, uint64_t address, sl_signal_set *set);
int sl_signal_set_write(struct sl_process *process, uint64_t address, sl_signal_set set);
int sl_signal_info_write(struct sl_process *process, uint64_t address,
                         const struct sl_signal_info *info);

/* Builds a frame for INFO's handler and points the core at that. Returns false if it cannot. */
bool sl_handler_enter(struct sl_task *task, const struct sl_signal_info *info);

/* The calls that share the frame's layouts. */
int64_t sl_serve_sigreturn(struct sl_process *process, const uint64_t *argument);
int64_t sl_serve_sigaltstack(struct sl_process *process, const uint64_t *argument);

#endif
