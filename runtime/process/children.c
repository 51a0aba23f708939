/* The calls about a process's relatives: waiting for children, process groups and sessions. */
#include "process/state.h"

/* Which children a call waits for, and for what. An id of 0 stands for any. */
struct choice {
    int32_t id, group;
    bool ended, stopped, continued;
    uint64_t flags;
};

static bool has_flag(const struct sl_process *process, uint64_t flags, const char *name)
{
    return flags & sl_guest_value(process, "wait_flag", name);
}

static bool is_chosen(const struct sl_process *process, const struct choice *choice,
                      const struct sl_process *child)
{
    bool unusual = child->exit_signal != sl_signal_number(process, "SIGCHLD");
    return (!choice->id || child->id == choice->id) &&
           (!choice->group || child->group == choice->group) &&
           (unusual == has_flag(process, choice->flags, "WCLONE") ||
            has_flag(process, choice->flags, "WALL"));
}

/* Gives 0 and a child with news, or NULL if the call is not to wait for one; or else a failure. */
static int find_news(struct sl_process *process, const struct choice *choice,
                     struct sl_process **found)
{
    bool any = false;
    TAILQ_FOREACH (*found, &process->kernel->processes, link) {
        const struct sl_process *child = *found;
        if (child->parent != process->id || !is_chosen(process, choice, child))
            continue;
        bool ended = sl_process_has_ended(child);
        any |= !ended;
        if (child->has_news && (ended            ? choice->ended
                                : child->stopped ? choice->stopped
                                                 : choice->continued))
            return 0;
    }
    if (!any)
        return -ECHILD;
    if (has_flag(process, choice->flags, "WNOHANG"))
        return 0;
    return sl_wait(process, (struct sl_wait){.kind = SL_WAIT_CHILD, .object = choice->id},
                   SL_RESTARTABLE);
}

/* Writes what the child has used to USAGE, unless that is null. */
static int consume_news(struct sl_process *process, const struct choice *choice,
                        struct sl_process *child, uint64_t usage)
{
    uint64_t time = sl_process_time(child) + child->children_time;
    if (!has_flag(process, choice->flags, "WNOWAIT")) {
        child->has_news = false;
        if (sl_process_has_ended(child)) {
            process->children_time += time;
            sl_process_destroy(child);
        }
    }
    return usage ? sl_usage_write(process, usage, time, 0) : 0;
}

static struct choice choose_by_flags(const struct sl_process *process, uint64_t flags)
{
    return (struct choice){
        .ended = has_flag(process, flags, "WEXITED"),
        .stopped = has_flag(process, flags, "WUNTRACED"),
        .continued = has_flag(process, flags, "WCONTINUED"),
        .flags = flags,
    };
}

static bool are_known(const struct sl_process *process, uint32_t flags)
{
    return !(flags & ~sl_guest_all_flags(process, "wait_flag"));
}

static int64_t serve_wait4(struct sl_process *process, const uint64_t *argument)
{
    int32_t target = (int32_t)argument[0];
    struct choice choice = choose_by_flags(process, argument[2]);
    if (!are_known(process, argument[2]) || choice.ended ||
        has_flag(process, choice.flags, "WNOWAIT"))
        return -EINVAL;
    choice.ended = true;
    choice.id = target > 0 ? target : 0;
    choice.group = target == 0 ? process->group : target < -1 ? (int32_t) - (uint32_t)target : 0;
    struct sl_process *child;
    int result = find_news(process, &choice, &child);
    if (result < 0 || !child)
        return result;
    int32_t id = child->id, status = child->status;
    if (consume_news(process, &choice, child, argument[3]) < 0 ||
        (argument[1] && sl_guest_store(process, argument[1], sizeof status, status) < 0))
        return -EFAULT;
    return id;
}

static int64_t serve_waitid(struct sl_process *process, const uint64_t *argument)
{
    const char *target = sl_guest_name(process, "wait_target", (uint32_t)argument[0]);
    int32_t id = (int32_t)argument[1];
    struct choice choice = choose_by_flags(process, argument[3]);
    choice.id = sl_equal(target, "P_PID") ? id : 0;
    choice.group = !sl_equal(target, "P_PGID") ? 0 : id ? id : process->group;
    if (!*target || !are_known(process, argument[3]) || (sl_equal(target, "P_PID") && id <= 0) ||
        choice.group < 0 || !(choice.ended || choice.stopped || choice.continued))
        return -EINVAL;
    struct sl_process *child;
    int result = find_news(process, &choice, &child);
    if (result < 0)
        return result;
    struct sl_signal_info info = child ? sl_process_news(child) : (struct sl_signal_info){0};
    if (child && (result = consume_news(process, &choice, child, argument[4])) < 0)
        return result;
    return argument[2] ? sl_signal_info_write(process, argument[2], &info) : 0;
}

static int64_t serve_getpid(struct sl_process *process, const uint64_t *argument)
{
    (void)argument;
    return process->id;
}

static int64_t serve_getppid(struct sl_process *process, const uint64_t *argument)
{
    (void)argument;
    return process->parent;
}

static int64_t serve_gettid(struct sl_process *process, const uint64_t *argument)
{
    (void)argument;
    return sl_current(process)->id;
}

static int64_t serve_getpgid(struct sl_process *process, const uint64_t *argument)
{
    const struct sl_process *other = sl_process_of(process, argument[0]);
    return other ? other->group : -ESRCH;
}

static int64_t serve_getsid(struct sl_process *process, const uint64_t *argument)
{
    const struct sl_process *other = sl_process_of(process, argument[0]);
    return other ? other->session : -ESRCH;
}

static const struct sl_process *find_in_group(const struct sl_kernel *kernel, int32_t group)
{
    const struct sl_process *member;
    TAILQ_FOREACH (member, &kernel->processes, link)
        if (member->group == group)
            return member;
    return NULL;
}

/* The first process seems to lead a session, yet a shell that runs it would not let it. So it may
 * ask for the group that it has. */
static int64_t serve_setpgid(struct sl_process *process, const uint64_t *argument)
{
    struct sl_process *other = sl_process_of(process, argument[0]);
    if ((int32_t)argument[1] < 0)
        return -EINVAL;
    if (!other || (other != process && other->parent != process->id))
        return -ESRCH;
    int32_t group = (int32_t)argument[1] ? (int32_t)argument[1] : other->id;
    if (other->id == SL_FIRST_ID && group == other->group)
        return 0;
    const struct sl_process *member = find_in_group(process->kernel, group);
    if (other->session != process->session || other->session == other->id ||
        (group != other->id && (!member || member->session != process->session)))
        return -EPERM;
    other->group = group;
    return 0;
}

static int64_t serve_setsid(struct sl_process *process, const uint64_t *argument)
{
    (void)argument;
    if (find_in_group(process->kernel, process->id))
        return -EPERM;
    return process->session = process->group = process->id;
}

const struct sl_call sl_child_calls[] = {
    {"getpgid", serve_getpgid, 1}, {"getpid", serve_getpid, 0},
    {"getppid", serve_getppid, 0}, {"getsid", serve_getsid, 1},
    {"gettid", serve_gettid, 0},   {"setpgid", serve_setpgid, 2},
    {"setsid", serve_setsid, 0},   {"wait4", serve_wait4, 4},
    {"waitid", serve_waitid, 5},   {0},
};
