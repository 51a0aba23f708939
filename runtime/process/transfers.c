/* The calls that read and write. Bytes pass through the kernel's buffer, since a guest's pages
 * need not lie together on the host. */
#include "process/transfers.h"

#include <limits.h>
#include <poll.h>

#include "process/pipes.h"
#include "process/state.h"
#include "process/streams.h"

enum direction {
    READING,
    WRITING,
};

/* The guest memory that one call fills or drains, cut short where the guest cannot reach it. */
struct pieces {
    struct piece {
        uint64_t address, length;
    } list[IOV_MAX];
    size_t count, next;
    uint64_t total;
    bool cut_short;
};

static void add_piece(struct sl_process *process, struct pieces *pieces, enum direction direction,
                      uint64_t address, uint64_t length)
{
    if (pieces->cut_short)
        return;
    length = sl_lesser(length, SL_LONGEST_TRANSFER - pieces->total);
    uint64_t reached = sl_space_accessible(process->memory->space, address, length,
                                           direction == READING ? SL_WRITE : SL_READ);
    pieces->list[pieces->count++] = (struct piece){address, reached};
    pieces->total += reached;
    pieces->cut_short = reached < length;
}

static int add_vector(struct sl_process *process, struct pieces *pieces, enum direction direction,
                      uint64_t address, uint64_t count)
{
    if (count > IOV_MAX)
        return -EINVAL;
    struct sl_record record = sl_record(process, "iovec");
    for (uint64_t i = 0; i < count; i++) {
        int result = sl_record_load(&record, address + i * record.layout->size);
        if (result < 0)
            return result;
        int64_t length = sl_record_get_signed(&record, "len");
        if (length < 0)
            return -EINVAL;
        add_piece(process, pieces, direction, sl_record_get(&record, "base"), length);
    }
    return 0;
}

/* Copies LENGTH bytes between the buffer and the next of the pieces, unless memory runs out. */
static bool copy(struct sl_process *process, struct pieces *pieces, enum direction direction,
                 size_t length)
{
    for (size_t done = 0; done < length && pieces->next < pieces->count;) {
        struct piece *piece = &pieces->list[pieces->next];
        size_t step = sl_lesser(piece->length, length - done);
        if (direction == WRITING)
            sl_guest_read(process, piece->address, process->kernel->buffer + done, step);
        else if (sl_guest_write(process, piece->address, process->kernel->buffer + done, step) < 0)
            return false;
        done += step;
        piece->address += step;
        piece->length -= step;
        pieces->next += piece->length == 0;
    }
    return true;
}

static int64_t move_chunk(struct sl_process *process, struct sl_file *file, struct pieces *pieces,
                          enum direction direction, size_t length, int64_t offset)
{
    if (direction == WRITING) {
        copy(process, pieces, direction, length);
        return sl_stream_write(process, file, process->kernel->buffer, length, offset);
    }
    int64_t count = sl_stream_read(process, file, process->kernel->buffer, length, offset);
    return count <= 0 || copy(process, pieces, direction, count) ? count : -ENOMEM;
}

static void skip(struct pieces *pieces, uint64_t length)
{
    while (length && pieces->next < pieces->count) {
        struct piece *piece = &pieces->list[pieces->next];
        uint64_t step = sl_lesser(piece->length, length);
        length -= step;
        piece->address += step;
        piece->length -= step;
        pieces->next += piece->length == 0;
    }
}

/* What a call that has moved DONE bytes gives when the host, or a file's type, gives FAILURE. */
static int64_t give_up(struct sl_process *process, struct sl_file *file, enum direction direction,
                       uint64_t done, int64_t failure, unsigned manner)
{
    sl_current(process)->call.progress = done;
    if (failure == -EPIPE && !(manner & SL_TRANSFER_NO_SIGNAL))
        sl_signal_raise(process, "SIGPIPE");
    if (failure == -EAGAIN && !(manner & SL_TRANSFER_NO_WAIT))
        failure = sl_stream_wait(process, file, direction == READING ? POLLIN : POLLOUT);
    return done && failure != SL_UNFINISHED && failure != -EINTR ? (int64_t)done : failure;
}

int64_t sl_transfer_refused(struct sl_process *process, struct sl_file *file, int64_t failure)
{
    return give_up(process, file, WRITING, 0, failure, 0);
}

/* A file that can make a thread wait is written to the end, but read only once. */
static int64_t move_pieces(struct sl_process *process, struct sl_file *file, struct pieces *pieces,
                           enum direction direction, int64_t offset, unsigned manner)
{
    bool waits = file->kind == SL_FILE_LIVE || file->kind == SL_FILE_PRIVATE;
    bool persists = waits && (direction == WRITING || manner & SL_TRANSFER_WHOLE);
    uint64_t done = sl_lesser(sl_current(process)->call.progress, pieces->total);
    skip(pieces, done);
    for (;;) {
        size_t length = sl_lesser(pieces->total - done, SL_BUFFER_SIZE);
        if (direction == WRITING && file->output)
            length = sl_lesser(length, file->output->capacity - file->output->length + PIPE_BUF);
        int64_t count = move_chunk(process, file, pieces, direction, length,
                                   offset == SL_FILE_POSITION ? offset : (int64_t)(offset + done));
        if (count < 0)
            return give_up(process, file, direction, done, count, manner);
        done += count;
        bool cut = (size_t)count < length;
        if (done == pieces->total || count == 0 || (!persists && (cut || waits)))
            return (int64_t)done;
        if (cut && direction == WRITING)
            return give_up(process, file, direction, done, -EAGAIN, manner);
    }
}

/* ARGUMENT starts with a descriptor, and a buffer or a vector of them with its length. */
static int64_t transfer_in(struct sl_process *process, const uint64_t *argument,
                           enum direction direction, int64_t offset, unsigned manner)
{
    struct sl_file *file = sl_descriptor_hold(process, argument[0]);
    if (!file || !(direction == READING ? file->readable : file->writable))
        return -EBADF;
    struct pieces pieces; /* too large to clear for each call */
    pieces.count = pieces.next = pieces.total = pieces.cut_short = 0;
    int result = 0;
    if (manner & SL_TRANSFER_VECTOR)
        result = add_vector(process, &pieces, direction, argument[1], argument[2]);
    else
        add_piece(process, &pieces, direction, argument[1], argument[2]);
    if (result < 0)
        return result;
    if (pieces.cut_short && pieces.total == 0)
        return -EFAULT;
    return move_pieces(process, file, &pieces, direction, offset, manner);
}

int64_t sl_transfer(struct sl_process *process, const uint64_t *argument, bool writes,
                    unsigned manner)
{
    return transfer_in(process, argument, writes ? WRITING : READING, SL_FILE_POSITION, manner);
}

static int64_t transfer(struct sl_process *process, const uint64_t *argument,
                        enum direction direction, bool vector, int64_t offset)
{
    return transfer_in(process, argument, direction, offset, vector ? SL_TRANSFER_VECTOR : 0);
}

static int64_t transfer_at(struct sl_process *process, const uint64_t *argument,
                           enum direction direction, bool vector)
{
    int64_t offset = (int64_t)argument[3];
    return offset < 0 ? -EINVAL : transfer(process, argument, direction, vector, offset);
}

static int64_t transfer_with_flags(struct sl_process *process, const uint64_t *argument,
                                   enum direction direction)
{
    if ((uint32_t)argument[4])
        return -EOPNOTSUPP;
    if ((int64_t)argument[3] == -1)
        return transfer(process, argument, direction, true, SL_FILE_POSITION);
    return transfer_at(process, argument, direction, true);
}

static int64_t serve_read(struct sl_process *process, const uint64_t *argument)
{
    return transfer(process, argument, READING, false, SL_FILE_POSITION);
}

static int64_t serve_write(struct sl_process *process, const uint64_t *argument)
{
    return transfer(process, argument, WRITING, false, SL_FILE_POSITION);
}

static int64_t serve_readv(struct sl_process *process, const uint64_t *argument)
{
    return transfer(process, argument, READING, true, SL_FILE_POSITION);
}

static int64_t serve_writev(struct sl_process *process, const uint64_t *argument)
{
    return transfer(process, argument, WRITING, true, SL_FILE_POSITION);
}

static int64_t serve_pread(struct sl_process *process, const uint64_t *argument)
{
    return transfer_at(process, argument, READING, false);
}

static int64_t serve_pwrite(struct sl_process *process, const uint64_t *argument)
{
    return transfer_at(process, argument, WRITING, false);
}

static int64_t serve_preadv(struct sl_process *process, const uint64_t *argument)
{
    return transfer_at(process, argument, READING, true);
}

static int64_t serve_pwritev(struct sl_process *process, const uint64_t *argument)
{
    return transfer_at(process, argument, WRITING, true);
}

static int64_t serve_preadv2(struct sl_process *process, const uint64_t *argument)
{
    return transfer_with_flags(process, argument, READING);
}

static int64_t serve_pwritev2(struct sl_process *process, const uint64_t *argument)
{
    return transfer_with_flags(process, argument, WRITING);
}

const struct sl_call sl_transfer_calls[] = {
    {"pread64", serve_pread, 4},
    {"preadv", serve_preadv, 4},
    {"preadv2", serve_preadv2, 5},
    {"pwrite64", serve_pwrite, 4},
    {"pwritev", serve_pwritev, 4},
    {"pwritev2", serve_pwritev2, 5},
    {"read", serve_read, 3},
    {"readv", serve_readv, 3},
    {"write", serve_write, 3},
    {"writev", serve_writev, 3},
    {0},
};
