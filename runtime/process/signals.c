#include "process/signals.h"

#include <signal.h>
#include <stdio.h>

#include "process/state.h"

enum {
    FIRST_QUEUED = 32, /* a lower signal is pending at most once */
};

unsigned sl_signal_number(const struct sl_process *process, const char *name)
{
    return sl_lesser(sl_guest_value(process, "signal", name), SL_SIGNAL_LIMIT);
}

unsigned sl_signal_count(const struct sl_process *process)
{
    return sl_signal_number(process, "SIGRTMAX");
}

static const char *name_of(const struct sl_process *process, unsigned number)
{
    const char *name = sl_guest_name(process, "signal", number);
    return *name ? name : "a real-time signal";
}

static sl_signal_set named(const struct sl_process *process, const char *name)
{
    return sl_signal_bit(sl_signal_number(process, name));
}

sl_signal_set sl_unstoppable_signals(const struct sl_process *process)
{
    return named(process, "SIGKILL") | named(process, "SIGSTOP");
}

static sl_signal_set stopping(const struct sl_process *process)
{
    return named(process, "SIGSTOP") | named(process, "SIGTSTP") | named(process, "SIGTTIN") |
           named(process, "SIGTTOU");
}

static sl_signal_set of_faults(const struct sl_process *process)
{
    return named(process, "SIGSEGV") | named(process, "SIGBUS") | named(process, "SIGILL") |
           named(process, "SIGTRAP") | named(process, "SIGFPE") | named(process, "SIGSYS");
}

int sl_signal_on_host(const struct sl_process *process, unsigned number)
{
    for (int host = 1; host < NSIG; host++) {
        const char *name = host == SIGIO ? "IO" : sigabbrev_np(host);
        char full[sizeof "SIGSTKFLT"];
        snprintf(full, sizeof full, "SIG%s", name ? name : "");
        if (sl_equal(full, name_of(process, number)))
            return host;
    }
    return (int)sl_lesser(number, SL_KILLED_STATUS - 1);
}

bool sl_action_is(const struct sl_process *process, unsigned number, const char *disposition)
{
    return sl_guest_is(process, "disposition", disposition, process->actions->of[number].handler);
}

bool sl_action_has_flag(const struct sl_process *process, unsigned number, const char *flag)
{
    return process->actions->of[number].flags & sl_guest_value(process, "signal_flag", flag);
}

static bool has_handler(const struct sl_process *process, unsigned number)
{
    return !sl_action_is(process, number, "SIG_DFL") && !sl_action_is(process, number, "SIG_IGN");
}

/* Nothing could continue the only process, so it is never stopped. */
bool sl_signal_is_ignored(const struct sl_process *process, unsigned number)
{
    if (!sl_action_is(process, number, "SIG_DFL"))
        return sl_action_is(process, number, "SIG_IGN");
    bool only = TAILQ_FIRST(&process->kernel->processes) == process && !TAILQ_NEXT(process, link);
    return sl_signal_bit(number) &
           (named(process, "SIGCHLD") | named(process, "SIGCONT") | named(process, "SIGURG") |
            named(process, "SIGWINCH") | (only ? stopping(process) : 0));
}

struct sl_signal_actions *sl_actions_copy(struct sl_kernel *kernel,
                                          const struct sl_signal_actions *original)
{
    struct sl_signal_actions *actions = sl_charged_allocate(sl_budget(kernel), sizeof *actions);
    if (actions && original)
        *actions = *original;
    if (actions)
        actions->references = 1;
    return actions;
}

void sl_actions_release(struct sl_kernel *kernel, struct sl_signal_actions *actions)
{
    if (actions && --actions->references == 0)
        sl_charged_free(sl_budget(kernel), actions, sizeof *actions);
}

int sl_actions_unshare(struct sl_process *process)
{
    struct sl_signal_actions *own = sl_actions_copy(process->kernel, process->actions);
    if (!own)
        return -ENOMEM;
    sl_actions_release(process->kernel, process->actions);
    process->actions = own;
    return 0;
}

void sl_actions_drop_handlers(struct sl_process *process)
{
    for (unsigned number = 1; number <= SL_SIGNAL_LIMIT; number++) {
        const char *kept = sl_action_is(process, number, "SIG_IGN") ? "SIG_IGN" : "SIG_DFL";
        process->actions->of[number] =
            (struct sl_signal_action){.handler = sl_guest_value(process, "disposition", kept)};
    }
}

struct sl_signal_info sl_signal_from(const struct sl_process *sender, unsigned number,
                                     const char *code)
{
    return (struct sl_signal_info){.number = number,
                                   .code = sl_guest_value(sender, "signal_code", code),
                                   .sender = sender->id};
}

static void free_queue(struct sl_kernel *kernel, struct sl_pending *pending)
{
    sl_charged_free(sl_budget(kernel), pending->queue, pending->capacity * sizeof *pending->queue);
    pending->queue = NULL;
    pending->capacity = 0;
}

static bool grow(struct sl_kernel *kernel, struct sl_pending *pending)
{
    size_t capacity = 2 * pending->count + 1;
    struct sl_signal_info *queue =
        sl_charged_resize(sl_budget(kernel), pending->queue, pending->capacity * sizeof *queue,
                          capacity * sizeof *queue);
    if (!queue)
        return false;
    pending->queue = queue;
    pending->capacity = capacity;
    return true;
}

/* A signal that is pending with no entry in the queue arrives with only its number. */
bool sl_pending_add(struct sl_kernel *kernel, struct sl_pending *pending,
                    const struct sl_signal_info *info)
{
    if (info->number < FIRST_QUEUED && pending->set & sl_signal_bit(info->number))
        return true;
    if (pending->count < SL_MOST_QUEUED &&
        (pending->count < pending->capacity || grow(kernel, pending)))
        pending->queue[pending->count++] = *info;
    else if (info->number >= FIRST_QUEUED)
        return false;
    pending->set |= sl_signal_bit(info->number);
    return true;
}

void sl_pending_discard(struct sl_kernel *kernel, struct sl_pending *pending, sl_signal_set set)
{
    size_t kept = 0;
    for (size_t i = 0; i < pending->count; i++)
        if (!(set & sl_signal_bit(pending->queue[i].number)))
            pending->queue[kept++] = pending->queue[i];
    pending->count = kept;
    pending->set &= ~set;
    if (kept == 0)
        free_queue(kernel, pending);
}

void sl_signals_discard(struct sl_process *process, sl_signal_set set)
{
    sl_pending_discard(process->kernel, &process->pending, set);
    struct sl_task *task;
    TAILQ_FOREACH (task, &process->tasks, in_process)
        sl_pending_discard(process->kernel, &task->signals.pending, set);
}

static sl_signal_set wanted_by(const struct sl_task *task)
{
    return ~task->signals.blocked | task->signals.awaited;
}

static sl_signal_set due_set(const struct sl_task *task)
{
    sl_signal_set shared = task->process->pending.set;
    for (const struct sl_task *older = TAILQ_FIRST(&task->process->tasks); shared && older != task;
         older = TAILQ_NEXT(older, in_process))
        shared &= ~wanted_by(older);
    return (task->signals.pending.set | shared) & wanted_by(task);
}

static unsigned lowest(sl_signal_set set)
{
    return (uint64_t)set ? __builtin_ctzll(set) + 1 : set ? __builtin_ctzll(set >> 64) + 65 : 0;
}

/* As on Linux, the thread's own signals come first, and among equals those that faults raise; but
 * nothing comes before SIGKILL. */
static unsigned first_of(const struct sl_task *task, sl_signal_set set)
{
    if (!(set & (set - 1)))
        return lowest(set);
    sl_signal_set fatal = set & named(task->process, "SIGKILL");
    sl_signal_set own = set & task->signals.pending.set;
    sl_signal_set first = fatal ? fatal : own ? own : set;
    sl_signal_set faults = first & of_faults(task->process);
    return lowest(faults ? faults : first);
}

unsigned sl_signal_due(const struct sl_task *task)
{
    return first_of(task, due_set(task) & ~task->signals.awaited);
}

bool sl_signal_due_without_handler(const struct sl_task *task)
{
    unsigned number = sl_signal_due(task);
    return number && !has_handler(task->process, number);
}

void sl_signals_rouse(struct sl_process *process)
{
    struct sl_task *task;
    TAILQ_FOREACH (task, &process->tasks, in_process)
        if (task->state == SL_TASK_WAITING && due_set(task))
            sl_task_wake(task);
}

void sl_signals_block(struct sl_task *task, sl_signal_set blocked)
{
    task->signals.blocked = blocked;
    if (task->process->pending.set)
        sl_signals_rouse(task->process);
}

static void resume(struct sl_process *process, unsigned number)
{
    if (sl_signal_bit(number) & stopping(process))
        sl_signals_discard(process, named(process, "SIGCONT"));
    bool continues = number == sl_signal_number(process, "SIGCONT"), stopped = process->stopped;
    if (continues)
        sl_signals_discard(process, stopping(process));
    if (continues || number == sl_signal_number(process, "SIGKILL"))
        process->has_news = process->stopped = false;
    if (continues && stopped)
        sl_process_report(process, SL_STATUS_CONTINUED);
}

int sl_signal_send(struct sl_process *process, struct sl_task *task,
                   const struct sl_signal_info *info)
{
    if (!info->number || sl_process_has_ended(process))
        return 0;
    resume(process, info->number);
    const struct sl_task *receiver = task ? task : TAILQ_FIRST(&process->tasks);
    if (!(receiver->signals.blocked & sl_signal_bit(info->number)) &&
        sl_signal_is_ignored(process, info->number))
        return 0;
    if (!sl_pending_add(process->kernel, task ? &task->signals.pending : &process->pending, info))
        return -EAGAIN;
    sl_signals_rouse(process);
    sl_wake_all(process->kernel, SL_WAIT_FILE, SL_SIGNAL_FILES);
    return 0;
}

void sl_signal_raise(struct sl_process *process, const char *name)
{
    struct sl_signal_info info =
        sl_signal_from(process, sl_signal_number(process, name), "SI_USER");
    sl_signal_send(process, sl_current(process), &info);
}

bool sl_signal_take(struct sl_task *task, sl_signal_set set, struct sl_signal_info *info)
{
    struct sl_pending *own = &task->signals.pending, *shared = &task->process->pending;
    unsigned number = first_of(task, set & (own->set | shared->set));
    if (!number)
        return false;
    struct sl_pending *pending = own->set & sl_signal_bit(number) ? own : shared;
    *info = (struct sl_signal_info){.number = number};
    size_t kept = 0, found = 0;
    for (size_t i = 0; i < pending->count; i++) {
        if (pending->queue[i].number == number && found++ == 0)
            *info = pending->queue[i];
        else
            pending->queue[kept++] = pending->queue[i];
    }
    pending->count = kept;
    if (found <= 1)
        pending->set &= ~sl_signal_bit(number);
    sl_timer_note_taken(task->process, info);
    return true;
}

/* Of a process other than the first, only a fault is news to the user. */
static void kill_with(struct sl_task *task, unsigned number, const struct sl_trap_record *trap)
{
    struct sl_process *process = task->process;
    const struct sl_machine *machine = process->kernel->machine;
    uint64_t pc = machine->cpu->pc;
    char name[SL_EXAMPLE_SIZE];
    snprintf(name, sizeof name, "process %d (%s)", process->id, process->name);
    struct sl_death death = {
        .signal = name_of(process, number),
        .process = process->id == SL_FIRST_ID ? NULL : name,
        .pc = !trap && pc == task->return_pc ? task->call_pc : pc,
        .trap = trap,
    };
    if (trap || !death.process)
        machine->options->dying(machine->options->context, &death);
    sl_process_end(process, (int)sl_lesser(number, SL_STATUS_STOPPED - 1));
}

static void run_handler(struct sl_task *task, const struct sl_signal_info *info,
                        const struct sl_trap_record *trap)
{
    struct sl_process *process = task->process;
    if (process->abi->call_handler) {
        if (!sl_handler_enter(task, info))
            kill_with(task, sl_signal_number(process, "SIGSEGV"), trap);
        return;
    }
    bool fatal = info->kind == SL_SIGNAL_FROM_FAULT;
    sl_process_warn(process,
                    "the guest has a handler for %s, but signal handlers are not supported by this "
                    "machine's ABI; %s",
                    name_of(process, info->number),
                    fatal ? "the signal kills it"
                          : "it goes on as if the handler had returned at once");
    if (fatal)
        kill_with(task, info->number, trap);
}

void sl_signal_deliver(struct sl_task *task)
{
    struct sl_process *process = task->process;
    struct sl_signal_info info;
    if (!sl_signal_take(task, sl_signal_bit(sl_signal_due(task)), &info) ||
        sl_signal_is_ignored(process, info.number))
        return;
    if (has_handler(process, info.number)) {
        run_handler(task, &info, NULL);
    } else if (sl_signal_bit(info.number) & stopping(process)) {
        process->stopped = true;
        sl_process_report(process, (int)info.number << SL_STATUS_CODE_SHIFT | SL_STATUS_STOPPED);
    } else {
        kill_with(task, info.number, NULL);
    }
}

void sl_signal_force(struct sl_task *task, const struct sl_signal_info *info,
                     const struct sl_trap_record *trap)
{
    if (has_handler(task->process, info->number) &&
        !(task->signals.blocked & sl_signal_bit(info->number)))
        run_handler(task, info, trap);
    else
        kill_with(task, info->number, trap);
}
