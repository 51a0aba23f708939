/* Keeps an input from the host, whatever Simloom would let it do: no file outside the working
 * directory is opened, made or renamed, and a guest's system calls fail. */
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <poll.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "fuzz.h"
#include "process/forms.h"

#define MEMORY_FILE "/memfd:"

FUZZ_WRAP(open);
FUZZ_WRAP(openat);
FUZZ_WRAP(fopen);
FUZZ_WRAP(mkdir);
FUZZ_WRAP(mkfifo);
FUZZ_WRAP(link);
FUZZ_WRAP(symlink);
FUZZ_WRAP(rename);
FUZZ_WRAP(ppoll);
FUZZ_WRAP(sl_form_read_arguments);

static char home[PATH_MAX];

void fuzz_raise_fence(void)
{
    FUZZ_REQUIRE(getcwd(home, sizeof home));
}

/* Closes HANDLE. */
static bool is_inside(int handle)
{
    char name[sizeof "/proc/self/fd/2147483647"], path[PATH_MAX] = "";
    snprintf(name, sizeof name, "/proc/self/fd/%d", handle);
    bool is_known = readlink(name, path, sizeof path - 1) > 0;
    close(handle);
    size_t length = strlen(home);
    return is_known && (strcmp(path, "/dev/null") == 0 ||
                        strncmp(path, MEMORY_FILE, strlen(MEMORY_FILE)) == 0 ||
                        (strncmp(path, home, length) == 0 && strchr("/", path[length])));
}

static int open_parent(int directory, const char *path)
{
    char copy[PATH_MAX];
    snprintf(copy, sizeof copy, "%s", path);
    return __real_openat(directory, dirname(copy), O_PATH | O_CLOEXEC);
}

/* A file that is missing is judged by its directory, unless a link stands in its place. */
static bool allows(int directory, const char *path)
{
    int handle = __real_openat(directory, path, O_PATH | O_CLOEXEC);
    struct stat status;
    if (handle < 0 && errno == ENOENT && fstatat(directory, path, &status, AT_SYMLINK_NOFOLLOW))
        handle = open_parent(directory, path);
    if (handle >= 0 && is_inside(handle))
        return true;
    errno = handle >= 0 ? EACCES : errno;
    return false;
}

/* O_PATH can neither read nor write. */
static int open_inside(int directory, const char *path, int flags, va_list rest)
{
    bool creates = flags & O_CREAT || (flags & O_TMPFILE) == O_TMPFILE;
    return !*home || flags & O_PATH || allows(directory, path)
               ? __real_openat(directory, path, flags, creates ? va_arg(rest, mode_t) : 0)
               : -1;
}

int __wrap_openat(int directory, const char *path, int flags, ...)
{
    va_list rest;
    va_start(rest, flags);
    int file = open_inside(directory, path, flags, rest);
    va_end(rest);
    return file;
}

int __wrap_open(const char *path, int flags, ...)
{
    va_list rest;
    va_start(rest, flags);
    int file = open_inside(AT_FDCWD, path, flags, rest);
    va_end(rest);
    return file;
}

FILE *__wrap_fopen(const char *path, const char *mode)
{
    return !*home || allows(AT_FDCWD, path) ? __real_fopen(path, mode) : NULL;
}

/* Only a checkpoint asks for a name, and under --confine, so one outside is a fault. */
static const char *inside(const char *path)
{
    int parent = open_parent(AT_FDCWD, path);
    FUZZ_REQUIRE(parent < 0 || is_inside(parent));
    return path;
}

int __wrap_mkdir(const char *path, mode_t mode)
{
    return __real_mkdir(inside(path), mode);
}

int __wrap_mkfifo(const char *path, mode_t mode)
{
    return __real_mkfifo(inside(path), mode);
}

int __wrap_link(const char *old, const char *new)
{
    return __real_link(inside(old), inside(new));
}

int __wrap_symlink(const char *target, const char *path)
{
    return __real_symlink(target, inside(path));
}

int __wrap_rename(const char *old, const char *new)
{
    return __real_rename(inside(old), inside(new));
}

/* A restored guest may be waiting for the host, which is always ready. */
int __wrap_ppoll(struct pollfd *files, nfds_t count, const struct timespec *limit,
                 const sigset_t *mask)
{
    (void)files, (void)count, (void)limit, (void)mask;
    return 1;
}

/* No call is served without its arguments. */
int __wrap_sl_form_read_arguments(struct sl_process *process, const struct sl_call_form *form,
                                  unsigned count, uint64_t arguments[SL_ARGUMENT_COUNT])
{
    (void)process, (void)form, (void)count, (void)arguments;
    return -EFAULT;
}
