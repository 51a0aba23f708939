/* prctl: a thread's name, the signal for its parent's death, and the marks of simloom.h. */
#include "engine/marks.h"
#include "process/state.h"
#include "simloom.h"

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

const struct sl_call sl_prctl_calls[] = {
    {"prctl", serve_prctl, 3},
    {0},
};
