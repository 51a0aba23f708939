/* The system calls of a 32-bit process, made directly. It prints the line of each check that fails.
 * Numbers and structures come from the kernel's headers, and expected values from the manual. */
#include <asm/errno.h>
#include <asm/ioctls.h>
#include <asm/poll.h>
#include <asm/resource.h>
#include <asm/signal.h>
#include <asm/stat.h>
#include <asm/termbits.h>
#include <linux/fcntl.h>
#include <linux/mman.h>
#include <linux/stat.h>

#include "../../programs/guests/freestanding.h"

#define FAR (5LL << 30 | 0x3000)

/* The words of a `long long` argument. On MIPS it starts at an even place, and GAP fills one. */
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
#define PAIR(value) (long)((value) >> 32), (long)(value)
#else
#define PAIR(value) (long)(value), (long)((value) >> 32)
#endif
#ifdef __mips__
#define GAP -1,
#else
#define GAP
#endif

#ifndef __NR__llseek
#define __NR__llseek __NR_llseek
#endif

static int failures;

static void check_equal(int line, int64_t got, int64_t expected)
{
    if (got == expected)
        return;
    show("line", line);
    show("has", got);
    failures++;
}

#define EQUAL(got, expected) check_equal(__LINE__, got, expected)

#if __SIZEOF_LONG__ == 4

/* The peer drops what the offset of mmap2 has beyond 32 bits. */
static void far_offsets(bool with_peer)
{
    long file = CALL(openat, AT_FDCWD, "far", O_RDWR | O_CREAT | O_EXCL | O_LARGEFILE, 0600);
    EQUAL(CALL(ftruncate64, file, GAP PAIR(FAR + 100)), 0);
    EQUAL(CALL(pwrite64, file, "xyz", 3, GAP PAIR(FAR)), 3);

    int64_t position = 0;
    char byte = 0;
    EQUAL(CALL(_llseek, file, FAR >> 32, FAR + 1, &position, 0), 0);
    EQUAL(position, FAR + 1);
    EQUAL(CALL(read, file, &byte, 1), 1);
    EQUAL(byte, 'y');
    long vector[] = {(long)&byte, 1};
    EQUAL(CALL(preadv, file, vector, 1, FAR + 2, FAR >> 32), 1);
    EQUAL(byte, 'z');
    long mapped = with_peer ? FAR % (1LL << 32) / 4096 : FAR / 4096;
    EQUAL(CALL(pwrite64, file, "m", 1, GAP PAIR(mapped * 4096LL)), 1);
    EQUAL(*(char *)CALL(mmap2, 0, 4096, PROT_READ, MAP_SHARED, file, mapped), 'm');

    struct statx extended;
    EQUAL(CALL(statx, AT_FDCWD, "far", 0, STATX_BASIC_STATS, &extended), 0);
    EQUAL(extended.stx_size, FAR + 100);
#ifdef __NR_stat64
    struct stat64 status;
    EQUAL(CALL(stat64, "far", &status), 0);
    EQUAL(status.st_size, FAR + 100);
    EQUAL(status.st_ino, extended.stx_ino);
    EQUAL(status.st_blocks, extended.stx_blocks);
    EQUAL(status.st_ctime_nsec, extended.stx_ctime.tv_nsec);
#endif

    struct flock64 range = {.l_type = F_WRLCK, .l_start = FAR, .l_len = 7};
    EQUAL(CALL(fcntl64, file, F_SETLK64, &range), 0);
    range = (struct flock64){.l_type = F_RDLCK};
    EQUAL(CALL(fcntl64, CALL(openat, AT_FDCWD, "far", O_LARGEFILE), F_OFD_GETLK, &range), 0);
    EQUAL(range.l_type, F_WRLCK);
    EQUAL(range.l_start, FAR);
}

static void wide_times(void)
{
    int64_t before[2], after[2], nap[2] = {0, 2000000};
    const int monotonic = 1;
    EQUAL(CALL(clock_gettime64, monotonic, before), 0);
    EQUAL(CALL(clock_nanosleep_time64, monotonic, 0, nap), 0);
    EQUAL(CALL(clock_gettime64, monotonic, after), 0);
    int64_t passed = (after[0] - before[0]) * 1000000000 + after[1] - before[1];
    EQUAL(passed >= nap[1] && after[1] < 1000000000, true);
}

static void errors(void)
{
    EQUAL(CALL(close, 999), -EBADF);
    EQUAL(CALL(symlinkat, "loop", AT_FDCWD, "loop"), 0);
    EQUAL(CALL(openat, AT_FDCWD, "loop", O_RDONLY), -ELOOP);
    char *pages =
        (char *)CALL(mmap2, 0, 8192, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    memset(pages, 'a', 300);
    EQUAL(CALL(openat, AT_FDCWD, pages, O_RDONLY), -ENAMETOOLONG);
}

static void signals(void)
{
#if defined __sparc__
#define SET_ACTION(signal, wanted, old) CALL(rt_sigaction, signal, wanted, old, 0, 8)
    struct __new_sigaction
#else
#define SET_ACTION(signal, wanted, old) CALL(rt_sigaction, signal, wanted, old, sizeof(sigset_t))
    struct sigaction
#endif
        wanted = {.sa_handler = SIG_IGN, .sa_mask = {{1, 2}}},
        old;
    EQUAL(SET_ACTION(SIGUSR1, &wanted, 0), 0);
    EQUAL(SET_ACTION(SIGUSR1, 0, &old), 0);
    EQUAL(old.sa_handler == SIG_IGN, true);
    EQUAL(old.sa_mask.sig[1], 2);
    EQUAL(CALL(kill, CALL(getpid), SIGUSR1), 0);
    EQUAL(SET_ACTION(SIGSTOP, &wanted, 0), -EINVAL);
}

/* SPARC keeps VEOF and VMIN in one place, which the peer does not allow for. */
static void terminal(void)
{
    struct termios modes;
    long master = CALL(openat, AT_FDCWD, "/dev/ptmx", O_RDWR | O_NOCTTY);
    EQUAL(CALL(ioctl, master, TCGETS, &modes), 0);
    EQUAL(modes.c_cc[VEOF], 'D' - '@');
    modes.c_lflag &= ~ICANON;
    modes.c_cc[VMIN] = 9;
    EQUAL(CALL(ioctl, master, TCSETS, &modes), 0);
    modes.c_cc[VMIN] = 0;
    EQUAL(CALL(ioctl, master, TCGETS, &modes), 0);
    EQUAL(modes.c_cc[VMIN], 9);
}

#ifdef __NR_open

static void old_names(void)
{
    struct stat status;
    char target[4];
    EQUAL(CALL(mkdir, "d", 0700), 0);
    EQUAL(CALL(write, CALL(creat, "d/a", 0600), "hello", 5), 5);
    EQUAL(CALL(link, "d/a", "b"), 0);
    EQUAL(CALL(rename, "b", "c"), 0);
    EQUAL(CALL(symlink, "c", "s"), 0);
    EQUAL(CALL(readlink, "s", target, sizeof target), 1);
    EQUAL(CALL(chmod, "s", 0640), 0);
    EQUAL(CALL(truncate, "c", 3), 0);
    long stamps[] = {100, 0, 200, 5};
    EQUAL(CALL(utimes, "c", stamps), 0);
    EQUAL(CALL(stat, "s", &status), 0);
    EQUAL(status.st_mode, S_IFREG | 0640);
    EQUAL(status.st_nlink, 2);
    EQUAL(status.st_size, 3);
    EQUAL(status.st_mtime, 200);
    EQUAL(CALL(lstat, "s", &status), 0);
    EQUAL(S_ISLNK(status.st_mode), true);
    EQUAL(CALL(lseek, CALL(open, "c", O_RDONLY), -1, 2), 2);
    EQUAL(CALL(truncate, "c", -1), -EINVAL);
    EQUAL(CALL(rmdir, "d"), -ENOTEMPTY);
    EQUAL(CALL(unlink, "d/a"), 0);
    EQUAL(CALL(rmdir, "d"), 0);
    EQUAL(CALL(access, "d", 0), -ENOENT);
}

static void pipes(void)
{
    long reader = CALL(pipe), writer = second_result;
    EQUAL(CALL(dup2, writer, writer), writer);
    EQUAL(CALL(dup2, reader, 20), 20);
    struct pollfd entry = {20, POLLIN, 0};
    EQUAL(CALL(poll, &entry, 1, 1), 0);
    EQUAL(CALL(write, writer, "x", 1), 1);
    EQUAL(CALL(poll, &entry, 1, -1), 1);
    long set = 1 << 20, timeout[] = {0, 999999};
    EQUAL(CALL(_newselect, 21, &set, 0, 0, timeout), 1);
    EQUAL(set, 1 << 20);
}

static void limits(void)
{
    unsigned long limit[2] = {50, 60};
    uint64_t wide[2];
    EQUAL(CALL(setrlimit, RLIMIT_NOFILE, limit), 0);
    EQUAL(CALL(dup2, 1, 50), -EBADF);
    EQUAL(CALL(getrlimit, RLIMIT_CPU, limit), 0);
    EQUAL(CALL(prlimit64, 0, RLIMIT_CPU, 0, wide), 0);
    EQUAL(limit[1], wide[1] == UINT64_MAX ? RLIM_INFINITY : wide[1]);
}

#endif

/* Any argument says that it runs under the peer. */
int main(int count, char **arguments)
{
    (void)arguments;
    far_offsets(count > 1);
    wide_times();
    errors();
    signals();
    if (count == 1)
        terminal();
#ifdef __NR_open
    old_names();
    pipes();
    limits();
#endif
    return failures;
}

#endif
