#include "process/limits.h"

#include "process/state.h"

enum {
    DESCRIPTORS = 1024,
};

SL_DICTIONARY(resources, "resource", SL_HOST(RLIMIT_CPU), SL_HOST(RLIMIT_FSIZE),
              SL_HOST(RLIMIT_DATA), SL_HOST(RLIMIT_STACK), SL_HOST(RLIMIT_CORE),
              SL_HOST(RLIMIT_RSS), SL_HOST(RLIMIT_NPROC), SL_HOST(RLIMIT_NOFILE),
              SL_HOST(RLIMIT_MEMLOCK), SL_HOST(RLIMIT_AS), SL_HOST(RLIMIT_LOCKS),
              SL_HOST(RLIMIT_SIGPENDING), SL_HOST(RLIMIT_MSGQUEUE), SL_HOST(RLIMIT_NICE),
              SL_HOST(RLIMIT_RTPRIO), SL_HOST(RLIMIT_RTTIME));

void sl_limits_start(struct sl_process *process)
{
    for (int i = 0; i < RLIM_NLIMITS; i++)
        process->limits[i] = (struct rlimit){RLIM_INFINITY, RLIM_INFINITY};
    process->limits[RLIMIT_CORE].rlim_cur = 0;
    process->limits[RLIMIT_STACK].rlim_cur = SL_STACK_SIZE;
    process->limits[RLIMIT_NOFILE] = (struct rlimit){DESCRIPTORS, SL_MOST_DESCRIPTORS};
}

unsigned sl_descriptor_limit(const struct sl_process *process)
{
    return (unsigned)process->limits[RLIMIT_NOFILE].rlim_cur;
}

uint64_t sl_memory_size(const struct sl_process *process)
{
    return sl_lesser(sl_lesser(UINT64_C(16) << 30, process->abi->stack_top),
                     sl_budget(process->kernel)->limit);
}

/* A limit of FIELD in RECORD is infinite from this value up. */
static uint64_t infinity(const struct sl_record *record, const char *field)
{
    uint64_t value;
    if (sl_record_field(record, field).size == sizeof value)
        return UINT64_MAX;
    return sl_guest_find(record->process, "limit", "RLIM_INFINITY", &value) ? value : UINT32_MAX;
}

static rlim_t get_limit(const struct sl_record *record, const char *field)
{
    uint64_t value = sl_record_get(record, field);
    return value < infinity(record, field) ? value : RLIM_INFINITY;
}

/* Reads the limit on RESOURCE from WANTED and writes the former one to OLD; either may be null. */
static int exchange_limit(struct sl_process *process, struct sl_process *owner, const char *layout,
                          uint64_t resource, uint64_t wanted, uint64_t old)
{
    int index = sl_choice_to_host(process, &resources, (uint32_t)resource);
    if (index < 0)
        return -EINVAL;
    struct rlimit *limit = &owner->limits[index], former = *limit;
    struct sl_record record = sl_record(process, layout);
    if (wanted) {
        int result = sl_record_load(&record, wanted);
        if (result < 0)
            return result;
        struct rlimit given = {get_limit(&record, "cur"), get_limit(&record, "max")};
        if (given.rlim_cur > given.rlim_max)
            return -EINVAL;
        if (given.rlim_max > limit->rlim_max)
            return -EPERM;
        *limit = given;
        if (index == RLIMIT_STACK)
            sl_stack_grow(owner, given.rlim_cur);
    }
    sl_record_set(&record, "cur", sl_lesser(former.rlim_cur, infinity(&record, "cur")));
    sl_record_set(&record, "max", sl_lesser(former.rlim_max, infinity(&record, "max")));
    return old ? sl_record_store(&record, old) : 0;
}

static int64_t serve_prlimit(struct sl_process *process, const uint64_t *argument)
{
    struct sl_process *owner = sl_process_of(process, argument[0]);
    if (!owner || sl_process_has_ended(owner))
        return -ESRCH;
    return exchange_limit(process, owner, "rlimit64", argument[1], argument[2], argument[3]);
}

static int64_t serve_getrlimit(struct sl_process *process, const uint64_t *argument)
{
    return argument[1] ? exchange_limit(process, process, "rlimit", argument[0], 0, argument[1])
                       : -EFAULT;
}

static int64_t serve_setrlimit(struct sl_process *process, const uint64_t *argument)
{
    return argument[1] ? exchange_limit(process, process, "rlimit", argument[0], argument[1], 0)
                       : -EFAULT;
}

const struct sl_call sl_limit_calls[] = {
    {"getrlimit", serve_getrlimit, 2},
    {"prlimit64", serve_prlimit, 4},
    {"setrlimit", serve_setrlimit, 2},
    {0},
};
