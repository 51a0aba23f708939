#include "process/pipes.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include "process/paths.h"
#include "process/state.h"

/* As in pipe(7) and socket(7). */
enum {
    USUAL_CAPACITY = 16 * SL_PAGE_SIZE,
    SOCKET_CAPACITY = 52 * SL_PAGE_SIZE,
};

struct sl_pipe *sl_pipe_create(struct sl_kernel *kernel, size_t capacity)
{
    struct sl_pipe *pipe = sl_charged_allocate(sl_budget(kernel), sizeof *pipe);
    if (!pipe || !(pipe->bytes = sl_charged_allocate(sl_budget(kernel), capacity))) {
        sl_charged_free(sl_budget(kernel), pipe, sizeof *pipe);
        return NULL;
    }
    pipe->number = kernel->next_object++;
    pipe->capacity = capacity;
    return pipe;
}

static void stir(struct sl_kernel *kernel, struct sl_pipe *pipe)
{
    if (pipe->readers || pipe->writers) {
        sl_wake_all(kernel, SL_WAIT_FILE, pipe->number);
        return;
    }
    sl_charged_free(sl_budget(kernel), pipe->bytes, pipe->capacity);
    sl_charged_free(sl_budget(kernel), pipe, sizeof *pipe);
}

void sl_pipe_attach(struct sl_file *file, struct sl_pipe *input, struct sl_pipe *output)
{
    file->input = input;
    file->readable = input;
    file->output = output;
    file->writable = output;
    if (input) {
        input->readers++;
        input->reader_opens++;
    }
    if (output) {
        output->writers++;
        output->writer_opens++;
    }
}

static void close_ends(struct sl_file *file)
{
    if (file->input) {
        file->input->departures += --file->input->readers == 0;
        stir(file->kernel, file->input);
    }
    if (file->output) {
        file->output->arrivals += --file->output->writers == 0;
        stir(file->kernel, file->output);
    }
}

void sl_pipe_shut(struct sl_kernel *kernel, struct sl_pipe *pipe)
{
    pipe->shut = true;
    pipe->arrivals++;
    pipe->departures++;
    stir(kernel, pipe);
}

static bool has_ended(const struct sl_pipe *pipe)
{
    return !pipe->writers || pipe->shut;
}

static bool is_broken(const struct sl_pipe *pipe)
{
    return !pipe->readers || pipe->shut;
}

int64_t sl_pipe_peek(const struct sl_pipe *pipe, uint8_t *bytes, size_t length)
{
    if (length && !pipe->length && !has_ended(pipe))
        return -EAGAIN;
    length = sl_lesser(length, pipe->length);
    size_t first = sl_lesser(length, pipe->capacity - pipe->start);
    memcpy(bytes, pipe->bytes + pipe->start, first);
    memcpy(bytes + first, pipe->bytes, length - first);
    return (int64_t)length;
}

static int64_t read_pipe(struct sl_process *process, struct sl_file *file, uint8_t *bytes,
                         size_t length)
{
    struct sl_pipe *pipe = file->input;
    int64_t count = sl_pipe_peek(pipe, bytes, length);
    if (count > 0) {
        bool was_full = pipe->capacity - pipe->length < PIPE_BUF;
        pipe->start = (pipe->start + count) % pipe->capacity;
        pipe->length -= count;
        pipe->departures += was_full;
        if (was_full)
            stir(process->kernel, pipe);
    }
    return count;
}

/* Up to PIPE_BUF bytes go in together or not at all. */
static int64_t write_pipe(struct sl_process *process, struct sl_file *file, const uint8_t *bytes,
                          size_t length)
{
    struct sl_pipe *pipe = file->output;
    size_t room = pipe->capacity - pipe->length,
           end = (pipe->start + pipe->length) % pipe->capacity;
    if (length == 0)
        return 0;
    if (is_broken(pipe))
        return -EPIPE;
    if (room < sl_lesser(length, PIPE_BUF))
        return -EAGAIN;
    length = sl_lesser(length, room);
    size_t first = sl_lesser(length, pipe->capacity - end);
    memcpy(pipe->bytes + end, bytes, first);
    memcpy(pipe->bytes, bytes + first, length - first);
    pipe->length += length;
    pipe->arrivals++;
    stir(process->kernel, pipe);
    return (int64_t)length;
}

static unsigned readiness(const struct sl_file *file)
{
    const struct sl_pipe *input = file->input, *output = file->output;
    return (input && input->length ? POLLIN | POLLRDNORM : 0) |
           (output && output->capacity - output->length >= PIPE_BUF ? POLLOUT | POLLWRNORM : 0);
}

/* A named pipe that has never had a writer has not been hung up. */
static unsigned poll_pipe(struct sl_process *process, struct sl_file *file,
                          struct sl_outlook *outlook)
{
    (void)process, (void)outlook;
    return readiness(file) |
           (file->input && has_ended(file->input) && file->input->writer_opens ? POLLHUP : 0) |
           (file->output && is_broken(file->output) ? POLLERR : 0);
}

static unsigned poll_socket(struct sl_process *process, struct sl_file *file,
                            struct sl_outlook *outlook)
{
    (void)process, (void)outlook;
    bool ended = has_ended(file->input), broken = is_broken(file->output);
    return readiness(file) | (ended ? POLLIN | POLLRDNORM | POLLRDHUP : 0) |
           (broken ? POLLOUT | POLLWRNORM : 0) | (ended && broken ? POLLHUP : 0);
}

const struct sl_file_type sl_pipe_type = {"pipe", read_pipe, write_pipe, poll_pipe, close_ends};
const struct sl_file_type sl_socket_type = {"socket", read_pipe, write_pipe, poll_socket,
                                            close_ends};

static bool join(struct sl_file *const ends[2])
{
    struct sl_kernel *kernel = ends[0]->kernel;
    bool duplex = ends[0]->type == &sl_socket_type;
    struct sl_pipe *there = sl_pipe_create(kernel, duplex ? SOCKET_CAPACITY : USUAL_CAPACITY);
    struct sl_pipe *back = there && duplex ? sl_pipe_create(kernel, SOCKET_CAPACITY) : NULL;
    sl_pipe_attach(ends[0], there, back);
    sl_pipe_attach(ends[1], back, there);
    return there && (back || !duplex);
}

int sl_pipe_open_pair(struct sl_process *process, const struct sl_file_type *type,
                      const int host[2], int flags, int numbers[2])
{
    struct sl_file *ends[2];
    for (int i = 0; i < 2; i++) {
        struct sl_inode *inode = sl_inode_note(process, host[i], "", SL_INODE_CREATED);
        if (inode)
            inode->private_pipe = true;
        ends[i] = sl_file_create_private(process->kernel, host[i], type);
    }
    if (!ends[0] || !ends[1] || !join(ends)) {
        sl_file_release(ends[0]);
        sl_file_release(ends[1]);
        return -ENFILE;
    }
    numbers[0] = sl_descriptor_open(process, ends[0], flags);
    numbers[1] = sl_descriptor_open(process, ends[1], flags);
    if (numbers[0] >= 0 && numbers[1] >= 0)
        return 0;
    sl_descriptor_close(process, numbers[0]);
    sl_descriptor_close(process, numbers[1]);
    return numbers[numbers[0] >= 0];
}

int sl_pipe_give_pair(struct sl_process *process, const int numbers[2], uint64_t address)
{
    if (sl_guest_store(process, address, sizeof(int32_t), numbers[0]) == 0 &&
        sl_guest_store(process, address + sizeof(int32_t), sizeof(int32_t), numbers[1]) == 0)
        return 0;
    sl_descriptor_close(process, numbers[0]);
    sl_descriptor_close(process, numbers[1]);
    return -EFAULT;
}

static int open_pipe(struct sl_process *process, int flags, int numbers[2])
{
    int host[2];
    return pipe2(host, O_CLOEXEC) == 0
               ? sl_pipe_open_pair(process, &sl_pipe_type, host, flags, numbers)
               : -errno;
}

static int64_t serve_pipe2(struct sl_process *process, const uint64_t *argument)
{
    int numbers[2] = {0}, flags = sl_descriptor_flags(process, argument[1]);
    int result = flags < 0 ? flags : open_pipe(process, flags, numbers);
    return result < 0 ? result : sl_pipe_give_pair(process, numbers, argument[0]);
}

static int64_t serve_pipe(struct sl_process *process, const uint64_t *argument)
{
    if (!process->abi->second_result)
        return serve_pipe2(process, (const uint64_t[]){argument[0], 0});
    int numbers[2] = {0}, result = open_pipe(process, 0, numbers);
    if (result < 0)
        return result;
    process->abi->second_result(sl_hook_step(process), numbers[1]);
    return numbers[0];
}

static struct sl_pipe *find_pipe(const struct sl_kernel *kernel, const struct stat *status)
{
    const struct sl_file *file;
    TAILQ_FOREACH (file, &kernel->files, link)
        if (file->type == &sl_pipe_type && file->device == status->st_dev &&
            file->host_inode == status->st_ino)
            return file->input ? file->input : file->output;
    return NULL;
}

static uint64_t partner_opens(const struct sl_file *file)
{
    return file->input ? file->input->writer_opens : file->output->reader_opens;
}

int sl_pipe_await_partner(struct sl_process *process, int flags)
{
    struct sl_call_state *call = &sl_current(process)->call;
    struct sl_file *file = call->file;
    const struct sl_pipe *pipe = file->input ? file->input : file->output;
    if (!(flags & O_NONBLOCK) && !(pipe->readers && pipe->writers) &&
        partner_opens(file) == call->progress)
        return sl_wait(process, (struct sl_wait){.kind = SL_WAIT_FILE, .object = pipe->number},
                       SL_RESTARTABLE);
    call->file = NULL;
    return sl_descriptor_open(process, file, flags);
}

/* A guest that opens a named pipe with no other thread to meet there wants a host program. */
int sl_pipe_open(struct sl_process *process, const struct sl_place *place, int flags)
{
    struct sl_kernel *kernel = process->kernel;
    struct stat status;
    if (flags & (O_PATH | O_DIRECTORY | O_EXCL) ||
        fstatat(place->directory, place->path, &status,
                flags & O_NOFOLLOW ? AT_SYMLINK_NOFOLLOW : 0) != 0 ||
        !S_ISFIFO(status.st_mode))
        return SL_NO_RESULT;
    struct sl_inode *inode = sl_inode_find(process, status.st_dev, status.st_ino);
    struct sl_pipe *pipe = find_pipe(kernel, &status);
    bool reads = (flags & O_ACCMODE) != O_WRONLY, writes = (flags & O_ACCMODE) != O_RDONLY;
    if (!inode || !inode->private_pipe)
        return SL_NO_RESULT;
    if (!pipe && kernel->scheduler.task_count == 1 && !(flags & O_NONBLOCK) && !(reads && writes)) {
        inode->private_pipe = false;
        return SL_NO_RESULT;
    }
    if (!reads && flags & O_NONBLOCK && !(pipe && pipe->readers))
        return -ENXIO;
    int host = openat(place->directory, place->path, O_PATH | O_CLOEXEC);
    struct sl_file *file = sl_file_create_private(kernel, host, &sl_pipe_type);
    if (!file || (!pipe && !(pipe = sl_pipe_create(kernel, USUAL_CAPACITY)))) {
        sl_file_release(file);
        return -ENFILE;
    }
    sl_pipe_attach(file, reads ? pipe : NULL, writes ? pipe : NULL);
    sl_wake_all(kernel, SL_WAIT_FILE, pipe->number);
    struct sl_call_state *call = &sl_current(process)->call;
    bool nameless = *sl_file_path(file) != '/';
    call->file = file;
    call->progress = partner_opens(file) + nameless;
    return sl_pipe_await_partner(process, flags);
}

int sl_pipe_size(struct sl_file *file, bool changes, uint32_t wanted)
{
    struct sl_pipe *pipe = file->input ? file->input : file->output;
    struct sl_frames *budget = sl_budget(file->kernel);
    if (!changes)
        return (int)pipe->capacity;
    if (wanted > SL_LARGEST_PIPE)
        return -EPERM;
    size_t capacity = SL_PAGE_SIZE;
    while (capacity < wanted)
        capacity *= 2;
    if (capacity < pipe->length)
        return -EBUSY;
    uint8_t *bytes = sl_charged_allocate(budget, capacity);
    if (!bytes)
        return -ENOMEM;
    sl_pipe_peek(pipe, bytes, pipe->length);
    sl_charged_free(budget, pipe->bytes, pipe->capacity);
    pipe->bytes = bytes;
    pipe->capacity = capacity;
    pipe->start = 0;
    stir(file->kernel, pipe);
    return (int)capacity;
}

const struct sl_call sl_pipe_calls[] = {
    {"pipe", serve_pipe, 1},
    {"pipe2", serve_pipe2, 2},
    {0},
};
