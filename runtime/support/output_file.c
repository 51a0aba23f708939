#include "support/output_file.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool cannot_write(const char *path, int cause, struct sl_error *error)
{
    return sl_fail(error, "cannot write %s: %s; give a path that can be written", path,
                   strerror(cause));
}

bool sl_output_check(const char *path, struct sl_error *error)
{
    struct stat status;
    if (stat(path, &status) == 0) {
        if (S_ISDIR(status.st_mode))
            return cannot_write(path, EISDIR, error);
        return access(path, W_OK) == 0 || cannot_write(path, errno, error);
    }
    if (errno != ENOENT || !*path)
        return cannot_write(path, errno, error);
    char copy[PATH_MAX];
    snprintf(copy, sizeof copy, "%s", path);
    return access(dirname(copy), W_OK | X_OK) == 0 || cannot_write(path, errno, error);
}

/* Closes FILE. Leaves the cause in errno if it fails. */
static bool write_and_close(int file, const char *data, size_t size)
{
    while (size) {
        ssize_t count = write(file, data, size);
        if (count < 0 && errno == EINTR)
            continue;
        if (count < 0) {
            int cause = errno;
            close(file);
            errno = cause;
            return false;
        }
        data += count;
        size -= count;
    }
    return close(file) == 0;
}

/* Opening /dev/stdout anew would truncate a file that the guest's output is redirected to. */
static int open_in_place(const char *path, mode_t mode)
{
    struct stat target, stream;
    for (int file = STDOUT_FILENO; file <= STDERR_FILENO; file++)
        if (stat(path, &target) == 0 && fstat(file, &stream) == 0 &&
            target.st_dev == stream.st_dev && target.st_ino == stream.st_ino)
            return dup(file);
    return open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, mode);
}

bool sl_output_write(const char *path, const void *data, size_t size, mode_t mode,
                     struct sl_error *error)
{
    struct stat status;
    char temporary[PATH_MAX + 32];
    snprintf(temporary, sizeof temporary, "%s.%ld.tmp", path, (long)getpid());
    bool replace = lstat(path, &status) != 0 || S_ISREG(status.st_mode);
    int file = replace ? open(temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode) : -1;
    if (file < 0 && (!replace || errno == EACCES || errno == ENAMETOOLONG)) {
        replace = false;
        file = open_in_place(path, mode);
    }
    if (file >= 0 && write_and_close(file, data, size) &&
        (!replace || rename(temporary, path) == 0))
        return true;
    int cause = errno;
    if (replace && file >= 0)
        unlink(temporary);
    return cannot_write(path, cause, error);
}

FILE *sl_output_open(const char *path)
{
    int file = open_in_place(path, 0666);
    return file < 0 ? NULL : fdopen(file, "w");
}

bool sl_same_file(const char *first, const char *second)
{
    struct stat a, b;
    return stat(first, &a) == 0 && stat(second, &b) == 0 && a.st_dev == b.st_dev &&
           a.st_ino == b.st_ino;
}
