#include "process/scheduler.h"

#include "memory/access.h"
#include "process/state.h"
#include "simloom/bits.h"
#include "simloom/clock.h"

/* How long the first process's children can outlive it before the user is told. */
#define PATIENCE (60 * SL_SECOND)

enum {
    ROUNDS_BETWEEN_LOOKS = 256, /* at the host's files */
};

static uint64_t bit(unsigned core)
{
    return core < SL_MAX_CORES ? UINT64_C(1) << core : 0;
}

static void enter_state(struct sl_task *task, enum sl_task_state state)
{
    struct sl_scheduler *scheduler = &task->process->kernel->scheduler;
    scheduler->ready_count += (state == SL_TASK_READY) - (task->state == SL_TASK_READY);
    task->state = state;
    TAILQ_REMOVE(&scheduler->queue, task, in_queue);
    TAILQ_INSERT_TAIL(&scheduler->queue, task, in_queue);
}

void sl_scheduler_add(struct sl_task *task)
{
    struct sl_scheduler *scheduler = &task->process->kernel->scheduler;
    task->state = SL_TASK_READY;
    TAILQ_INSERT_TAIL(&scheduler->queue, task, in_queue);
    scheduler->task_count++;
    scheduler->ready_count++;
}

void sl_scheduler_remove(struct sl_task *task)
{
    struct sl_scheduler *scheduler = &task->process->kernel->scheduler;
    if (task->state == SL_TASK_RUNNING)
        sl_task_displace(task, SL_TASK_WAITING);
    TAILQ_REMOVE(&scheduler->queue, task, in_queue);
    scheduler->task_count--;
    scheduler->ready_count -= task->state == SL_TASK_READY;
}

void sl_task_place(struct sl_task *task, unsigned core)
{
    struct sl_kernel *kernel = task->process->kernel;
    struct sl_machine *machine = kernel->machine;
    struct sl_cpu *cpu = machine->cores[core].cpu;
    enter_state(task, SL_TASK_RUNNING);
    kernel->scheduler.cores[core] = task;
    kernel->scheduler.busy |= bit(core);
    task->core = core;
    task->slice_start = cpu->instructions;
    task->yields = false;
    task->time -= sl_clock_busy_nanoseconds(cpu);
    sl_core_use_space(&machine->cores[core], task->process->memory->space);
    sl_context_load(&task->context, cpu);
    if (machine->model->isa->switched)
        machine->model->isa->switched(cpu);
}

void sl_task_displace(struct sl_task *task, enum sl_task_state state)
{
    struct sl_kernel *kernel = task->process->kernel;
    struct sl_machine *machine = kernel->machine;
    struct sl_cpu *cpu = machine->cores[task->core].cpu;
    task->time = sl_task_time(task);
    enter_state(task, state);
    kernel->scheduler.cores[task->core] = NULL;
    kernel->scheduler.busy &= ~bit(task->core);
    sl_context_save(&task->context, cpu);
    machine->turns.over |= machine->turns.active && cpu == machine->cpu;
}

/* Of CORES, all busy, the one whose thread is furthest past its time slice; or SL_MAX_CORES. */
static unsigned most_overdue(const struct sl_kernel *kernel, uint64_t cores)
{
    const struct sl_machine *machine = kernel->machine;
    unsigned chosen = SL_MAX_CORES;
    for (uint64_t most = machine->model->time_slice - 1; cores; cores &= cores - 1) {
        unsigned core = __builtin_ctzll(cores);
        const struct sl_task *task = kernel->scheduler.cores[core];
        uint64_t used =
            task->yields ? UINT64_MAX : machine->cores[core].cpu->instructions - task->slice_start;
        if (used > most) {
            most = used;
            chosen = core;
        }
    }
    return chosen;
}

static bool wants_core(const struct sl_task *task)
{
    return task->state == SL_TASK_READY && !task->process->stopped;
}

/* CLAIMED are the last cores of the threads that want one. */
static unsigned choose_core(const struct sl_task *task, uint64_t claimed)
{
    const struct sl_kernel *kernel = task->process->kernel;
    uint64_t free = task->affinity & ~kernel->scheduler.busy;
    if (free & bit(task->core))
        return task->core;
    if (free)
        return __builtin_ctzll(free & ~claimed ? free & ~claimed : free);
    return most_overdue(kernel, task->affinity);
}

/* Whoever gives way joins the end of the queue, and so is seen again. */
static void place_all(struct sl_kernel *kernel)
{
    struct sl_scheduler *scheduler = &kernel->scheduler;
    if (scheduler->busy == sl_ones(kernel->machine->model->cores) &&
        most_overdue(kernel, scheduler->busy) == SL_MAX_CORES)
        return;
    uint64_t claimed = 0;
    struct sl_task *task;
    TAILQ_FOREACH (task, &scheduler->queue, in_queue)
        claimed |= wants_core(task) ? bit(task->core) : 0;
    for (struct sl_task *next = TAILQ_FIRST(&scheduler->queue); (task = next);) {
        unsigned core = wants_core(task) ? choose_core(task, claimed) : SL_MAX_CORES;
        if (core < SL_MAX_CORES && scheduler->cores[core])
            sl_task_displace(scheduler->cores[core], SL_TASK_READY);
        next = TAILQ_NEXT(task, in_queue);
        if (core < SL_MAX_CORES)
            sl_task_place(task, core);
    }
}

void sl_scheduler_expect(struct sl_kernel *kernel, uint64_t time)
{
    kernel->scheduler.next_due = sl_lesser(kernel->scheduler.next_due, time);
}

void sl_scheduler_expire(struct sl_kernel *kernel)
{
    struct sl_scheduler *scheduler = &kernel->scheduler;
    if (scheduler->next_due == SL_FOREVER ||
        sl_machine_nanoseconds(kernel->machine) < scheduler->next_due)
        return;
    uint64_t now = sl_machine_nanoseconds(kernel->machine);
    scheduler->next_due = SL_FOREVER;
    for (struct sl_task *task = TAILQ_FIRST(&scheduler->queue), *next; task; task = next) {
        next = TAILQ_NEXT(task, in_queue);
        if (task->state == SL_TASK_WAITING && task->wait.until <= now)
            sl_task_wake(task);
        else if (task->state == SL_TASK_WAITING)
            sl_scheduler_expect(kernel, task->wait.until);
    }
    struct sl_process *process;
    TAILQ_FOREACH (process, &kernel->processes, link)
        sl_timers_expire(process);
}

static void warn_of_orphans(struct sl_kernel *kernel)
{
    if (kernel->scheduler.task_count == 0 || kernel->first_end_time == SL_FOREVER ||
        sl_machine_nanoseconds(kernel->machine) - kernel->first_end_time < PATIENCE)
        return;
    struct sl_process *process = TAILQ_FIRST(&kernel->scheduler.queue)->process;
    kernel->first_end_time = SL_FOREVER;
    sl_process_warn(process,
                    "the program has ended, but process %d (%s), which it started, goes on; the "
                    "run ends with its last process, or when you interrupt it",
                    process->id, process->name);
}

void sl_kernel_schedule(struct sl_kernel *kernel)
{
    struct sl_scheduler *scheduler = &kernel->scheduler;
    sl_scheduler_expire(kernel);
    if (++scheduler->rounds % ROUNDS_BETWEEN_LOOKS == 0)
        sl_look_outside(kernel);
    if (scheduler->ready_count)
        place_all(kernel);
    if (kernel->first_end.ended)
        warn_of_orphans(kernel);
    if (!scheduler->busy)
        sl_idle(kernel);
}

uint64_t sl_kernel_busy_cores(const struct sl_kernel *kernel)
{
    return kernel->scheduler.busy;
}

bool sl_kernel_is_alone(const struct sl_kernel *kernel)
{
    return kernel->scheduler.task_count == 1 && kernel->scheduler.next_due == SL_FOREVER &&
           !kernel->first_end.ended;
}

uint64_t sl_call_deadline(struct sl_process *process, uint64_t duration)
{
    struct sl_call_state *call = &sl_current(process)->call;
    if (!call->timed)
        call->deadline = sl_time_after(sl_machine_nanoseconds(process->kernel->machine), duration);
    call->timed = true;
    return call->deadline;
}

int sl_wait(struct sl_process *process, struct sl_wait wait, int interrupted)
{
    struct sl_task *task = sl_current(process);
    struct sl_kernel *kernel = process->kernel;
    if (sl_signal_due_without_handler(task))
        return SL_UNFINISHED;
    if (interrupted && sl_signal_due(task))
        return interrupted;
    uint64_t deadline = task->call.timed ? task->call.deadline : SL_FOREVER;
    if (deadline != SL_FOREVER && deadline <= sl_machine_nanoseconds(kernel->machine))
        return -ETIMEDOUT;
    task->wait = wait;
    task->wait.until = sl_lesser(deadline, wait.until ? wait.until : SL_FOREVER);
    sl_scheduler_expect(kernel, task->wait.until);
    sl_task_displace(task, SL_TASK_WAITING);
    return SL_UNFINISHED;
}

void sl_task_wake(struct sl_task *task)
{
    if (task->state == SL_TASK_WAITING)
        enter_state(task, SL_TASK_READY);
}

void sl_wake_all(struct sl_kernel *kernel, enum sl_wait_kind kind, uint64_t object)
{
    for (struct sl_task *task = TAILQ_FIRST(&kernel->scheduler.queue), *next; task; task = next) {
        next = TAILQ_NEXT(task, in_queue);
        if (task->wait.kind == kind &&
            (!object || !task->wait.object || task->wait.object == object))
            sl_task_wake(task);
    }
}

uint32_t sl_kernel_process_id(const struct sl_kernel *kernel)
{
    return sl_kernel_current(kernel)->process->id;
}

uint32_t sl_kernel_thread_id(const struct sl_kernel *kernel)
{
    return sl_kernel_current(kernel)->id;
}
