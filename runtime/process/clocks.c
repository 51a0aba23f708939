#include "process/clocks.h"

#include "process/state.h"
#include "simloom/clock.h"

#define TICK (SL_SECOND / SL_TICKS_PER_SECOND)

/* On every Linux, a negative clock has the complement of an id above these bits. */
enum {
    CLOCK_ID_SHIFT = 3,
    CLOCK_OF_THREAD = 4,
};

uint64_t sl_uptime(const struct sl_process *process)
{
    return sl_clock_nanoseconds(process->kernel->machine->cpu);
}

uint64_t sl_time_of_day(const struct sl_process *process)
{
    return SL_EPOCH_SECONDS * SL_SECOND + sl_uptime(process);
}

/* What a field of nanoseconds has beyond a `long` is padding. */
uint64_t sl_time_fraction(const struct sl_record *record)
{
    return (sl_record_get(record, "nsec") & sl_word_mask(record->process)) +
           sl_lesser(sl_record_get(record, "usec"), UINT32_MAX) * SL_MICROSECOND;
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
    if (result < 0)
        return result;
    int64_t whole = sl_record_get_signed(&record, "sec");
    uint64_t part = sl_time_fraction(&record);
    if (whole < 0 || part >= SL_SECOND)
        return -EINVAL;
    *time = (uint64_t)whole < SL_END_OF_TIME / SL_SECOND ? whole * SL_SECOND + part : SL_FOREVER;
    return 0;
}

int sl_time_write(struct sl_process *process, uint64_t address, uint64_t time)
{
    struct sl_record record = sl_record(process, "timespec");
    set_time(&record, "sec", "nsec", 1, time);
    set_time(&record, "sec", "usec", SL_MICROSECOND, time);
    return sl_record_store(&record, address);
}

int sl_times_read(struct sl_process *process, uint64_t address, uint64_t *first, uint64_t *second)
{
    unsigned size = sl_record(process, "timespec").layout->size;
    int result = sl_time_read(process, address, first);
    return result < 0 ? result : sl_time_read(process, address + size, second);
}

int sl_times_write(struct sl_process *process, uint64_t address, uint64_t first, uint64_t second)
{
    unsigned size = sl_record(process, "timespec").layout->size;
    int result = sl_time_write(process, address, first);
    return result < 0 ? result : sl_time_write(process, address + size, second);
}

static int find_clock(struct sl_process *process, uint64_t number, struct sl_clock *clock)
{
    const char *name = sl_guest_name(process, "clock", (uint32_t)number);
    bool encoded = (int32_t)number < 0;
    uint32_t id = encoded ? ~(uint32_t)number >> CLOCK_ID_SHIFT : 0;
    if (encoded ? number & CLOCK_OF_THREAD : sl_equal(name, "CLOCK_THREAD_CPUTIME_ID")) {
        const struct sl_task *task = sl_task_find(process, id);
        *clock = (struct sl_clock){SL_CLOCK_THREAD, task ? task->id : 0};
        return task ? 0 : -EINVAL;
    }
    if (encoded || strstr(name, "CPUTIME")) {
        const struct sl_process *owner = sl_process_of(process, id);
        *clock = (struct sl_clock){SL_CLOCK_PROCESS, owner ? owner->id : 0};
        return owner ? 0 : -EINVAL;
    }
    bool day = strstr(name, "REALTIME") || sl_equal(name, "CLOCK_TAI");
    *clock = (struct sl_clock){day ? SL_CLOCK_DAY : SL_CLOCK_UPTIME, 0};
    return *name ? 0 : -EINVAL;
}

int sl_clock_find_waitable(struct sl_process *process, uint64_t number, struct sl_clock *clock)
{
    const char *name = sl_guest_name(process, "clock", (uint32_t)number);
    int result = find_clock(process, number, clock);
    return strstr(name, "_RAW") || strstr(name, "_COARSE") ? -EOPNOTSUPP : result;
}

uint64_t sl_clock_peek(const struct sl_process *process, struct sl_clock clock)
{
    if (clock.kind == SL_CLOCK_THREAD) {
        const struct sl_task *task = clock.id ? sl_task_find(process, clock.id) : NULL;
        return task ? sl_task_time(task) : 0;
    }
    if (clock.kind == SL_CLOCK_PROCESS) {
        const struct sl_process *owner = sl_process_find(process->kernel, clock.id);
        return owner ? sl_process_time(owner) : 0;
    }
    return sl_machine_nanoseconds(process->kernel->machine) +
           (clock.kind == SL_CLOCK_DAY ? SL_EPOCH_SECONDS * SL_SECOND : 0);
}

static int64_t serve_clock_gettime(struct sl_process *process, const uint64_t *argument)
{
    struct sl_clock clock;
    int result = find_clock(process, argument[0], &clock);
    if (result < 0)
        return result;
    return sl_time_write(process, argument[1],
                         clock.kind == SL_CLOCK_UPTIME ? sl_uptime(process)
                         : clock.kind == SL_CLOCK_DAY  ? sl_time_of_day(process)
                                                       : sl_clock_peek(process, clock));
}

static int64_t serve_clock_getres(struct sl_process *process, const uint64_t *argument)
{
    struct sl_clock clock;
    int result = find_clock(process, argument[0], &clock);
    return result < 0 || !argument[1] ? result : sl_time_write(process, argument[1], 1);
}

static int64_t serve_gettimeofday(struct sl_process *process, const uint64_t *argument)
{
    struct sl_record time = sl_record(process, "timeval"), zone = sl_record(process, "timezone");
    set_time(&time, "sec", "usec", SL_MICROSECOND, sl_time_of_day(process));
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

/* If it is interrupted, writes what is left to REMAINDER unless that is null. */
static int sleep_for(struct sl_process *process, uint64_t duration, uint64_t remainder)
{
    uint64_t deadline = sl_call_deadline(process, duration);
    int result = sl_wait(process, (struct sl_wait){.kind = SL_WAIT_TIME}, SL_INTERRUPTED);
    if (result == SL_INTERRUPTED && remainder &&
        sl_time_write(process, remainder, sl_time_until(deadline, sl_uptime(process))) < 0)
        return -EFAULT;
    return result == -ETIMEDOUT ? 0 : result;
}

static int64_t serve_nanosleep(struct sl_process *process, const uint64_t *argument)
{
    uint64_t duration;
    int result = sl_time_read(process, argument[0], &duration);
    return result < 0 ? result : sleep_for(process, duration, argument[1]);
}

static int64_t serve_clock_nanosleep(struct sl_process *process, const uint64_t *argument)
{
    struct sl_clock clock;
    uint64_t time;
    int result;
    if ((result = sl_clock_find_waitable(process, argument[0], &clock)) < 0 ||
        (result = sl_time_read(process, argument[2], &time)) < 0)
        return result;
    if (clock.kind == SL_CLOCK_THREAD && clock.id == sl_current(process)->id)
        return -EINVAL;
    if (argument[1] & sl_guest_value(process, "timer_flag", "TIMER_ABSTIME"))
        return sleep_for(process, sl_time_until(time, sl_clock_peek(process, clock)), 0);
    return sleep_for(process, time, argument[3]);
}

static int64_t serve_times(struct sl_process *process, const uint64_t *argument)
{
    struct sl_record record = sl_record(process, "tms");
    sl_record_set(&record, "utime", sl_process_time(process) / TICK);
    sl_record_set(&record, "cutime", process->children_time / TICK);
    int result = argument[0] ? sl_record_store(&record, argument[0]) : 0;
    return result < 0 ? result : (int64_t)(sl_uptime(process) / TICK);
}

int sl_usage_write(struct sl_process *process, uint64_t address, uint64_t time, uint64_t bytes)
{
    struct sl_record record = sl_record(process, "rusage");
    set_time(&record, "utime_sec", "utime_usec", SL_MICROSECOND, time);
    sl_record_set(&record, "maxrss", bytes >> 10);
    return sl_record_store(&record, address);
}

static int64_t serve_getrusage(struct sl_process *process, const uint64_t *argument)
{
    const char *who = sl_guest_name(process, "rusage_target", (uint32_t)argument[0]);
    if (sl_equal(who, "RUSAGE_CHILDREN"))
        return sl_usage_write(process, argument[1], process->children_time, 0);
    uint64_t time = sl_equal(who, "RUSAGE_THREAD") ? sl_task_time(sl_current(process))
                                                   : sl_process_time(process);
    return *who ? sl_usage_write(process, argument[1], time, sl_mapped_bytes(process)) : -EINVAL;
}

const struct sl_call sl_clock_calls[] = {
    {"clock_getres", serve_clock_getres, 2},
    {"clock_gettime", serve_clock_gettime, 2},
    {"clock_nanosleep", serve_clock_nanosleep, 4},
    {"clock_settime", NULL, -EPERM},
    {"getrusage", serve_getrusage, 2},
    {"gettimeofday", serve_gettimeofday, 2},
    {"nanosleep", serve_nanosleep, 2},
    {"settimeofday", NULL, -EPERM},
    {"time", serve_time, 1},
    {"times", serve_times, 1},
    {0},
};
