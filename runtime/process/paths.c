#include "process/paths.h"

#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "process/state.h"
#include "process/walk.h"

SL_DICTIONARY(at_flags, "at", SL_HOST(AT_SYMLINK_NOFOLLOW), SL_HOST(AT_SYMLINK_FOLLOW),
              SL_HOST(AT_NO_AUTOMOUNT), SL_HOST(AT_EMPTY_PATH));

int sl_path_flags(const struct sl_process *process, uint64_t flags, uint64_t others)
{
    uint64_t known = others | SL_FLAGS(process, "at", "AT_SYMLINK_NOFOLLOW", "AT_EMPTY_PATH");
    return (uint32_t)flags & ~known ? -EINVAL : (int)sl_flags_to_host(process, &at_flags, flags);
}

int sl_path_join(char path[PATH_MAX], const char *head, const char *tail)
{
    return snprintf(path, PATH_MAX, "%s%s", head, tail) < PATH_MAX ? 0 : -ENAMETOOLONG;
}

const char *sl_path_after(const char *path, const char *prefix)
{
    size_t length = strlen(prefix);
    bool under = strncmp(path, prefix, length) == 0 && (!path[length] || path[length] == '/');
    return under ? path + length : NULL;
}

/* Replaces the link at HOST by its target at the head of what remains to be walked. */
static bool splice_link(const char *host, const char *rest, char remaining[PATH_MAX])
{
    char target[PATH_MAX], spliced[PATH_MAX];
    ssize_t length = readlink(host, target, sizeof target - 1);
    if (length <= 0)
        return false;
    target[length] = '\0';
    return sl_path_join(spliced, target, rest) == 0 && sl_path_join(remaining, spliced, "") == 0;
}

bool sl_path_in_sysroot(const struct sl_process *process, const char *path, bool follow,
                        char host[PATH_MAX])
{
    if (!process->kernel->sysroot || path[0] != '/')
        return false;
    const char *inside = sl_path_after(path, process->kernel->sysroot);
    char remaining[PATH_MAX];
    if (sl_path_join(remaining, inside ? inside : path, "") < 0 ||
        sl_path_join(host, process->kernel->sysroot, "") < 0)
        return false;

    size_t root = strlen(host), length = root;
    unsigned links = 0;
    for (const char *next = remaining; *(next += strspn(next, "/"));) {
        const char *name = next;
        size_t size = strcspn(name, "/");
        next += size;
        if (size <= 2 && strncmp(name, "..", size) == 0) {
            if (size == 2 && length == root && inside)
                return false;
            if (size == 2 && length > root)
                length = strrchr(host, '/') - host;
            host[length] = '\0';
            continue;
        }
        struct stat status;
        size_t room = PATH_MAX - length;
        if ((size_t)snprintf(host + length, room, "/%.*s", (int)size, name) >= room ||
            lstat(host, &status) != 0)
            return false;
        if (S_ISLNK(status.st_mode) && (follow || *next)) {
            if (++links > SL_MOST_LINKS || !splice_link(host, next, remaining))
                return false;
            next = remaining;
            length = *next == '/' ? root : length;
            host[length] = '\0';
        } else if (*next && !S_ISDIR(status.st_mode)) {
            return false;
        } else {
            length += 1 + size;
        }
    }
    return true;
}

static bool belongs_to_kernel(const char *path)
{
    return sl_path_after(path, "/proc") || sl_path_after(path, "/dev") ||
           sl_path_after(path, "/sys");
}

/* Drops the repeated slashes and the "." components of an absolute path. */
static void tidy(char *path)
{
    char *to = path;
    for (const char *from = path; *from; from++) {
        bool after_slash = to > path && to[-1] == '/';
        bool dot = from[0] == '.' && (from[1] == '/' || !from[1]);
        if (!after_slash || (*from != '/' && !dot))
            *to++ = *from;
    }
    *to = '\0';
}

uint64_t sl_path_working_directory(const struct sl_process *process)
{
    return sl_guest_value(process, "at", "AT_FDCWD");
}

void sl_path_of_file(const struct sl_file *file, char path[PATH_MAX])
{
    char link[SL_LINK_SIZE];
    if (file->pseudo_mode) {
        sl_path_join(path, file->path, "");
        return;
    }
    ssize_t length = readlink(sl_host_link(file->host, link), path, PATH_MAX);
    path[length < 0 || length == PATH_MAX ? 0 : length] = '\0';
}

void sl_place_release(struct sl_place *place)
{
    if (place->holds)
        close(place->held);
    place->holds = false;
}

static int start_place(struct sl_place *place, int directory, const char *path, unsigned rights)
{
    sl_place_release(place);
    place->directory = directory;
    place->pseudo_mode = 0;
    place->rights = rights;
    place->absent = false;
    place->file = NULL;
    return sl_path_join(place->path, path, "");
}

static void find_pseudo(const char *path, mode_t mode, struct sl_place *place)
{
    start_place(place, -1, path, SL_MAY_FIND | SL_MAY_READ | (mode & S_IWUSR ? SL_MAY_WRITE : 0));
    place->pseudo_mode = mode;
}

static int check_purpose(const struct sl_place *place, int flags)
{
    if (flags & SL_PATH_READS && !(place->rights & SL_MAY_READ))
        return -EACCES;
    if (flags & SL_PATH_CHANGES && !(place->rights & SL_MAY_CHANGE))
        return place->pseudo_mode ? -EPERM : -EROFS;
    return 0;
}

int sl_path_find_file(struct sl_file *file, int flags, struct sl_place *place)
{
    if (!file)
        return -EBADF;
    if (file->pseudo_mode)
        find_pseudo(file->path, file->pseudo_mode, place);
    else
        start_place(place, file->host, "", sl_confinement_file_rights(file));
    place->file = file;
    return check_purpose(place, flags);
}

/* Opens a canonical PATH, which it destroys, with O_PATH. It fails if there is a link in it. */
static int open_canonical(char *path)
{
    struct stat status;
    int host = (int)sl_result(open("/", O_PATH | O_CLOEXEC));
    for (const char *name; host >= 0 && (name = strsep(&path, "/"));) {
        if (!*name)
            continue;
        int next = (int)sl_result(openat(host, name, O_PATH | O_NOFOLLOW | O_CLOEXEC));
        close(host);
        host = next;
    }
    if (host < 0 ||
        (fstat(host, &status) == 0 && !S_ISLNK(status.st_mode) && !sl_is_of_host_kernel(host)))
        return host;
    close(host);
    return -ENOENT;
}

/* Holds on to the file that WALK found or, for a call that will not follow its name, to the
 * directory. */
static int pin(struct sl_walk *walk, struct sl_place *place)
{
    char link[SL_LINK_SIZE], *name = strrchr(walk->path, '/');
    bool whole = !name || walk->ends_in_dots || (walk->ends_in_slash && !walk->wants_name) ||
                 (walk->follows && walk->mode);
    if (whole) {
        sl_path_join(place->path, ".", "");
    } else {
        *name++ = '\0';
        sl_path_join(place->path, name, walk->ends_in_slash ? "/" : "");
    }
    int host = open_canonical(walk->path);
    if (host < 0)
        return host;
    place->holds = true;
    place->directory = place->held = host;
    place->absent = !walk->mode;
    return whole && walk->follows ? sl_path_join(place->path, sl_host_link(host, link), "") : 0;
}

static int arrive(struct sl_walk *walk, int flags, struct sl_place *place)
{
    char link[SL_LINK_SIZE];
    if (walk->file) {
        sl_path_find_file(walk->file, 0, place);
        if (!place->rights)
            return -ENOENT;
        return place->pseudo_mode
                   ? 0
                   : sl_path_join(place->path, sl_host_link(walk->file->host, link), "");
    }
    if (walk->simulated) {
        find_pseudo(walk->path, walk->mode, place);
        return 0;
    }
    start_place(place, AT_FDCWD, "", sl_confinement_rights(walk->kernel, walk->path));
    if (!walk->kernel->confinement.directory)
        return sl_path_join(place->path, walk->path,
                            walk->ends_in_dots || !*walk->path ? "/."
                            : walk->ends_in_slash              ? "/"
                                                               : "");
    return walk->mode || flags & (SL_PATH_CREATES | SL_PATH_NAMES) ? pin(walk, place) : -ENOENT;
}

/* Makes the walk start at the directory BASE. */
static int start_at(const struct sl_file *base, struct sl_walk *walk)
{
    struct stat status = {.st_mode = base->pseudo_mode, .st_nlink = 1};
    if (!base->pseudo_mode && fstat(base->host, &status) != 0)
        return -errno;
    if (!S_ISDIR(status.st_mode))
        return -ENOTDIR;
    sl_path_of_file(base, walk->path);
    if (status.st_nlink == 0 || *walk->path != '/')
        return -ENOENT;
    if (!walk->path[1])
        *walk->path = '\0';
    return 0;
}

/* BASE is NULL for an absolute PATH. A path that meets no pseudo-file is the host's business,
 * unless the guest is confined. */
static int resolve(struct sl_process *process, const struct sl_file *base, const char *path,
                   int flags, struct sl_place *place)
{
    struct sl_walk walk = {
        .kernel = process->kernel,
        .process = process,
        .follows = !(flags & AT_SYMLINK_NOFOLLOW),
        .wants_name = flags & SL_PATH_NAMES,
        .has_met_pseudo = base && base->pseudo_mode,
    };
    int result = base ? start_at(base, &walk) : 0;
    if (result == 0)
        result = sl_walk(&walk, path);
    if (!walk.has_met_pseudo && !process->kernel->confinement.directory)
        return start_place(place, base ? base->host : AT_FDCWD, path, SL_MAY_ALL);
    return result < 0 ? result : arrive(&walk, flags, place);
}

static int find_absolute(struct sl_process *process, const char *given, int flags,
                         struct sl_place *place)
{
    char path[PATH_MAX], inside[PATH_MAX];
    int result = sl_path_join(path, given, "");
    if (result < 0)
        return result;
    tidy(path);
    if (!(flags & SL_PATH_ON_HOST) && !belongs_to_kernel(path) &&
        sl_path_in_sysroot(process, path, !(flags & AT_SYMLINK_NOFOLLOW), inside))
        return process->kernel->confinement.directory
                   ? resolve(process, NULL, inside, flags, place)
                   : start_place(place, AT_FDCWD, inside, SL_MAY_ALL);
    /* These list the host's libraries. */
    if (process->kernel->sysroot &&
        (sl_equal(path, "/etc/ld.so.cache") || sl_equal(path, "/etc/ld.so.preload")))
        return -ENOENT;
    return resolve(process, NULL, path, flags, place);
}

int sl_path_find(struct sl_process *process, uint64_t directory, const char *path, int flags,
                 struct sl_place *place)
{
    if (!path[0] && !(flags & AT_EMPTY_PATH))
        return -ENOENT;
    bool working = (uint32_t)directory == (uint32_t)sl_path_working_directory(process);
    struct sl_file *base =
        working ? process->workplace->directory : sl_descriptor_file(process, directory);
    if (!path[0])
        return sl_path_find_file(base, flags, place);
    int result = path[0] == '/' ? find_absolute(process, path, flags, place)
                 : base         ? resolve(process, base, path, flags, place)
                                : -EBADF;
    return result < 0 ? result : check_purpose(place, flags);
}

int sl_path_read(struct sl_process *process, uint64_t directory, uint64_t address, int flags,
                 struct sl_place *place)
{
    char path[PATH_MAX];
    int result = sl_guest_read_string(process, address, path, sizeof path);
    return result < 0 ? result : sl_path_find(process, directory, path, flags, place);
}

int sl_path_open(struct sl_process *process, uint64_t directory, uint64_t address, int flags)
{
    char path[PATH_MAX];
    int result = sl_guest_read_string(process, address, path, sizeof path);
    return result < 0 ? result : sl_path_open_named(process, directory, path, flags);
}

int sl_path_open_named(struct sl_process *process, uint64_t directory, const char *path, int flags)
{
    SL_PLACE(place);
    int result = sl_path_find(process, directory, path, flags, &place);
    return result < 0 ? result : sl_place_open(&place, flags);
}

int sl_place_open(const struct sl_place *place, int flags)
{
    if (place->pseudo_mode)
        return -EACCES;
    if (!place->path[0])
        return (int)sl_result(fcntl(place->directory, F_DUPFD_CLOEXEC, 0));
    int how = O_PATH | O_CLOEXEC | (flags & AT_SYMLINK_NOFOLLOW ? O_NOFOLLOW : 0);
    return (int)sl_result(openat(place->directory, place->path, how));
}
