/* The kernel's processes and threads, and the order in which they stand. */
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

#include "memory/access.h"
#include "process/locks.h"
#include "process/state.h"
#include "simloom/bits.h"
#include "simloom/clock.h"
#include "snapshot/nodes.h"

/* The parts that processes can share, and all the tasks. */
struct keeper {
    struct sl_archive *archive;
    struct sl_kernel *kernel;
    struct sl_rosters *rosters;
    struct sl_roster memories, tables, workplaces, actions, tasks;
};

sl_signal_set sl_keep_signals(struct sl_archive *archive, const char *name, sl_signal_set set)
{
    uint64_t low = sl_keep_number(archive, name, (uint64_t)set, UINT64_MAX);
    return (sl_signal_set)sl_keep_number(archive, name, set >> 64, UINT64_MAX) << 64 | low;
}

void sl_keep_alarm(struct sl_archive *archive, struct sl_alarm *alarm)
{
    SL_KEEP_UP_TO(archive, alarm, clock.kind, SL_CLOCK_KIND_COUNT - 1);
    SL_KEEP(archive, alarm, clock.id);
    SL_KEEP(archive, alarm, deadline);
    SL_KEEP(archive, alarm, interval);
}

/* A restored pointer to a file holds a reference. */
static struct sl_file *keep_file(struct keeper *keeper, const char *name, struct sl_file *file)
{
    file = sl_keep_member(keeper->archive, name, &keeper->rosters->files, file);
    if (file && keeper->archive->restoring)
        file->references++;
    return file;
}

/* Points PROCESS->PART at what it shares with an earlier process, or else at FRESH if restoring.
 * Gives whether its contents follow. */
#define KEEP_PART(keeper, roster, process, part, fresh)                                            \
    ({                                                                                             \
        struct sl_archive *archive_ = (keeper)->archive;                                           \
        bool is_new_;                                                                              \
        (process)->part =                                                                          \
            sl_keep_shared(archive_, #part, &(keeper)->roster, (process)->part, &is_new_);         \
        if (archive_->restoring && is_new_ && ((process)->part = (fresh)))                         \
            (process)->part->references = 0;                                                       \
        if (archive_->restoring && (process)->part)                                                \
            (process)->part->references++;                                                         \
        sl_archive_check(archive_, is_new_ || (process)->part, #part);                             \
        is_new_ &&sl_roster_add(archive_, &(keeper)->roster, (process)->part);                     \
    })

static void keep_memory(struct keeper *keeper, struct sl_address_space *memory)
{
    struct sl_archive *archive = keeper->archive;
    struct sl_roster *spaces = &keeper->rosters->spaces;
    memory->space = sl_keep_member(archive, "space", spaces, memory->space);
    for (size_t i = 0; archive->restoring && i < spaces->count; i++)
        spaces->items[i] = spaces->items[i] == memory->space ? NULL : spaces->items[i];
    sl_archive_check(archive, memory->space, "space");

    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s", archive->restoring ? "" : memory->executable);
    sl_keep_path(archive, keeper->rosters, "executable", path);
    if (archive->restoring && !(memory->executable = strdup(path)))
        sl_archive_lacks_memory(archive);
    uint64_t top = archive->machine->model->abi->stack_top;
    SL_KEEP_UP_TO(archive, memory, heap_start, top);
    SL_KEEP_UP_TO(archive, memory, heap_end, top);
    SL_KEEP_UP_TO(archive, memory, stack_bottom, top);
    SL_KEEP(archive, memory, first_stack_pointer);
    SL_KEEP_UP_TO(archive, memory, auxiliary_vector, top);
    SL_KEEP_UP_TO(archive, memory, auxiliary_size, SL_PAGE_SIZE);
    SL_KEEP_UP_TO(archive, memory, strings_end, top);
    SL_KEEP_UP_TO(archive, memory, environment, memory->strings_end);
    SL_KEEP_UP_TO(archive, memory, arguments, memory->environment);
}

static void keep_table(struct keeper *keeper, struct sl_descriptors *table)
{
    struct sl_archive *archive = keeper->archive;
    size_t count = sl_keep_number(archive, "slots", table->count, 2 * (size_t)INT32_MAX);
    if (archive->restoring && !sl_descriptors_grow(keeper->kernel, table, count))
        sl_archive_lacks_memory(archive);
    for (size_t i = 0; i < table->count && !archive->failed; i++) {
        table->slots[i].file = keep_file(keeper, "file", table->slots[i].file);
        SL_KEEP(archive, &table->slots[i], close_on_exec);
    }
}

static void keep_actions(struct sl_archive *archive, struct sl_signal_actions *actions)
{
    for (unsigned number = 1; number <= SL_SIGNAL_LIMIT; number++) {
        struct sl_signal_action *action = &actions->of[number];
        SL_KEEP(archive, action, handler);
        SL_KEEP(archive, action, flags);
        SL_KEEP(archive, action, restorer);
        action->mask = sl_keep_signals(archive, "mask", action->mask);
    }
}

static void keep_pending(struct keeper *keeper, struct sl_pending *pending)
{
    struct sl_archive *archive = keeper->archive;
    size_t count = sl_keep_number(archive, "queued", pending->count, SL_MOST_QUEUED);
    for (size_t i = 0; i < count && !archive->failed; i++) {
        struct sl_signal_info info =
            archive->restoring ? (struct sl_signal_info){0} : pending->queue[i];
        SL_KEEP_UP_TO(archive, &info, number, SL_SIGNAL_LIMIT);
        sl_archive_check(archive, info.number, "number");
        SL_KEEP_UP_TO(archive, &info, kind, SL_SIGNAL_KIND_COUNT - 1);
        SL_KEEP(archive, &info, code);
        SL_KEEP(archive, &info, sender);
        SL_KEEP(archive, &info, overrun);
        SL_KEEP(archive, &info, value);
        if (archive->restoring && !archive->failed &&
            !sl_pending_add(keeper->kernel, pending, &info))
            sl_archive_lacks_memory(archive);
    }
    pending->set = sl_keep_signals(archive, "pending", pending->set);
}

static void keep_timers(struct sl_archive *archive, struct sl_process *process)
{
    size_t count = sl_keep_number(archive, "timers", process->timers.count, SL_MOST_TIMERS);
    if (archive->restoring && !sl_timers_resize(process, count))
        sl_archive_lacks_memory(archive);
    for (size_t i = 0; i < process->timers.count; i++) {
        struct sl_timer *timer = &process->timers.all[i];
        SL_KEEP(archive, timer, exists);
        sl_keep_alarm(archive, &timer->alarm);
        SL_KEEP_UP_TO(archive, timer, signal, SL_SIGNAL_LIMIT);
        SL_KEEP(archive, timer, thread);
        SL_KEEP(archive, timer, value);
        SL_KEEP(archive, timer, queued);
        SL_KEEP(archive, timer, missed);
        SL_KEEP(archive, timer, overrun);
    }
}

static void keep_call(struct keeper *keeper, struct sl_task *task)
{
    struct sl_archive *archive = keeper->archive;
    SL_KEEP(archive, task, call_pc);
    SL_KEEP(archive, task, return_pc);
    SL_KEEP(archive, task, call.active);
    SL_KEEP(archive, task, call.number);
    SL_KEEP(archive, task, call.timed);
    SL_KEEP(archive, task, call.deadline);
    SL_KEEP(archive, task, call.woken);
    SL_KEEP(archive, task, call.progress);
    task->call.file = keep_file(keeper, "call.file", task->call.file);
    SL_KEEP_UP_TO(archive, task, wait.kind, SL_WAIT_KIND_COUNT - 1);
    SL_KEEP(archive, task, wait.until);
    SL_KEEP(archive, task, wait.external);
    SL_KEEP(archive, task, wait.object);
    SL_KEEP(archive, task, wait.bitset);
    bool shared = sl_keep_number(archive, "wait.shared", task->wait.place.inode != 0, 1);
    if (archive->restoring && shared && !archive->failed)
        sl_space_shared_place(task->process->memory->space, task->wait.object, &task->wait.place);
}

/* A running task is restored as a ready one, and given its core with the queue. */
static void keep_task(struct keeper *keeper, struct sl_task *task)
{
    struct sl_archive *archive = keeper->archive;
    const struct sl_machine *machine = archive->machine;
    if (task->state == SL_TASK_RUNNING)
        sl_context_save(&task->context, machine->cores[task->core].cpu);
    SL_KEEP_UP_TO(archive, task, id, INT32_MAX);
    sl_keep_text(archive, "name", task->name, sizeof task->name);
    sl_keep_context(archive, &task->context);
    SL_KEEP_UP_TO(archive, task, core, SL_MAX_CORES);
    SL_KEEP_UP_TO(archive, task, affinity, sl_ones(machine->model->cores));
    SL_KEEP(archive, task, slice_start);
    SL_KEEP(archive, task, yields);
    uint64_t time = sl_keep_number(archive, "time", sl_task_time(task), UINT64_MAX);
    task->time = archive->restoring ? time : task->time;
    keep_call(keeper, task);

    struct sl_task_signals *signals = &task->signals;
    signals->blocked = sl_keep_signals(archive, "blocked", signals->blocked);
    signals->awaited = sl_keep_signals(archive, "awaited", signals->awaited);
    SL_KEEP(archive, signals, has_saved);
    signals->saved = sl_keep_signals(archive, "saved", signals->saved);
    keep_pending(keeper, &signals->pending);
    SL_KEEP(archive, signals, stack.base);
    SL_KEEP(archive, signals, stack.size);
    SL_KEEP(archive, signals, stack.disarms);
    SL_KEEP(archive, task, clear_id_address);
    SL_KEEP(archive, task, robust_list);
}

static void keep_parts(struct keeper *keeper, struct sl_process *process)
{
    struct sl_archive *archive = keeper->archive;
    struct sl_kernel *kernel = keeper->kernel;
    if (KEEP_PART(keeper, memories, process, memory, calloc(1, sizeof *process->memory)))
        keep_memory(keeper, process->memory);
    if (KEEP_PART(keeper, tables, process, descriptors, sl_descriptors_copy(kernel, NULL)))
        keep_table(keeper, process->descriptors);
    if (KEEP_PART(keeper, actions, process, actions, sl_actions_copy(kernel, NULL)))
        keep_actions(archive, process->actions);
    if (KEEP_PART(keeper, workplaces, process, workplace, calloc(1, sizeof *process->workplace))) {
        struct sl_workplace *workplace = process->workplace;
        workplace->directory = keep_file(keeper, "directory", workplace->directory);
        sl_archive_check(archive, workplace->directory, "directory");
        SL_KEEP(archive, workplace, creation_mask);
    }
    keep_pending(keeper, &process->pending);
    keep_timers(archive, process);
    for (int i = 0; i < RLIM_NLIMITS; i++) {
        uint64_t most = i == RLIMIT_NOFILE ? SL_MOST_DESCRIPTORS : UINT64_MAX;
        SL_KEEP_UP_TO(archive, &process->limits[i], rlim_cur, most);
        SL_KEEP_UP_TO(archive, &process->limits[i], rlim_max, most);
    }
}

static void keep_process(struct keeper *keeper, struct sl_process *process)
{
    struct sl_archive *archive = keeper->archive;
    SL_KEEP_UP_TO(archive, process, id, INT32_MAX);
    SL_KEEP(archive, process, group);
    SL_KEEP(archive, process, session);
    SL_KEEP(archive, process, parent);
    SL_KEEP(archive, process, vfork_waiter);
    sl_keep_text(archive, "name", process->name, sizeof process->name);
    SL_KEEP_UP_TO(archive, process, exit_signal, SL_SIGNAL_LIMIT);
    SL_KEEP_UP_TO(archive, process, parent_death_signal, SL_SIGNAL_LIMIT);
    SL_KEEP(archive, process, stopped);
    SL_KEEP(archive, process, has_news);
    SL_KEEP(archive, process, status);
    SL_KEEP(archive, process, ended_tasks_time);
    SL_KEEP(archive, process, children_time);

    size_t first = keeper->tasks.count;
    struct sl_task *task;
    TAILQ_FOREACH (task, &process->tasks, in_process)
        sl_roster_add(archive, &keeper->tasks, task);
    size_t count = sl_keep_number(archive, "tasks", keeper->tasks.count - first, INT32_MAX);
    if (count)
        keep_parts(keeper, process);
    for (size_t i = 0; i < count && !archive->failed; i++)
        if (!archive->restoring ||
            sl_roster_add(archive, &keeper->tasks, sl_task_create(process, 0)))
            keep_task(keeper, keeper->tasks.items[first + i]);
}

static void restore_state(struct sl_archive *archive, struct sl_task *task,
                          enum sl_task_state state)
{
    struct sl_machine *machine = archive->machine;
    struct sl_scheduler *scheduler = &machine->kernel->scheduler;
    bool has_core = task && task->core < machine->model->cores && !scheduler->cores[task->core];
    if (!sl_archive_check(
            archive, task && task->state == SL_TASK_READY && (state != SL_TASK_RUNNING || has_core),
            "queue"))
        return;
    TAILQ_REMOVE(&scheduler->queue, task, in_queue);
    TAILQ_INSERT_TAIL(&scheduler->queue, task, in_queue);
    task->state = state;
    scheduler->ready_count -= state != SL_TASK_READY;
    if (state != SL_TASK_RUNNING)
        return;
    scheduler->cores[task->core] = task;
    scheduler->busy |= UINT64_C(1) << task->core;
    sl_core_use_space(&machine->cores[task->core], task->process->memory->space);
    sl_context_load(&task->context, machine->cores[task->core].cpu);
}

static void keep_scheduler(struct keeper *keeper)
{
    struct sl_archive *archive = keeper->archive;
    struct sl_scheduler *scheduler = &keeper->kernel->scheduler;
    const struct sl_task *next = TAILQ_FIRST(&scheduler->queue);
    for (size_t i = 0; i < keeper->tasks.count && !archive->failed; i++) {
        struct sl_task *task = sl_keep_member(archive, "queue", &keeper->tasks, next);
        enum sl_task_state state =
            sl_keep_number(archive, "state", next->state, SL_TASK_STATE_COUNT - 1);
        if (archive->restoring)
            restore_state(archive, task, state);
        else
            next = TAILQ_NEXT(next, in_queue);
    }
    SL_KEEP(archive, scheduler, next_due);
    SL_KEEP(archive, scheduler, rounds);
    const struct sl_machine *machine = archive->machine;
    sl_archive_check(archive,
                     scheduler->task_count &&
                         (!machine->turns.active || scheduler->cores[machine->cpu->index]),
                     "queue");
}

static void keep_lock_holders(struct keeper *keeper)
{
    struct sl_archive *archive = keeper->archive;
    struct sl_roster newest_first = {0};
    struct sl_lock_holder *holder;
    LIST_FOREACH (holder, &keeper->kernel->lock_holders, link)
        sl_roster_add(archive, &newest_first, holder);
    size_t count = sl_keep_number(archive, "lock_holders", newest_first.count, UINT64_MAX);
    while (count-- > 0 && !archive->failed) {
        struct sl_lock_holder copy = {0};
        if (count < newest_first.count && !archive->restoring)
            copy = *(struct sl_lock_holder *)newest_first.items[count];
        copy.owner = sl_keep_member(archive, "owner", &keeper->tables, copy.owner);
        SL_KEEP(archive, &copy, process);
        copy.file = keep_file(keeper, "file", copy.file);
        if (archive->restoring && sl_archive_check(archive, copy.file, "file") &&
            !sl_lock_holder_add(copy.owner, copy.process, copy.file))
            sl_archive_lacks_memory(archive);
    }
    free(newest_first.items);
}

void sl_keep_processes(struct sl_archive *archive, struct sl_rosters *rosters)
{
    struct sl_kernel *kernel = archive->machine->kernel;
    struct keeper keeper = {.archive = archive, .kernel = kernel, .rosters = rosters};
    SL_KEEP_UP_TO(archive, kernel, next_id, INT32_MAX / 2);
    SL_KEEP(archive, kernel, foreground);
    SL_KEEP(archive, kernel, random_state);
    SL_KEEP(archive, kernel, first_end.ended);
    SL_KEEP(archive, kernel, first_end.status);
    SL_KEEP(archive, kernel, first_end_time);
    for (struct sl_process *process = TAILQ_FIRST(&kernel->processes);
         sl_keep_number(archive, "process", process != NULL, 1);
         process = TAILQ_NEXT(process, link)) {
        if (!process && !(process = sl_process_create(kernel, 0)) &&
            !sl_archive_lacks_memory(archive))
            break;
        keep_process(&keeper, process);
    }
    keep_scheduler(&keeper);
    keep_lock_holders(&keeper);
    free(keeper.memories.items);
    free(keeper.tables.items);
    free(keeper.workplaces.items);
    free(keeper.actions.items);
    free(keeper.tasks.items);
}

void sl_resume_processes(struct sl_kernel *kernel)
{
    for (unsigned core = 0; core < kernel->machine->model->cores; core++)
        if (kernel->scheduler.cores[core])
            kernel->scheduler.cores[core]->time -=
                sl_clock_busy_nanoseconds(kernel->machine->cores[core].cpu);
}
