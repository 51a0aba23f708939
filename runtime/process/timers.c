#include "process/timers.h"

#include "process/state.h"

static const struct {
    const char *name, *signal;
    enum sl_clock_kind clock;
} interval_timers[] = {
    {"ITIMER_REAL", "SIGALRM", SL_CLOCK_UPTIME},
    {"ITIMER_VIRTUAL", "SIGVTALRM", SL_CLOCK_PROCESS},
    {"ITIMER_PROF", "SIGPROF", SL_CLOCK_PROCESS},
};

#define FIRST_NAMED (sizeof interval_timers / sizeof *interval_timers)

static bool counts_processor_time(const struct sl_alarm *alarm)
{
    return alarm->clock.kind == SL_CLOCK_PROCESS || alarm->clock.kind == SL_CLOCK_THREAD;
}

uint64_t sl_alarm_uptime(const struct sl_alarm *alarm)
{
    if (!alarm->deadline || alarm->deadline >= SL_END_OF_TIME || counts_processor_time(alarm))
        return SL_FOREVER;
    return sl_time_until(alarm->deadline,
                         alarm->clock.kind == SL_CLOCK_DAY ? SL_EPOCH_SECONDS * SL_SECOND : 0);
}

uint64_t sl_alarm_collect(const struct sl_process *process, struct sl_alarm *alarm)
{
    uint64_t now = alarm->deadline ? sl_clock_peek(process, alarm->clock) : 0;
    if (!alarm->deadline || now < alarm->deadline)
        return 0;
    uint64_t late = now - alarm->deadline;
    alarm->deadline = alarm->interval ? now + alarm->interval - late % alarm->interval : 0;
    return 1 + (alarm->interval ? late / alarm->interval : 0);
}

static uint64_t time_left(const struct sl_process *process, struct sl_alarm alarm)
{
    sl_alarm_collect(process, &alarm);
    return sl_time_until(alarm.deadline, sl_clock_peek(process, alarm.clock));
}

static void set_alarm(struct sl_process *process, struct sl_alarm *alarm, uint64_t value,
                      bool absolute, uint64_t interval)
{
    uint64_t base = absolute ? 0 : sl_clock_peek(process, alarm->clock);
    alarm->deadline = value ? base + sl_lesser(value, SL_END_OF_TIME) : 0;
    alarm->interval = sl_lesser(interval, SL_END_OF_TIME);
}

/* A timeval is rounded up, so that a timer that is set never seems not to be. */
int sl_alarm_exchange(struct sl_process *process, struct sl_alarm *alarm, uint64_t flags,
                      uint64_t wanted, uint64_t old)
{
    uint64_t interval = 0, value = 0, left = time_left(process, *alarm);
    struct sl_record record = sl_record(process, "timespec");
    if (left && sl_record_field(&record, "usec").size)
        left += SL_MICROSECOND - 1;
    int result;
    if ((wanted && (result = sl_times_read(process, wanted, &interval, &value)) < 0) ||
        (old && (result = sl_times_write(process, old, alarm->interval, left)) < 0))
        return result;
    if (wanted)
        set_alarm(process, alarm, value,
                  flags & sl_guest_value(process, "timer_flag", "TIMER_ABSTIME"), interval);
    return 0;
}

bool sl_timers_resize(struct sl_process *process, size_t count)
{
    struct sl_timers *timers = &process->timers;
    struct sl_frames *budget = sl_budget(process->kernel);
    struct sl_timer *all = NULL;
    size_t old_size = timers->count * sizeof *all;
    if (!count)
        sl_charged_free(budget, timers->all, old_size);
    else if (!(all = sl_charged_resize(budget, timers->all, old_size, count * sizeof *all)))
        return false;
    *timers = (struct sl_timers){all, count};
    return true;
}

void sl_timers_delete_named(struct sl_process *process)
{
    for (size_t i = FIRST_NAMED; i < process->timers.count; i++)
        process->timers.all[i] = (struct sl_timer){0};
}

/* Processor time passes in every round. */
static void watch(struct sl_process *process, const struct sl_timer *timer)
{
    const struct sl_alarm *alarm = &timer->alarm;
    if (alarm->deadline)
        sl_scheduler_expect(process->kernel,
                            counts_processor_time(alarm) ? 0 : sl_alarm_uptime(alarm));
}

/* A profiler wants the signal in a thread that is running. */
static struct sl_task *receiver(const struct sl_process *process, const struct sl_timer *timer)
{
    struct sl_task *task;
    TAILQ_FOREACH (task, &process->tasks, in_process)
        if (timer->thread
                ? task->id == timer->thread
                : counts_processor_time(&timer->alarm) && task->state == SL_TASK_RUNNING &&
                      !(task->signals.blocked & sl_signal_bit(timer->signal)))
            return task;
    return NULL;
}

static bool is_pending(const struct sl_process *process, const struct sl_timer *timer)
{
    const struct sl_task *task = receiver(process, timer);
    return (task ? task->signals.pending.set : process->pending.set) & sl_signal_bit(timer->signal);
}

static void fire(struct sl_process *process, size_t index, uint64_t expiries)
{
    struct sl_timer *timer = &process->timers.all[index];
    struct sl_task *task = receiver(process, timer);
    bool named = index >= FIRST_NAMED, waits = timer->queued && is_pending(process, timer);
    timer->missed = sl_lesser(waits ? timer->missed + expiries : expiries - 1, INT32_MAX);
    if (waits || (timer->thread && !task))
        return;
    struct sl_signal_info info =
        sl_signal_from(process, timer->signal, named ? "SI_TIMER" : "SI_KERNEL");
    info.kind = named ? SL_SIGNAL_FROM_TIMER : SL_SIGNAL_SENT;
    info.sender = named ? (int32_t)(index - FIRST_NAMED) : 0;
    info.value = timer->value;
    timer->queued = named;
    sl_uptime(process); /* No core may see the signal before its time. */
    sl_signal_send(process, task, &info);
}

void sl_timers_expire(struct sl_process *process)
{
    for (size_t i = 0; i < process->timers.count; i++) {
        uint64_t expiries = sl_alarm_collect(process, &process->timers.all[i].alarm);
        if (expiries)
            fire(process, i, expiries);
        watch(process, &process->timers.all[i]);
    }
}

uint64_t sl_timers_next(const struct sl_process *process)
{
    uint64_t next = SL_FOREVER;
    for (size_t i = 0; i < process->timers.count; i++) {
        const struct sl_timer *timer = &process->timers.all[i];
        const struct sl_task *task = receiver(process, timer);
        if (!timer->signal || (timer->thread && !task) || is_pending(process, timer))
            continue;
        task = task ? task : TAILQ_FIRST(&process->tasks);
        if (task->signals.blocked & sl_signal_bit(timer->signal) ||
            !sl_signal_is_ignored(process, timer->signal))
            next = sl_lesser(next, sl_alarm_uptime(&timer->alarm));
    }
    return next;
}

static struct sl_timer *find_named(const struct sl_process *process, uint64_t id)
{
    uint64_t index = (uint32_t)id + FIRST_NAMED;
    const struct sl_timers *timers = &process->timers;
    return index < timers->count && timers->all[index].exists ? &timers->all[index] : NULL;
}

void sl_timer_note_taken(struct sl_process *process, struct sl_signal_info *info)
{
    struct sl_timer *timer =
        info->kind == SL_SIGNAL_FROM_TIMER ? find_named(process, info->sender) : NULL;
    if (!timer)
        return;
    info->overrun = timer->overrun = timer->missed;
    timer->missed = 0;
    timer->queued = false;
}

/* Returns NULL if memory is short. */
static struct sl_timer *interval_timer(struct sl_process *process, size_t index)
{
    if (process->timers.count < FIRST_NAMED && !sl_timers_resize(process, FIRST_NAMED))
        return NULL;
    struct sl_timer *timer = &process->timers.all[index];
    timer->alarm.clock = (struct sl_clock){interval_timers[index].clock, process->id};
    timer->signal = sl_signal_number(process, interval_timers[index].signal);
    return timer;
}

static int exchange(struct sl_process *process, struct sl_timer *timer, uint64_t flags,
                    uint64_t wanted, uint64_t old)
{
    int result = sl_alarm_exchange(process, &timer->alarm, flags, wanted, old);
    watch(process, timer);
    return result;
}

/* A null WANTED stops the timer if the call SETS it. */
static int exchange_interval(struct sl_process *process, uint64_t which, bool sets, uint64_t wanted,
                             uint64_t old)
{
    const char *name = sl_guest_name(process, "itimer", (uint32_t)which);
    for (size_t i = 0; i < FIRST_NAMED; i++) {
        if (!sl_equal(name, interval_timers[i].name))
            continue;
        struct sl_timer *timer = interval_timer(process, i);
        int result = timer ? exchange(process, timer, 0, wanted, old) : -ENOMEM;
        if (result == 0 && sets && !wanted)
            set_alarm(process, &timer->alarm, 0, false, 0);
        return result;
    }
    return -EINVAL;
}

static int64_t serve_getitimer(struct sl_process *process, const uint64_t *argument)
{
    return argument[1] ? exchange_interval(process, argument[0], false, 0, argument[1]) : -EFAULT;
}

static int64_t serve_setitimer(struct sl_process *process, const uint64_t *argument)
{
    return exchange_interval(process, argument[0], true, argument[1], argument[2]);
}

/* Gives the seconds that were left, to the nearest, but never 0 for an alarm that was set. */
static int64_t serve_alarm(struct sl_process *process, const uint64_t *argument)
{
    struct sl_timer *timer = interval_timer(process, 0);
    if (!timer)
        return -ENOMEM;
    uint64_t left = time_left(process, timer->alarm);
    set_alarm(process, &timer->alarm, (uint32_t)argument[0] * SL_SECOND, false, 0);
    watch(process, timer);
    return left < SL_SECOND ? left > 0 : (int64_t)((left + SL_SECOND / 2) / SL_SECOND);
}

static int read_event(struct sl_process *process, uint64_t address, struct sl_timer *timer)
{
    struct sl_record record = sl_record(process, "sigevent");
    int result = sl_record_load(&record, address);
    if (result < 0)
        return result;
    const char *how = sl_guest_name(process, "notification", sl_record_get(&record, "notify"));
    timer->value = sl_record_get(&record, "value");
    timer->signal = sl_equal(how, "SIGEV_NONE") ? 0 : sl_record_get(&record, "signo");
    if (sl_equal(how, "SIGEV_THREAD_ID")) {
        timer->thread = (int32_t)sl_record_get(&record, "tid");
        if (timer->thread <= 0 || !receiver(process, timer))
            return -EINVAL;
    }
    bool valid = timer->signal >= 1 && timer->signal <= sl_signal_count(process);
    return sl_equal(how, "SIGEV_NONE") || (*how && valid) ? 0 : -EINVAL;
}

static int64_t serve_timer_create(struct sl_process *process, const uint64_t *argument)
{
    uint32_t id = 0;
    while (find_named(process, id))
        id++;
    struct sl_timer timer = {
        .exists = true, .signal = sl_signal_number(process, "SIGALRM"), .value = id};
    int result;
    if ((result = sl_clock_find_waitable(process, argument[0], &timer.alarm.clock)) < 0 ||
        (argument[1] && (result = read_event(process, argument[1], &timer)) < 0))
        return result;
    size_t index = id + FIRST_NAMED;
    if (index >= process->timers.count &&
        (index >= SL_MOST_TIMERS ||
         !sl_timers_resize(process, sl_lesser(2 * index, SL_MOST_TIMERS))))
        return -EAGAIN;
    if ((result = sl_guest_store(process, argument[2], sizeof id, id)) == 0)
        process->timers.all[index] = timer;
    return result;
}

static int64_t serve_timer_settime(struct sl_process *process, const uint64_t *argument)
{
    struct sl_timer *timer = find_named(process, argument[0]);
    return timer && argument[2] ? exchange(process, timer, argument[1], argument[2], argument[3])
                                : -EINVAL;
}

static int64_t serve_timer_gettime(struct sl_process *process, const uint64_t *argument)
{
    struct sl_timer *timer = find_named(process, argument[0]);
    return !timer ? -EINVAL : argument[1] ? exchange(process, timer, 0, 0, argument[1]) : -EFAULT;
}

static int64_t serve_timer_getoverrun(struct sl_process *process, const uint64_t *argument)
{
    const struct sl_timer *timer = find_named(process, argument[0]);
    return timer ? (int64_t)timer->overrun : -EINVAL;
}

static int64_t serve_timer_delete(struct sl_process *process, const uint64_t *argument)
{
    struct sl_timer *timer = find_named(process, argument[0]);
    if (!timer)
        return -EINVAL;
    *timer = (struct sl_timer){0};
    return 0;
}

const struct sl_call sl_timer_calls[] = {
    {"alarm", serve_alarm, 1},
    {"getitimer", serve_getitimer, 2},
    {"setitimer", serve_setitimer, 3},
    {"timer_create", serve_timer_create, 3},
    {"timer_delete", serve_timer_delete, 1},
    {"timer_getoverrun", serve_timer_getoverrun, 1},
    {"timer_gettime", serve_timer_gettime, 2},
    {"timer_settime", serve_timer_settime, 4},
    {0},
};
