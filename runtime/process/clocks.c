#include "process/clocks.h"

#include "process/state.h"
#include "simloom/clock.h"

#define MICROSECOND UINT64_C(1000)
#define TICK (SL_SECOND / SL_TICKS_PER_SECOND)

/* About 290 years. Simulated time stays below it, so that sums of two times cannot overflow. */
#define END_OF_TIME ((uint64_t)INT64_MAX)

static uint64_t uptime(const struct sl_process *process)
{
    return sl_clock_nanoseconds(process->cpu);
}

uint64_t sl_time_of_day(const struct sl_process *process)
{
    return SL_EPOCH_SECONDS * SL_SECOND + uptime(process);
}

static uint64_t until(uint64_t deadline, uint64_t now)
{
    if (deadline == SL_FOREVER)
        return SL_FOREVER;
    return deadline > now ? deadline - now : 0;
}

static uint64_t get_microseconds(const struct sl_record *record, const char *field)
{
    return sl_lesser(sl_record_get(record, field), UINT32_MAX) * MICROSECOND;
}

/* What a field of nanoseconds has beyond a `long` is padding. */
uint64_t sl_time_fraction(const struct sl_record *record)
{
    return (sl_record_get(record, "nsec") & sl_word_mask(record->process)) +
           get_microseconds(record, "usec");
}

/* Joins the field SECONDS of RECORD and the nanoseconds in PART. */
static int get_time(const struct sl_record *record, const char *seconds, uint64_t part,
                    uint64_t *time)
{
    int64_t whole = sl_record_get_signed(record, seconds);
    if (whole < 0 || part >= SL_SECOND)
        return -EINVAL;
    bool countable = (uint64_t)whole < END_OF_TIME / SL_SECOND;
    *time = countable ? whole * SL_SECOND + part : SL_FOREVER;
    return 0;
}

static void set_time(struct sl_record *record, const char *seconds, const char *fraction,
                     uint64_t unit, uint64_t time)
{
    sl_record_set(record, seconds, time / SL_SECOND);
    sl_record_set(record, fraction, time % SL_SECOND / unit);
}

int sl_time_read(struct sl_process *process, uint64_t address, uint64_t *time)
{
    struct sl_record record = sl_record(process, "timespec");
    int result = sl_record_load(&record, address);
    return result < 0 ? result : get_time(&record, "sec", sl_time_fraction(&record), time);
}

int sl_time_write(struct sl_process *process, uint64_t address, uint64_t time)
{
    struct sl_record record = sl_record(process, "timespec");
    set_time(&record, "sec", "nsec", 1, time);
    set_time(&record, "sec", "usec", MICROSECOND, time);
    return sl_record_store(&record, address);
}

void sl_alarm_check(struct sl_process *process)
{
    struct sl_alarm *alarm = &process->alarm;
    if (!alarm->deadline || uptime(process) < alarm->deadline)
        return;
    uint64_t now = uptime(process), late = now - alarm->deadline;
    alarm->deadline = alarm->interval ? now + alarm->interval - late % alarm->interval : 0;
    sl_signal_raise(process, "SIGALRM");
    sl_signals_deliver(process);
}

int sl_time_wait(struct sl_process *process, uint64_t duration)
{
    uint64_t now = uptime(process), deadline = process->alarm.deadline;
    if (deadline && deadline < END_OF_TIME && until(deadline, now) <= duration &&
        sl_signal_interrupts(process, "SIGALRM")) {
        sl_clock_idle(process->cpu, until(deadline, now));
        sl_alarm_check(process);
        return -EINTR;
    }
    if (duration >= until(END_OF_TIME, now)) {
        sl_process_warn(process, "the guest waits for something that can never happen, since it "
                                 "has no other thread or process; it is killed");
        sl_signal_raise(process, "SIGKILL");
        return -EINTR;
    }
    sl_clock_idle(process->cpu, duration);
    return 0;
}

static int read_clock(const struct sl_process *process, uint64_t clock, uint64_t *time)
{
    const char *name = sl_guest_name(process, "clock", (uint32_t)clock);
    /* A negative clock is the processor time of a given process or thread. */
    if ((int32_t)clock < 0 || strstr(name, "CPUTIME"))
        *time = sl_clock_busy_nanoseconds(process->cpu);
    else if (strstr(name, "REALTIME") || sl_equal(name, "CLOCK_TAI"))
        *time = sl_time_of_day(process);
    else if (*name)
        *time = uptime(process);
    else
        return -EINVAL;
    return 0;
}

static int64_t serve_clock_gettime(struct sl_process *process, const uint64_t *argument)
{
    uint64_t time;
    int result = read_clock(process, argument[0], &time);
    return result < 0 ? result : sl_time_write(process, argument[1], time);
}

static int64_t serve_clock_getres(struct sl_process *process, const uint64_t *argument)
{
    uint64_t time;
    int result = read_clock(process, argument[0], &time);
    return result < 0 || !argument[1] ? result : sl_time_write(process, argument[1], 1);
}

static int64_t serve_gettimeofday(struct sl_process *process, const uint64_t *argument)
{
    struct sl_record time = sl_record(process, "timeval"), zone = sl_record(process, "timezone");
    set_time(&time, "sec", "usec", MICROSECOND, sl_time_of_day(process));
    int result = argument[0] ? sl_record_store(&time, argument[0]) : 0;
    return result < 0 || !argument[1] ? result : sl_record_store(&zone, argument[1]);
}

static int64_t serve_time(struct sl_process *process, const uint64_t *argument)
{
    uint64_t seconds = sl_time_of_day(process) / SL_SECOND;
    if (argument[0] && sl_guest_store(process, argument[0], process->abi->word_size, seconds) < 0)
        return -EFAULT;
    return (int64_t)seconds;
}

static int64_t serve_pause(struct sl_process *process, const uint64_t *argument)
{
    (void)argument;
    return sl_time_wait(process, SL_FOREVER);
}

/* If it is interrupted, writes what is left to REMAINDER unless that is null. */
static int sleep_for(struct sl_process *process, uint64_t duration, uint64_t remainder)
{
    uint64_t start = uptime(process);
    int result = sl_time_wait(process, duration);
    if (result < 0 && remainder &&
        sl_time_write(process, remainder, until(duration, uptime(process) - start)) < 0)
        return -EFAULT;
    return result;
}

static int64_t serve_nanosleep(struct sl_process *process, const uint64_t *argument)
{
    uint64_t duration;
    int result = sl_time_read(process, argument[0], &duration);
    return result < 0 ? result : sleep_for(process, duration, argument[1]);
}

static int64_t serve_clock_nanosleep(struct sl_process *process, const uint64_t *argument)
{
    uint64_t now, time;
    int result;
    if ((result = read_clock(process, argument[0], &now)) < 0 ||
        (result = sl_time_read(process, argument[2], &time)) < 0)
        return result;
    if (argument[1] & sl_guest_value(process, "timer_flag", "TIMER_ABSTIME"))
        return sleep_for(process, until(time, now), 0);
    return sleep_for(process, time, argument[3]);
}

/* With one thread, nobody waits to be woken and nobody can wake a waiter. */
static int64_t serve_futex(struct sl_process *process, const uint64_t *argument)
{
    uint64_t realtime = sl_guest_value(process, "futex_flag", "FUTEX_CLOCK_REALTIME");
    uint64_t flags = realtime | sl_guest_value(process, "futex_flag", "FUTEX_PRIVATE_FLAG");
    const char *operation = sl_guest_name(process, "futex", (uint32_t)argument[1] & ~flags);
    bool absolute = sl_equal(operation, "FUTEX_WAIT_BITSET");
    if (argument[0] % sizeof(uint32_t))
        return -EINVAL;
    if (!absolute && !sl_equal(operation, "FUTEX_WAIT"))
        return *operation ? 0 : -ENOSYS;

    uint64_t value, timeout = SL_FOREVER;
    int result;
    if ((argument[3] && (result = sl_time_read(process, argument[3], &timeout)) < 0) ||
        (result = sl_guest_load(process, argument[0], sizeof(uint32_t), &value)) < 0)
        return result;
    if (value != (uint32_t)argument[2])
        return -EAGAIN;
    if (absolute)
        timeout =
            until(timeout, argument[1] & realtime ? sl_time_of_day(process) : uptime(process));
    result = sl_time_wait(process, timeout);
    return result < 0 ? result : -ETIMEDOUT;
}

static int write_alarm(struct sl_process *process, uint64_t address)
{
    struct sl_record record = sl_record(process, "itimerval");
    uint64_t left = until(process->alarm.deadline, uptime(process));
    set_time(&record, "interval_sec", "interval_usec", MICROSECOND, process->alarm.interval);
    set_time(&record, "value_sec", "value_usec", MICROSECOND, left ? left + MICROSECOND - 1 : 0);
    return sl_record_store(&record, address);
}

static int64_t serve_getitimer(struct sl_process *process, const uint64_t *argument)
{
    if (!sl_guest_is(process, "itimer", "ITIMER_REAL", (uint32_t)argument[0]))
        return -ENOSYS;
    return write_alarm(process, argument[1]);
}

static int64_t serve_setitimer(struct sl_process *process, const uint64_t *argument)
{
    if (!sl_guest_is(process, "itimer", "ITIMER_REAL", (uint32_t)argument[0]))
        return -ENOSYS;
    struct sl_record record = sl_record(process, "itimerval");
    uint64_t value, interval;
    int result;
    if ((argument[1] && (result = sl_record_load(&record, argument[1])) < 0) ||
        (result = get_time(&record, "value_sec", get_microseconds(&record, "value_usec"), &value)) <
            0 ||
        (result = get_time(&record, "interval_sec", get_microseconds(&record, "interval_usec"),
                           &interval)) < 0 ||
        (argument[2] && (result = write_alarm(process, argument[2])) < 0))
        return result;
    process->alarm = (struct sl_alarm){
        .deadline = value ? uptime(process) + sl_lesser(value, END_OF_TIME) : 0,
        .interval = sl_lesser(interval, END_OF_TIME),
    };
    return 0;
}

/* Gives the seconds that were left, to the nearest, but never 0 for an alarm that was set. */
static int64_t serve_alarm(struct sl_process *process, const uint64_t *argument)
{
    uint64_t left = until(process->alarm.deadline, uptime(process));
    uint64_t duration = (uint32_t)argument[0] * SL_SECOND;
    process->alarm = (struct sl_alarm){.deadline = duration ? uptime(process) + duration : 0};
    return left < SL_SECOND ? left > 0 : (int64_t)((left + SL_SECOND / 2) / SL_SECOND);
}

static int64_t serve_times(struct sl_process *process, const uint64_t *argument)
{
    struct sl_record record = sl_record(process, "tms");
    sl_record_set(&record, "utime", sl_clock_busy_nanoseconds(process->cpu) / TICK);
    int result = argument[0] ? sl_record_store(&record, argument[0]) : 0;
    return result < 0 ? result : (int64_t)(uptime(process) / TICK);
}

static int64_t serve_getrusage(struct sl_process *process, const uint64_t *argument)
{
    const char *who = sl_guest_name(process, "rusage_target", (uint32_t)argument[0]);
    if (!*who)
        return -EINVAL;
    struct sl_record record = sl_record(process, "rusage");
    if (!sl_equal(who, "RUSAGE_CHILDREN")) {
        set_time(&record, "utime_sec", "utime_usec", MICROSECOND,
                 sl_clock_busy_nanoseconds(process->cpu));
        sl_record_set(&record, "maxrss", sl_mapped_bytes(process) >> 10);
    }
    return sl_record_store(&record, argument[1]);
}

const struct sl_call sl_clock_calls[] = {
    {"alarm", serve_alarm, 1},
    {"clock_getres", serve_clock_getres, 2},
    {"clock_gettime", serve_clock_gettime, 2},
    {"clock_nanosleep", serve_clock_nanosleep, 4},
    {"clock_settime", NULL, -EPERM},
    {"futex", serve_futex, 4},
    {"getitimer", serve_getitimer, 2},
    {"getrusage", serve_getrusage, 2},
    {"gettimeofday", serve_gettimeofday, 2},
    {"nanosleep", serve_nanosleep, 2},
    {"pause", serve_pause, 0},
    {"setitimer", serve_setitimer, 3},
    {"settimeofday", NULL, -EPERM},
    {"time", serve_time, 1},
    {"times", serve_times, 1},
    {0},
};
