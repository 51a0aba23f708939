#include "process/signals.h"

#include <signal.h>
#include <stdio.h>

#include "process/state.h"

enum {
    KILLED_STATUS = 128
};

static sl_signal_set only(unsigned number)
{
    return number >= 1 && number <= SL_SIGNAL_LIMIT ? (sl_signal_set)1 << (number - 1) : 0;
}

static unsigned number_of(const struct sl_process *process, const char *name)
{
    return sl_lesser(sl_guest_value(process, "signal", name), SL_SIGNAL_LIMIT);
}

static const char *name_of(const struct sl_process *process, unsigned number)
{
    const char *name = sl_guest_name(process, "signal", number);
    return *name ? name : "a real-time signal";
}

static unsigned signal_count(const struct sl_process *process)
{
    return number_of(process, "SIGRTMAX");
}

static sl_signal_set unstoppable(const struct sl_process *process)
{
    return only(number_of(process, "SIGKILL")) | only(number_of(process, "SIGSTOP"));
}

static bool has_disposition(const struct sl_process *process, unsigned number, const char *name)
{
    return sl_guest_is(process, "disposition", name, process->signals.actions[number].handler);
}

static bool has_handler(const struct sl_process *process, unsigned number)
{
    return !has_disposition(process, number, "SIG_DFL") &&
           !has_disposition(process, number, "SIG_IGN");
}

/* Nothing could continue a stopped process, so the signals that stop one are ignored too. */
static bool is_ignored(const struct sl_process *process, unsigned number)
{
    static const char *const harmless[] = {"SIGCHLD", "SIGCONT", "SIGURG",  "SIGWINCH",
                                           "SIGSTOP", "SIGTSTP", "SIGTTIN", "SIGTTOU"};
    if (has_disposition(process, number, "SIG_DFL"))
        for (size_t i = 0; i < sizeof harmless / sizeof *harmless; i++)
            if (number == number_of(process, harmless[i]))
                return true;
    return has_disposition(process, number, "SIG_IGN");
}

/* The exit status is read on the host, so it has the host's number for a signal that both have. */
static int host_number(const struct sl_process *process, unsigned number)
{
    for (int host = 1; host < NSIG; host++) {
        const char *name = host == SIGIO ? "IO" : sigabbrev_np(host);
        char full[sizeof "SIGSTKFLT"];
        snprintf(full, sizeof full, "SIG%s", name ? name : "");
        if (sl_equal(full, name_of(process, number)))
            return host;
    }
    return (int)sl_lesser(number, KILLED_STATUS - 1);
}

static void kill_with(struct sl_process *process, unsigned number)
{
    process->end = (struct sl_process_end){
        .ended = true,
        .status = KILLED_STATUS + host_number(process, number),
        .signal = name_of(process, number),
    };
}

void sl_signal_raise(struct sl_process *process, const char *name)
{
    process->signals.pending |= only(number_of(process, name));
}

bool sl_signal_interrupts(const struct sl_process *process, const char *name)
{
    unsigned number = number_of(process, name);
    return !(process->signals.blocked & only(number)) && !is_ignored(process, number);
}

void sl_signals_deliver(struct sl_process *process)
{
    struct sl_signals *signals = &process->signals;
    for (unsigned number = 1; signals->pending & ~signals->blocked && !process->end.ended;
         number++) {
        if (!(signals->pending & ~signals->blocked & only(number)))
            continue;
        signals->pending &= ~only(number);
        if (has_handler(process, number))
            sl_process_warn(process,
                            "the guest has a handler for %s, but signal handlers are not "
                            "supported; it goes on as if the handler had returned at once",
                            name_of(process, number));
        else if (!is_ignored(process, number))
            kill_with(process, number);
    }
}

void sl_signal_force(struct sl_process *process, uint64_t signal)
{
    unsigned number = sl_lesser(signal, SL_SIGNAL_LIMIT);
    if (has_handler(process, number) && !(process->signals.blocked & only(number)))
        sl_process_warn(process,
                        "the guest has a handler for %s, but signal handlers are not supported; "
                        "the signal kills it",
                        name_of(process, number));
    kill_with(process, number);
}

/* A guest's set is an array of words, the lowest signals first. */
static int read_set(struct sl_process *process, uint64_t address, sl_signal_set *set)
{
    unsigned size = process->abi->word_size;
    *set = 0;
    for (unsigned bit = 0; bit < signal_count(process); bit += 8 * size) {
        uint64_t word;
        if (sl_guest_load(process, address + bit / 8, size, &word) < 0)
            return -EFAULT;
        *set |= (sl_signal_set)word << bit;
    }
    *set &= ~unstoppable(process);
    return 0;
}

static int write_set(struct sl_process *process, uint64_t address, sl_signal_set set)
{
    unsigned size = process->abi->word_size;
    for (unsigned bit = 0; bit < signal_count(process); bit += 8 * size)
        if (sl_guest_store(process, address + bit / 8, size, (uint64_t)(set >> bit)) < 0)
            return -EFAULT;
    return 0;
}

static bool is_set_size(const struct sl_process *process, uint64_t size)
{
    return size == signal_count(process) / 8;
}

static int read_action(struct sl_process *process, uint64_t address,
                       struct sl_signal_action *action)
{
    struct sl_record record = sl_record(process, "sigaction");
    int result = sl_record_load(&record, address);
    if (result < 0)
        return result;
    action->handler = sl_record_get(&record, "handler");
    action->flags = sl_record_get(&record, "flags");
    action->restorer = sl_record_get(&record, "restorer");
    return read_set(process, address + sl_record_field(&record, "mask").offset, &action->mask);
}

static int write_action(struct sl_process *process, uint64_t address,
                        const struct sl_signal_action *action)
{
    struct sl_record record = sl_record(process, "sigaction");
    sl_record_set(&record, "handler", action->handler);
    sl_record_set(&record, "flags", action->flags);
    sl_record_set(&record, "restorer", action->restorer);
    int result = sl_record_store(&record, address);
    if (result < 0)
        return result;
    return write_set(process, address + sl_record_field(&record, "mask").offset, action->mask);
}

static int64_t serve_sigaction(struct sl_process *process, const uint64_t *argument)
{
    unsigned number = (uint32_t)argument[0];
    if (number < 1 || number > signal_count(process) || !is_set_size(process, argument[3]) ||
        (argument[1] && only(number) & unstoppable(process)))
        return -EINVAL;
    struct sl_signal_action old = process->signals.actions[number], wanted;
    if (argument[1]) {
        int result = read_action(process, argument[1], &wanted);
        if (result < 0)
            return result;
        process->signals.actions[number] = wanted;
        if (is_ignored(process, number))
            process->signals.pending &= ~only(number);
    }
    return argument[2] ? write_action(process, argument[2], &old) : 0;
}

static int64_t serve_sigprocmask(struct sl_process *process, const uint64_t *argument)
{
    if (!is_set_size(process, argument[3]))
        return -EINVAL;
    sl_signal_set old = process->signals.blocked, set;
    if (argument[1]) {
        const char *how = sl_guest_name(process, "mask_change", (uint32_t)argument[0]);
        if (read_set(process, argument[1], &set) < 0)
            return -EFAULT;
        if (sl_equal(how, "SIG_BLOCK"))
            process->signals.blocked |= set;
        else if (sl_equal(how, "SIG_UNBLOCK"))
            process->signals.blocked &= ~set;
        else if (sl_equal(how, "SIG_SETMASK"))
            process->signals.blocked = set;
        else
            return -EINVAL;
    }
    return argument[2] ? write_set(process, argument[2], old) : 0;
}

static int64_t serve_sigpending(struct sl_process *process, const uint64_t *argument)
{
    return write_set(process, argument[0], process->signals.pending);
}

static int64_t serve_sigsuspend(struct sl_process *process, const uint64_t *argument)
{
    struct sl_signals *signals = &process->signals;
    sl_signal_set old = signals->blocked, set;
    if (!is_set_size(process, argument[1]))
        return -EINVAL;
    if (read_set(process, argument[0], &set) < 0)
        return -EFAULT;
    signals->blocked = set;
    if (!(signals->pending & ~set))
        sl_time_wait(process, SL_FOREVER);
    sl_signals_deliver(process);
    signals->blocked = old;
    return -EINTR;
}

static int64_t serve_sigaltstack(struct sl_process *process, const uint64_t *argument)
{
    struct sl_signals *signals = &process->signals;
    uint64_t disable = sl_guest_value(process, "signal_stack", "SS_DISABLE");
    struct sl_record old = sl_record(process, "stack"), wanted = old;
    sl_record_set(&old, "sp", signals->stack);
    sl_record_set(&old, "size", signals->stack_size);
    sl_record_set(&old, "flags", signals->stack_size ? 0 : disable);
    if (argument[0]) {
        int result = sl_record_load(&wanted, argument[0]);
        if (result < 0)
            return result;
        bool enabled = !(sl_record_get(&wanted, "flags") & disable);
        uint64_t size = sl_record_get(&wanted, "size");
        if (enabled && size < sl_guest_value(process, "signal_stack", "MINSIGSTKSZ"))
            return -ENOMEM;
        signals->stack = enabled ? sl_record_get(&wanted, "sp") : 0;
        signals->stack_size = enabled ? size : 0;
    }
    return argument[1] ? sl_record_store(&old, argument[1]) : 0;
}

/* The guest is alone, so no signal of its reaches a host process. */
static int64_t send(struct sl_process *process, bool to_itself, uint64_t number)
{
    if ((uint32_t)number > signal_count(process))
        return -EINVAL;
    if (!to_itself)
        return -ESRCH;
    process->signals.pending |= only((uint32_t)number);
    return 0;
}

static int64_t serve_kill(struct sl_process *process, const uint64_t *argument)
{
    int32_t target = (int32_t)argument[0];
    return send(process, sl_is_own_id(argument[0]) || target == -SL_PROCESS_ID, argument[1]);
}

static int64_t serve_tkill(struct sl_process *process, const uint64_t *argument)
{
    return send(process, (int32_t)argument[0] == SL_PROCESS_ID, argument[1]);
}

static int64_t serve_tgkill(struct sl_process *process, const uint64_t *argument)
{
    return (int32_t)argument[0] == SL_PROCESS_ID ? serve_tkill(process, argument + 1) : -ESRCH;
}

const struct sl_call sl_signal_calls[] = {
    {"kill", serve_kill, 2},
    {"rt_sigaction", serve_sigaction, 4},
    {"rt_sigpending", serve_sigpending, 1},
    {"rt_sigprocmask", serve_sigprocmask, 4},
    {"rt_sigqueueinfo", serve_tkill, 2},
    {"rt_sigsuspend", serve_sigsuspend, 2},
    {"sigaltstack", serve_sigaltstack, 2},
    {"tgkill", serve_tgkill, 3},
    {"tkill", serve_tkill, 2},
    {0},
};
