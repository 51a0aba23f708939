/* The calls that read what is known about a file. Modes, device numbers and the masks
 * of statx are the same on every Linux, so they pass unchanged. */
#include <fcntl.h>
#include <linux/magic.h>
#include <sys/stat.h>
#include <sys/statfs.h>
#include <sys/sysmacros.h>
#include <unistd.h>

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

const struct sl_call sl_status_calls[] = {
    {"faccessat", serve_faccessat, 3},
    {"faccessat2", serve_faccessat2, 4},
    {"fstat", serve_fstat, 2},
    {"fstatfs", serve_fstatfs, 2},
    {"newfstatat", serve_fstatat, 4},
    {"statfs", serve_statfs, 2},
    {"statx", serve_statx, 5},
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
