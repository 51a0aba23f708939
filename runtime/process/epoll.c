#include "process/epoll.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/epoll.h>

#include "process/pipes.h"
#include "process/poll.h"
#include "process/state.h"
#include "process/streams.h"

enum {
    DEEPEST = 5, /* chain of sets, as in epoll_ctl(2) */
};

/* The host's events have the same values as those of poll. */
SL_DICTIONARY(epoll_events, "epoll", SL_HOST(EPOLLIN), SL_HOST(EPOLLPRI), SL_HOST(EPOLLOUT),
              SL_HOST(EPOLLERR), SL_HOST(EPOLLHUP), SL_HOST(EPOLLRDNORM), SL_HOST(EPOLLRDBAND),
              SL_HOST(EPOLLWRNORM), SL_HOST(EPOLLWRBAND), SL_HOST(EPOLLRDHUP),
              SL_HOST(EPOLLONESHOT), SL_HOST(EPOLLET));
SL_DICTIONARY(operations, "epoll_operation", SL_HOST(EPOLL_CTL_ADD), SL_HOST(EPOLL_CTL_DEL),
              SL_HOST(EPOLL_CTL_MOD));

static size_t count_of(const struct sl_file *set)
{
    return set->interests ? set->interests->count : 0;
}

static size_t size_for(size_t capacity)
{
    return sizeof(struct sl_interests) + capacity * sizeof(struct sl_interest);
}

static void close_set(struct sl_file *set)
{
    if (set->interests)
        sl_charged_free(sl_budget(set->kernel), set->interests, size_for(set->interests->capacity));
}

struct sl_interest *sl_epoll_add(struct sl_file *set)
{
    size_t count = count_of(set);
    if (!set->interests || count == set->interests->capacity) {
        struct sl_interests *larger = sl_charged_resize(sl_budget(set->kernel), set->interests,
                                                        size_for(count), size_for(2 * count + 1));
        if (!larger)
            return NULL;
        larger->capacity = 2 * count + 1;
        set->interests = larger;
    }
    struct sl_interest *interest = &set->interests->all[set->interests->count++];
    *interest = (struct sl_interest){0};
    return interest;
}

static void take_out(struct sl_interests *interests, size_t index)
{
    memmove(&interests->all[index], &interests->all[index + 1],
            (--interests->count - index) * sizeof *interests->all);
}

void sl_epoll_forget(const struct sl_file *file)
{
    const struct sl_file *set;
    TAILQ_FOREACH (set, &file->kernel->files, link)
        for (size_t i = count_of(set); i-- > 0;)
            if (set->interests->all[i].file == file)
                take_out(set->interests, i);
}

/* Sets that have been added from the top down can be nested deeper than any one addition saw. */
static unsigned height_above(const struct sl_file *file)
{
    unsigned height = 0;
    const struct sl_file *set;
    TAILQ_FOREACH (set, &file->kernel->files, link) {
        for (size_t i = 0; file->watched && i < count_of(set); i++) {
            unsigned above = set->interests->all[i].file == file ? height_above(set) + 1 : 0;
            height = above > height ? above : height;
        }
    }
    return height;
}

static bool fits_below(const struct sl_file *set, const struct sl_file *file, unsigned depth)
{
    if (file == set || (file->type == &sl_epoll_type && depth >= DEEPEST))
        return false;
    for (size_t i = 0; i < count_of(file); i++)
        if (!fits_below(set, file->interests->all[i].file, depth + 1))
            return false;
    return true;
}

bool sl_epoll_can_hold(const struct sl_file *set, const struct sl_file *file)
{
    return file->type != &sl_epoll_type || fits_below(set, file, height_above(set) + 1);
}

static uint64_t changes_of(const struct sl_file *file, uint32_t events)
{
    uint64_t arrivals = file->arrivals + (file->input ? file->input->arrivals : 0);
    uint64_t departures = file->departures + (file->output ? file->output->departures : 0);
    for (size_t i = 0; i < count_of(file); i++)
        arrivals += changes_of(file->interests->all[i].file, file->interests->all[i].events);
    return arrivals + (events & (EPOLLOUT | EPOLLWRNORM) ? departures : 0);
}

static unsigned events_of(struct sl_process *process, const struct sl_interest *interest,
                          struct sl_outlook *outlook)
{
    if (interest->spent)
        return 0;
    unsigned wanted = interest->events & ~(EPOLLET | EPOLLONESHOT);
    unsigned found = sl_stream_poll(process, interest->file, wanted, outlook);
    return interest->reported && interest->changes == changes_of(interest->file, wanted) ? 0
                                                                                         : found;
}

static unsigned poll_set(struct sl_process *process, struct sl_file *set,
                         struct sl_outlook *outlook)
{
    for (size_t i = 0; i < count_of(set); i++)
        if (events_of(process, &set->interests->all[i], outlook))
            return POLLIN | POLLRDNORM;
    return 0;
}

const struct sl_file_type sl_epoll_type = {"epoll set", NULL, NULL, poll_set, close_set};

static int64_t serve_epoll_create1(struct sl_process *process, const uint64_t *argument)
{
    if ((uint32_t)argument[0] & ~sl_guest_value(process, "open", "O_CLOEXEC"))
        return -EINVAL;
    return sl_descriptor_open(process, sl_file_create_anonymous(process->kernel, &sl_epoll_type),
                              sl_open_flags(process, argument[0]));
}

static int64_t serve_epoll_create(struct sl_process *process, const uint64_t *argument)
{
    return (int32_t)argument[0] > 0 ? serve_epoll_create1(process, &(const uint64_t){0}) : -EINVAL;
}

static int change(struct sl_file *set, int operation, const struct sl_interest *wanted)
{
    size_t index = 0;
    while (index < count_of(set) && (set->interests->all[index].file != wanted->file ||
                                     set->interests->all[index].descriptor != wanted->descriptor))
        index++;
    if ((index == count_of(set)) != (operation == EPOLL_CTL_ADD))
        return operation == EPOLL_CTL_ADD ? -EEXIST : -ENOENT;
    if (operation == EPOLL_CTL_DEL) {
        take_out(set->interests, index);
        return 0;
    }
    if (!sl_epoll_can_hold(set, wanted->file))
        return -ELOOP;
    if (operation == EPOLL_CTL_ADD && !sl_epoll_add(set))
        return -ENOMEM;
    set->interests->all[index] = *wanted;
    wanted->file->watched = true;
    sl_wake_all(set->kernel, SL_WAIT_FILE, set->number);
    return 0;
}

static int64_t serve_epoll_ctl(struct sl_process *process, const uint64_t *argument)
{
    struct sl_file *set = sl_descriptor_file(process, argument[0]);
    struct sl_file *file = sl_descriptor_file(process, argument[2]);
    if (!set || !file)
        return -EBADF;
    int operation = sl_choice_to_host(process, &operations, (uint32_t)argument[1]);
    struct sl_record record = sl_record(process, "epoll_event");
    int result = operation == EPOLL_CTL_DEL ? 0 : sl_record_load(&record, argument[3]);
    if (result < 0)
        return result;
    if (file->kind == SL_FILE_PLAIN)
        return -EPERM;
    if (set->type != &sl_epoll_type || set == file || operation < 0)
        return -EINVAL;
    struct sl_interest wanted = {
        .file = file,
        .descriptor = (int32_t)argument[2],
        .events = sl_flags_to_host(process, &epoll_events, sl_record_get(&record, "events")),
        .data = sl_record_get(&record, "data"),
    };
    return change(set, operation, &wanted);
}

static int report(struct sl_process *process, struct sl_interests *interests, size_t index,
                  unsigned events, uint64_t address)
{
    struct sl_interest interest = interests->all[index];
    struct sl_record record = sl_record(process, "epoll_event");
    sl_record_set(&record, "events", sl_flags_to_guest(process, &epoll_events, events));
    sl_record_set(&record, "data", interest.data);
    if (sl_record_store(&record, address) < 0)
        return -EFAULT;
    interest.spent = interest.events & EPOLLONESHOT;
    interest.reported = interest.events & EPOLLET;
    interest.changes = changes_of(interest.file, interest.events);
    take_out(interests, index);
    interests->all[interests->count++] = interest;
    return 0;
}

static int wait_for_set(struct sl_process *process, const uint64_t *argument)
{
    struct sl_file *set = sl_descriptor_hold(process, argument[0]);
    int32_t room = (int32_t)argument[2], ready = 0;
    if (!set || set->type != &sl_epoll_type || room <= 0)
        return set ? -EINVAL : -EBADF;
    int result = sl_signals_block_during_call(process, argument[4], argument[5]);
    struct sl_outlook outlook = {0};
    uint64_t size = sl_layout(process, "epoll_event")->size;
    for (size_t index = 0; result == 0 && index + ready < count_of(set) && ready < room;) {
        unsigned events = events_of(process, &set->interests->all[index], &outlook);
        if (events)
            result = report(process, set->interests, index, events, argument[1] + ready++ * size);
        else
            index++;
    }
    outlook.interrupted &= ready == 0;
    return result < 0 ? result : sl_poll_wait(process, ready, &outlook);
}

static int64_t serve_epoll_pwait(struct sl_process *process, const uint64_t *argument)
{
    sl_poll_limit_milliseconds(process, argument[3]);
    return wait_for_set(process, argument);
}

static int64_t serve_epoll_pwait2(struct sl_process *process, const uint64_t *argument)
{
    int result = sl_poll_limit(process, argument[3]);
    return result < 0 ? result : wait_for_set(process, argument);
}

const struct sl_call sl_epoll_calls[] = {
    {"epoll_create", serve_epoll_create, 1}, {"epoll_create1", serve_epoll_create1, 1},
    {"epoll_ctl", serve_epoll_ctl, 4},       {"epoll_pwait", serve_epoll_pwait, 6},
    {"epoll_pwait2", serve_epoll_pwait2, 6}, {0},
};
