/* The calls by which a guest asks about its cores and steers its threads between them. */
#include "process/state.h"
#include "simloom/bits.h"

enum {
    DEFAULT_PRIORITY = 20, /* how the kernel reports a nice value of 0 */
    LOWEST_REAL_TIME = 1,  /* as in sched(7) */
    HIGHEST_REAL_TIME = 99,
};

static const struct sl_model *model_of(const struct sl_process *process)
{
    return process->kernel->machine->model;
}

/* A mask is an array of words, the lowest cores first. */
static unsigned mask_size(const struct sl_process *process)
{
    unsigned bits = 8 * process->abi->word_size;
    return (model_of(process)->cores + bits - 1) / bits * process->abi->word_size;
}

static int64_t serve_getaffinity(struct sl_process *process, const uint64_t *argument)
{
    unsigned word = process->abi->word_size, size = (uint32_t)argument[1];
    const struct sl_task *task = sl_task_find(process, argument[0]);
    if (!task)
        return -ESRCH;
    if (size < mask_size(process) || size % word)
        return -EINVAL;
    for (unsigned at = 0; at < mask_size(process); at += word)
        if (sl_guest_store(process, argument[2] + at, word, task->affinity >> 8 * at) < 0)
            return -EFAULT;
    return mask_size(process);
}

static int64_t serve_setaffinity(struct sl_process *process, const uint64_t *argument)
{
    unsigned word = process->abi->word_size, size = (uint32_t)argument[1];
    struct sl_task *task = sl_task_find(process, argument[0]);
    if (!task)
        return -ESRCH;
    uint64_t mask = 0;
    for (unsigned at = 0; at < mask_size(process) && at < size; at += word) {
        uint64_t part;
        if (sl_guest_load(process, argument[2] + at, sl_lesser(word, size - at), &part) < 0)
            return -EFAULT;
        mask |= part << 8 * at;
    }
    if (!(mask &= sl_ones(model_of(process)->cores)))
        return -EINVAL;
    task->affinity = mask;
    return 0;
}

static int64_t serve_yield(struct sl_process *process, const uint64_t *argument)
{
    (void)argument;
    if (!sl_kernel_is_alone(process->kernel)) {
        sl_current(process)->yields = process->kernel->scheduler.ready_count > 0;
        process->kernel->machine->turns.over = true;
    }
    return 0;
}

static int64_t serve_getparam(struct sl_process *process, const uint64_t *argument)
{
    return sl_guest_store(process, argument[1], sizeof(uint32_t), 0);
}

/* The C library holds a thread's attributes to this range. */
static int priority_bound(const struct sl_process *process, uint64_t policy, int real_time)
{
    const char *name = sl_guest_name(process, "scheduling_policy", (uint32_t)policy);
    if (sl_equal(name, "SCHED_FIFO") || sl_equal(name, "SCHED_RR"))
        return real_time;
    return *name ? 0 : -EINVAL;
}

static int64_t serve_priority_max(struct sl_process *process, const uint64_t *argument)
{
    return priority_bound(process, argument[0], HIGHEST_REAL_TIME);
}

static int64_t serve_priority_min(struct sl_process *process, const uint64_t *argument)
{
    return priority_bound(process, argument[0], LOWEST_REAL_TIME);
}

static int64_t serve_getcpu(struct sl_process *process, const uint64_t *argument)
{
    const uint32_t core_and_node[] = {sl_current(process)->core, 0};
    for (size_t i = 0; i < sizeof core_and_node / sizeof *core_and_node; i++)
        if (argument[i] &&
            sl_guest_store(process, argument[i], sizeof *core_and_node, core_and_node[i]) < 0)
            return -EFAULT;
    return 0;
}

/* Every access is seen by all cores at once, so a barrier has nothing to do. */
static int64_t serve_membarrier(struct sl_process *process, const uint64_t *argument)
{
    if (!sl_guest_is(process, "membarrier", "MEMBARRIER_CMD_QUERY", (uint32_t)argument[0]))
        return *sl_guest_name(process, "membarrier", (uint32_t)argument[0]) ? 0 : -EINVAL;
    return (int64_t)sl_guest_all_flags(process, "membarrier");
}

static int64_t serve_get_interval(struct sl_process *process, const uint64_t *argument)
{
    const struct sl_model *model = model_of(process);
    return sl_time_write(process, argument[1],
                         (sl_wide)model->time_slice * SL_SECOND / model->frequency);
}

/* All threads have one policy and one priority, and a wish for another is ignored. */
const struct sl_call sl_scheduling_calls[] = {
    {"getcpu", serve_getcpu, 2},
    {"getpriority", NULL, DEFAULT_PRIORITY},
    {"membarrier", serve_membarrier, 1},
    {"sched_get_priority_max", serve_priority_max, 1},
    {"sched_get_priority_min", serve_priority_min, 1},
    {"sched_getaffinity", serve_getaffinity, 3},
    {"sched_getparam", serve_getparam, 2},
    {"sched_getscheduler", NULL, 0},
    {"sched_rr_get_interval", serve_get_interval, 2},
    {"sched_setaffinity", serve_setaffinity, 3},
    {"sched_setparam", NULL, 0},
    {"sched_setscheduler", NULL, 0},
    {"sched_yield", serve_yield, 0},
    {"setpriority", NULL, 0},
    {0},
};
