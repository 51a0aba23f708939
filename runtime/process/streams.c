#include "process/streams.h"

#include <poll.h>
#include <unistd.h>

#include "process/state.h"

enum {
    PATIENCE_SECONDS = 3,
    NO_LIMIT = -1,
};

/* Returns 0 if FILE became ready, -EAGAIN if the time ran out, or another negated errno. */
static int await(const struct sl_file *file, int events, int milliseconds)
{
    struct pollfd entry = {.fd = file->host, .events = (short)events};
    int ready = poll(&entry, 1, milliseconds);
    return ready < 0 ? -errno : ready == 0 ? -EAGAIN : 0;
}

int sl_stream_settle(struct sl_process *process, struct sl_file *file, int events)
{
    events &= (file->readable ? POLLIN : 0) | (file->writable ? POLLOUT : 0);
    if (file->kind != SL_FILE_STREAM || !events)
        return 0;
    int result = await(file, events, PATIENCE_SECONDS * 1000);
    if (result != -EAGAIN)
        return result;
    file->kind = SL_FILE_LIVE;
    sl_process_warn(process,
                    "a pipe was silent for %d seconds, so the guest now sees its timing and the "
                    "statistics may not repeat; use a file if they must",
                    PATIENCE_SECONDS);
    return result;
}

/* Decides what follows a host call that gave ERROR: 0 to try again, or the guest's result. */
static int recover(struct sl_process *process, const struct sl_file *file, int error, int events)
{
    if (error != EAGAIN || (file->nonblocking && file->kind != SL_FILE_STREAM))
        return -error;
    if (file->kind == SL_FILE_PRIVATE)
        return sl_time_wait(process, SL_FOREVER);
    return await(file, events, NO_LIMIT);
}

static int64_t read_once(struct sl_process *process, const struct sl_file *file, uint8_t *bytes,
                         size_t length, int64_t offset)
{
    for (;;) {
        ssize_t count = offset == SL_FILE_POSITION ? read(file->host, bytes, length)
                                                   : pread(file->host, bytes, length, offset);
        int result = count < 0 ? recover(process, file, errno, POLLIN) : 0;
        if (count >= 0 || result < 0)
            return count >= 0 ? count : result;
    }
}

/* A blocking read may wait for its first byte for ever, as it would on the host. */
static int64_t fill(struct sl_process *process, struct sl_file *file, uint8_t *bytes, size_t length)
{
    size_t done = 0;
    while (done < length) {
        int64_t count = done || file->nonblocking ? sl_stream_settle(process, file, POLLIN) : 0;
        if (count == 0)
            count = read_once(process, file, bytes + done, length - done, SL_FILE_POSITION);
        if (count <= 0)
            return done ? (int64_t)done : count;
        done += count;
    }
    return (int64_t)done;
}

int64_t sl_stream_read(struct sl_process *process, struct sl_file *file, uint8_t *bytes,
                       size_t length, int64_t offset)
{
    if (file->kind == SL_FILE_RANDOM) {
        sl_random_fill(process, bytes, length);
        return (int64_t)length;
    }
    if (file->kind == SL_FILE_PLAIN || file->kind == SL_FILE_PRIVATE || offset != SL_FILE_POSITION)
        return read_once(process, file, bytes, length, offset);
    if (file->kind == SL_FILE_LIVE && file->nonblocking && length && await(file, POLLIN, 0) < 0)
        return -EAGAIN;
    int64_t result = file->kind == SL_FILE_STREAM ? fill(process, file, bytes, length)
                                                  : read_once(process, file, bytes, length, offset);
    /* The writer may be telling the guest that it has changed a file. */
    sl_space_check_files(process->space);
    return result;
}

void sl_stream_note_write(struct sl_process *process, struct sl_file *file)
{
    if (file->inode)
        sl_inode_stamp(process, file->inode, SL_INODE_MODIFIED);
    else if (file->regular)
        file->inode = sl_inode_note(process, file->host, "", SL_INODE_MODIFIED);
}

int64_t sl_stream_write(struct sl_process *process, struct sl_file *file, const uint8_t *bytes,
                        size_t length, int64_t offset)
{
    size_t done = 0;
    int result = 0;
    do {
        ssize_t count = offset == SL_FILE_POSITION
                            ? write(file->host, bytes + done, length - done)
                            : pwrite(file->host, bytes + done, length - done, offset + (off_t)done);
        if (count == 0)
            break;
        if (count > 0)
            done += count;
        else
            result = recover(process, file, errno, POLLOUT);
    } while (done < length && result == 0);
    if (result == -EPIPE)
        sl_signal_raise(process, "SIGPIPE");
    if (done == 0)
        return result;
    sl_stream_note_write(process, file);
    return (int64_t)done;
}
