/* The calls that make, duplicate, control and close descriptors. */
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "process/locks.h"
#include "process/memory_files.h"
#include "process/paths.h"
#include "process/pipes.h"
#include "process/pseudo_files.h"
#include "process/state.h"
#include "process/streams.h"

SL_DICTIONARY(open_flags, "open", SL_HOST(O_WRONLY), SL_HOST(O_RDWR), SL_HOST(O_CREAT),
              SL_HOST(O_EXCL), SL_HOST(O_NOCTTY), SL_HOST(O_TRUNC), SL_HOST(O_APPEND),
              SL_HOST(O_NONBLOCK), SL_HOST(O_DSYNC), SL_HOST(O_DIRECT), SL_HOST(O_DIRECTORY),
              SL_HOST(O_NOFOLLOW), SL_HOST(O_NOATIME), SL_HOST(O_CLOEXEC), SL_HOST(O_SYNC),
              SL_HOST(O_PATH), SL_HOST(O_TMPFILE));
SL_DICTIONARY(commands, "fcntl_command", SL_HOST(F_DUPFD), SL_HOST(F_GETFD), SL_HOST(F_SETFD),
              SL_HOST(F_GETFL), SL_HOST(F_SETFL), SL_HOST(F_DUPFD_CLOEXEC), SL_HOST(F_SETPIPE_SZ),
              SL_HOST(F_GETPIPE_SZ));
SL_DICTIONARY(origins, "seek", SL_HOST(SEEK_SET), SL_HOST(SEEK_CUR), SL_HOST(SEEK_END),
              SL_HOST(SEEK_DATA), SL_HOST(SEEK_HOLE));
SL_DICTIONARY(allocation_flags, "allocation", SL_HOST(FALLOC_FL_KEEP_SIZE),
              SL_HOST(FALLOC_FL_PUNCH_HOLE), SL_HOST(FALLOC_FL_ZERO_RANGE));

int sl_open_flags(const struct sl_process *process, uint64_t flags)
{
    return (int)sl_flags_to_host(process, &open_flags, flags);
}

int sl_descriptor_flags(const struct sl_process *process, uint64_t flags)
{
    uint64_t known = SL_FLAGS(process, "open", "O_CLOEXEC", "O_NONBLOCK");
    return (uint32_t)flags & ~known ? -EINVAL : sl_open_flags(process, flags);
}

static int open_on_host(struct sl_process *process, const struct sl_place *place, int flags,
                        mode_t mode)
{
    bool nameless = (flags & O_TMPFILE) == O_TMPFILE;
    bool fresh = flags & O_CREAT && faccessat(place->directory, place->path, F_OK, 0) != 0;

    /* The guest's mask holds only for the call, or it would apply to Simloom's own files. */
    mode_t host_mask = fresh || nameless ? umask(process->workplace->creation_mask) : 0;
    int host = openat(place->directory, place->path, flags | O_CLOEXEC | O_NOCTTY,
                      sl_confinement_mode(process->kernel, mode));
    if (fresh || nameless)
        umask(host_mask);
    if (host < 0)
        return host;

    if (fresh)
        sl_inode_note_parent(process, place->directory, place->path);
    if (fresh || nameless) {
        sl_inode_note(process, host, "", SL_INODE_CREATED);
    } else if (flags & O_TRUNC) {
        sl_inode_note(process, host, "", SL_INODE_MODIFIED);
        sl_space_check_files(process->memory->space);
    }
    return host;
}

static int64_t serve_openat(struct sl_process *process, const uint64_t *argument)
{
    int flags = sl_open_flags(process, argument[2]);
    bool follow = !(flags & O_NOFOLLOW) && (flags & (O_CREAT | O_EXCL)) != (O_CREAT | O_EXCL);
    int purpose = (follow ? 0 : AT_SYMLINK_NOFOLLOW) | (flags & O_CREAT ? SL_PATH_CREATES : 0);
    SL_PLACE(place);
    int result;
    if (sl_current(process)->call.file)
        return sl_pipe_await_partner(process, flags);
    if ((result = sl_descriptor_find_free(process, 0)) < 0 ||
        (result = sl_path_read(process, argument[0], argument[1], purpose, &place)) < 0)
        return result;
    if (place.pseudo_mode)
        return sl_descriptor_open(process, sl_pseudo_open(process, place.path, flags), flags);
    if ((result = sl_confinement_check_open(process->kernel, &place, &flags)) < 0)
        return result;
    if ((result = sl_pipe_open(process, &place, flags)) != SL_NO_RESULT)
        return result;

    /* The host must not wait for the other end of a named pipe if that may be the guest's too. */
    struct stat status;
    bool hasty = process->kernel->scheduler.task_count > 1 &&
                 fstatat(place.directory, place.path, &status, 0) == 0 && S_ISFIFO(status.st_mode);
    int host = open_on_host(process, &place, flags | (hasty ? O_NONBLOCK : 0), argument[3]);
    if (host < 0 && errno == ENXIO && hasty && !(flags & O_NONBLOCK))
        return sl_stream_wait_a_moment(process);
    struct sl_file *file = sl_file_create(process->kernel, host);
    if (file && place.file)
        file->in_memory = place.file->in_memory;
    if (file && file->kind == SL_FILE_STREAM && (hasty || (file->readable && file->writable)))
        file->kind = SL_FILE_LIVE;
    if (file && file->kind == SL_FILE_LIVE)
        fcntl(file->host, F_SETFL, flags | O_NONBLOCK);
    return sl_descriptor_open(process, file, flags);
}

static int64_t serve_close(struct sl_process *process, const uint64_t *argument)
{
    return sl_descriptor_close(process, argument[0]);
}

static int64_t serve_close_range(struct sl_process *process, const uint64_t *argument)
{
    uint32_t first = (uint32_t)argument[0], last = (uint32_t)argument[1];
    bool only_mark = argument[2] & sl_guest_value(process, "file_flag", "CLOSE_RANGE_CLOEXEC");
    if (first > last ||
        (uint32_t)argument[2] &
            ~SL_FLAGS(process, "file_flag", "CLOSE_RANGE_CLOEXEC", "CLOSE_RANGE_UNSHARE"))
        return -EINVAL;
    if (argument[2] & sl_guest_value(process, "file_flag", "CLOSE_RANGE_UNSHARE") &&
        sl_descriptors_unshare(process) < 0)
        return -ENOMEM;
    for (size_t number = first; number <= last && number < process->descriptors->count; number++) {
        if (only_mark)
            process->descriptors->slots[number].close_on_exec = true;
        else
            sl_descriptor_close(process, number);
    }
    return 0;
}

static int64_t serve_memfd_create(struct sl_process *process, const uint64_t *argument)
{
    if ((uint32_t)argument[1] & ~SL_FLAGS(process, "file_flag", "MFD_CLOEXEC", "MFD_ALLOW_SEALING"))
        return -EINVAL;
    char name[NAME_MAX + 1];
    int result = sl_guest_read_string(process, argument[0], name, sizeof name);
    if (result < 0)
        return result == -EFAULT ? result : -EINVAL;
    int host = memfd_create(name, MFD_CLOEXEC);
    if (host >= 0)
        sl_inode_note(process, host, "", SL_INODE_CREATED);
    bool close_on_exec = argument[1] & sl_guest_value(process, "file_flag", "MFD_CLOEXEC");
    struct sl_file *file = sl_file_create(process->kernel, host);
    if (file)
        file->in_memory = process->kernel->confinement.directory;
    return sl_descriptor_open(process, file, close_on_exec ? O_CLOEXEC : 0);
}

static int duplicate(struct sl_process *process, struct sl_file *file, unsigned lowest,
                     bool close_on_exec)
{
    int number = sl_descriptor_find_free(process, lowest);
    return number < 0 ? number : sl_descriptor_assign(process, number, file, close_on_exec);
}

static int64_t serve_dup(struct sl_process *process, const uint64_t *argument)
{
    struct sl_file *file = sl_descriptor_file(process, argument[0]);
    return file ? duplicate(process, file, 0, false) : -EBADF;
}

static int64_t serve_dup3(struct sl_process *process, const uint64_t *argument)
{
    struct sl_file *file = sl_descriptor_file(process, argument[0]);
    uint32_t number = (uint32_t)argument[1], flags = (uint32_t)argument[2];
    if (number == (uint32_t)argument[0] || flags & ~sl_guest_value(process, "open", "O_CLOEXEC"))
        return -EINVAL;
    if (!file || number >= sl_descriptor_limit(process))
        return -EBADF;
    return sl_descriptor_assign(process, (int)number, file, flags != 0);
}

static int64_t serve_dup2(struct sl_process *process, const uint64_t *argument)
{
    if ((uint32_t)argument[0] != (uint32_t)argument[1])
        return serve_dup3(process, (const uint64_t[]){argument[0], argument[1], 0});
    return sl_descriptor(process, argument[0]) ? (int32_t)argument[0] : -EBADF;
}

static int64_t get_status_flags(struct sl_process *process, const struct sl_file *file)
{
    int mode = !file->writable ? O_RDONLY : file->readable ? O_RDWR : O_WRONLY;
    int flags =
        (file->type || file->pseudo_mode ? mode : fcntl(file->host, F_GETFL) & ~O_NONBLOCK) |
        (file->nonblocking ? O_NONBLOCK : 0);
    uint64_t large = file->regular ? sl_guest_value(process, "open", "O_LARGEFILE") : 0;
    return (int64_t)(sl_flags_to_guest(process, &open_flags, flags) | large);
}

static int64_t set_status_flags(struct sl_process *process, struct sl_file *file, uint64_t wanted)
{
    int flags = sl_open_flags(process, wanted);
    int kept = fcntl(file->host, F_GETFL) & O_NONBLOCK;
    bool own = !file->type && sl_confinement_file_rights(file) & SL_MAY_CHANGE;
    if (own && fcntl(file->host, F_SETFL, (flags & ~O_NONBLOCK) | kept) != 0)
        return -errno;
    file->nonblocking = flags & O_NONBLOCK;
    return 0;
}

static int64_t serve_fcntl(struct sl_process *process, const uint64_t *argument)
{
    struct sl_descriptor *descriptor = sl_descriptor(process, argument[0]);
    if (!descriptor)
        return -EBADF;
    struct sl_file *file = descriptor->file;
    uint64_t close_on_exec = sl_guest_value(process, "file_flag", "FD_CLOEXEC");
    int command = sl_choice_to_host(process, &commands, (uint32_t)argument[1]);
    switch (command) {
    case F_DUPFD:
    case F_DUPFD_CLOEXEC:
        if ((uint32_t)argument[2] >= sl_descriptor_limit(process))
            return -EINVAL;
        return duplicate(process, file, argument[2], command == F_DUPFD_CLOEXEC);
    case F_GETFD:
        return descriptor->close_on_exec ? (int64_t)close_on_exec : 0;
    case F_SETFD:
        descriptor->close_on_exec = argument[2] & close_on_exec;
        return 0;
    case F_GETFL:
        return get_status_flags(process, file);
    case F_SETFL:
        return set_status_flags(process, file, argument[2]);
    case F_GETPIPE_SZ:
    case F_SETPIPE_SZ:
        if (file->type == &sl_pipe_type)
            return sl_pipe_size(file, command == F_SETPIPE_SZ, (uint32_t)argument[2]);
        if (command == F_SETPIPE_SZ && process->kernel->confinement.directory)
            return -EPERM;
        return sl_result(fcntl(file->host, command, (int)argument[2]));
    default:
        return sl_lock_control(process, file, (uint32_t)argument[1], argument[2]);
    }
}

static int64_t seek(struct sl_process *process, uint64_t descriptor, int64_t offset,
                    uint64_t guest_origin)
{
    struct sl_file *file = sl_descriptor_file(process, descriptor);
    if (!file)
        return -EBADF;
    if (file->input || file->output)
        return -ESPIPE;
    int origin = sl_choice_to_host(process, &origins, (uint32_t)guest_origin);
    if (file->counts_entries)
        return sl_directory_seek(process->kernel, file, offset, origin);
    int64_t position = sl_result(lseek(file->host, offset, origin));
    bool rewinds = position == 0 && origin == SEEK_SET;
    return rewinds && file->pseudo_mode ? sl_pseudo_refresh(process, file) : position;
}

static int64_t serve_lseek(struct sl_process *process, const uint64_t *argument)
{
    int64_t position =
        seek(process, argument[0], sl_guest_signed(process, argument[1]), argument[2]);
    return sl_guest_signed(process, position) == position ? position : -EOVERFLOW;
}

/* The offset's high half comes first, whatever the byte order. */
static int64_t serve_llseek(struct sl_process *process, const uint64_t *argument)
{
    int64_t position =
        seek(process, argument[0], (int64_t)(argument[1] << 32 | argument[2]), argument[4]);
    return position < 0 ? position
                        : sl_guest_store(process, argument[3], sizeof position, position);
}

static int64_t resized(struct sl_process *process, uint64_t descriptor)
{
    sl_stream_note_write(process, sl_descriptor_file(process, descriptor));
    sl_space_check_files(process->memory->space);
    return 0;
}

/* Whether the file of DESCRIPTOR may be given SIZE bytes. The host checks the rest. */
static int check_size(struct sl_process *process, uint64_t descriptor, uint64_t size)
{
    struct sl_file *file = sl_descriptor_file(process, descriptor);
    if (!file || !file->writable || size > INT64_MAX)
        return 0;
    if (sl_confinement_appends_only(file))
        return -EPERM;
    return sl_memory_file_reserve(file, size) ? 0 : -ENOSPC;
}

static int64_t serve_ftruncate(struct sl_process *process, const uint64_t *argument)
{
    int host = sl_descriptor_host(process, argument[0]);
    int result = check_size(process, argument[0], argument[1]);
    if (result < 0)
        return result;
    if (ftruncate(host, (off_t)argument[1]) != 0)
        return -errno;
    return resized(process, argument[0]);
}

static int64_t serve_fallocate(struct sl_process *process, const uint64_t *argument)
{
    uint64_t mode = sl_flags_to_host(process, &allocation_flags, argument[1]);
    if (sl_flags_to_guest(process, &allocation_flags, mode) != (uint32_t)argument[1])
        return -EOPNOTSUPP;
    int host = sl_descriptor_host(process, argument[0]);
    int result = check_size(process, argument[0], argument[2] + argument[3]);
    if (result < 0)
        return result;
    if (fallocate(host, (int)mode, (off_t)argument[2], (off_t)argument[3]) != 0)
        return -errno;
    return resized(process, argument[0]);
}

static int64_t serve_fsync(struct sl_process *process, const uint64_t *argument)
{
    return sl_result(fsync(sl_descriptor_host(process, argument[0])));
}

static int64_t serve_fdatasync(struct sl_process *process, const uint64_t *argument)
{
    return sl_result(fdatasync(sl_descriptor_host(process, argument[0])));
}

static int64_t serve_hint(struct sl_process *process, const uint64_t *argument)
{
    return sl_descriptor(process, argument[0]) ? 0 : -EBADF;
}

const struct sl_call sl_file_calls[] = {
    {"close", serve_close, 1},
    {"close_range", serve_close_range, 3},
    {"dup", serve_dup, 1},
    {"dup2", serve_dup2, 2},
    {"dup3", serve_dup3, 3},
    {"fadvise64", serve_hint, 1},
    {"fallocate", serve_fallocate, 4},
    {"fcntl", serve_fcntl, 3},
    {"fdatasync", serve_fdatasync, 1},
    {"fsync", serve_fsync, 1},
    {"ftruncate", serve_ftruncate, 2},
    {"llseek", serve_llseek, 5},
    {"lseek", serve_lseek, 3},
    {"memfd_create", serve_memfd_create, 2},
    {"openat", serve_openat, 4},
    {"readahead", serve_hint, 1},
    {"sync", NULL, 0},
    {"sync_file_range", serve_hint, 1},
    {"syncfs", serve_hint, 1},
    {0},
};
