#include "process/identity.h"

#include <stdio.h>
#include <unistd.h>

#include "process/state.h"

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
    {"getresgid", serve_getresgid, 3},
    {"getresuid", serve_getresuid, 3},
    {"getuid", serve_getuid, 0},
    {"personality", NULL, 0},
    {"setfsgid", serve_getegid, 0},
    {"setfsuid", serve_geteuid, 0},
    {"setgid", serve_setgid, 1},
    {"setgroups", NULL, -EPERM},
    {"setregid", serve_setregid, 2},
    {"setresgid", serve_setresgid, 3},
    {"setresuid", serve_setresuid, 3},
    {"setreuid", serve_setreuid, 2},
    {"setuid", serve_setuid, 1},
    {"sysinfo", serve_sysinfo, 1},
    {"uname", serve_uname, 1},
    {0},
};
