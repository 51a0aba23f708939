/* The calls that read and change what is known about a file. Modes, device numbers and the masks
 * of statx are the same on every Linux, so they pass unchanged. */
#include <fcntl.h>
#include <linux/magic.h>
#include <sys/stat.h>
#include <sys/statfs.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "process/memory_files.h"
#include "process/paths.h"
#include "process/pseudo_files.h"
#include "process/state.h"

SL_DICTIONARY(access_modes, "access", SL_HOST(R_OK), SL_HOST(W_OK), SL_HOST(X_OK));

static void set_stamp(struct sl_record *record, const char *seconds, const char *nanoseconds,
                      struct statx_timestamp stamp)
{
    sl_record_set(record, seconds, stamp.tv_sec);
    sl_record_set(record, nanoseconds, stamp.tv_nsec);
}

/* Serves every form of stat: each LAYOUT takes the fields that it has. */
static int write_status(struct sl_process *process, const char *layout,
                        const struct sl_place *place, int flags, uint64_t address)
{
    struct statx status;
    int result = 0;
    if (place->pseudo_mode)
        sl_pseudo_status(place->path, place->pseudo_mode, &status);
    else
        result = sl_inode_status(process, place->directory, place->path, flags, &status);
    if (result < 0)
        return result;
    struct sl_record record = sl_record(process, layout);
    sl_record_set(&record, "mask", status.stx_mask & (STATX_BASIC_STATS | STATX_BTIME));
    sl_record_set(&record, "dev", makedev(status.stx_dev_major, status.stx_dev_minor));
    sl_record_set(&record, "dev_major", status.stx_dev_major);
    sl_record_set(&record, "dev_minor", status.stx_dev_minor);
    sl_record_set(&record, "rdev", makedev(status.stx_rdev_major, status.stx_rdev_minor));
    sl_record_set(&record, "rdev_major", status.stx_rdev_major);
    sl_record_set(&record, "rdev_minor", status.stx_rdev_minor);
    sl_record_set(&record, "ino", status.stx_ino);
    sl_record_set(&record, "mode", status.stx_mode);
    sl_record_set(&record, "nlink", status.stx_nlink);
    sl_record_set(&record, "uid", status.stx_uid);
    sl_record_set(&record, "gid", status.stx_gid);
    sl_record_set(&record, "size", status.stx_size);
    sl_record_set(&record, "blocks", status.stx_blocks);
    /* The C library sizes its buffers by this, and file systems disagree about it. */
    sl_record_set(&record, "blksize", sl_lesser(status.stx_blksize, SL_PAGE_SIZE));
    set_stamp(&record, "atime", "atime_nsec", status.stx_atime);
    set_stamp(&record, "btime", "btime_nsec", status.stx_btime);
    set_stamp(&record, "ctime", "ctime_nsec", status.stx_ctime);
    set_stamp(&record, "mtime", "mtime_nsec", status.stx_mtime);
    if (record.layout->size && (sl_record_get(&record, "ino") != status.stx_ino ||
                                sl_record_get_signed(&record, "size") != (int64_t)status.stx_size))
        return -EOVERFLOW;
    return sl_record_store(&record, address);
}

static uint64_t sync_flags(const struct sl_process *process)
{
    return SL_FLAGS(process, "at", "AT_STATX_FORCE_SYNC", "AT_STATX_DONT_SYNC");
}

static int write_status_at(struct sl_process *process, const char *layout, const uint64_t *argument,
                           uint64_t guest_flags, uint64_t address)
{
    int flags =
        sl_path_flags(process, guest_flags,
                      sync_flags(process) | sl_guest_value(process, "at", "AT_NO_AUTOMOUNT"));
    if (flags < 0)
        return flags;
    SL_PLACE(place);
    int result = !argument[1] && flags & AT_EMPTY_PATH
                     ? sl_path_find(process, argument[0], "", flags, &place)
                     : sl_path_read(process, argument[0], argument[1], flags, &place);
    if (result < 0)
        return result;
    return write_status(process, layout, &place, flags, address);
}

static int64_t serve_fstat(struct sl_process *process, const uint64_t *argument)
{
    SL_PLACE(place);
    int result = sl_path_find_file(sl_descriptor_file(process, argument[0]), 0, &place);
    return result < 0 ? result : write_status(process, "stat", &place, AT_EMPTY_PATH, argument[1]);
}

static int64_t serve_fstatat(struct sl_process *process, const uint64_t *argument)
{
    return write_status_at(process, "stat", argument, argument[3], argument[2]);
}

static int64_t serve_statx(struct sl_process *process, const uint64_t *argument)
{
    if (argument[3] & STATX__RESERVED ||
        __builtin_popcountll(argument[2] & sync_flags(process)) > 1)
        return -EINVAL;
    return write_status_at(process, "statx", argument, argument[2], argument[4]);
}

static int examine_file_system(const struct sl_place *place, struct statfs *status)
{
    *status = (struct statfs){
        .f_type = sl_path_after(place->path, "/sys") ? SYSFS_MAGIC : PROC_SUPER_MAGIC,
        .f_bsize = SL_PAGE_SIZE,
        .f_frsize = SL_PAGE_SIZE,
        .f_namelen = NAME_MAX,
    };
    if (place->pseudo_mode)
        return 0;
    if (!*place->path)
        return (int)sl_result(fstatfs(place->directory, status));
    int host = sl_place_open(place, 0);
    if (host < 0)
        return host;
    int result = (int)sl_result(fstatfs(host, status));
    close(host);
    return result;
}

static int write_file_system(struct sl_process *process, const struct sl_place *place,
                             uint64_t address)
{
    struct statfs status;
    int result = examine_file_system(place, &status);
    if (result < 0)
        return result;
    struct sl_record record = sl_record(process, "statfs");
    sl_record_set(&record, "type", status.f_type);
    sl_record_set(&record, "bsize", status.f_bsize);
    sl_record_set(&record, "blocks", status.f_blocks);
    sl_record_set(&record, "bfree", status.f_bfree);
    sl_record_set(&record, "bavail", status.f_bavail);
    sl_record_set(&record, "files", status.f_files);
    sl_record_set(&record, "ffree", status.f_ffree);
    sl_record_set(&record, "fsid0", status.f_fsid.__val[0]);
    sl_record_set(&record, "fsid1", status.f_fsid.__val[1]);
    sl_record_set(&record, "namelen", status.f_namelen);
    sl_record_set(&record, "frsize", status.f_frsize);
    sl_record_set(&record, "flags", status.f_flags);
    if (record.layout->size && sl_record_get(&record, "blocks") != status.f_blocks)
        return -EOVERFLOW;
    return sl_record_store(&record, address);
}

static int64_t serve_fstatfs(struct sl_process *process, const uint64_t *argument)
{
    SL_PLACE(place);
    int result = sl_path_find_file(sl_descriptor_file(process, argument[0]), 0, &place);
    return result < 0 ? result : write_file_system(process, &place, argument[1]);
}

static int64_t serve_statfs(struct sl_process *process, const uint64_t *argument)
{
    SL_PLACE(place);
    int result = sl_path_read(process, sl_path_working_directory(process), argument[0], 0, &place);
    return result < 0 ? result : write_file_system(process, &place, argument[1]);
}

static int64_t check_access(struct sl_process *process, const uint64_t *argument,
                            uint64_t guest_flags)
{
    uint64_t effective = sl_guest_value(process, "at", "AT_EACCESS");
    int flags = sl_path_flags(process, guest_flags, effective);
    if (flags < 0 || (uint32_t)argument[2] & ~sl_guest_all_flags(process, "access"))
        return -EINVAL;
    SL_PLACE(place);
    int result = sl_path_read(process, argument[0], argument[1], flags, &place);
    if (result < 0)
        return result;
    if (guest_flags & effective)
        flags |= AT_EACCESS;
    int mode = (int)sl_flags_to_host(process, &access_modes, argument[2]);
    if (mode & W_OK && !(place.rights & SL_MAY_WRITE))
        return place.pseudo_mode ? -EACCES : -EROFS;
    if (mode & R_OK && !(place.rights & SL_MAY_READ))
        return -EACCES;
    if (place.pseudo_mode)
        return mode & X_OK && !(place.pseudo_mode & S_IXUSR) ? -EACCES : 0;
    return sl_result(faccessat(place.directory, place.path, mode, flags));
}

static int64_t serve_faccessat(struct sl_process *process, const uint64_t *argument)
{
    return check_access(process, argument, 0);
}

static int64_t serve_faccessat2(struct sl_process *process, const uint64_t *argument)
{
    return check_access(process, argument, argument[3]);
}

/* Records EVENT for the file of HOST if RETURNED is 0, and gives the call's result. */
static int changed(struct sl_process *process, int returned, int host, enum sl_inode_event event)
{
    if (returned != 0)
        return -errno;
    sl_inode_note(process, host, "", event);
    return 0;
}

/* The host's descriptor of a file that the guest has open and may change, or a negated errno. */
static int find_changeable(struct sl_process *process, uint64_t descriptor)
{
    SL_PLACE(place);
    int result =
        sl_path_find_file(sl_descriptor_file(process, descriptor), SL_PATH_CHANGES, &place);
    return result < 0 ? result : place.directory;
}

static int64_t serve_truncate(struct sl_process *process, const uint64_t *argument)
{
    char link[SL_LINK_SIZE];
    SL_PLACE(place);
    int result = sl_path_read(process, sl_path_working_directory(process), argument[0],
                              SL_PATH_CHANGES, &place);
    if (result < 0)
        return result;
    if (place.file && argument[1] <= INT64_MAX && !sl_memory_file_reserve(place.file, argument[1]))
        return -ENOSPC;
    int host = sl_place_open(&place, 0);
    if (host < 0)
        return host;
    result = truncate(sl_host_link(host, link), (off_t)argument[1]);
    result = changed(process, result, host, SL_INODE_MODIFIED);
    close(host);
    sl_space_check_files(process->memory->space);
    return result;
}

/* On a directory, the bits that confinement forbids give nobody any rights. */
static int check_mode(const struct sl_process *process, int host, mode_t mode)
{
    struct stat status;
    if (fstat(host, &status) != 0)
        return -errno;
    if (S_ISLNK(status.st_mode))
        return -EOPNOTSUPP;
    return S_ISDIR(status.st_mode) || sl_confinement_mode(process->kernel, mode) == mode ? 0
                                                                                         : -EPERM;
}

static int64_t serve_fchmod(struct sl_process *process, const uint64_t *argument)
{
    int host = find_changeable(process, argument[0]);
    int result = host < 0 ? host : check_mode(process, host, argument[1]);
    return result < 0 ? result
                      : changed(process, fchmod(host, argument[1]), host, SL_INODE_CHANGED);
}

static int64_t change_mode(struct sl_process *process, const uint64_t *argument, int flags)
{
    char link[SL_LINK_SIZE];
    int host = sl_path_open(process, argument[0], argument[1], flags | SL_PATH_CHANGES);
    if (host < 0)
        return host;
    int result = check_mode(process, host, argument[2]);
    if (result == 0)
        result =
            changed(process, chmod(sl_host_link(host, link), argument[2]), host, SL_INODE_CHANGED);
    close(host);
    return result;
}

static int64_t serve_fchmodat(struct sl_process *process, const uint64_t *argument)
{
    return change_mode(process, argument, 0);
}

static int64_t serve_fchmodat2(struct sl_process *process, const uint64_t *argument)
{
    int flags = sl_path_flags(process, argument[3], 0);
    return flags < 0 ? flags : change_mode(process, argument, flags);
}

/* A confined guest cannot give a file away, even as root. IDS are a user and a group. */
static bool may_give(const struct sl_process *process, const uint64_t *ids)
{
    uint32_t user = (uint32_t)ids[0], group = (uint32_t)ids[1];
    return !process->kernel->confinement.directory || ((user == UINT32_MAX || user == geteuid()) &&
                                                       (group == UINT32_MAX || group == getegid()));
}

static int64_t serve_fchown(struct sl_process *process, const uint64_t *argument)
{
    int host = find_changeable(process, argument[0]);
    if (host < 0 || !may_give(process, argument + 1))
        return host < 0 ? host : -EPERM;
    return changed(process, fchown(host, argument[1], argument[2]), host, SL_INODE_CHANGED);
}

static int64_t serve_fchownat(struct sl_process *process, const uint64_t *argument)
{
    int flags = sl_path_flags(process, argument[4], 0);
    if (flags < 0 || !may_give(process, argument + 2))
        return flags < 0 ? flags : -EPERM;
    int host = sl_path_open(process, argument[0], argument[1], flags | SL_PATH_CHANGES);
    if (host < 0)
        return host;
    int result = fchownat(host, "", argument[2], argument[3], AT_EMPTY_PATH);
    result = changed(process, result, host, SL_INODE_CHANGED);
    close(host);
    return result;
}

/* Reads the INDEXth of the times at ADDRESS. If that is null, every time is now. */
static int read_stamp(struct sl_process *process, uint64_t address, unsigned index,
                      struct timespec *stamp)
{
    *stamp = (struct timespec){.tv_nsec = UTIME_NOW};
    if (!address)
        return 0;
    struct sl_record record = sl_record(process, "timespec");
    int result = sl_record_load(&record, address + index * record.layout->size);
    uint64_t fraction = sl_time_fraction(&record);
    if (result < 0 || sl_guest_is(process, "utime", "UTIME_NOW", fraction))
        return result;
    if (sl_guest_is(process, "utime", "UTIME_OMIT", fraction))
        stamp->tv_nsec = UTIME_OMIT;
    else if (fraction < SL_SECOND)
        *stamp = (struct timespec){sl_record_get_signed(&record, "sec"), (long)fraction};
    else
        return -EINVAL;
    return 0;
}

static void keep_stamp(struct statx_timestamp *kept, struct timespec given,
                       struct statx_timestamp now)
{
    if (given.tv_nsec == UTIME_NOW)
        *kept = now;
    else if (given.tv_nsec != UTIME_OMIT)
        *kept = (struct statx_timestamp){.tv_sec = given.tv_sec, .tv_nsec = given.tv_nsec};
}

/* A null path means the descriptor's own file. */
static int64_t serve_utimensat(struct sl_process *process, const uint64_t *argument)
{
    struct timespec stamps[2];
    int result;
    if ((result = read_stamp(process, argument[2], 0, &stamps[0])) < 0 ||
        (result = read_stamp(process, argument[2], 1, &stamps[1])) < 0)
        return result;
    if (stamps[0].tv_nsec == UTIME_OMIT && stamps[1].tv_nsec == UTIME_OMIT)
        return 0;
    int flags = sl_path_flags(process, argument[3], 0);
    if (flags < 0 || (flags && !argument[1]))
        return -EINVAL;
    int host = argument[1]
                   ? sl_path_open(process, argument[0], argument[1], flags | SL_PATH_CHANGES)
                   : find_changeable(process, argument[0]);
    if (host < 0)
        return host;
    char link[SL_LINK_SIZE];
    result = (int)sl_result(utimensat(AT_FDCWD, sl_host_link(host, link), stamps, 0));
    struct sl_inode *inode = result < 0 ? NULL : sl_inode_note(process, host, "", SL_INODE_CHANGED);
    if (inode) {
        keep_stamp(&inode->accessed, stamps[0], inode->changed);
        keep_stamp(&inode->modified, stamps[1], inode->changed);
    }
    if (argument[1])
        close(host);
    return result;
}

const struct sl_call sl_status_calls[] = {
    {"faccessat", serve_faccessat, 3},
    {"faccessat2", serve_faccessat2, 4},
    {"fchmod", serve_fchmod, 2},
    {"fchmodat", serve_fchmodat, 3},
    {"fchmodat2", serve_fchmodat2, 4},
    {"fchown", serve_fchown, 3},
    {"fchownat", serve_fchownat, 5},
    {"fstat", serve_fstat, 2},
    {"fstatfs", serve_fstatfs, 2},
    {"newfstatat", serve_fstatat, 4},
    {"statfs", serve_statfs, 2},
    {"statx", serve_statx, 5},
    {"truncate", serve_truncate, 2},
    {"utimensat", serve_utimensat, 4},
    /* No file system seems to have extended attributes. */
    {"fgetxattr", NULL, -EOPNOTSUPP},
    {"flistxattr", NULL, -EOPNOTSUPP},
    {"fremovexattr", NULL, -EOPNOTSUPP},
    {"fsetxattr", NULL, -EOPNOTSUPP},
    {"getxattr", NULL, -EOPNOTSUPP},
    {"lgetxattr", NULL, -EOPNOTSUPP},
    {"listxattr", NULL, -EOPNOTSUPP},
    {"llistxattr", NULL, -EOPNOTSUPP},
    {"lremovexattr", NULL, -EOPNOTSUPP},
    {"lsetxattr", NULL, -EOPNOTSUPP},
    {"removexattr", NULL, -EOPNOTSUPP},
    {"setxattr", NULL, -EOPNOTSUPP},
    {0},
};
