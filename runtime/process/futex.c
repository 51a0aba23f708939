#include "process/futex.h"

#include <limits.h>
#include <linux/futex.h>

#include "process/state.h"

/* The bits of a futex word and of an operation's encoding are the same on every Linux. */
enum {
    WORD_SIZE = sizeof(uint32_t),
    OPERAND_BITS = 12,
    CODE_BITS = 4,
    MOST_ROBUST_FUTEXES = 2048,
    ROBUST_HEAD_WORDS = 3, /* the list, the offset of each futex, and an entry in the making */
    ROBUST_INHERITS = 1,   /* marks the pointer to an entry whose futex inherits priority */
};

/* A waiter's bitset is never 0, so that marks those of futexes that inherit priority. */
#define LOCKING 0

/* The arguments of the call, by their names in futex(2). */
struct request {
    struct sl_process *process;
    uint64_t address, timeout, second_address;
    uint32_t value, value2, value3;
    bool realtime;
};

static struct sl_wait wait_at(const struct sl_process *process, uint64_t address, uint32_t bitset)
{
    struct sl_wait wait = {.kind = SL_WAIT_FUTEX, .object = address, .bitset = bitset};
    sl_space_shared_place(process->memory->space, address, &wait.place);
    return wait;
}

/* A thread stays a waiter while a signal or a timeout has it ready, so it misses no wake. */
static bool waits_like(const struct sl_task *task, const struct sl_process *process,
                       const struct sl_wait *wanted)
{
    const struct sl_wait *wait = &task->wait;
    if (wait->kind != SL_WAIT_FUTEX || task->call.woken ||
        !(wanted->bitset == LOCKING ? wait->bitset == LOCKING : wait->bitset & wanted->bitset))
        return false;
    if (wanted->place.inode)
        return memcmp(&wait->place, &wanted->place, sizeof wait->place) == 0;
    return wait->object == wanted->object && task->process->memory == process->memory;
}

/* The first waiter after TASK, or from the start for NULL. */
static struct sl_task *next_waiter(const struct sl_process *process, struct sl_task *task,
                                   const struct sl_wait *wanted)
{
    task = task ? TAILQ_NEXT(task, in_queue) : TAILQ_FIRST(&process->kernel->scheduler.queue);
    while (task && !waits_like(task, process, wanted))
        task = TAILQ_NEXT(task, in_queue);
    return task;
}

static void release(struct sl_task *task)
{
    task->call.woken = true;
    sl_task_wake(task);
}

static int wake(struct sl_process *process, uint64_t address, int32_t most, uint32_t bitset)
{
    struct sl_wait wanted = wait_at(process, address, bitset);
    int count = 0;
    for (struct sl_task *next = next_waiter(process, NULL, &wanted); next && count < most;
         count++) {
        struct sl_task *task = next;
        next = next_waiter(process, task, &wanted);
        release(task);
    }
    return count;
}

static int load(struct sl_process *process, uint64_t address, uint32_t *word)
{
    uint64_t value;
    int result = sl_guest_load(process, address, WORD_SIZE, &value);
    *word = value;
    return address % WORD_SIZE ? -EINVAL : result;
}

static int start_timeout(const struct request *request, bool absolute)
{
    struct sl_process *process = request->process;
    uint64_t time;
    if (!request->timeout || sl_current(process)->call.timed)
        return 0;
    int result = sl_time_read(process, request->timeout, &time);
    if (result < 0)
        return result;
    uint64_t now = sl_machine_nanoseconds(process->kernel->machine);
    now += request->realtime ? SL_EPOCH_SECONDS * SL_SECOND : 0;
    sl_call_deadline(process, absolute ? sl_time_until(time, now) : time);
    return 0;
}

static int wait_for_wake(const struct request *request, bool absolute, uint32_t bitset)
{
    struct sl_process *process = request->process;
    struct sl_task *task = sl_current(process);
    struct sl_wait wait = task->wait;
    if (task->call.woken)
        return 0;
    if (wait.kind != SL_WAIT_FUTEX) {
        uint32_t word;
        int result;
        if ((result = start_timeout(request, absolute)) < 0 ||
            (result = load(process, request->address, &word)) < 0)
            return result;
        if (word != request->value)
            return -EAGAIN;
        wait = wait_at(process, request->address, bitset);
    }
    return sl_wait(process, wait, request->timeout ? SL_INTERRUPTED : SL_RESTARTABLE);
}

static int serve_wait(const struct request *request)
{
    return wait_for_wake(request, false, FUTEX_BITSET_MATCH_ANY);
}

static int serve_wait_bitset(const struct request *request)
{
    return request->value3 ? wait_for_wake(request, true, request->value3) : -EINVAL;
}

/* Linux wakes one even if asked for none. */
static int wake_at_least_one(struct sl_process *process, uint64_t address, uint32_t most,
                             uint32_t bitset)
{
    return bitset ? wake(process, address, (int32_t)most > 0 ? (int32_t)most : 1, bitset) : -EINVAL;
}

static int serve_wake(const struct request *request)
{
    return wake_at_least_one(request->process, request->address, request->value,
                             FUTEX_BITSET_MATCH_ANY);
}

static int serve_wake_bitset(const struct request *request)
{
    return wake_at_least_one(request->process, request->address, request->value, request->value3);
}

static int serve_requeue(const struct request *request)
{
    struct sl_process *process = request->process;
    if ((int32_t)request->value < 0 || (int32_t)request->value2 < 0 ||
        request->second_address % WORD_SIZE)
        return -EINVAL;
    int woken = wake(process, request->address, (int32_t)request->value, FUTEX_BITSET_MATCH_ANY);
    struct sl_wait from = wait_at(process, request->address, FUTEX_BITSET_MATCH_ANY);
    struct sl_wait to = wait_at(process, request->second_address, FUTEX_BITSET_MATCH_ANY);
    uint32_t moved = 0;
    for (struct sl_task *task = NULL;
         moved < request->value2 && (task = next_waiter(process, task, &from)); moved++) {
        task->wait.object = to.object;
        task->wait.place = to.place;
    }
    return woken + (int)moved;
}

static int serve_compare_requeue(const struct request *request)
{
    uint32_t word;
    int result = load(request->process, request->address, &word);
    return result < 0 ? result : word == request->value3 ? serve_requeue(request) : -EAGAIN;
}

static int32_t signed_operand(uint32_t encoded)
{
    return (int32_t)(encoded << (32 - OPERAND_BITS)) >> (32 - OPERAND_BITS);
}

static int serve_wake_operation(const struct request *request)
{
    struct sl_process *process = request->process;
    uint32_t encoded = request->value3, old;
    unsigned operation = encoded >> (2 * OPERAND_BITS + CODE_BITS);
    unsigned comparison = (encoded >> 2 * OPERAND_BITS) % (1 << CODE_BITS);
    uint32_t operand = signed_operand(encoded >> OPERAND_BITS);
    if (operation & FUTEX_OP_OPARG_SHIFT)
        operand = UINT32_C(1) << operand % 32;
    operation &= ~FUTEX_OP_OPARG_SHIFT;
    if (operation > FUTEX_OP_XOR || comparison > FUTEX_OP_CMP_GE)
        return -ENOSYS;
    int result = load(process, request->second_address, &old);
    if (result < 0)
        return result;
    const uint32_t results[] = {
        [FUTEX_OP_SET] = operand,       [FUTEX_OP_ADD] = old + operand,
        [FUTEX_OP_OR] = old | operand,  [FUTEX_OP_ANDN] = old & ~operand,
        [FUTEX_OP_XOR] = old ^ operand,
    };
    int32_t left = (int32_t)old, right = signed_operand(encoded);
    const bool holds[] = {
        [FUTEX_OP_CMP_EQ] = left == right,  [FUTEX_OP_CMP_NE] = left != right,
        [FUTEX_OP_CMP_LT] = (left < right), [FUTEX_OP_CMP_LE] = left <= right,
        [FUTEX_OP_CMP_GT] = (left > right), [FUTEX_OP_CMP_GE] = left >= right,
    };
    if (sl_guest_store(process, request->second_address, WORD_SIZE, results[operation]) < 0)
        return -EFAULT;
    result = serve_wake(request);
    if (holds[comparison])
        result += wake_at_least_one(process, request->second_address, request->value2,
                                    FUTEX_BITSET_MATCH_ANY);
    return result;
}

static int serve_try_lock(const struct request *request)
{
    struct sl_process *process = request->process;
    const struct sl_task *task = sl_current(process);
    uint32_t word;
    int result = load(process, request->address, &word);
    uint32_t owner = word & FUTEX_TID_MASK;
    if (result < 0 || task->call.woken)
        return result;
    if (owner == (uint32_t)task->id)
        return -EDEADLK;
    if (owner && !sl_task_find(process, owner))
        return -ESRCH;
    word |= owner ? FUTEX_WAITERS : (uint32_t)task->id;
    result = sl_guest_store(process, request->address, WORD_SIZE, word);
    return result < 0 || !owner ? result : -EAGAIN;
}

/* All threads have one priority, so there is none to inherit. It never fails with EINTR, which the
 * C library would take for the lock. */
static int serve_lock(const struct request *request)
{
    int result = start_timeout(request, true);
    if (result < 0 || (result = serve_try_lock(request)) != -EAGAIN)
        return result;
    return sl_wait(request->process, wait_at(request->process, request->address, LOCKING),
                   SL_RESTARTED);
}

static int serve_lock_in_real_time(const struct request *request)
{
    struct request timed = *request;
    timed.realtime = true;
    return serve_lock(&timed);
}

/* Gives the lock to its first waiter. Its word keeps the bits of KEPT. */
static int hand_over(struct sl_process *process, uint64_t address, uint32_t kept)
{
    struct sl_wait wanted = wait_at(process, address, LOCKING);
    struct sl_task *heir = next_waiter(process, NULL, &wanted);
    int result = sl_guest_store(process, address, WORD_SIZE,
                                heir ? kept | FUTEX_WAITERS | (uint32_t)heir->id : kept);
    if (heir && result == 0)
        release(heir);
    return result;
}

static int serve_unlock(const struct request *request)
{
    struct sl_process *process = request->process;
    uint32_t word;
    int result = load(process, request->address, &word);
    if (result < 0)
        return result;
    bool owns = (word & FUTEX_TID_MASK) == (uint32_t)sl_current(process)->id;
    return owns ? hand_over(process, request->address, 0) : -EPERM;
}

static int64_t serve_futex(struct sl_process *process, const uint64_t *argument)
{
    static const struct {
        const char *name;
        int (*serve)(const struct request *request);
    } operations[] = {
        {"FUTEX_WAIT", serve_wait},
        {"FUTEX_WAKE", serve_wake},
        {"FUTEX_WAIT_BITSET", serve_wait_bitset},
        {"FUTEX_WAKE_BITSET", serve_wake_bitset},
        {"FUTEX_REQUEUE", serve_requeue},
        {"FUTEX_CMP_REQUEUE", serve_compare_requeue},
        {"FUTEX_WAKE_OP", serve_wake_operation},
        {"FUTEX_LOCK_PI", serve_lock_in_real_time},
        {"FUTEX_LOCK_PI2", serve_lock},
        {"FUTEX_TRYLOCK_PI", serve_try_lock},
        {"FUTEX_UNLOCK_PI", serve_unlock},
    };
    uint64_t realtime = sl_guest_value(process, "futex_flag", "FUTEX_CLOCK_REALTIME");
    uint64_t flags = realtime | sl_guest_value(process, "futex_flag", "FUTEX_PRIVATE_FLAG");
    const char *name = sl_guest_name(process, "futex", (uint32_t)argument[1] & ~flags);
    struct request request = {
        .process = process,
        .address = argument[0],
        .value = argument[2],
        .timeout = argument[3],
        .value2 = argument[3],
        .second_address = argument[4],
        .value3 = argument[5],
        .realtime = argument[1] & realtime,
    };
    if (request.address % WORD_SIZE)
        return -EINVAL;
    for (size_t i = 0; i < sizeof operations / sizeof *operations; i++)
        if (sl_equal(operations[i].name, name))
            return operations[i].serve(&request);
    return -ENOSYS;
}

/* An entry that is PENDING may have been unlocked with its waiter not yet woken. */
static void abandon(struct sl_task *task, uint64_t entry, uint64_t offset, bool pending)
{
    struct sl_process *process = task->process;
    uint64_t address = ((entry & ~(uint64_t)ROBUST_INHERITS) + offset) & sl_word_mask(process);
    uint32_t word;
    if (load(process, address, &word) < 0)
        return;
    bool owns = (word & FUTEX_TID_MASK) == (uint32_t)task->id;
    if (owns && entry & ROBUST_INHERITS) {
        hand_over(process, address, FUTEX_OWNER_DIED);
    } else if (owns || (pending && word == 0)) {
        if (owns)
            sl_guest_store(process, address, WORD_SIZE, (word & FUTEX_WAITERS) | FUTEX_OWNER_DIED);
        wake(process, address, 1, FUTEX_BITSET_MATCH_ANY);
    }
}

static void abandon_list(struct sl_task *task)
{
    struct sl_process *process = task->process;
    unsigned size = process->abi->word_size;
    uint64_t head = task->robust_list, entry, offset, pending, next;
    if (sl_guest_load(process, head, size, &entry) < 0 ||
        sl_guest_load(process, head + size, size, &offset) < 0 ||
        sl_guest_load(process, head + 2 * size, size, &pending) < 0)
        return;
    for (unsigned count = 0; count < MOST_ROBUST_FUTEXES; count++, entry = next) {
        uint64_t address = entry & ~(uint64_t)ROBUST_INHERITS;
        if (address == head || sl_guest_load(process, address, size, &next) < 0)
            break;
        if (entry != pending)
            abandon(task, entry, offset, false);
    }
    if (pending)
        abandon(task, pending, offset, true);
}

void sl_futexes_abandon(struct sl_task *task)
{
    task->wait.kind = SL_WAIT_NONE;
    if (task->robust_list)
        abandon_list(task);
    if (task->clear_id_address &&
        sl_guest_store(task->process, task->clear_id_address, WORD_SIZE, 0) == 0)
        wake(task->process, task->clear_id_address, 1, FUTEX_BITSET_MATCH_ANY);
    task->robust_list = task->clear_id_address = 0;
}

static int64_t serve_set_robust_list(struct sl_process *process, const uint64_t *argument)
{
    if (argument[1] != ROBUST_HEAD_WORDS * process->abi->word_size)
        return -EINVAL;
    sl_current(process)->robust_list = argument[0];
    return 0;
}

static int64_t serve_get_robust_list(struct sl_process *process, const uint64_t *argument)
{
    unsigned size = process->abi->word_size;
    const struct sl_task *task = sl_task_find(process, argument[0]);
    if (!task)
        return -ESRCH;
    int result = sl_guest_store(process, argument[1], size, task->robust_list);
    return result < 0 ? result
                      : sl_guest_store(process, argument[2], size, ROBUST_HEAD_WORDS * size);
}

static int64_t serve_set_tid_address(struct sl_process *process, const uint64_t *argument)
{
    sl_current(process)->clear_id_address = argument[0];
    return sl_current(process)->id;
}

const struct sl_call sl_futex_calls[] = {
    {"futex", serve_futex, 6},
    {"get_robust_list", serve_get_robust_list, 3},
    {"set_robust_list", serve_set_robust_list, 2},
    {"set_tid_address", serve_set_tid_address, 1},
    {0},
};
