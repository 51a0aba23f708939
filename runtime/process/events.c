/* The files that turn a counter, a timer or signals into something to read and to poll. */
#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include "process/state.h"

#define HIGHEST_COUNT (UINT64_MAX - 1)

/* Between the host's order and the guest's, either way. */
static uint64_t reorder(const struct sl_process *process, uint64_t value)
{
    return process->abi->big_endian ? __builtin_bswap64(value) : value;
}

static int64_t give_count(const struct sl_process *process, uint8_t *bytes, uint64_t count)
{
    uint64_t value = reorder(process, count);
    memcpy(bytes, &value, sizeof value);
    return count ? (int64_t)sizeof value : -EAGAIN;
}

static int64_t read_counter(struct sl_process *process, struct sl_file *file, uint8_t *bytes,
                            size_t length)
{
    if (length < sizeof file->count)
        return -EINVAL;
    uint64_t taken = file->semaphore ? file->count > 0 : file->count;
    file->count -= taken;
    if (taken) {
        file->departures++;
        sl_wake_all(process->kernel, SL_WAIT_FILE, file->number);
    }
    return give_count(process, bytes, taken);
}

static int64_t write_counter(struct sl_process *process, struct sl_file *file, const uint8_t *bytes,
                             size_t length)
{
    uint64_t value;
    if (length != sizeof value)
        return -EINVAL;
    memcpy(&value, bytes, sizeof value);
    value = reorder(process, value);
    if (value > HIGHEST_COUNT - file->count)
        return value > HIGHEST_COUNT ? -EINVAL : -EAGAIN;
    file->count += value;
    file->arrivals++;
    sl_wake_all(process->kernel, SL_WAIT_FILE, file->number);
    return sizeof value;
}

static unsigned poll_counter(struct sl_process *process, struct sl_file *file,
                             struct sl_outlook *outlook)
{
    (void)process, (void)outlook;
    return (file->count ? POLLIN : 0) | (file->count < HIGHEST_COUNT ? POLLOUT : 0);
}

const struct sl_file_type sl_eventfd_type = {"eventfd", read_counter, write_counter, poll_counter,
                                             NULL};

static int64_t serve_eventfd(struct sl_process *process, const uint64_t *argument)
{
    uint64_t semaphore = sl_guest_value(process, "file_flag", "EFD_SEMAPHORE");
    int flags = sl_descriptor_flags(process, argument[1] & ~semaphore);
    if (flags < 0)
        return flags;
    struct sl_file *file = sl_file_create_anonymous(process->kernel, &sl_eventfd_type);
    if (file) {
        file->count = (uint32_t)argument[0];
        file->semaphore = argument[1] & semaphore;
    }
    return sl_descriptor_open(process, file, flags);
}

static unsigned poll_timer(struct sl_process *process, struct sl_file *file,
                           struct sl_outlook *outlook)
{
    uint64_t expiries = sl_alarm_collect(process, &file->alarm);
    file->arrivals += expiries && !file->count;
    file->count += expiries;
    uint64_t next = sl_alarm_uptime(&file->alarm);
    if (!file->count && (!outlook->until || next < outlook->until))
        outlook->until = next;
    return file->count ? POLLIN : 0;
}

static int64_t read_timer(struct sl_process *process, struct sl_file *file, uint8_t *bytes,
                          size_t length)
{
    if (length < sizeof file->count)
        return -EINVAL;
    poll_timer(process, file, &(struct sl_outlook){0});
    uint64_t count = file->count;
    file->count = 0;
    return give_count(process, bytes, count);
}

const struct sl_file_type sl_timerfd_type = {"timerfd", read_timer, NULL, poll_timer, NULL};

static int64_t serve_timerfd_create(struct sl_process *process, const uint64_t *argument)
{
    struct sl_clock clock;
    int flags = sl_descriptor_flags(process, argument[1]);
    if (flags < 0 || sl_clock_find_waitable(process, argument[0], &clock) < 0 || clock.id ||
        sl_guest_is(process, "clock", "CLOCK_TAI", (uint32_t)argument[0]))
        return -EINVAL;
    struct sl_file *file = sl_file_create_anonymous(process->kernel, &sl_timerfd_type);
    if (file)
        file->alarm.clock = clock;
    return sl_descriptor_open(process, file, flags);
}

static int exchange(struct sl_process *process, uint64_t descriptor, uint64_t flags,
                    uint64_t wanted, uint64_t old)
{
    struct sl_file *file = sl_descriptor_file(process, descriptor);
    if (!file || file->type != &sl_timerfd_type)
        return file ? -EINVAL : -EBADF;
    int result = sl_alarm_exchange(process, &file->alarm, flags, wanted, old);
    if (result == 0 && wanted) {
        file->count = 0;
        sl_wake_all(process->kernel, SL_WAIT_FILE, file->number);
    }
    return result;
}

static int64_t serve_timerfd_settime(struct sl_process *process, const uint64_t *argument)
{
    if ((uint32_t)argument[1] & ~sl_guest_all_flags(process, "timer_flag"))
        return -EINVAL;
    return argument[2] ? exchange(process, argument[0], argument[1], argument[2], argument[3])
                       : -EFAULT;
}

static int64_t serve_timerfd_gettime(struct sl_process *process, const uint64_t *argument)
{
    return argument[1] ? exchange(process, argument[0], 0, 0, argument[1]) : -EFAULT;
}

static void describe(struct sl_record *record, const struct sl_signal_info *info)
{
    bool timer = info->kind == SL_SIGNAL_FROM_TIMER, child = info->kind == SL_SIGNAL_ABOUT_CHILD;
    bool narrow = record->process->abi->word_size < sizeof info->value;
    sl_record_set(record, "signo", info->number);
    sl_record_set(record, "code", info->code);
    sl_record_set(record, timer ? "tid" : "pid", info->sender);
    sl_record_set(record, "uid", timer ? 0 : getuid());
    sl_record_set(record, "overrun", info->overrun);
    sl_record_set(record, child ? "status" : "ptr", info->value);
    if (!child)
        sl_record_set(record, "int",
                      info->value >> (record->process->abi->big_endian && !narrow ? 32 : 0));
}

static int64_t read_signals(struct sl_process *process, struct sl_file *file, uint8_t *bytes,
                            size_t length)
{
    size_t size = sl_record(process, "signalfd_entry").layout->size, done = 0;
    if (!size || length < size)
        return -EINVAL;
    struct sl_signal_info info;
    for (; length - done >= size && sl_signal_take(sl_current(process), file->signals, &info);
         done += size) {
        struct sl_record record = sl_record(process, "signalfd_entry");
        describe(&record, &info);
        memcpy(bytes + done, record.bytes, size);
        file->arrivals++;
    }
    return done ? (int64_t)done : -EAGAIN;
}

static unsigned poll_signals(struct sl_process *process, struct sl_file *file,
                             struct sl_outlook *outlook)
{
    (void)outlook;
    sl_signal_set pending = sl_current(process)->signals.pending.set | process->pending.set;
    return pending & file->signals ? POLLIN : 0;
}

const struct sl_file_type sl_signalfd_type = {"signalfd", read_signals, NULL, poll_signals, NULL};

static int64_t serve_signalfd(struct sl_process *process, const uint64_t *argument)
{
    sl_signal_set set;
    int flags = sl_descriptor_flags(process, argument[3]);
    if (flags < 0 || argument[2] != sl_signal_count(process) / 8)
        return -EINVAL;
    if (sl_signal_set_read(process, argument[1], &set) < 0)
        return -EFAULT;
    bool fresh = (int32_t)argument[0] == -1;
    struct sl_file *file = fresh ? sl_file_create_anonymous(process->kernel, &sl_signalfd_type)
                                 : sl_descriptor_file(process, argument[0]);
    if (!file || file->type != &sl_signalfd_type)
        return file ? -EINVAL : fresh ? -errno : -EBADF;
    file->signals = set;
    return fresh ? sl_descriptor_open(process, file, flags) : (int32_t)argument[0];
}

const struct sl_call sl_event_calls[] = {
    {"eventfd2", serve_eventfd, 2},
    {"signalfd4", serve_signalfd, 4},
    {"timerfd_create", serve_timerfd_create, 2},
    {"timerfd_gettime", serve_timerfd_gettime, 2},
    {"timerfd_settime", serve_timerfd_settime, 4},
    {0},
};
