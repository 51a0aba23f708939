/* Descriptors, and reading and writing through them. */
#define _GNU_SOURCE
#include <poll.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/select.h>
#include <sys/sendfile.h>
#include <sys/uio.h>
#include <termios.h>

#include "check.h"

static void positions(void)
{
    char bytes[16];
    int file = make_file("f", "0123456789");
    EQUAL(read(file, bytes, 4), 4);
    EQUAL(write(file, "ab", 2), 2);
    EQUAL(pread(file, bytes, sizeof bytes, 3), 7);
    EQUAL(memcmp(bytes, "3ab6789", 7), 0);
    EQUAL(lseek(file, 0, SEEK_CUR), 6);
    EQUAL(lseek(file, -1, SEEK_END), 9);
    EQUAL(read(file, bytes, sizeof bytes), 1);
    EQUAL(read(file, bytes, sizeof bytes), 0);
    EQUAL(lseek64(file, 5LL << 30, SEEK_SET), 5LL << 30);
    if (sizeof(off_t) < sizeof(off64_t))
        FAILS(lseek(file, 0, SEEK_CUR), EOVERFLOW);
    FAILS(lseek(file, -1, SEEK_SET), EINVAL);
    FAILS(lseek(file, 0, 99), EINVAL);
    FAILS(pread(file, bytes, 1, -1), EINVAL);
}

static void open_flags(void)
{
    char byte;
    make_file("f", "old");
    FAILS(open("f", O_WRONLY | O_CREAT | O_EXCL, 0666), EEXIST);
    FAILS(open("f", O_RDONLY | O_DIRECTORY), ENOTDIR);
    FAILS(open("absent", O_RDONLY), ENOENT);
    FAILS(open("", O_RDONLY), ENOENT);
    FAILS(open(".", O_WRONLY), EISDIR);
    EQUAL(symlink("f", "link"), 0);
    FAILS(open("link", O_RDONLY | O_NOFOLLOW), ELOOP);
    FAILS(write(open("f", O_RDONLY), "x", 1), EBADF);

    int file = open("f", O_WRONLY | O_APPEND);
    FAILS(read(file, &byte, 1), EBADF);
    EQUAL(fcntl(file, F_GETFL) & (O_ACCMODE | O_APPEND | O_NONBLOCK), O_WRONLY | O_APPEND);
    EQUAL(write(file, "er", 2), 2);
    CHECK(holds("f", "older"));
    CHECK(open("f", O_WRONLY | O_TRUNC) >= 0);
    CHECK(holds("f", ""));
}

static void duplicates(void)
{
    int file = make_file("f", "abc"), copy = dup(file);
    EQUAL(lseek(file, 2, SEEK_SET), 2);
    EQUAL(lseek(copy, 0, SEEK_CUR), 2);
    EQUAL(fcntl(file, F_DUPFD_CLOEXEC, 100), 100);
    EQUAL(fcntl(file, F_DUPFD, 100), 101);
    EQUAL(fcntl(100, F_GETFD), FD_CLOEXEC);
    EQUAL(fcntl(101, F_GETFD), 0);
    FAILS(dup3(file, file, 0), EINVAL);
    EQUAL(close(file), 0);
    FAILS(close(file), EBADF);
    EQUAL(dup(copy), file);
    EQUAL(close_range(100, 200, 0), 0);
    FAILS(fcntl(101, F_GETFD), EBADF);

    EQUAL(close(STDIN_FILENO), 0);
    EQUAL(open("f", O_RDONLY), STDIN_FILENO);
    EQUAL(getchar(), 'a');
    EQUAL(dup2(copy, STDERR_FILENO), STDERR_FILENO);
    fputs("ba", stderr);
    CHECK(holds("f", "abba"));
}

static void descriptor_limit(void)
{
    EQUAL(setrlimit(RLIMIT_NOFILE, &(struct rlimit){64, 64}), 0);
    int last = -1;
    for (int file; (file = open("/dev/null", O_RDONLY)) >= 0;)
        last = file;
    EQUAL(errno, EMFILE);
    EQUAL(last, 63);
    FAILS(dup2(last, 64), EBADF);
}

static void vectors(void)
{
    char head[3], tail[8];
    int file = make_file("f", "");
    struct iovec out[] = {{"one", 3}, {"", 0}, {"two!", 4}}, in[] = {{head, 3}, {tail, 8}};
    EQUAL(writev(file, out, 3), 7);
    EQUAL(pwritev(file, out, 1, 7), 3);
    EQUAL(preadv(file, in, 2, 1), 9);
    EQUAL(memcmp(head, "net", 3), 0);
    EQUAL(memcmp(tail, "wo!one", 6), 0);
    EQUAL(readv(file, in, 2), 3);
}

static void long_transfers(void)
{
    static unsigned words[300001], back[300001];
    for (unsigned i = 0; i < sizeof words / sizeof *words; i++)
        words[i] = i;
    int file = make_file("f", "");
    EQUAL(write(file, words, sizeof words), sizeof words);
    EQUAL(pread(file, back, sizeof back, 0), sizeof back);
    EQUAL(memcmp(words, back, sizeof words), 0);
}

static char *page_before_a_gap(void)
{
    char *pages = mmap(NULL, 2 * PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    EQUAL(mprotect(pages + PAGE, PAGE, PROT_NONE), 0);
    return pages;
}

static void bad_pointers(void)
{
    char *page = page_before_a_gap();
    int file = make_file("f", "text");
    FAILS(read(file, page + PAGE, 4), EFAULT);
    FAILS(write(file, page + PAGE, 4), EFAULT);
    FAILS(pipe((int *)(page + PAGE)), EFAULT);
    memset(page, 'x', PAGE);
    FAILS(open(page + PAGE - 8, O_RDONLY), EFAULT);
    page[PAGE - 2] = 'f';
    page[PAGE - 1] = '\0';
    CHECK(open(page + PAGE - 2, O_RDONLY) >= 0);
    EQUAL(mprotect(page, PAGE, PROT_READ), 0);
    FAILS(read(file, page, 4), EFAULT);
}

static void partial_transfers(void)
{
    char *end = page_before_a_gap() + PAGE;
    int file = make_file("f", "0123456789");
    EQUAL(read(file, end - 4, 10), 4);
    EQUAL(write(file, end - 4, 10), 4);
    CHECK(holds("f", "0123012389"));
}

static void copies(void)
{
    int from = make_file("from", "0123456789"), to = make_file("to", "");
    off_t offset = 6;
    EQUAL(sendfile(to, from, &offset, 100), 4);
    EQUAL(offset, 10);
    EQUAL(copy_file_range(from, NULL, to, NULL, 3, 0), 3);
    EQUAL(lseek(from, 0, SEEK_CUR), 3);
    CHECK(holds("to", "6789012"));
}

static void sizes(void)
{
    int file = make_file("f", "0123456789");
    EQUAL(ftruncate(file, 4), 0);
    CHECK(holds("f", "0123"));
    EQUAL(truncate("f", 2), 0);
    CHECK(holds("f", "01"));
    EQUAL(posix_fallocate(file, 0, 5000), 0);
    EQUAL(lseek(file, 0, SEEK_END), 5000);
    EQUAL(fsync(file), 0);
    FAILS(ftruncate(file, -1), EINVAL);
    FAILS(fsync(999), EBADF);
}

static void locks(void)
{
    int first = make_file("f", "0123456789"), second = open("f", O_RDWR);
    EQUAL(flock(first, LOCK_EX), 0);
    FAILS(flock(second, LOCK_SH | LOCK_NB), EWOULDBLOCK);
    struct flock range = {.l_type = F_WRLCK, .l_start = 2, .l_len = 5};
    EQUAL(fcntl(first, F_SETLK, &range), 0);
    range = (struct flock){.l_type = F_RDLCK};
    EQUAL(fcntl(second, F_OFD_GETLK, &range), 0);
    EQUAL(range.l_type, F_WRLCK);
    EQUAL(range.l_start, 2);
    EQUAL(range.l_len, 5);
    EQUAL(range.l_pid, getpid());
}

static void pipes(void)
{
    char bytes[8];
    int ends[2], waiting;
    EQUAL(pipe2(ends, O_NONBLOCK), 0);
    FAILS(read(ends[0], bytes, 1), EAGAIN);
    EQUAL(write(ends[1], "abc", 3), 3);
    EQUAL(ioctl(ends[0], FIONREAD, &waiting), 0);
    EQUAL(waiting, 3);
    FAILS(lseek(ends[0], 0, SEEK_SET), ESPIPE);
    EQUAL(fcntl(ends[0], F_SETFL, 0), 0);
    EQUAL(read(ends[0], bytes, sizeof bytes), 3);
    EQUAL(close(ends[1]), 0);
    EQUAL(read(ends[0], bytes, sizeof bytes), 0);
}

static void readiness(void)
{
    int ends[2];
    EQUAL(pipe(ends), 0);
    struct pollfd entries[] = {{ends[0], POLLIN, 0}, {ends[1], POLLOUT, 0}, {999, POLLIN, 0}};
    EQUAL(poll(entries, 3, 0), 2);
    EQUAL(entries[0].revents, 0);
    EQUAL(entries[1].revents, POLLOUT);
    EQUAL(entries[2].revents, POLLNVAL);

    fd_set set = {0};
    FD_SET(ends[0], &set);
    EQUAL(select(ends[0] + 1, &set, NULL, NULL, &(struct timeval){0, 1000}), 0);
    CHECK(!FD_ISSET(ends[0], &set));
    EQUAL(write(ends[1], "x", 1), 1);
    EQUAL(dup2(ends[0], 70), 70);
    FD_SET(70, &set);
    EQUAL(select(71, &set, NULL, NULL, NULL), 1);
    CHECK(FD_ISSET(70, &set));
}

static void events(void)
{
    int set = epoll_create1(0), counter = eventfd(0, 0);
    struct epoll_event event = {.events = EPOLLIN, .data.u64 = 0x123456789a}, got[2];
    EQUAL(epoll_ctl(set, EPOLL_CTL_ADD, counter, &event), 0);
    EQUAL(epoll_wait(set, got, 2, 1), 0);
    EQUAL(eventfd_write(counter, 5), 0);
    EQUAL(epoll_wait(set, got, 2, -1), 1);
    EQUAL(got[0].events, EPOLLIN);
    EQUAL(got[0].data.u64, 0x123456789a);
    eventfd_t value;
    EQUAL(eventfd_read(counter, &value), 0);
    EQUAL(value, 5);
}

static void terminals(void)
{
    struct termios modes;
    FAILS(tcgetattr(make_file("f", ""), &modes), ENOTTY);
    int master = posix_openpt(O_RDWR | O_NOCTTY);
    EQUAL(unlockpt(master), 0);
    int slave = open(ptsname(master), O_RDWR | O_NOCTTY);
    EQUAL(tcgetattr(slave, &modes), 0);
    EQUAL(modes.c_lflag & (ICANON | ECHO), ICANON | ECHO);
    EQUAL(modes.c_cc[VEOF], 'D' - '@');
    EQUAL(cfgetospeed(&modes), B38400);
    modes.c_cc[VERASE] = '#';
    EQUAL(tcsetattr(slave, TCSANOW, &modes), 0);
    char line[8];
    EQUAL(write(master, "ab#c\n", 5), 5);
    EQUAL(read(slave, line, sizeof line), 3);
    EQUAL(memcmp(line, "ac\n", 3), 0);

    struct winsize size;
    EQUAL(ioctl(master, TIOCSWINSZ, &(struct winsize){.ws_row = 24, .ws_col = 132}), 0);
    EQUAL(ioctl(slave, TIOCGWINSZ, &size), 0);
    EQUAL(size.ws_row, 24);
    EQUAL(size.ws_col, 132);
}

static const struct test_case cases[] = {
    {positions, WITH_PEER, "read, write and lseek move the position; pread does not"},
    {open_flags, WITH_PEER, "open obeys its flags"},
    {duplicates, WITH_PEER, "duplicates share a position, and take the lowest free number"},
    {descriptor_limit, WITH_PEER, "descriptors end at RLIMIT_NOFILE"},
    {vectors, WITH_PEER, "vectors gather and scatter"},
    {long_transfers, WITH_PEER, "a megabyte moves in one call"},
    {bad_pointers, WITH_PEER, "a bad pointer gives EFAULT"},
    {partial_transfers, ALONE, "a transfer stops at the first byte out of reach"},
    {copies, WITH_PEER, "sendfile and copy_file_range copy"},
    {sizes, WITH_PEER, "files shrink and grow"},
    {locks, WITH_PEER, "locks conflict, and name their holder"},
    {pipes, WITH_PEER, "a pipe carries bytes and an end of file"},
    {readiness, WITH_PEER, "poll and select find what is ready"},
    {events, WITH_PEER, "epoll reports an eventfd"},
    {terminals, WITH_PEER, "a terminal has modes and a size"},
};

int main(int count, char **arguments)
{
    (void)count;
    return RUN_CASES(cases, arguments);
}
