#include "process/streams.h"

#include <poll.h>
#include <termios.h>
#include <unistd.h>

#include "process/memory_files.h"
#include "process/pipes.h"
#include "process/pseudo_files.h"
#include "process/random.h"
#include "process/state.h"
#include "profile/watch.h"

#define MOMENT (SL_SECOND / 100)

enum {
    MILLISECONDS_PER_TENTH = 100,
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

static bool is_ready(struct sl_file *file, int events)
{
    return await(file, events, 0) == 0;
}

/* Only a stream makes the whole simulation wait. */
static int recover(const struct sl_file *file, int error, int events)
{
    return error == EAGAIN && file->kind == SL_FILE_STREAM ? await(file, events, NO_LIMIT) : -error;
}

static int64_t read_once(struct sl_file *file, uint8_t *bytes, size_t length, int64_t offset)
{
    for (;;) {
        ssize_t count = offset == SL_FILE_POSITION ? read(file->host, bytes, length)
                                                   : pread(file->host, bytes, length, offset);
        int result = count < 0 ? recover(file, errno, POLLIN) : 0;
        if (count >= 0 || result < 0)
            return count >= 0 ? count : result;
    }
}

/* With nothing else to do, a read may wait for its first byte for ever, as it would on the host. */
static int64_t fill(struct sl_process *process, struct sl_file *file, uint8_t *bytes, size_t length)
{
    bool patient = !file->nonblocking && sl_kernel_is_alone(process->kernel);
    size_t done = 0;
    while (done < length) {
        int64_t count = done || !patient ? sl_stream_settle(process, file, POLLIN) : 0;
        if (count == 0)
            count = read_once(file, bytes + done, length - done, SL_FILE_POSITION);
        if (count <= 0)
            return done ? (int64_t)done : count;
        done += count;
    }
    return (int64_t)done;
}

/* A terminal's read can end with nothing after a time, which only the host's own read knows. */
static int64_t read_live(struct sl_file *file, uint8_t *bytes, size_t length)
{
    struct termios modes;
    bool timed = !file->nonblocking && tcgetattr(file->host, &modes) == 0 &&
                 !(modes.c_lflag & ICANON) && modes.c_cc[VMIN] == 0;
    if (timed && await(file, POLLIN, modes.c_cc[VTIME] * MILLISECONDS_PER_TENTH) == -EAGAIN)
        return 0;
    return length && !is_ready(file, POLLIN) ? -EAGAIN
                                             : read_once(file, bytes, length, SL_FILE_POSITION);
}

int64_t sl_stream_read(struct sl_process *process, struct sl_file *file, uint8_t *bytes,
                       size_t length, int64_t offset)
{
    if (file->type && offset != SL_FILE_POSITION)
        return -ESPIPE;
    if (file->type)
        return file->type->read ? file->type->read(process, file, bytes, length) : -EINVAL;
    if (S_ISDIR(file->pseudo_mode))
        return -EISDIR;
    if (file->kind == SL_FILE_RANDOM) {
        sl_random_fill(process, bytes, length);
        return (int64_t)length;
    }
    if (file->kind == SL_FILE_PLAIN || offset != SL_FILE_POSITION)
        return read_once(file, bytes, length, offset);
    int64_t result = file->kind == SL_FILE_STREAM ? fill(process, file, bytes, length)
                                                  : read_live(file, bytes, length);
    file->consumed += result > 0 ? result : 0;
    file->arrivals++;
    /* The writer may be telling the guest that it has changed a file. */
    sl_space_check_files(process->memory->space);
    return result;
}

unsigned sl_stream_poll(struct sl_process *process, struct sl_file *file, unsigned events,
                        struct sl_outlook *outlook)
{
    if (file->type)
        return file->type->poll(process, file, outlook) & (events | POLLERR | POLLHUP);
    outlook->interrupted =
        outlook->interrupted || sl_stream_settle(process, file, (int)events) == -EINTR;
    struct pollfd entry = {.fd = file->host, .events = (short)events};
    unsigned found = poll(&entry, 1, 0) > 0 ? (unsigned short)entry.revents : 0;
    if (!found && file->kind >= SL_FILE_STREAM) {
        file->awaited = (short)(file->awaited | events | POLLHUP);
        outlook->external = true;
    }
    /* Whether a writer has left yet is timing, until its last byte has been read. */
    return file->kind == SL_FILE_STREAM && found & POLLIN ? found & ~(POLLHUP | POLLRDHUP) : found;
}

int sl_stream_wait(struct sl_process *process, struct sl_file *file, unsigned event)
{
    struct sl_outlook outlook = {0};
    if (file->nonblocking)
        return -EAGAIN;
    if (file->type)
        file->type->poll(process, file, &outlook);
    else
        file->awaited = (short)(file->awaited | event);
    const struct sl_pipe *pipe = event == POLLIN ? file->input : file->output;
    struct sl_wait wait = {
        .kind = SL_WAIT_FILE,
        .object = pipe                              ? pipe->number
                  : file->type == &sl_signalfd_type ? SL_SIGNAL_FILES
                                                    : file->number,
        .until = outlook.until,
        .external = !file->type,
    };
    return sl_wait(process, wait, SL_RESTARTABLE);
}

int sl_stream_wait_a_moment(struct sl_process *process)
{
    uint64_t until = sl_machine_nanoseconds(process->kernel->machine) + MOMENT;
    return sl_wait(process,
                   (struct sl_wait){.kind = SL_WAIT_FILE, .until = until, .external = true},
                   SL_RESTARTABLE);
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
    if (file->type && offset != SL_FILE_POSITION)
        return -ESPIPE;
    if (file->type)
        return file->type->write ? file->type->write(process, file, bytes, length) : -EINVAL;
    if (file->pseudo_mode)
        return sl_pseudo_write(process, file, bytes, length);
    if (!sl_memory_file_admits(file, offset, length))
        return -ENOSPC;
    size_t done = 0;
    int result = 0;
    file->departures++;
    do {
        ssize_t count = offset == SL_FILE_POSITION
                            ? write(file->host, bytes + done, length - done)
                            : pwrite(file->host, bytes + done, length - done, offset + (off_t)done);
        if (count == 0)
            break;
        if (count > 0)
            done += count;
        else
            result = recover(file, errno, POLLOUT);
    } while (done < length && result == 0);
    if (done == 0)
        return result;
    sl_stream_note_write(process, file);
    if (file->inherited == STDOUT_FILENO || file->inherited == STDERR_FILENO)
        sl_watch_hear(process->kernel->machine, bytes, done);
    return (int64_t)done;
}
