/* Which arguments a call refuses. Programs probe for features by the answer, so a flag that is not
 * known must not pass. Calls are made directly where the C library would check first. */
#include "system.h"

#include <sys/eventfd.h>
#include <sys/random.h>
#include <sys/sendfile.h>
#include <sys/signalfd.h>
#include <sys/timerfd.h>

#define UNKNOWN (1 << 30) /* no call has such a flag */

static void names(void)
{
    struct stat status;
    struct statx extended;
    int file = make_file("file", "text");
    FAILS(unlinkat(AT_FDCWD, "file", UNKNOWN), EINVAL);
    FAILS(linkat(AT_FDCWD, "file", AT_FDCWD, "other", UNKNOWN), EINVAL);
    FAILS(linkat(AT_FDCWD, "file", AT_FDCWD, "other", AT_SYMLINK_NOFOLLOW), EINVAL);
    FAILS(renameat2(AT_FDCWD, "file", AT_FDCWD, "other", UNKNOWN), EINVAL);
    FAILS(fstatat(AT_FDCWD, "file", &status, AT_SYMLINK_FOLLOW), EINVAL);
    FAILS(statx(AT_FDCWD, "file", AT_STATX_SYNC_TYPE, STATX_SIZE, &extended), EINVAL);
    FAILS(statx(AT_FDCWD, "file", 0, STATX__RESERVED, &extended), EINVAL);
    OK(statx(AT_FDCWD, "file", AT_STATX_DONT_SYNC | AT_NO_AUTOMOUNT, STATX_SIZE, &extended));
    FAILS(access("absent", UNKNOWN), EINVAL);
    FAILS(syscall(SYS_faccessat2, AT_FDCWD, "file", R_OK, UNKNOWN), EINVAL);
    FAILS(fchownat(AT_FDCWD, "file", -1, -1, UNKNOWN), EINVAL);
    FAILS(utimensat(AT_FDCWD, "file", NULL, UNKNOWN), EINVAL);
    FAILS(syscall(SYS_utimensat, file, NULL, NULL, AT_SYMLINK_NOFOLLOW), EINVAL);
    struct timespec omitted[] = {{.tv_nsec = UTIME_OMIT}, {.tv_nsec = UTIME_OMIT}};
    OK(utimensat(AT_FDCWD, "absent", omitted, 0));
    FAILS(syscall(SYS_execveat, AT_FDCWD, "file", environ, environ, UNKNOWN), EINVAL);
    CHECK(holds("file", "text"));
    FAILS(access("other", F_OK), ENOENT);
}

static void descriptors(void)
{
    int ends[2], timer = timerfd_create(CLOCK_BOOTTIME, TFD_CLOEXEC | TFD_NONBLOCK);
    sigset_t set = only(SIGUSR1);
    struct itimerspec never = {0};
    FAILS(pipe2(ends, UNKNOWN), EINVAL);
    FAILS(eventfd(0, O_APPEND), EINVAL);
    FAILS(signalfd(-1, &set, O_APPEND), EINVAL);
    FAILS(timerfd_create(CLOCK_MONOTONIC, O_APPEND), EINVAL);
    FAILS(memfd_create("name", 1 << 10), EINVAL);
    CHECK(memfd_create("name", MFD_ALLOW_SEALING) >= 0);
    FAILS(close_range(timer, timer, UNKNOWN), EINVAL);
    FAILS(timerfd_settime(timer, UNKNOWN, &never, NULL), EINVAL);
    OK(timerfd_settime(timer, TFD_TIMER_ABSTIME | TFD_TIMER_CANCEL_ON_SET, &never, NULL));
}

static void copies(void)
{
    int file = make_file("file", "abcdefgh"),
        log = open("log", O_WRONLY | O_CREAT | O_APPEND, 0600);
    FAILS(copy_file_range(file, NULL, log, NULL, 4, 0), EBADF);
    FAILS(sendfile(log, file, NULL, 4), EINVAL);
    FAILS(copy_file_range(open(".", O_RDONLY), NULL, file, NULL, 4, 0), EISDIR);
    FAILS(copy_file_range(file, NULL, file, &(off64_t){3}, 4, 0), EINVAL);
    FAILS(copy_file_range(file, &(off64_t){3}, file, NULL, 4, 0), EINVAL);
    EQUAL(copy_file_range(file, &(off64_t){4}, file, NULL, 100, 0), 4);
    CHECK(holds("file", "efghefgh") && holds("log", ""));
}

static void memory(void)
{
    char *pages = map(3 * PAGE, MAP_PRIVATE);
    pages[0] = pages[2 * PAGE] = 1;
    FAILS(mprotect(pages, PAGE, UNKNOWN), EINVAL);
    FAILS(msync(pages, PAGE, UNKNOWN), EINVAL);
    FAILS(msync(pages, PAGE, MS_SYNC | MS_ASYNC), EINVAL);
    OK(msync(pages, PAGE, MS_ASYNC | MS_INVALIDATE));
    FAILS(syscall(SYS_getrandom, pages, 1, UNKNOWN), EINVAL);
    FAILS(syscall(SYS_getrandom, pages, 1, GRND_RANDOM | GRND_INSECURE), EINVAL);
    EQUAL(getrandom(pages + 1, 1, GRND_INSECURE | GRND_NONBLOCK), 1);
    FAILS(mlockall(0), EINVAL);
    FAILS(mlockall(MCL_ONFAULT), EINVAL);
    FAILS(mlock2(pages, 1, UNKNOWN), EINVAL);
    OK(munmap(pages + PAGE, PAGE));
    OK(mlock(pages + 1, PAGE - 1));
    FAILS(mlock(pages + 1, PAGE), ENOMEM);
    OK(munlock(pages, PAGE));
    FAILS(munlock(pages + PAGE, 1), ENOMEM);
    FAILS(madvise(pages, 3 * PAGE, MADV_DONTNEED), ENOMEM);
    EQUAL(pages[0] + pages[2 * PAGE], 0);
}

static void clocks_and_priorities(void)
{
    timer_t timer;
    clockid_t own;
    OK(pthread_getcpuclockid(pthread_self(), &own));
    EQUAL(clock_nanosleep(own, 0, SPAN(1), NULL), EINVAL);
    EQUAL(clock_nanosleep(CLOCK_MONOTONIC_RAW, 0, SPAN(1), NULL), EOPNOTSUPP);
    OK(clock_nanosleep(CLOCK_TAI, 0, SPAN(1), NULL));
    FAILS(timer_create(CLOCK_REALTIME_COARSE, NULL, &timer), EOPNOTSUPP);
    FAILS(timerfd_create(CLOCK_MONOTONIC_COARSE, 0), EINVAL);
    FAILS(timerfd_create(CLOCK_TAI, 0), EINVAL);

    pthread_attr_t attributes;
    EQUAL(sched_get_priority_min(SCHED_RR), 1);
    EQUAL(sched_get_priority_max(SCHED_FIFO), 99);
    EQUAL(sched_get_priority_max(SCHED_OTHER), 0);
    FAILS(sched_get_priority_min(UNKNOWN), EINVAL);
    pthread_attr_init(&attributes);
    OK(pthread_attr_setschedpolicy(&attributes, SCHED_FIFO));
    OK(pthread_attr_setschedparam(&attributes, &(struct sched_param){.sched_priority = 10}));
}

static void signals(void)
{
    sigset_t set;
    siginfo_t forged = {.si_code = SI_USER}, queued = {.si_code = SI_QUEUE};
    FAILS(syscall(SYS_rt_sigpending, &set, sizeof set), EINVAL);
    FAILS(syscall(SYS_tkill, 0, 0), EINVAL);
    FAILS(tgkill(0, gettid(), 0), EINVAL);
    FAILS(syscall(SYS_rt_tgsigqueueinfo, 0, gettid(), 0, &queued), EINVAL);
    FAILS(waitid(P_PGID, -1, &(siginfo_t){0}, WEXITED), EINVAL);
    OK(syscall(SYS_rt_sigqueueinfo, getpid(), 0, &forged));
    pid_t parent = getpid(), child = split();
    if (child == 0) {
        FAILS(syscall(SYS_rt_sigqueueinfo, parent, 0, &forged), EPERM);
        FAILS(syscall(SYS_rt_tgsigqueueinfo, parent, parent, 0, &forged), EPERM);
        _exit(syscall(SYS_rt_sigqueueinfo, parent, 0, &queued));
    }
    EXITS(child, 0);
}

static const struct test_case cases[] = {
    {names, ALONE, "a call on a name refuses flags that it does not know, and changes nothing"},
    {descriptors, ALONE, "so does a call that makes or closes descriptors"},
    {copies, ALONE, "a copy in the kernel refuses directories, appending and overlap"},
    {memory, ALONE, "a call on memory refuses unknown flags, and reports holes"},
    {clocks_and_priorities, ALONE, "only some clocks can be waited for, and policies have ranges"},
    {signals, ALONE, "a signal needs a thread's id, and cannot be forged for another process"},
};

MAIN(cases)
