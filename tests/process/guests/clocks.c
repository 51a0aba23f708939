/* Clocks, waits, signals and the process's identity. */
#define _GNU_SOURCE
#include <linux/futex.h>
#include <poll.h>
#include <sched.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <sys/times.h>
#include <sys/utsname.h>
#include <sys/wait.h>
#include <time.h>

#include "check.h"

#ifndef ARCHITECTURE
#define ARCHITECTURE "riscv64"
#endif

#define MILLISECOND 1000000LL
#define SECOND (1000 * MILLISECOND)
#define HOUR (3600 * SECOND)

static long long now(clockid_t clock)
{
    struct timespec time;
    EQUAL(clock_gettime(clock, &time), 0);
    return time.tv_sec * SECOND + time.tv_nsec;
}

static void agreement(void)
{
    long day[2];
    long long before = now(CLOCK_REALTIME);
    EQUAL(syscall(SYS_gettimeofday, day, NULL), 0);
    long long between = day[0] * SECOND + day[1] * 1000;
    CHECK(before - 1000 < between && between <= now(CLOCK_REALTIME));

    long long start = now(CLOCK_MONOTONIC), busy = now(CLOCK_PROCESS_CPUTIME_ID);
    EQUAL(usleep(20000), 0);
    CHECK(now(CLOCK_MONOTONIC) - start >= 20 * MILLISECOND);
    CHECK(now(CLOCK_PROCESS_CPUTIME_ID) > busy);

    FAILS(clock_gettime(99, &(struct timespec){0}), EINVAL);
    FAILS(nanosleep(&(struct timespec){0, SECOND}, NULL), EINVAL);
}

/* 60 years of 365 days, and 15 leap days. */
static void calendar(void)
{
    EQUAL(time(NULL), (60 * 365 + 15) * 86400L);
    EQUAL(now(CLOCK_MONOTONIC) / SECOND, 0);
}

static void long_waits(void)
{
    int word = 0;
    EQUAL(sleep(3600), 0);
    EQUAL(poll(NULL, 0, HOUR / MILLISECOND), 0);
    FAILS(syscall(SYS_futex, &word, FUTEX_WAIT_PRIVATE, 0, (long[]){3600, 0}), ETIMEDOUT);
    EQUAL(now(CLOCK_MONOTONIC) / SECOND, 3 * 3600);
    EQUAL(clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &(struct timespec){4 * 3600, 0}, NULL),
          0);
    EQUAL(now(CLOCK_MONOTONIC) / MILLISECOND, 4 * HOUR / MILLISECOND);
    EQUAL(times(NULL) / sysconf(_SC_CLK_TCK), 4 * 3600);
    EQUAL(now(CLOCK_PROCESS_CPUTIME_ID) / SECOND, 0);
}

static void processor_time(void)
{
    while (clock() < CLOCKS_PER_SEC / 50)
        for (volatile int i = 0; i < 10000; i++)
            continue;
    struct rusage usage;
    struct tms ticks;
    EQUAL(getrusage(RUSAGE_SELF, &usage), 0);
    EQUAL(usage.ru_utime.tv_usec / 10000, 2);
    times(&ticks);
    EQUAL(ticks.tms_utime, 2);
}

static void blocked_signals(void)
{
    sigset_t set, pending;
    sigemptyset(&set);
    sigaddset(&set, SIGALRM);
    sigaddset(&set, SIGRTMIN + 20);
    EQUAL(sigprocmask(SIG_BLOCK, &set, NULL), 0);
    EQUAL(alarm(100), 0);
    EQUAL(alarm(0), 100);
    EQUAL(ualarm(1000, 0), 0);
    EQUAL(usleep(20000), 0);
    EQUAL(sigpending(&pending), 0);
    CHECK(sigismember(&pending, SIGALRM) && !sigismember(&pending, SIGRTMIN + 20));
    CHECK(signal(SIGALRM, SIG_IGN) == SIG_DFL);
    EQUAL(sigprocmask(SIG_UNBLOCK, &set, &pending), 0);
    CHECK(sigismember(&pending, SIGRTMIN + 20));
}

static void ignored_signals(void)
{
    int ends[2];
    struct sigaction old;
    EQUAL(sigaction(SIGPIPE, &(struct sigaction){.sa_handler = SIG_IGN}, NULL), 0);
    EQUAL(sigaction(SIGPIPE, NULL, &old), 0);
    CHECK(old.sa_handler == SIG_IGN);
    FAILS(sigaction(SIGKILL, &old, NULL), EINVAL);
    EQUAL(pipe(ends), 0);
    close(ends[0]);
    FAILS(write(ends[1], "x", 1), EPIPE);
    EQUAL(raise(SIGCHLD), 0);
    EQUAL(kill(getpid(), 0), 0);
}

static void identity(void)
{
    struct utsname name;
    EQUAL(uname(&name), 0);
    EQUAL(strcmp(name.sysname, "Linux"), 0);
    EQUAL(strcmp(name.machine, ARCHITECTURE), 0);
    EQUAL(gettid(), getpid());
    EQUAL(getpagesize(), PAGE);
    FAILS(wait(NULL), ECHILD);
}

static void one_processor(void)
{
    cpu_set_t set;
    EQUAL(sched_getaffinity(0, sizeof set, &set), 0);
    EQUAL(CPU_COUNT(&set), 1);
    EQUAL(sysconf(_SC_NPROCESSORS_ONLN), 1);
    EQUAL(sysconf(_SC_NPROCESSORS_CONF), 1);
    EQUAL(sched_getcpu(), 0);
}

static const struct test_case cases[] = {
    {agreement, WITH_PEER, "the clocks advance and agree"},
    {calendar, ALONE, "a run starts on the first of January 2030"},
    {long_waits, ALONE, "waits of an hour pass in simulated time, and use no processor"},
    {processor_time, ALONE, "clock, times and getrusage count the same processor time"},
    {blocked_signals, WITH_PEER, "a blocked alarm stays pending"},
    {ignored_signals, WITH_PEER, "ignored signals do nothing"},
    {identity, WITH_PEER, "the process is a childless one on Linux"},
    {one_processor, ALONE, "the machine has one processor"},
};

int main(int count, char **arguments)
{
    (void)count;
    return RUN_CASES(cases, arguments);
}
