/* The calls that enter directories, and make, read and remove the names in them. Modes are the same
 * on every Linux, so they pass unchanged. */
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "process/paths.h"
#include "process/pseudo_files.h"
#include "process/state.h"

SL_DICTIONARY(rename_flags, "rename_flag", SL_HOST(RENAME_NOREPLACE), SL_HOST(RENAME_EXCHANGE),
              SL_HOST(RENAME_WHITEOUT));

/* Finds the name that two arguments, a directory and a path, give, without following it. The call
 * is about to make or remove it. */
static int read_name(struct sl_process *process, const uint64_t *argument, struct sl_place *place)
{
    int result =
        sl_path_read(process, argument[0], argument[1], AT_SYMLINK_NOFOLLOW | SL_PATH_NAMES, place);
    if (result < 0 || place->rights & SL_MAY_NAME)
        return result;
    return place->pseudo_mode ? -EPERM : -EROFS;
}

/* The same for a call that fails if the name exists, which it then reports first. */
static int read_new_name(struct sl_process *process, const uint64_t *argument,
                         struct sl_place *place)
{
    int result = read_name(process, argument, place);
    return (result == -EPERM || result == -EROFS) && !place->absent ? -EEXIST : result;
}

/* Records a name that the host has just made if RETURNED is 0, and gives the call's result. */
static int64_t named(struct sl_process *process, int returned, const struct sl_place *place,
                     enum sl_inode_event event)
{
    if (returned != 0)
        return -errno;
    sl_inode_note(process, place->directory, place->path, event);
    sl_inode_note_parent(process, place->directory, place->path);
    return 0;
}

static int64_t make_node(struct sl_process *process, const uint64_t *argument, bool directory)
{
    SL_PLACE(place);
    mode_t mode = sl_confinement_mode(process->kernel, argument[2]);
    int result = read_new_name(process, argument, &place);
    if (result < 0)
        return result;
    if (!directory && (S_ISCHR(mode) || S_ISBLK(mode)) && process->kernel->confinement.directory)
        return -EPERM;
    mode_t host_mask = umask(process->workplace->creation_mask);
    result = directory ? mkdirat(place.directory, place.path, mode)
                       : mknodat(place.directory, place.path, mode, (uint32_t)argument[3]);
    umask(host_mask);
    if (result != 0)
        return -errno;
    struct sl_inode *inode = sl_inode_note(process, place.directory, place.path, SL_INODE_CREATED);
    if (inode)
        inode->private_pipe = !directory && S_ISFIFO(argument[2]);
    sl_inode_note_parent(process, place.directory, place.path);
    return 0;
}

static int64_t serve_mkdirat(struct sl_process *process, const uint64_t *argument)
{
    return make_node(process, argument, true);
}

static int64_t serve_mknodat(struct sl_process *process, const uint64_t *argument)
{
    return make_node(process, argument, false);
}

static int64_t serve_symlinkat(struct sl_process *process, const uint64_t *argument)
{
    char target[PATH_MAX];
    SL_PLACE(place);
    int result;
    if ((result = sl_guest_read_string(process, argument[0], target, sizeof target)) < 0 ||
        (result = read_new_name(process, argument + 1, &place)) < 0)
        return result;
    return named(process, symlinkat(target, place.directory, place.path), &place, SL_INODE_CREATED);
}

static int64_t serve_linkat(struct sl_process *process, const uint64_t *argument)
{
    uint64_t follow = sl_guest_value(process, "at", "AT_SYMLINK_FOLLOW");
    int flags = sl_path_flags(process, argument[4], follow), result;
    if (flags < 0 || flags & AT_SYMLINK_NOFOLLOW)
        return -EINVAL;
    int look_up = flags | SL_PATH_CHANGES | (flags & AT_SYMLINK_FOLLOW ? 0 : AT_SYMLINK_NOFOLLOW);
    SL_PLACE(from);
    SL_PLACE(to);
    if ((result = sl_path_read(process, argument[0], argument[1], look_up, &from)) < 0 ||
        (result = read_new_name(process, argument + 2, &to)) < 0)
        return result;
    result = linkat(from.directory, from.path, to.directory, to.path, flags);
    return named(process, result, &to, SL_INODE_CHANGED);
}

static int64_t serve_renameat2(struct sl_process *process, const uint64_t *argument)
{
    unsigned flags = sl_flags_to_host(process, &rename_flags, argument[4]);
    if ((uint32_t)argument[4] & ~sl_guest_all_flags(process, "rename_flag"))
        return -EINVAL;
    SL_PLACE(from);
    SL_PLACE(to);
    int result;
    if ((result = read_name(process, argument, &from)) < 0 ||
        (result = read_name(process, argument + 2, &to)) < 0)
        return result;
    if (flags & RENAME_WHITEOUT && process->kernel->confinement.directory)
        return -EPERM;
    if (renameat2(from.directory, from.path, to.directory, to.path, flags) != 0)
        return -errno;
    sl_inode_note_parent(process, from.directory, from.path);
    return named(process, 0, &to, SL_INODE_CHANGED);
}

static int64_t serve_unlinkat(struct sl_process *process, const uint64_t *argument)
{
    bool directory = sl_guest_is(process, "at", "AT_REMOVEDIR", (uint32_t)argument[2]);
    if (!directory && (uint32_t)argument[2])
        return -EINVAL;
    SL_PLACE(place);
    int result = read_name(process, argument, &place);
    if (result < 0)
        return result;
    if (unlinkat(place.directory, place.path, directory ? AT_REMOVEDIR : 0) != 0)
        return -errno;
    sl_inode_note_parent(process, place.directory, place.path);
    return 0;
}

static int read_link(struct sl_process *process, const struct sl_place *place,
                     char target[PATH_MAX])
{
    struct sl_pseudo node;
    if (place->pseudo_mode)
        return sl_pseudo_find(process->kernel, process, place->path, &node) == 0
                   ? sl_pseudo_target(&node, target)
                   : -ENOENT;
    ssize_t length = readlinkat(place->directory, place->path, target, PATH_MAX - 1);
    if (length < 0)
        return -errno;
    target[length] = '\0';
    return 0;
}

static int64_t serve_readlinkat(struct sl_process *process, const uint64_t *argument)
{
    if ((int32_t)argument[3] <= 0)
        return -EINVAL;
    SL_PLACE(place);
    int result = sl_path_read(process, argument[0], argument[1],
                              AT_SYMLINK_NOFOLLOW | AT_EMPTY_PATH, &place);
    char target[PATH_MAX] = "";
    if (result < 0 || (result = read_link(process, &place, target)) < 0)
        return result;
    size_t length = sl_lesser(strlen(target), (uint32_t)argument[3]);
    return sl_guest_write(process, argument[2], target, length) < 0 ? -EFAULT : (int64_t)length;
}

static int enter(struct sl_process *process, const struct sl_place *place)
{
    int flags = O_PATH | O_DIRECTORY | O_CLOEXEC;
    if (!place->rights)
        return -EACCES;
    struct sl_file *file =
        place->pseudo_mode
            ? sl_pseudo_open(process, place->path, flags)
            : sl_file_create(process->kernel,
                             openat(place->directory, *place->path ? place->path : ".", flags));
    if (!file)
        return -errno;
    int result =
        file->pseudo_mode ? 0 : (int)sl_result(faccessat(file->host, ".", X_OK, AT_EACCESS));
    sl_file_release(result < 0 ? file : process->workplace->directory);
    if (result == 0)
        process->workplace->directory = file;
    return result;
}

static int enter_path(struct sl_process *process, uint64_t address, int flags)
{
    SL_PLACE(place);
    int result = sl_path_read(process, sl_path_working_directory(process), address, flags, &place);
    return result < 0 ? result : enter(process, &place);
}

/* Relative paths are not looked up in two places, so the host's directory, which holds the user's
 * files, wins over the sysroot's. */
static int64_t serve_chdir(struct sl_process *process, const uint64_t *argument)
{
    int result = enter_path(process, argument[0], SL_PATH_ON_HOST);
    return result < 0 && process->kernel->sysroot ? enter_path(process, argument[0], 0) : result;
}

static int64_t serve_fchdir(struct sl_process *process, const uint64_t *argument)
{
    SL_PLACE(place);
    int result = sl_path_find_file(sl_descriptor_file(process, argument[0]), 0, &place);
    return result < 0 ? result : enter(process, &place);
}

static int64_t serve_getcwd(struct sl_process *process, const uint64_t *argument)
{
    const struct sl_file *directory = process->workplace->directory;
    char path[PATH_MAX];
    struct stat status;
    if (!directory->pseudo_mode && fstat(directory->host, &status) == 0 && status.st_nlink == 0)
        return -ENOENT;
    sl_path_of_file(directory, path);
    size_t size = strlen(path) + 1;
    if (!*path)
        return -ENAMETOOLONG;
    if (size > argument[1])
        return -ERANGE;
    return sl_guest_write(process, argument[0], path, size) < 0 ? -EFAULT : (int64_t)size;
}

static int64_t serve_umask(struct sl_process *process, const uint64_t *argument)
{
    mode_t old = process->workplace->creation_mask;
    process->workplace->creation_mask = argument[0] & ACCESSPERMS;
    return old;
}

const struct sl_call sl_directory_calls[] = {
    {"chdir", serve_chdir, 1},           {"fchdir", serve_fchdir, 1},
    {"getcwd", serve_getcwd, 2},         {"linkat", serve_linkat, 5},
    {"mkdirat", serve_mkdirat, 3},       {"mknodat", serve_mknodat, 4},
    {"readlinkat", serve_readlinkat, 4}, {"renameat2", serve_renameat2, 5},
    {"symlinkat", serve_symlinkat, 3},   {"umask", serve_umask, 1},
    {"unlinkat", serve_unlinkat, 3},     {0},
};
