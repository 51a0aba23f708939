/* The dispatch of system calls, and a thread's way back from the kernel to its program. */
#include <inttypes.h>

#include "engine/probe.h"
#include "process/state.h"

static const struct sl_call other_calls[] = {
    /* Libraries probe for these and do without them, so they are absent without a warning. */
    {"clone3", NULL, -ENOSYS},
    {"get_mempolicy", NULL, -ENOSYS},
    {"landlock_create_ruleset", NULL, -ENOSYS},
    {"openat2", NULL, -ENOSYS},
    {"pidfd_open", NULL, -ENOSYS},
    {"rseq", NULL, -ENOSYS},
    {0},
};

static int64_t serve_nothing(struct sl_process *process, const uint64_t *argument)
{
    (void)process;
    (void)argument;
    return -ENOSYS;
}

static const struct sl_call *find_call(const char *name)
{
    static const struct sl_call unsupported = {"", serve_nothing, 0};
    static const struct sl_call *const lists[] = {
        other_calls,       sl_attribute_calls,  sl_child_calls,     sl_clock_calls,
        sl_clone_calls,    sl_copy_calls,       sl_directory_calls, sl_epoll_calls,
        sl_event_calls,    sl_exec_calls,       sl_file_calls,      sl_futex_calls,
        sl_identity_calls, sl_limit_calls,      sl_listing_calls,   sl_lock_calls,
        sl_mapping_calls,  sl_pipe_calls,       sl_poll_calls,      sl_prctl_calls,
        sl_random_calls,   sl_scheduling_calls, sl_signal_calls,    sl_socket_calls,
        sl_status_calls,   sl_terminal_calls,   sl_timer_calls,     sl_transfer_calls,
    };
    for (size_t i = 0; i < sizeof lists / sizeof *lists; i++)
        for (const struct sl_call *call = lists[i]; call->name; call++)
            if (sl_equal(call->name, name))
                return call;
    return &unsupported;
}

static const char *consequence(const char *name)
{
    return sl_equal(name, "clone") || strstr(name, "fork")
               ? ", so the guest cannot start threads or other programs on this machine's ABI"
               : "";
}

static int64_t serve(struct sl_process *process, uint64_t number)
{
    const struct sl_abi_table *table = sl_guest_table(process, "syscall");
    size_t index = 0;
    while (index < table->count && table->constants[index].value != number)
        index++;
    if (index == table->count) {
        if (*sl_guest_name(process, "succeeding_syscall", number))
            return 0;
        if (!*sl_guest_name(process, "absent_syscall", number))
            sl_process_warn(process, "system call %" PRIu64 " is unknown; it fails with ENOSYS",
                            number);
        return -ENOSYS;
    }

    const char *name = table->constants[index].name;
    struct sl_kernel *kernel = process->kernel;
    struct sl_binding *binding = &kernel->calls[index];
    if (!binding->call) {
        binding->form = sl_form_find(name);
        binding->call = find_call(binding->form ? binding->form->general : name);
    }
    const struct sl_call *call = binding->call;
    if (!call->serve)
        return call->number;
    uint64_t arguments[SL_ARGUMENT_COUNT];
    if (sl_form_read_arguments(process, binding->form, call->number, arguments) < 0)
        return -EFAULT;
    kernel->form = binding->form;
    int64_t result = call->serve(process, arguments);
    kernel->form = NULL;
    if (result == -ENOSYS)
        sl_process_warn(process,
                        "system call %s (%" PRIu64 ") is not supported; it fails with ENOSYS%s",
                        name, number, consequence(name));
    return result;
}

static uint64_t guest_errno(const struct sl_process *process, int host)
{
    const char *name = strerrorname_np(host);
    uint64_t guest;
    if (name && sl_guest_find(process, "errno", name, &guest))
        return guest;
    return sl_guest_value(process, "errno", "EINVAL");
}

static void give_result(struct sl_task *task, int64_t result)
{
    struct sl_process *process = task->process;
    struct sl_cpu *cpu = process->kernel->machine->cpu;
    if (result == SL_RESTARTED || (result == SL_RESTARTABLE && process->abi->call_handler &&
                                   sl_action_has_flag(process, sl_signal_due(task), "SA_RESTART")))
        cpu->pc = task->call_pc;
    else if (result == SL_RESTARTABLE || result == SL_INTERRUPTED)
        process->abi->fail(sl_hook_step(process), guest_errno(process, EINTR));
    else if (result < 0)
        process->abi->fail(sl_hook_step(process), guest_errno(process, (int)-result));
    else
        process->abi->succeed(sl_hook_step(process), (uint64_t)result & sl_word_mask(process));
}

static void restore_mask(struct sl_task *task)
{
    if (task->signals.has_saved)
        sl_signals_block(task, task->signals.saved);
    task->signals.has_saved = false;
}

/* A call's own mask stays in place for the handler that has interrupted it. */
static void end_call(struct sl_task *task, int64_t result)
{
    if (result != SL_NO_RESULT)
        give_result(task, result);
    sl_file_release(task->call.file);
    task->call = (struct sl_call_state){0};
    task->wait = (struct sl_wait){0};
    if (task->signals.awaited) {
        task->signals.awaited = 0;
        sl_signals_rouse(task->process);
    }
    if (result != SL_INTERRUPTED && result != SL_RESTARTABLE)
        restore_mask(task);
}

static void serve_call(struct sl_kernel *kernel)
{
    const struct sl_machine_options *options = kernel->machine->options;
    struct sl_task *task = sl_kernel_current(kernel);
    options->calling(options->context);
    int64_t result = serve(task->process, task->call.number);
    if (result != SL_UNFINISHED && result != -EINTR && sl_kernel_current(kernel))
        end_call(task, result);
}

static bool probe_admits_signal(struct sl_probe *probe, struct sl_task *task)
{
    return !probe || probe->admits(probe, task,
                                   &(struct sl_signal_info){.number = sl_signal_due(task)}, NULL);
}

/* A signal with a handler waits for an unfinished call to say what it makes of it, and for the end
 * of a delay slot. */
bool sl_kernel_attend(struct sl_kernel *kernel)
{
    const struct sl_machine *machine = kernel->machine;
    for (struct sl_task *task; (task = sl_kernel_current(kernel));) {
        if (task->process->stopped || !(task->affinity >> task->core & 1)) {
            sl_task_displace(task, SL_TASK_READY);
        } else if (task->call.active ? sl_signal_due_without_handler(task)
                                     : !machine->cpu->in_slot && sl_signal_due(task)) {
            if (!probe_admits_signal(machine->probe, task))
                break;
            sl_signal_deliver(task);
        } else if (!task->call.active && task->signals.has_saved) {
            restore_mask(task);
        } else if (!task->call.active) {
            return true;
        } else if (*machine->options->interrupted) {
            break;
        } else {
            serve_call(kernel);
        }
    }
    return false;
}

void sl_kernel_system_call(struct sl_kernel *kernel, uint64_t pc)
{
    struct sl_task *task = sl_kernel_current(kernel);
    struct sl_abi_step *step = sl_hook_step(task->process);
    if (kernel->machine->model->isa->switched)
        kernel->machine->model->isa->switched(kernel->machine->cpu);
    task->call_pc = pc;
    task->return_pc = kernel->machine->cpu->pc;
    task->call = (struct sl_call_state){.active = true, .number = task->process->abi->number(step)};
    if (step->missed)
        end_call(task, -EFAULT);
    sl_scheduler_expire(kernel);
    sl_kernel_attend(kernel);
}
