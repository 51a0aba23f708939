/* poll, select and epoll, and the descriptors that exist to be waited for. */
#include "system.h"

#include <poll.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/select.h>
#include <sys/signalfd.h>
#include <sys/timerfd.h>

enum way {
    POLL,
    SELECT,
    EPOLL,
    PPOLL,
    PSELECT,
    EPOLL_PWAIT,
    WAYS
};

static struct channel channel;
static char bulk[16 * PAGE];

static void watch(int set, int operation, int file, uint32_t events)
{
    OK(epoll_ctl(set, operation, file, &(struct epoll_event){events, {.fd = file}}));
}

/* Waits for POLLIN or POLLOUT, which epoll numbers alike. The ways from PPOLL on take a mask. */
static int wait_by(enum way way, int file, short event, long long time, const sigset_t *signals)
{
    struct pollfd request = {file, event, 0};
    struct epoll_event got;
    fd_set files;
    FD_ZERO(&files);
    FD_SET(file, &files);
    fd_set *in = event == POLLIN ? &files : NULL, *out = in ? NULL : &files;
    if (way == POLL)
        return poll(&request, 1, time / MILLISECOND);
    if (way == PPOLL)
        return ppoll(&request, 1, SPAN(time), signals);
    if (way == SELECT)
        return select(file + 1, in, out, NULL,
                      &(struct timeval){time / SECOND, time % SECOND / 1000});
    if (way == PSELECT)
        return pselect(file + 1, in, out, NULL, SPAN(time), signals);
    int set = epoll_create1(0);
    watch(set, EPOLL_CTL_ADD, file, event);
    int count = way == EPOLL ? epoll_wait(set, &got, 1, time / MILLISECOND)
                             : epoll_pwait(set, &got, 1, time / MILLISECOND, signals);
    close(set);
    return count;
}

static void post_later(void)
{
    linger();
    post(channel);
}

static void *drain_later(void *unused)
{
    linger();
    EQUAL(read(channel.reader, bulk, sizeof bulk), sizeof bulk);
    return unused;
}

static void wakes(void)
{
    channel = make_channel(0);
    for (enum way way = POLL; way < WAYS; way++) {
        long long begun = now(CLOCK_MONOTONIC);
        EQUAL(wait_by(way, channel.reader, POLLIN, MOMENT, NULL), 0);
        CHECK(now(CLOCK_MONOTONIC) >= begun + MOMENT);
        pid_t child = in_child(post_later);
        EQUAL(wait_by(way, channel.reader, POLLIN, AGES, NULL), 1);
        await(channel);
        EXITS(child, 0);

        EQUAL(write(channel.writer, bulk, sizeof bulk), sizeof bulk);
        EQUAL(wait_by(way, channel.writer, POLLOUT, 0, NULL), 0);
        pthread_t thread = start(drain_later, NULL);
        EQUAL(wait_by(way, channel.writer, POLLOUT, AGES, NULL), 1);
        join(thread);
        CHECK(now(CLOCK_MONOTONIC) < begun + AGES);
    }
}

static void hangups(void)
{
    struct channel in = make_channel(0), out = make_channel(0);
    struct pollfd requests[] = {
        {in.reader, POLLIN, 0}, {out.writer, 0, 0}, {-1, POLLIN, 0}, {99, POLLIN, 0}};
    pid_t child = in_child(linger);
    close(in.writer);
    close(out.reader);
    EQUAL(poll(requests, 1, -1), 1);
    EXITS(child, 0);
    EQUAL(poll(requests, COUNT(requests), -1), 3);
    EQUAL(requests[0].revents, POLLHUP);
    EQUAL(requests[1].revents, POLLERR);
    EQUAL(requests[2].revents, 0);
    EQUAL(requests[3].revents, POLLNVAL);
}

static void masks(void)
{
    sigset_t during = only(SIGUSR2);
    channel = make_channel(0);
    handle(SIGUSR1, note, SA_RESTART);
    mask(SIG_BLOCK, SIGUSR1);
    for (enum way way = PPOLL; way < WAYS; way++) {
        noted.count = 0;
        OK(raise(SIGUSR1));
        FAILS(wait_by(way, channel.reader, POLLIN, AGES, &during), EINTR);
        pid_t child = split();
        if (child == 0) {
            linger();
            _exit(kill(getppid(), SIGUSR1));
        }
        FAILS(wait_by(way, channel.reader, POLLIN, AGES, &during), EINTR);
        EQUAL(noted.count, 2);
        CHECK(is_blocked(SIGUSR1) && !is_blocked(SIGUSR2));
        EQUAL(wait_by(way, channel.reader, POLLIN, MILLISECOND, &during), 0);
        CHECK(is_blocked(SIGUSR1) && !is_blocked(SIGUSR2));
        EXITS(child, 0);
    }
}

static int events_in(int set, int timeout)
{
    struct epoll_event got[2];
    int count = epoll_wait(set, got, COUNT(got), timeout);
    CHECK(count == 0 || (count == 1 && got[0].data.fd == channel.reader));
    return count ? (int)got[0].events : 0;
}

static void *arm_later(void *set)
{
    linger();
    watch((int)(long)set, EPOLL_CTL_MOD, channel.reader, EPOLLIN);
    return NULL;
}

static void synonyms(void)
{
    struct epoll_event got[2];
    int set = epoll_create1(0);
    channel = make_channel(0);
    watch(set, EPOLL_CTL_ADD, channel.writer, EPOLLWRNORM | EPOLLONESHOT);
    watch(set, EPOLL_CTL_ADD, channel.reader, EPOLLRDNORM);
    EQUAL(epoll_wait(set, got, COUNT(got), 0), 1);
    EQUAL(got->events, EPOLLWRNORM);
    post(channel);
    EQUAL(epoll_wait(set, got, COUNT(got), 0), 1);
    EQUAL(got->events, EPOLLRDNORM);
}

static void triggers(void)
{
    long set = epoll_create1(0);
    channel = make_channel(0);
    watch(set, EPOLL_CTL_ADD, channel.reader, EPOLLIN | EPOLLET);
    for (int i = 0; i < 2; i++) {
        pid_t child = in_child(post_later);
        EQUAL(events_in(set, -1), EPOLLIN);
        EXITS(child, 0);
        EQUAL(events_in(set, 0), 0);
    }
    watch(set, EPOLL_CTL_MOD, channel.reader, EPOLLIN | EPOLLONESHOT);
    EQUAL(wait_by(POLL, set, POLLIN, 0, NULL), 1);
    EQUAL(events_in(set, 0), EPOLLIN);
    post(channel);
    EQUAL(events_in(set, 1), 0);
    pthread_t thread = start(arm_later, (void *)set);
    EQUAL(events_in(set, -1), EPOLLIN);
    EQUAL(events_in(set, 0), EPOLLIN);
    join(thread);
    READS(channel.reader, "!!!");
    close(channel.writer);
    EQUAL(events_in(set, -1), EPOLLHUP);
    close(channel.reader);
    EQUAL(events_in(set, 0), 0);
}

static uint64_t count_in(int file)
{
    uint64_t count;
    EQUAL(read(file, &count, sizeof count), sizeof count);
    return count;
}

static void *echo_count(void *unused)
{
    for (int i = 0; i < 20; i++)
        OK(eventfd_write(channel.writer, count_in(channel.reader) + 1));
    return unused;
}

static void events(void)
{
    channel = (struct channel){eventfd(0, EFD_SEMAPHORE), eventfd(0, 0)};
    pthread_t thread = start(echo_count, NULL);
    for (int i = 0; i < 10; i++) {
        OK(eventfd_write(channel.reader, 1));
        EQUAL(count_in(channel.writer), 2);
    }
    OK(eventfd_write(channel.writer, UINT64_MAX - 1));
    OK(eventfd_write(channel.reader, 10));
    linger();
    EQUAL(count_in(channel.writer), UINT64_MAX - 1);
    join(thread);
    EQUAL(count_in(channel.writer), 20);
}

static void timers(void)
{
    struct itimerspec left;
    int timer = timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK);
    long long begun = now(CLOCK_MONOTONIC);
    FAILS(read(timer, bulk, 8), EAGAIN);
    FAILS(read(timer, bulk, 7), EINVAL);
    OK(timerfd_settime(timer, 0, &(struct itimerspec){.it_value = *SPAN(MOMENT)}, NULL));
    EQUAL(wait_by(EPOLL, timer, POLLIN, AGES, NULL), 1);
    CHECK(now(CLOCK_MONOTONIC) >= begun + MOMENT);
    EQUAL(count_in(timer), 1);

    timer = timerfd_create(CLOCK_REALTIME, 0);
    struct itimerspec past = {*SPAN(AGES), *SPAN(now(CLOCK_REALTIME) - 5 * AGES / 2)};
    OK(timerfd_settime(timer, TFD_TIMER_ABSTIME, &past, NULL));
    EQUAL(count_in(timer), 3);
    OK(timerfd_gettime(timer, &left));
    EQUAL(left.it_interval.tv_sec, AGES / SECOND);
    CHECK(left.it_value.tv_sec > 400 && left.it_value.tv_sec <= 500);
    OK(timerfd_settime(timer, 0, &(struct itimerspec){*SPAN(MOMENT), *SPAN(MOMENT)}, NULL));
    for (int i = 0; i < 3; i++)
        CHECK(count_in(timer) >= 1);
}

static void send_later(void)
{
    linger();
    OK(sigqueue(getppid(), SIGUSR1, (union sigval){.sival_int = 77}));
}

static void signals(void)
{
    struct signalfd_siginfo got[3];
    sigset_t set = only(SIGUSR1);
    mask(SIG_BLOCK, SIGUSR1);
    mask(SIG_BLOCK, SIGUSR2);
    int file = signalfd(-1, &set, 0);
    OK(raise(SIGUSR2));
    EQUAL(wait_by(POLL, file, POLLIN, 0, NULL), 0);
    for (int polling = 0; polling < 2; polling++) {
        pid_t child = in_child(send_later);
        if (polling)
            EQUAL(wait_by(POLL, file, POLLIN, AGES, NULL), 1);
        EQUAL(read(file, got, sizeof got), sizeof *got);
        EQUAL(got->ssi_signo, SIGUSR1);
        EQUAL(got->ssi_code, SI_QUEUE);
        EQUAL(got->ssi_pid, child);
        EQUAL(got->ssi_int, 77);
    }
    sigaddset(&set, SIGUSR2);
    EQUAL(signalfd(file, &set, 0), file);
    OK(raise(SIGUSR1));
    EQUAL(read(file, got, sizeof got), 2 * sizeof *got);
    CHECK(!is_pending(SIGUSR1) && !is_pending(SIGUSR2));
}

static const struct test_case cases[] = {
    {wakes, WITH_PEER, "each way to wait times out, or is ended by another process or thread"},
    {hangups, WITH_PEER, "poll reports ends that were closed by an exit"},
    {masks, WITH_PEER, "a temporary mask lets a signal in, and is then restored"},
    {triggers, WITH_PEER, "epoll reports edges, single shots and levels"},
    {synonyms, WITH_PEER, "epoll knows EPOLLRDNORM and EPOLLWRNORM"},
    {events, WITH_PEER, "an eventfd blocks its reader when empty and its writer when full"},
    {timers, WITH_PEER, "a timerfd counts its expiries"},
    {signals, WITH_PEER, "a signalfd reads the signals of its set"},
};

MAIN(cases)
