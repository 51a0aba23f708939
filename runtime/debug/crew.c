#include "debug/crew.h"

#include <stdio.h>

struct sl_crew sl_crew(const struct sl_isa *isa)
{
    size_t state_words = (isa->state_size + sizeof(uint64_t) - 1) / sizeof(uint64_t);
    return (struct sl_crew){.word_count = SL_WORD_STATE + state_words};
}

static size_t stride(const struct sl_crew *crew)
{
    return sizeof(struct sl_member) + crew->word_count * sizeof(uint64_t);
}

struct sl_member *sl_crew_at(const struct sl_crew *crew, size_t index)
{
    size_t offset = index * stride(crew);
    return offset < crew->members.size ? (void *)(crew->members.bytes + offset) : NULL;
}

struct sl_member *sl_crew_find(const struct sl_crew *crew, int32_t id)
{
    struct sl_member *member;
    for (size_t i = 0; (member = sl_crew_at(crew, i)) && member->id != id;)
        i++;
    return member;
}

struct sl_member *sl_crew_add(struct sl_crew *crew, int32_t id, const char *name, bool foreign)
{
    struct sl_member *member = sl_buffer_append(&crew->members, NULL, stride(crew));
    if (member) {
        member->id = id;
        member->foreign = foreign;
        snprintf(member->name, sizeof member->name, "%s", name);
    }
    return member;
}

void sl_crew_remove(struct sl_crew *crew, const struct sl_member *member)
{
    sl_buffer_remove(&crew->members, member, stride(crew));
}

static void save_context(uint64_t *words, const struct sl_context *context, size_t state_size)
{
    words[SL_WORD_PC] = context->pc;
    words[SL_WORD_IN_SLOT] = context->in_slot;
    words[SL_WORD_SLOT_TARGET] = context->in_slot ? context->slot_target : 0;
    words[SL_WORD_FLOAT_FLAGS] = context->float_flags;
    memcpy(&words[SL_WORD_STATE], context->state, state_size);
}

static struct sl_context context_of(const uint64_t *words)
{
    return (struct sl_context){.pc = words[SL_WORD_PC],
                               .slot_target = words[SL_WORD_SLOT_TARGET],
                               .in_slot = words[SL_WORD_IN_SLOT],
                               .float_flags = words[SL_WORD_FLOAT_FLAGS],
                               .state = (void *)&words[SL_WORD_STATE]};
}

void sl_words_save(uint64_t *words, struct sl_cpu *cpu)
{
    struct sl_context context = {cpu->pc, cpu->slot_target, cpu->in_slot, cpu->float_flags,
                                 sl_isa_state(cpu)};
    save_context(words, &context, cpu->machine->model->isa->state_size);
}

void sl_words_load(const uint64_t *words, struct sl_cpu *cpu)
{
    struct sl_context context = context_of(words);
    sl_context_load(&context, cpu);
}

/* The products are independent, so that the host overlaps them. */
uint32_t sl_words_hash(const uint64_t *words, size_t count)
{
    uint64_t sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += (words[i] ^ words[i] >> 32) * ((2 * i + 1) * UINT64_C(0x9e3779b97f4a7c15));
    return sum >> 32;
}

static bool add_cores(struct sl_crew *crew, const struct sl_machine *machine)
{
    for (unsigned core = 0; core < machine->model->cores; core++) {
        char name[SL_NAME_SIZE];
        snprintf(name, sizeof name, "cpu%u", core);
        struct sl_member *member = sl_crew_add(crew, (int32_t)core + 1, name, false);
        if (!member)
            return false;
        sl_words_save(member->words, machine->cores[core].cpu);
    }
    return true;
}

bool sl_crew_fill(struct sl_crew *crew, const struct sl_machine *machine)
{
    crew->members.size = 0;
    const struct sl_process *process = sl_debugged_process(machine);
    if (!process)
        return machine->kernel || add_cores(crew, machine);
    const struct sl_task *task;
    TAILQ_FOREACH (task, &process->tasks, in_process) {
        struct sl_member *member = sl_crew_add(crew, task->id, task->name, false);
        if (!member)
            return false;
        if (task->state == SL_TASK_RUNNING)
            sl_words_save(member->words, machine->cores[task->core].cpu);
        else
            save_context(member->words, &task->context, machine->model->isa->state_size);
    }
    return true;
}

void sl_member_install(const struct sl_member *member, struct sl_machine *machine)
{
    struct sl_task *task = sl_debugged_task(machine, member->id);
    if (task && task->state != SL_TASK_RUNNING) {
        void *state = task->context.state;
        task->context = context_of(member->words);
        task->context.state = memcpy(state, task->context.state, machine->model->isa->state_size);
    } else if (task || !machine->kernel) {
        sl_words_load(member->words, machine->cores[task ? task->core : member->id - 1U].cpu);
    }
}

struct sl_process *sl_debugged_process(const struct sl_machine *machine)
{
    struct sl_process *process =
        machine->kernel ? sl_process_find(machine->kernel, SL_FIRST_ID) : NULL;
    return process && !sl_process_has_ended(process) ? process : NULL;
}

struct sl_task *sl_debugged_task(const struct sl_machine *machine, int32_t id)
{
    const struct sl_process *process = sl_debugged_process(machine);
    struct sl_task *task = process ? TAILQ_FIRST(&process->tasks) : NULL;
    while (task && task->id != id)
        task = TAILQ_NEXT(task, in_process);
    return task;
}

struct sl_task *sl_running_task(const struct sl_machine *machine)
{
    return machine->kernel ? sl_kernel_current(machine->kernel) : NULL;
}

int32_t sl_running_thread(const struct sl_machine *machine)
{
    const struct sl_task *task = sl_running_task(machine);
    return task ? task->id : machine->kernel ? 0 : (int32_t)machine->cpu->index + 1;
}
