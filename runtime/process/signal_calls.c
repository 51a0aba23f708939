/* The calls that send, mask, catch and wait for signals. No signal reaches a host process. */
#include "process/state.h"

static bool is_set_size(const struct sl_process *process, uint64_t size)
{
    return size == sl_signal_count(process) / 8;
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
    return sl_signal_set_read(process, address + sl_record_field(&record, "mask").offset,
                              &action->mask);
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
    return sl_signal_set_write(process, address + sl_record_field(&record, "mask").offset,
                               action->mask);
}

static int64_t serve_sigaction(struct sl_process *process, const uint64_t *argument)
{
    unsigned number = (uint32_t)argument[0];
    if (number < 1 || number > sl_signal_count(process) || !is_set_size(process, argument[3]) ||
        (argument[1] && sl_signal_bit(number) & sl_unstoppable_signals(process)))
        return -EINVAL;
    struct sl_signal_action old = process->actions->of[number], wanted;
    if (argument[1]) {
        int result = read_action(process, argument[1], &wanted);
        if (result < 0)
            return result;
        process->actions->of[number] = wanted;
        if (sl_signal_is_ignored(process, number))
            sl_signals_discard(process, sl_signal_bit(number));
    }
    return argument[2] ? write_action(process, argument[2], &old) : 0;
}

static int64_t serve_sigprocmask(struct sl_process *process, const uint64_t *argument)
{
    if (!is_set_size(process, argument[3]))
        return -EINVAL;
    struct sl_task *task = sl_current(process);
    sl_signal_set old = task->signals.blocked, set;
    if (argument[1]) {
        const char *how = sl_guest_name(process, "mask_change", (uint32_t)argument[0]);
        if (sl_signal_set_read(process, argument[1], &set) < 0)
            return -EFAULT;
        if (sl_equal(how, "SIG_BLOCK"))
            sl_signals_block(task, old | set);
        else if (sl_equal(how, "SIG_UNBLOCK"))
            sl_signals_block(task, old & ~set);
        else if (sl_equal(how, "SIG_SETMASK"))
            sl_signals_block(task, set);
        else
            return -EINVAL;
    }
    return argument[2] ? sl_signal_set_write(process, argument[2], old) : 0;
}

static int64_t serve_sigpending(struct sl_process *process, const uint64_t *argument)
{
    if (argument[1] > sl_signal_count(process) / 8)
        return -EINVAL;
    const struct sl_task_signals *signals = &sl_current(process)->signals;
    return sl_signal_set_write(process, argument[0],
                               (signals->pending.set | process->pending.set) & signals->blocked);
}

int sl_signals_block_during_call(struct sl_process *process, uint64_t address, uint64_t size)
{
    struct sl_task *task = sl_current(process);
    sl_signal_set set;
    if (!address || task->signals.has_saved)
        return 0;
    if (!is_set_size(process, size))
        return -EINVAL;
    if (sl_signal_set_read(process, address, &set) < 0)
        return -EFAULT;
    task->signals.has_saved = true;
    task->signals.saved = task->signals.blocked;
    sl_signals_block(task, set);
    return 0;
}

static int64_t serve_pause(struct sl_process *process, const uint64_t *argument)
{
    (void)argument;
    return sl_wait(process, (struct sl_wait){.kind = SL_WAIT_SIGNAL}, SL_INTERRUPTED);
}

static int64_t serve_sigsuspend(struct sl_process *process, const uint64_t *argument)
{
    int result =
        argument[0] ? sl_signals_block_during_call(process, argument[0], argument[1]) : -EFAULT;
    return result < 0 ? result : serve_pause(process, argument);
}

static int64_t serve_sigtimedwait(struct sl_process *process, const uint64_t *argument)
{
    struct sl_task *task = sl_current(process);
    uint64_t duration = SL_FOREVER;
    int result;
    if (!is_set_size(process, argument[3]))
        return -EINVAL;
    if ((result = sl_signal_set_read(process, argument[0], &task->signals.awaited)) < 0 ||
        (argument[2] && (result = sl_time_read(process, argument[2], &duration)) < 0))
        return result;
    struct sl_signal_info info;
    if (sl_signal_take(task, task->signals.awaited, &info)) {
        result = argument[1] ? sl_signal_info_write(process, argument[1], &info) : 0;
        return result < 0 ? result : (int)info.number;
    }
    sl_call_deadline(process, duration);
    result = (int)serve_pause(process, argument);
    return result == -ETIMEDOUT ? -EAGAIN : result;
}

/* Sends to TASK if there is one, and otherwise to RECEIVER. */
static int send(const struct sl_process *sender, struct sl_process *receiver, struct sl_task *task,
                const struct sl_signal_info *info)
{
    if (info->number > sl_signal_count(sender))
        return -EINVAL;
    return task || receiver ? sl_signal_send(task ? task->process : receiver, task, info) : -ESRCH;
}

static struct sl_process *find_process(struct sl_process *process, uint64_t id)
{
    return (int32_t)id > 0 ? sl_process_of(process, id) : NULL;
}

/* ID is positive. With a GROUP of 0, a thread of any process. */
static struct sl_task *find_thread(const struct sl_process *process, uint64_t group, uint64_t id)
{
    struct sl_task *task = sl_task_find(process, id);
    return task && (!(int32_t)group || task->process->id == (int32_t)group) ? task : NULL;
}

static int64_t serve_kill(struct sl_process *process, const uint64_t *argument)
{
    int32_t target = (int32_t)argument[0];
    struct sl_signal_info info = sl_signal_from(process, (uint32_t)argument[1], "SI_USER");
    int result = send(process, find_process(process, argument[0]), NULL, &info);
    if (target > 0 || result == -EINVAL)
        return result;
    int64_t group = target ? -(int64_t)target : process->group;
    struct sl_process *other;
    TAILQ_FOREACH (other, &process->kernel->processes, link)
        if (target == -1 ? other != process : other->group == group)
            result = sl_signal_send(other, NULL, &info);
    return result;
}

/* ARGUMENT has the thread and the signal. */
static int kill_thread(struct sl_process *process, uint64_t group, const uint64_t *argument)
{
    struct sl_signal_info info = sl_signal_from(process, (uint32_t)argument[1], "SI_TKILL");
    if ((int32_t)argument[0] <= 0)
        return -EINVAL;
    return send(process, NULL, find_thread(process, group, argument[0]), &info);
}

static int64_t serve_tgkill(struct sl_process *process, const uint64_t *argument)
{
    return (int32_t)argument[0] > 0 ? kill_thread(process, argument[0], argument + 1) : -EINVAL;
}

static int64_t serve_tkill(struct sl_process *process, const uint64_t *argument)
{
    return kill_thread(process, 0, argument);
}

/* ARGUMENT has the receiver's id, the signal and the address of its information. A thread may pass
 * a signal off as the kernel's or as one of kill only to itself. */
static int queue(struct sl_process *process, struct sl_process *receiver, struct sl_task *task,
                 const uint64_t *argument)
{
    struct sl_record record = sl_record(process, "siginfo");
    int result = sl_record_load(&record, argument[2]);
    if (result < 0)
        return result;
    struct sl_signal_info info = {
        .number = (uint32_t)argument[1],
        .code = sl_record_get(&record, "code"),
        .sender = (int32_t)sl_record_get(&record, "pid"),
        .value = sl_record_get(&record, "value"),
    };
    bool forged = sl_record_get_signed(&record, "code") >= 0 ||
                  sl_guest_is(process, "signal_code", "SI_TKILL", info.code);
    if (forged && (int32_t)argument[0] != sl_current(process)->id)
        return -EPERM;
    return send(process, receiver, task, &info);
}

static int64_t serve_sigqueueinfo(struct sl_process *process, const uint64_t *argument)
{
    return queue(process, find_process(process, argument[0]), NULL, argument);
}

static int64_t serve_tgsigqueueinfo(struct sl_process *process, const uint64_t *argument)
{
    if ((int32_t)argument[0] <= 0 || (int32_t)argument[1] <= 0)
        return -EINVAL;
    return queue(process, NULL, find_thread(process, argument[0], argument[1]), argument + 1);
}

const struct sl_call sl_signal_calls[] = {
    {"kill", serve_kill, 2},
    {"pause", serve_pause, 0},
    {"rt_sigaction", serve_sigaction, 4},
    {"rt_sigpending", serve_sigpending, 2},
    {"rt_sigprocmask", serve_sigprocmask, 4},
    {"rt_sigqueueinfo", serve_sigqueueinfo, 3},
    {"rt_sigreturn", sl_serve_sigreturn, 0},
    {"rt_sigsuspend", serve_sigsuspend, 2},
    {"rt_sigtimedwait", serve_sigtimedwait, 4},
    {"rt_tgsigqueueinfo", serve_tgsigqueueinfo, 4},
    {"sigaltstack", sl_serve_sigaltstack, 2},
    {"tgkill", serve_tgkill, 3},
    {"tkill", serve_tkill, 2},
    {0},
};
