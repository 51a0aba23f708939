#include "support/output_file.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "support/host_file.h"

enum {
    MOST_LINKS = 40, /* as in path_resolution(7) */
};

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

/* A path that is being resolved. */
struct route {
    char reached[PATH_MAX]; /* canonical, with "" for the root */
    char remaining[PATH_MAX];
};

/* Replaces the link that has been reached by its target. REST follows it. */
static bool follow(struct route *route, const char *rest)
{
    char target[PATH_MAX];
    ssize_t length = readlink(route->reached, target, sizeof target);
    if (length <= 0 || length + strlen(rest) >= sizeof target)
        return false;
    memcpy(target + length, rest, strlen(rest) + 1);
    memcpy(route->remaining, target, sizeof target);
    *(*target == '/' ? route->reached : strrchr(route->reached, '/')) = '\0';
    return true;
}

static bool advance(struct route *route, const char *name, size_t size)
{
    char *slash = strrchr(route->reached, '/');
    size_t length = strlen(route->reached), room = sizeof route->reached - length;
    if (size > 2 || strncmp(name, "..", size) != 0)
        return (size_t)snprintf(route->reached + length, room, "/%.*s", (int)size, name) < room;
    if (size == 2 && slash)
        *slash = '\0';
    return true;
}

bool sl_output_clear(const char *path, const char *untrusted, struct sl_error *error)
{
    struct route route = {0};
    char top[PATH_MAX];
    if (!untrusted)
        return true;
    if (!realpath(untrusted, top) || (*path != '/' && !getcwd(route.reached, PATH_MAX)))
        return cannot_write(path, errno, error);
    if (snprintf(route.remaining, PATH_MAX, "%s", path) >= PATH_MAX)
        return cannot_write(path, ENAMETOOLONG, error);
    if (strcmp(route.reached, "/") == 0)
        *route.reached = '\0';
    size_t top_length = top[1] ? strlen(top) : 0;
    unsigned links = 0;
    for (const char *next = route.remaining; *(next += strspn(next, "/"));) {
        const char *name = next;
        struct stat status;
        next += strcspn(name, "/");
        if (!advance(&route, name, next - name))
            return cannot_write(path, ENAMETOOLONG, error);
        if (lstat(*route.reached ? route.reached : "/", &status) != 0)
            return errno == ENOENT || cannot_write(path, errno, error);
        bool inside =
            strncmp(route.reached, top, top_length) == 0 && route.reached[top_length] == '/';
        if (inside && !*next && (S_ISLNK(status.st_mode) || S_ISFIFO(status.st_mode)))
            return unlink(route.reached) == 0 || cannot_write(path, errno, error);
        if (inside && !S_ISDIR(status.st_mode) && !S_ISREG(status.st_mode))
            return sl_fail(error,
                           "cannot write %s: %s is a link or a special file, which the guest may "
                           "have put there; give a path outside %s",
                           path, route.reached, untrusted);
        if (S_ISLNK(status.st_mode)) {
            if (++links > MOST_LINKS || !follow(&route, next))
                return cannot_write(path, ELOOP, error);
            next = route.remaining;
        }
    }
    return true;
}

/* Closes FILE. Leaves the cause in errno if it fails. */
static bool write_and_close(int file, const char *data, size_t size)
{
    if (sl_write_all(file, data, size, SL_AT_POSITION))
        return close(file) == 0;
    int cause = errno;
    close(file);
    errno = cause;
    return false;
}

/* Opening /dev/stdout anew would truncate a file that the guest's output is redirected to. */
static int open_in_place(const char *path, mode_t mode)
{
    struct stat target;
    for (int file = STDOUT_FILENO; file <= STDERR_FILENO; file++)
        if (stat(path, &target) == 0 && sl_is_open_as(&target, file))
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
    return stat(first, &a) == 0 && stat(second, &b) == 0 && sl_same_status(&a, &b);
}
