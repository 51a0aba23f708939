/* Waiting for several files at once. A timeout passes in simulated time, and also in the host's
 * only if a terminal or the like could end it. */
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/epoll.h>

#include "process/state.h"
#include "process/streams.h"
#include "simloom/clock.h"

#define MILLISECOND (SL_SECOND / 1000)

SL_DICTIONARY(poll_events, "poll", SL_HOST(POLLIN), SL_HOST(POLLPRI), SL_HOST(POLLOUT),
              SL_HOST(POLLERR), SL_HOST(POLLHUP), SL_HOST(POLLNVAL), SL_HOST(POLLRDNORM),
              SL_HOST(POLLRDBAND), SL_HOST(POLLWRNORM), SL_HOST(POLLWRBAND), SL_HOST(POLLRDHUP));
SL_DICTIONARY(epoll_events, "epoll", SL_HOST(EPOLLIN), SL_HOST(EPOLLPRI), SL_HOST(EPOLLOUT),
              SL_HOST(EPOLLERR), SL_HOST(EPOLLHUP), SL_HOST(EPOLLRDHUP), SL_HOST(EPOLLONESHOT),
              SL_HOST(EPOLLET));
SL_DICTIONARY(epoll_operations, "epoll_operation", SL_HOST(EPOLL_CTL_ADD), SL_HOST(EPOLL_CTL_DEL),
              SL_HOST(EPOLL_CTL_MOD));

/* No host descriptor is this high, so the host answers POLLNVAL for it. */
enum {
    NOT_OPEN = INT32_MAX
};

/* The files of one wait, by the host's descriptors and events. */
struct watch {
    struct pollfd *entries;
    size_t count;
    bool live;     /* one of them is taken as it comes */
    bool external; /* one of them leads out of the guest */
    bool interrupted;
};

static void watch_file(struct sl_process *process, struct watch *watch, int32_t descriptor,
                       int events)
{
    struct sl_file *file = sl_descriptor_file(process, descriptor);
    int host = file ? file->host : descriptor < 0 ? -1 : NOT_OPEN;
    watch->entries[watch->count++] = (struct pollfd){.fd = host, .events = (short)events};
    if (file && !watch->interrupted) {
        watch->interrupted = sl_stream_settle(process, file, events) == -EINTR;
        watch->live |= file->kind == SL_FILE_LIVE;
        watch->external |= file->kind >= SL_FILE_STREAM;
    }
}

static int poll_host(const struct watch *watch, uint64_t timeout)
{
    struct timespec limit = {(time_t)(timeout / SL_SECOND), (long)(timeout % SL_SECOND)};
    int ready = ppoll(watch->entries, watch->count, timeout == SL_FOREVER ? NULL : &limit, NULL);
    return (int)sl_result(ready);
}

static int wait_for(struct sl_process *process, const struct watch *watch, uint64_t timeout)
{
    if (watch->interrupted)
        return -EINTR;
    bool really = watch->live || (watch->external && timeout == SL_FOREVER);
    int ready = poll_host(watch, really ? timeout : 0);
    sl_space_check_files(process->space);
    return ready != 0 ? ready : sl_time_wait(process, timeout);
}

/* Waits for as long as the guest's timespec at TIMEOUT says, and leaves the remainder there. */
static int wait_until_timespec(struct sl_process *process, const struct watch *watch,
                               uint64_t timeout)
{
    uint64_t duration = SL_FOREVER, start = sl_clock_nanoseconds(process->cpu);
    int result = timeout ? sl_time_read(process, timeout, &duration) : 0;
    if (result < 0)
        return result;
    result = wait_for(process, watch, duration);
    if (duration != SL_FOREVER)
        sl_time_write(process, timeout,
                      duration - sl_lesser(duration, sl_clock_nanoseconds(process->cpu) - start));
    return result;
}

/* TIMEOUT is an `int`, which is negative for no limit. */
static int wait_milliseconds(struct sl_process *process, const struct watch *watch,
                             uint64_t timeout)
{
    return wait_for(process, watch,
                    (int32_t)timeout < 0 ? SL_FOREVER : (uint32_t)timeout * MILLISECOND);
}

typedef int waiter(struct sl_process *process, const struct watch *watch, uint64_t timeout);

static int poll_files(struct sl_process *process, struct watch *watch, const uint64_t *argument,
                      waiter *wait)
{
    struct sl_record record = sl_record(process, "pollfd");
    unsigned size = record.layout->size;
    int result;
    for (uint32_t i = 0; i < (uint32_t)argument[1]; i++) {
        if ((result = sl_record_load(&record, argument[0] + i * size)) < 0)
            return result;
        watch_file(process, watch, (int32_t)sl_record_get(&record, "fd"),
                   (int)sl_flags_to_host(process, &poll_events, sl_record_get(&record, "events")));
    }
    if ((result = wait(process, watch, argument[2])) < 0)
        return result;

    for (size_t i = 0; i < watch->count; i++) {
        uint64_t address = argument[0] + i * size, events = watch->entries[i].revents;
        sl_record_load(&record, address);
        /* Whether a writer has left yet is timing, until its last byte has been read. */
        const struct sl_file *file = sl_descriptor_file(process, sl_record_get(&record, "fd"));
        if (file && file->kind == SL_FILE_STREAM && events & POLLIN)
            events &= ~(POLLHUP | POLLRDHUP);
        sl_record_set(&record, "revents", sl_flags_to_guest(process, &poll_events, events));
        if (sl_record_store(&record, address) < 0)
            return -EFAULT;
    }
    return result;
}

static int64_t poll_with(struct sl_process *process, const uint64_t *argument, waiter *wait)
{
    uint32_t count = (uint32_t)argument[1];
    if (count > sl_descriptor_limit(process))
        return -EINVAL;
    struct watch watch = {.entries = calloc(count + 1, sizeof *watch.entries)};
    int result = watch.entries ? poll_files(process, &watch, argument, wait) : -ENOMEM;
    free(watch.entries);
    return result;
}

static int64_t serve_poll(struct sl_process *process, const uint64_t *argument)
{
    return poll_with(process, argument, wait_milliseconds);
}

static int64_t serve_ppoll(struct sl_process *process, const uint64_t *argument)
{
    return poll_with(process, argument, wait_until_timespec);
}

/* The three sets of select, in the order of its arguments. */
static const struct {
    short asked, answers;
} select_sets[] = {
    {POLLIN, POLLIN | POLLHUP | POLLERR},
    {POLLOUT, POLLOUT | POLLERR},
    {POLLPRI, POLLPRI},
};

enum {
    SELECT_SETS = sizeof select_sets / sizeof *select_sets
};

/* A set is an array of words. The watch gets one entry for each descriptor below COUNT. */
static int read_sets(struct sl_process *process, struct watch *watch, const uint64_t *sets,
                     unsigned count)
{
    unsigned size = process->abi->word_size, bits = 8 * size;
    uint64_t words[SELECT_SETS] = {0};
    for (unsigned number = 0; number < count; number++) {
        int events = 0;
        for (unsigned set = 0; set < SELECT_SETS; set++) {
            if (sets[set] && number % bits == 0 &&
                sl_guest_load(process, sets[set] + number / 8, size, &words[set]) < 0)
                return -EFAULT;
            events |= words[set] >> number % bits & 1 ? select_sets[set].asked : 0;
        }
        if (events && !sl_descriptor(process, number))
            return -EBADF;
        watch_file(process, watch, events ? (int32_t)number : -1, events);
    }
    return 0;
}

static int write_sets(struct sl_process *process, const struct watch *watch, const uint64_t *sets)
{
    unsigned size = process->abi->word_size, bits = 8 * size;
    int ready = 0;
    for (unsigned set = 0; set < SELECT_SETS; set++) {
        for (size_t first = 0; sets[set] && first < watch->count; first += bits) {
            uint64_t word = 0;
            for (unsigned bit = 0; bit < bits && first + bit < watch->count; bit++) {
                const struct pollfd *entry = &watch->entries[first + bit];
                if (entry->events & select_sets[set].asked &&
                    entry->revents & select_sets[set].answers)
                    word |= UINT64_C(1) << bit;
            }
            ready += __builtin_popcountll(word);
            if (sl_guest_store(process, sets[set] + first / 8, size, word) < 0)
                return -EFAULT;
        }
    }
    return ready;
}

static int64_t serve_pselect(struct sl_process *process, const uint64_t *argument)
{
    if ((int32_t)argument[0] < 0)
        return -EINVAL;
    unsigned count = sl_lesser((uint32_t)argument[0], sl_descriptor_limit(process));
    struct watch watch = {.entries = calloc(count + 1, sizeof *watch.entries)};
    int result = watch.entries ? read_sets(process, &watch, argument + 1, count) : -ENOMEM;
    if (result >= 0)
        result = wait_until_timespec(process, &watch, argument[4]);
    if (result >= 0)
        result = write_sets(process, &watch, argument + 1);
    free(watch.entries);
    return result;
}

static int64_t serve_epoll_create1(struct sl_process *process, const uint64_t *argument)
{
    uint64_t close_on_exec = sl_guest_value(process, "open", "O_CLOEXEC");
    if ((uint32_t)argument[0] & ~close_on_exec)
        return -EINVAL;
    return sl_descriptor_open(process, epoll_create1(EPOLL_CLOEXEC),
                              argument[0] & close_on_exec ? O_CLOEXEC : 0);
}

static int64_t serve_epoll_create(struct sl_process *process, const uint64_t *argument)
{
    return (int32_t)argument[0] > 0 ? serve_epoll_create1(process, &(const uint64_t){0}) : -EINVAL;
}

static int64_t serve_epoll_ctl(struct sl_process *process, const uint64_t *argument)
{
    struct sl_file *set = sl_descriptor_file(process, argument[0]);
    struct sl_file *file = sl_descriptor_file(process, argument[2]);
    if (!set || !file)
        return -EBADF;
    int operation = sl_choice_to_host(process, &epoll_operations, (uint32_t)argument[1]);
    struct sl_record record = sl_record(process, "epoll_event");
    int result = operation == EPOLL_CTL_DEL ? 0 : sl_record_load(&record, argument[3]);
    if (result < 0)
        return result;
    struct epoll_event event = {
        .events = sl_flags_to_host(process, &epoll_events, sl_record_get(&record, "events")),
        .data.u64 = sl_record_get(&record, "data"),
    };
    if (epoll_ctl(set->host, operation, file->host, &event) != 0)
        return -errno;
    /* A set is as exposed to the host's timing as the most exposed of its files. */
    if (file->kind >= SL_FILE_STREAM && file->kind > set->kind)
        set->kind = file->kind;
    return 0;
}

static int64_t serve_epoll_pwait(struct sl_process *process, const uint64_t *argument)
{
    int32_t room = (int32_t)argument[2];
    int set = sl_descriptor_host(process, argument[0]);
    if (set < 0 || room <= 0)
        return set < 0 ? -EBADF : -EINVAL;
    struct pollfd entry;
    struct watch watch = {.entries = &entry};
    watch_file(process, &watch, (int32_t)argument[0], POLLIN);
    int count = wait_milliseconds(process, &watch, argument[3]);
    if (count <= 0)
        return count;

    struct epoll_event *events = (struct epoll_event *)process->buffer;
    count = epoll_wait(set, events, (int)sl_lesser(room, SL_BUFFER_SIZE / sizeof *events), 0);
    struct sl_record record = sl_record(process, "epoll_event");
    for (int i = 0; i < count; i++) {
        sl_record_set(&record, "events",
                      sl_flags_to_guest(process, &epoll_events, events[i].events));
        sl_record_set(&record, "data", events[i].data.u64);
        if (sl_record_store(&record, argument[1] + i * record.layout->size) < 0)
            return -EFAULT;
    }
    return sl_result(count);
}

const struct sl_call sl_poll_calls[] = {
    {"epoll_create", serve_epoll_create, 1},
    {"epoll_create1", serve_epoll_create1, 1},
    {"epoll_ctl", serve_epoll_ctl, 4},
    {"epoll_pwait", serve_epoll_pwait, 4},
    {"poll", serve_poll, 3},
    {"ppoll", serve_ppoll, 3},
    {"pselect6", serve_pselect, 5},
    {0},
};
