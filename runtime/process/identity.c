#include "process/identity.h"

#include <stdio.h>
#include <unistd.h>

#include "engine/marks.h"
#include "process/state.h"
#include "simloom.h"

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

void sl_task_rename(struct sl_task *task, const char *name)
{
    memset(task->name, 0, sizeof task->name);
    memcpy(task->name, name, strnlen(name, sizeof task->name - 1));
    if (task->id == task->process->id)
        memcpy(task->process->name, task->name, sizeof task->name);
}

void sl_task_name(struct sl_task *task, const char *path)
{
    sl_task_rename(task, basename(path));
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

/* The generator is SplitMix64, by Steele, Lea and Flood. */
void sl_random_fill(struct sl_process *process, uint8_t *bytes, size_t length)
{
    uint64_t bits = 0;
    for (size_t i = 0; i < length; i++, bits >>= 8) {
        if (i % sizeof bits == 0) {
            bits = process->kernel->random_state += UINT64_C(0x9e3779b97f4a7c15);
            bits = (bits ^ bits >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
            bits = (bits ^ bits >> 27) * UINT64_C(0x94d049bb133111eb);
            bits ^= bits >> 31;
        }
        bytes[i] = (uint8_t)bits;
    }
}

static int64_t serve_getrandom(struct sl_process *process, const uint64_t *argument)
{
    uint32_t source = argument[2] & ~sl_guest_value(process, "random_flag", "GRND_NONBLOCK");
    if (source && !*sl_guest_name(process, "random_flag", source))
        return -EINVAL;
    uint64_t length =
        sl_space_accessible(process->memory->space, argument[0], argument[1], SL_WRITE);
    for (uint64_t done = 0; done < length; done += SL_BUFFER_SIZE) {
        size_t step = sl_lesser(length - done, SL_BUFFER_SIZE);
        sl_random_fill(process, process->kernel->buffer, step);
        sl_guest_write(process, argument[0] + done, process->kernel->buffer, step);
    }
    return length || !argument[1] ? (int64_t)length : -EFAULT;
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

static void set_text(struct sl_record *record, const char *field, const char *text)
{
    struct sl_abi_field place = sl_record_field(record, field);
    snprintf((char *)record->bytes + place.offset, place.size, "%s", text);
}

static int64_t serve_uname(struct sl_process *process, const uint64_t *argument)
{
    struct sl_record record = sl_record(process, "utsname");
    set_text(&record, "sysname", "Linux");
    set_text(&record, "nodename", "simloom");
    set_text(&record, "release", "6.1.0");
    set_text(&record, "version", "#1 Simloom");
    set_text(&record, "machine", process->abi->architecture);
    set_text(&record, "domainname", "(none)");
    return sl_record_store(&record, argument[0]);
}

static int64_t serve_sysinfo(struct sl_process *process, const uint64_t *argument)
{
    struct sl_record record = sl_record(process, "sysinfo");
    sl_record_set(&record, "uptime", sl_uptime(process) / SL_SECOND);
    sl_record_set(&record, "totalram", sl_memory_size(process));
    sl_record_set(&record, "freeram", sl_memory_size(process));
    sl_record_set(&record, "procs", process->kernel->scheduler.task_count);
    sl_record_set(&record, "mem_unit", 1);
    return sl_record_store(&record, argument[0]);
}

static int64_t leave_mark(struct sl_process *process, uint64_t request, uint64_t value)
{
    struct sl_mark mark = {.value = value};
    if (sl_mark_takes_label(request) && value &&
        sl_guest_read_string(process, value, mark.label, sizeof mark.label - 1) == -EFAULT)
        return -EFAULT;
    return sl_mark_leave(process->kernel->machine, request, mark) ? 0 : -EINVAL;
}

static int64_t serve_prctl(struct sl_process *process, const uint64_t *argument)
{
    const char *option = sl_guest_name(process, "prctl_option", (uint32_t)argument[0]);
    struct sl_task *task = sl_current(process);
    if ((uint32_t)argument[0] == SIMLOOM_OPTION)
        return leave_mark(process, argument[1], argument[2]);
    if (sl_equal(option, "PR_GET_NAME"))
        return sl_guest_write(process, argument[1], task->name, SL_NAME_SIZE);
    if (sl_equal(option, "PR_GET_PDEATHSIG"))
        return sl_guest_store(process, argument[1], sizeof(int32_t), process->parent_death_signal);
    if (sl_equal(option, "PR_SET_PDEATHSIG") && argument[1] <= sl_signal_count(process)) {
        process->parent_death_signal = argument[1];
        return 0;
    }
    if (!sl_equal(option, "PR_SET_NAME"))
        return -EINVAL;
    char name[SL_NAME_SIZE];
    if (sl_guest_read_string(process, argument[1], name, sizeof name) == -EFAULT)
        return -EFAULT;
    sl_task_rename(task, name);
    return 0;
}

/* A guest keeps the user and group that Simloom has: it may set them only to what they are. */
static int64_t keep_ids(const uint64_t *ids, unsigned count, uint32_t real, uint32_t effective)
{
    for (unsigned i = 0; i < count; i++) {
        uint32_t id = (uint32_t)ids[i];
        if (id != real && id != effective && id != UINT32_MAX)
            return -EPERM;
    }
    return 0;
}

static int64_t write_ids(struct sl_process *process, const uint64_t *addresses, uint32_t real,
                         uint32_t effective)
{
    const uint32_t ids[] = {real, effective, effective};
    for (size_t i = 0; i < sizeof ids / sizeof *ids; i++)
        if (sl_guest_store(process, addresses[i], sizeof *ids, ids[i]) < 0)
            return -EFAULT;
    return 0;
}

#define ID_CALL(name, result)                                                                      \
    static int64_t serve_##name(struct sl_process *process, const uint64_t *argument)              \
    {                                                                                              \
        (void)process;                                                                             \
        (void)argument;                                                                            \
        return result;                                                                             \
    }

ID_CALL(getuid, getuid())
ID_CALL(geteuid, geteuid())
ID_CALL(getgid, getgid())
ID_CALL(getegid, getegid())
ID_CALL(getresuid, write_ids(process, argument, getuid(), geteuid()))
ID_CALL(getresgid, write_ids(process, argument, getgid(), getegid()))
ID_CALL(setuid, keep_ids(argument, 1, getuid(), geteuid()))
ID_CALL(setgid, keep_ids(argument, 1, getgid(), getegid()))
ID_CALL(setreuid, keep_ids(argument, 2, getuid(), geteuid()))
ID_CALL(setregid, keep_ids(argument, 2, getgid(), getegid()))
ID_CALL(setresuid, keep_ids(argument, 3, getuid(), geteuid()))
ID_CALL(setresgid, keep_ids(argument, 3, getgid(), getegid()))

static int64_t serve_getgroups(struct sl_process *process, const uint64_t *argument)
{
    gid_t *groups = (gid_t *)process->kernel->buffer;
    int room = (int32_t)argument[0], count = getgroups(SL_BUFFER_SIZE / sizeof *groups, groups);
    if (count < 0 || room == 0)
        return sl_result(count);
    if (room < count)
        return -EINVAL;
    for (int i = 0; i < count; i++)
        if (sl_guest_store(process, argument[1] + i * sizeof(uint32_t), sizeof(uint32_t),
                           groups[i]) < 0)
            return -EFAULT;
    return count;
}

const struct sl_call sl_identity_calls[] = {
    {"getegid", serve_getegid, 0},
    {"geteuid", serve_geteuid, 0},
    {"getgid", serve_getgid, 0},
    {"getgroups", serve_getgroups, 2},
    {"getpagesize", NULL, SL_PAGE_SIZE},
    {"getrandom", serve_getrandom, 3},
    {"getresgid", serve_getresgid, 3},
    {"getresuid", serve_getresuid, 3},
    {"getrlimit", serve_getrlimit, 2},
    {"getuid", serve_getuid, 0},
    {"personality", NULL, 0},
    {"prctl", serve_prctl, 3},
    {"prlimit64", serve_prlimit, 4},
    {"setfsgid", serve_getegid, 0},
    {"setfsuid", serve_geteuid, 0},
    {"setgid", serve_setgid, 1},
    {"setgroups", NULL, -EPERM},
    {"setregid", serve_setregid, 2},
    {"setresgid", serve_setresgid, 3},
    {"setresuid", serve_setresuid, 3},
    {"setreuid", serve_setreuid, 2},
    {"setrlimit", serve_setrlimit, 2},
    {"setuid", serve_setuid, 1},
    {"sysinfo", serve_sysinfo, 1},
    {"uname", serve_uname, 1},
    {0},
};
