/* The calls that change a file's length, mode, owner and times. Modes are the same on every Linux,
 * so they pass unchanged. */
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "process/memory_files.h"
#include "process/paths.h"
#include "process/state.h"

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

const struct sl_call sl_attribute_calls[] = {
    {"fchmod", serve_fchmod, 2},       {"fchmodat", serve_fchmodat, 3},
    {"fchmodat2", serve_fchmodat2, 4}, {"fchown", serve_fchown, 3},
    {"fchownat", serve_fchownat, 5},   {"truncate", serve_truncate, 2},
    {"utimensat", serve_utimensat, 4}, {0},
};
