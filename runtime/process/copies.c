/* The calls that copy from one file to another without passing through the guest's memory. */
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "process/state.h"
#include "process/streams.h"
#include "process/transfers.h"

/* One side of a copy between files. */
struct end {
    struct sl_file *file;
    uint64_t pointer; /* to the guest's offset, or null to use the file's position */
    unsigned size;    /* of that offset */
    int64_t offset;
};

static int find_end(struct sl_process *process, uint64_t descriptor, uint64_t pointer,
                    unsigned size, struct end *end)
{
    *end = (struct end){sl_descriptor_file(process, descriptor), pointer, size, SL_FILE_POSITION};
    if (!end->file)
        return -EBADF;
    if (!pointer)
        return 0;
    if (sl_guest_load(process, pointer, size, (uint64_t *)&end->offset) < 0)
        return -EFAULT;
    return (uint64_t)end->offset >> (8 * size - 1) ? -EINVAL : 0;
}

static int advance_end(struct sl_process *process, struct end *end, int64_t count)
{
    if (!end->pointer)
        return 0;
    end->offset += count;
    return sl_guest_store(process, end->pointer, end->size, end->offset);
}

/* The source must be a regular file, which can take back what could not be written. */
static int64_t copy_file(struct sl_process *process, struct end *from, struct end *to,
                         uint64_t length)
{
    if (!from->file->readable || !to->file->writable)
        return -EBADF;
    if (!from->file->regular)
        return -EINVAL;
    length = sl_lesser(length, SL_LONGEST_TRANSFER);
    for (uint64_t done = 0;;) {
        int64_t taken = sl_stream_read(process, from->file, process->kernel->buffer,
                                       sl_lesser(length - done, SL_BUFFER_SIZE), from->offset);
        int64_t given = taken;
        if (taken > 0)
            given = sl_stream_write(process, to->file, process->kernel->buffer, taken, to->offset);
        if (given < taken && !from->pointer)
            lseek(from->file->host, (given > 0 ? given : 0) - taken, SEEK_CUR);
        if (given <= 0)
            return done ? (int64_t)done : sl_transfer_refused(process, to->file, given);
        if (advance_end(process, from, given) < 0 || advance_end(process, to, given) < 0)
            return -EFAULT;
        done += given;
        if (given < SL_BUFFER_SIZE)
            return (int64_t)done;
    }
}

static bool appends(const struct sl_file *file)
{
    return file->regular && fcntl(file->host, F_GETFL) & O_APPEND;
}

static int64_t send_file(struct sl_process *process, const uint64_t *argument, unsigned size)
{
    struct end from, to;
    int result;
    if ((result = find_end(process, argument[0], 0, size, &to)) < 0 ||
        (result = find_end(process, argument[1], argument[2], size, &from)) < 0)
        return result;
    return appends(to.file) ? -EINVAL : copy_file(process, &from, &to, argument[3]);
}

static int64_t serve_sendfile(struct sl_process *process, const uint64_t *argument)
{
    return send_file(process, argument, process->abi->word_size);
}

static int64_t serve_sendfile64(struct sl_process *process, const uint64_t *argument)
{
    return send_file(process, argument, sizeof(int64_t));
}

static uint64_t position_of(const struct end *end)
{
    return end->pointer ? end->offset : lseek(end->file->host, 0, SEEK_CUR);
}

static int check_ranges(const struct end *from, const struct end *to, uint64_t length)
{
    struct stat source, target;
    if (fstat(from->file->host, &source) != 0 || fstat(to->file->host, &target) != 0)
        return -errno;
    if (S_ISDIR(source.st_mode) || S_ISDIR(target.st_mode))
        return -EISDIR;
    if (!from->file->regular || !to->file->regular)
        return -EINVAL;
    if (!from->file->readable || !to->file->writable || appends(to->file))
        return -EBADF;
    uint64_t first = position_of(from), second = position_of(to), size = source.st_size;
    uint64_t distance = first < second ? second - first : first - second;
    bool overlap = first < size && distance < sl_lesser(length, size - first);
    return overlap && sl_same_inode(from->file, to->file) ? -EINVAL : 0;
}

static int64_t serve_copy_file_range(struct sl_process *process, const uint64_t *argument)
{
    struct end from, to;
    int result;
    if ((result = find_end(process, argument[0], argument[1], sizeof(int64_t), &from)) < 0 ||
        (result = find_end(process, argument[2], argument[3], sizeof(int64_t), &to)) < 0)
        return result;
    result = (uint32_t)argument[5] ? -EINVAL : check_ranges(&from, &to, argument[4]);
    return result < 0 ? result : copy_file(process, &from, &to, argument[4]);
}

const struct sl_call sl_copy_calls[] = {
    {"copy_file_range", serve_copy_file_range, 6},
    {"sendfile", serve_sendfile, 4},
    {"sendfile64", serve_sendfile64, 4},
    /* Programs take this to mean that their files cannot be spliced, and read and write. */
    {"splice", NULL, -EINVAL},
    {0},
};
