#include "process/locks.h"

#include <fcntl.h>
#include <stdlib.h>
#include <sys/file.h>
#include <unistd.h>

#include "process/state.h"

enum {
    LONGEST_CYCLE = 10, /* of waits that is found to be a deadlock, as in fcntl(2) */
};

SL_DICTIONARY(lock_types, "lock_type", SL_HOST(F_RDLCK), SL_HOST(F_WRLCK), SL_HOST(F_UNLCK));
SL_DICTIONARY(origins, "seek", SL_HOST(SEEK_SET), SL_HOST(SEEK_CUR), SL_HOST(SEEK_END));
SL_DICTIONARY(flock_flags, "flock_flag", SL_HOST(LOCK_SH), SL_HOST(LOCK_EX), SL_HOST(LOCK_NB),
              SL_HOST(LOCK_UN));

static const struct command {
    const char *name, *layout;
    int host;
    bool of_process;
} commands[] = {
    {"F_GETLK", "flock", F_OFD_GETLK, true},
    {"F_SETLK", "flock", F_OFD_SETLK, true},
    {"F_SETLKW", "flock", F_OFD_SETLKW, true},
    {"F_GETLK64", "flock64", F_OFD_GETLK, true},
    {"F_SETLK64", "flock64", F_OFD_SETLK, true},
    {"F_SETLKW64", "flock64", F_OFD_SETLKW, true},
    {"F_OFD_GETLK", "flock64", F_OFD_GETLK, false},
    {"F_OFD_SETLK", "flock64", F_OFD_SETLK, false},
    {"F_OFD_SETLKW", "flock64", F_OFD_SETLKW, false},
};

static struct sl_lock_holder *find_holder(const struct sl_descriptors *owner,
                                          const struct sl_file *file)
{
    struct sl_lock_holder *holder;
    LIST_FOREACH (holder, &file->kernel->lock_holders, link)
        if (holder->owner == owner && sl_same_inode(holder->file, file))
            return holder;
    return NULL;
}

bool sl_lock_holder_add(const struct sl_descriptors *owner, int32_t process, struct sl_file *file)
{
    struct sl_lock_holder *holder = malloc(sizeof *holder);
    if (!holder) {
        sl_file_release(file);
        return false;
    }
    *holder = (struct sl_lock_holder){.owner = owner, .process = process, .file = file};
    LIST_INSERT_HEAD(&file->kernel->lock_holders, holder, link);
    return true;
}

void sl_locks_drop(const struct sl_descriptors *owner, const struct sl_file *file)
{
    struct sl_lock_holder *holder = find_holder(owner, file);
    if (!holder)
        return;
    LIST_REMOVE(holder, link);
    sl_file_release(holder->file);
    free(holder);
}

/* The file that has the process's locks on FILE. Returns NULL if there can be none. */
static struct sl_file *holder_for(struct sl_process *process, const struct sl_file *file)
{
    const struct sl_lock_holder *holder = find_holder(process->descriptors, file);
    if (holder)
        return holder->file;
    char link[SL_LINK_SIZE];
    int flags = O_CLOEXEC | O_NONBLOCK | O_NOCTTY;
    unsigned both = SL_MAY_READ | SL_MAY_WRITE;
    sl_host_link(file->host, link);
    int host = (sl_confinement_file_rights(file) & both) == both ? open(link, O_RDWR | flags) : -1;
    if (host < 0)
        host = open(link, (file->readable ? O_RDONLY : O_WRONLY) | flags);
    struct sl_file *own = sl_file_create(process->kernel, host);
    return own && sl_lock_holder_add(process->descriptors, process->id, own) ? own : NULL;
}

/* Otherwise a host program has the lock that FILE wants, and the simulation can wait for that. */
static bool guest_may_hold(const struct sl_file *file)
{
    const struct sl_file *other;
    TAILQ_FOREACH (other, &file->kernel->files, link)
        if (other != file && other->locked && sl_same_inode(other, file))
            return true;
    return false;
}

/* The process whose lock on RANGE keeps FILE from it: one that has the range to itself if there is
 * such, else any other that has locks on the file. */
static int32_t find_owner(const struct sl_file *file, const struct flock *range)
{
    int32_t owner = -1;
    const struct sl_lock_holder *holder;
    LIST_FOREACH (holder, &file->kernel->lock_holders, link) {
        struct flock probe = {.l_type = F_WRLCK, .l_start = range->l_start, .l_len = range->l_len};
        if (holder->file == file || !holder->file->locked || !sl_same_inode(holder->file, file))
            continue;
        if (fcntl(holder->file->host, F_OFD_GETLK, &probe) == 0 && probe.l_type == F_UNLCK)
            return holder->process;
        owner = range->l_type == F_RDLCK ? holder->process : owner;
    }
    return owner;
}

/* What a call gives after the host's attempt at a lock for FILE has RETURNED. OWNER is the
 * process that has it, or 0. */
static int conclude(struct sl_process *process, struct sl_file *file, int returned, bool waits,
                    uint64_t owner)
{
    if (returned != 0 && errno == EAGAIN && waits)
        return sl_wait(process, (struct sl_wait){.kind = SL_WAIT_LOCK, .object = owner},
                       SL_RESTARTABLE);
    if (returned != 0)
        return -errno;
    file->locked = true;
    sl_wake_all(process->kernel, SL_WAIT_LOCK, 0);
    return 0;
}

/* Whether process FROM waits for a lock of TO's, by way of at most STEPS others. */
static bool waits_for(const struct sl_kernel *kernel, uint64_t from, int32_t to, unsigned steps)
{
    const struct sl_process *process = sl_process_find(kernel, (int32_t)from);
    if (!process || from == (uint64_t)to || steps == 0)
        return from == (uint64_t)to;
    const struct sl_task *task;
    TAILQ_FOREACH (task, &process->tasks, in_process)
        if (task->state == SL_TASK_WAITING && task->wait.kind == SL_WAIT_LOCK)
            return waits_for(kernel, task->wait.object, to, steps - 1);
    return false;
}

static int set(struct sl_process *process, struct sl_file *file, const struct command *command,
               const struct flock *range)
{
    bool waits = command->host == F_OFD_SETLKW, among_guests = waits && guest_may_hold(file);
    struct flock other = *range;
    bool conflicts = among_guests && command->of_process && range->l_type != F_UNLCK &&
                     fcntl(file->host, F_OFD_GETLK, &other) == 0 && other.l_type != F_UNLCK;
    int32_t owner = conflicts ? find_owner(file, &other) : -1;
    if (owner > 0 && waits_for(process->kernel, owner, process->id, LONGEST_CYCLE))
        return -EDEADLK;
    int returned = fcntl(file->host, among_guests ? F_OFD_SETLK : command->host, range);
    return conclude(process, file, returned, waits, owner > 0 ? owner : 0);
}

static int test(struct sl_record *record, const struct sl_file *file, struct flock *range,
                uint64_t address)
{
    struct sl_process *process = record->process;
    if (fcntl(file->host, F_OFD_GETLK, range) != 0)
        return -errno;
    sl_record_set(record, "type", sl_choice_to_guest(process, &lock_types, range->l_type));
    if (range->l_type != F_UNLCK) {
        sl_record_set(record, "whence", sl_choice_to_guest(process, &origins, range->l_whence));
        sl_record_set(record, "start", range->l_start);
        sl_record_set(record, "len", range->l_len);
        /* Linux gives 0 for a holder that the caller cannot see. */
        sl_record_set(record, "pid", range->l_pid < 0 ? find_owner(file, range) : 0);
    }
    return sl_record_store(record, address);
}

static int lock(struct sl_process *process, struct sl_file *file, const struct command *command,
                uint64_t address)
{
    struct sl_record record = sl_record(process, command->layout);
    int result = sl_record_load(&record, address);
    if (result < 0)
        return result;
    struct flock range = {
        .l_type = (short)sl_choice_to_host(process, &lock_types, sl_record_get(&record, "type")),
        .l_whence = (short)sl_choice_to_host(process, &origins, sl_record_get(&record, "whence")),
        .l_start = sl_record_get_signed(&record, "start"),
        .l_len = sl_record_get_signed(&record, "len"),
    };
    if (range.l_whence == SEEK_CUR) {
        range.l_whence = SEEK_SET;
        if (__builtin_add_overflow(range.l_start, lseek(file->host, 0, SEEK_CUR), &range.l_start))
            return -EOVERFLOW;
    }
    bool allowed =
        range.l_type == F_WRLCK ? file->writable : range.l_type != F_RDLCK || file->readable;
    if (fcntl(file->host, F_GETFL) & O_PATH || (command->host != F_OFD_GETLK && !allowed))
        return -EBADF;
    if (command->of_process && file->regular && !(file = holder_for(process, file)))
        return -ENOLCK;
    bool unlocks = range.l_type == F_UNLCK;
    if (command->host != F_OFD_GETLK && !(unlocks && range.l_len == 0) &&
        !sl_confinement_admits_lock(file, unlocks))
        return -ENOLCK;
    return command->host == F_OFD_GETLK ? test(&record, file, &range, address)
                                        : set(process, file, command, &range);
}

int sl_lock_control(struct sl_process *process, struct sl_file *file, uint32_t command,
                    uint64_t address)
{
    const char *name = sl_guest_name(process, "fcntl_command", command);
    for (size_t i = 0; i < sizeof commands / sizeof *commands; i++)
        if (sl_equal(commands[i].name, name))
            return lock(process, file, &commands[i], address);
    return -EINVAL;
}

static int64_t serve_flock(struct sl_process *process, const uint64_t *argument)
{
    int operation = (int)sl_flags_to_host(process, &flock_flags, argument[1]);
    struct sl_file *file = sl_descriptor_hold(process, argument[0]);
    if (!file)
        return -EBADF;
    int returned = flock(file->host, operation | (guest_may_hold(file) ? LOCK_NB : 0));
    return conclude(process, file, returned, !(operation & LOCK_NB), 0);
}

const struct sl_call sl_lock_calls[] = {
    {"flock", serve_flock, 2},
    {0},
};
