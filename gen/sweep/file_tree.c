#include "sweep/file_tree.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <limits.h>
#include <linux/fs.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/sendfile.h>
#include <unistd.h>

#include "support/cache_directory.h"
#include "support/file.h"
#include "support/output_file.h"

#define OPEN_DIRECTORIES 16
#define COPY_BYTES (1 << 30)

struct walk {
    struct arena *arena;
    const char *root, *skipped;
    bool (*visit)(void *context, const struct tree_entry *entry);
    void *context;
};

static int by_name(const struct dirent **first, const struct dirent **second)
{
    return strcmp((*first)->d_name, (*second)->d_name);
}

static bool walk_from(const struct walk *walk, const char *inside)
{
    struct arena *arena = walk->arena;
    struct tree_entry entry = {
        .path = arena_format(arena, "%s%s", walk->root, inside), .inside = inside, .target = ""};
    if ((*inside ? lstat : stat)(entry.path, &entry.status) != 0)
        return false;
    bool is_directory = S_ISDIR(entry.status.st_mode);
    if (is_directory && *inside && walk->skipped && sl_same_file(entry.path, walk->skipped))
        return true;
    if (S_ISLNK(entry.status.st_mode)) {
        char target[PATH_MAX];
        ssize_t length = readlink(entry.path, target, sizeof target);
        if (length < 0)
            return false;
        entry.target = arena_copy(arena, target, length);
    }
    if (!walk->visit(walk->context, &entry))
        return false;
    struct dirent **names = NULL;
    int count = is_directory ? scandir(entry.path, &names, NULL, by_name) : 0;
    bool whole = count >= 0;
    for (int i = 0; i < count; i++) {
        const char *name = names[i]->d_name;
        whole = whole && (text_equal(name, ".") || text_equal(name, "..") ||
                          walk_from(walk, arena_format(arena, "%s/%s", inside, name)));
        free(names[i]);
    }
    free((void *)names);
    return whole;
}

bool tree_visit(struct arena *arena, const char *root, const char *skipped,
                bool (*visit)(void *context, const struct tree_entry *entry), void *context)
{
    return walk_from(&(struct walk){arena, root, skipped, visit, context}, "");
}

struct copying {
    struct arena *arena;
    const char *to;
    tree_entry_list *made;
};

static bool copy_contents(int from, int to)
{
    ssize_t count = ioctl(to, FICLONE, from) == 0 ? 0 : 1;
    while (count > 0)
        count = sendfile(to, from, NULL, COPY_BYTES);
    return count == 0;
}

static bool copy_file(const struct tree_entry *entry, const char *path)
{
    int from = open(entry->path, O_RDONLY | O_CLOEXEC);
    if (from < 0)
        return false;
    int to = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, entry->status.st_mode & 0777);
    struct timespec times[] = {entry->status.st_atim, entry->status.st_mtim};
    bool copied = to >= 0 && copy_contents(from, to) && futimens(to, times) == 0;
    copied = to >= 0 && close(to) == 0 && copied;
    close(from);
    return copied;
}

static bool copy_entry(void *context, const struct tree_entry *entry)
{
    struct copying *copying = context;
    mode_t mode = entry->status.st_mode;
    struct tree_entry copy = {.path =
                                  arena_format(copying->arena, "%s%s", copying->to, entry->inside)};
    if (lstat(copy.path, &copy.status) == 0 || !(S_ISDIR(mode) || S_ISREG(mode) || S_ISLNK(mode)))
        return true;
    if (!(S_ISDIR(mode)   ? mkdir(copy.path, 0777) == 0
          : S_ISLNK(mode) ? symlink(entry->target, copy.path) == 0
                          : copy_file(entry, copy.path)) ||
        lstat(copy.path, &copy.status) != 0)
        return false;
    PUSH(copying->arena, *copying->made, copy);
    return true;
}

bool tree_copy(struct arena *arena, const char *from, const char *to, const char *skipped,
               tree_entry_list *made)
{
    return sl_make_directory(file_beside(arena, to, ".")) &&
           tree_visit(arena, from, skipped, copy_entry, &(struct copying){arena, to, made});
}

void tree_remove_unchanged(tree_entry_list made)
{
    while (made.count) {
        const struct tree_entry *entry = &made.items[--made.count];
        const struct stat *before = &entry->status;
        struct stat now;
        if (lstat(entry->path, &now) != 0 || now.st_ino != before->st_ino ||
            now.st_dev != before->st_dev)
            continue;
        if (S_ISDIR(now.st_mode))
            rmdir(entry->path);
        else if (now.st_size == before->st_size && now.st_mtim.tv_sec == before->st_mtim.tv_sec &&
                 now.st_mtim.tv_nsec == before->st_mtim.tv_nsec)
            unlink(entry->path);
    }
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status, (void)kind, (void)place;
    return remove(path);
}

bool tree_remove(const char *path)
{
    return nftw(path, remove_entry, OPEN_DIRECTORIES, FTW_DEPTH | FTW_PHYS) == 0 || errno == ENOENT;
}
