/* What the ABI's debugger_stop() would store goes into an overlay, which reads see in place of the
 * memory. Only when gdb writes something does the hook run on the memory itself. */
#include "debug/inspect.h"

#include "support/pages.h"

struct extent {
    uint64_t address, length;
};

static const struct sl_model *model_of(const struct sl_target *target)
{
    return target->sensor.machine->model;
}

static size_t cpu_size(const struct sl_target *target)
{
    return sizeof(struct sl_cpu) + model_of(target)->isa->state_size;
}

static bool registers_show_slots(const struct sl_target *target)
{
    const struct sl_gdb_target *gdb = model_of(target)->isa->gdb;
    struct sl_cpu *cpu = target->cpu;
    cpu->slot_target = SL_PAGE_SIZE;
    for (size_t i = 0; i < gdb->register_count; i++) {
        cpu->in_slot = false;
        sl_wide outside = gdb->read(cpu, i);
        cpu->in_slot = true;
        if (gdb->read(cpu, i) != outside)
            return true;
    }
    return false;
}

static void ignore_range(void *target, struct sl_space *space, uint64_t address, uint64_t length)
{
    (void)target, (void)space, (void)address, (void)length;
}

static void ignore_space(void *target, struct sl_space *space)
{
    (void)target, (void)space;
}

static void note_overlaid(void *context, struct sl_space *space, uint64_t address, uint64_t length)
{
    (void)space;
    struct sl_target *target = context;
    sl_buffer_append(&target->overlaid, &(struct extent){address, length}, sizeof(struct extent));
}

bool sl_inspect_start(struct sl_target *target)
{
    const struct sl_model *model = model_of(target);
    target->threads = sl_crew(model->isa);
    if (!(target->cpu = sl_pages_allocate(cpu_size(target))))
        return false;
    target->cpu->machine = target->sensor.machine;
    target->shows_slots = registers_show_slots(target);
    if (!model->abi || !model->abi->debugger_stop)
        return true;
    struct sl_space_observer observer = {.context = target,
                                         .remapped = ignore_range,
                                         .written = note_overlaid,
                                         .shared = ignore_space,
                                         .destroyed = ignore_space,
                                         .mapped = ignore_range};
    struct sl_mapping all = {
        .length = model->abi->stack_top, .rights = SL_READ | SL_WRITE, .file = -1};
    target->overlay = sl_space_create(&target->history.shadow->memory, observer);
    return target->overlay && sl_space_map(target->overlay, &all) == 0;
}

void sl_inspect_end(struct sl_target *target)
{
    sl_space_destroy(target->overlay);
    sl_pages_free(target->cpu, cpu_size(target));
    sl_buffer_free(&target->overlaid);
    sl_buffer_free(&target->threads.members);
}

/* A thread in a call that has not ended is shown at the call, as if it had yet to make it. Moving
 * it away cancels the call, and so moving it back makes the call again. */
static void install(struct sl_target *target, struct sl_member *member)
{
    struct sl_task *task = sl_debugged_task(target->sensor.machine, member->id);
    uint64_t pc = member->words[SL_WORD_PC];
    if (task && task->call.active && pc == task->call_pc) {
        member->words[SL_WORD_PC] = task->return_pc;
    } else if (task && task->call.active) {
        sl_file_release(task->call.file);
        task->call = (struct sl_call_state){0};
        task->wait = (struct sl_wait){0};
        task->signals.awaited = 0;
        sl_task_wake(task);
    }
    sl_member_install(member, target->sensor.machine);
    member->words[SL_WORD_PC] = pc;
}

/* Runs HOOK for every thread. What it does to their registers counts only in the live space. */
static void run_hook(struct sl_target *target, void (*hook)(struct sl_abi_step *step),
                     struct sl_space *space)
{
    struct sl_member *member;
    for (size_t i = 0; hook && (member = sl_crew_at(&target->threads, i)); i++) {
        sl_words_load(member->words, target->cpu);
        hook(&(struct sl_abi_step){.cpu = target->cpu, .space = space});
        if (space == target->sensor.probe.space) {
            sl_words_save(member->words, target->cpu);
            install(target, member);
        }
    }
}

static void list_threads(struct sl_target *target)
{
    const struct sl_machine *machine = target->sensor.machine;
    bool in_past = sl_target_is_in_past(target);
    if (in_past)
        sl_buffer_copy(&target->threads.members, &target->replay.now.crew.members);
    else
        sl_crew_fill(&target->threads, machine);
    struct sl_member *member;
    for (size_t i = 0; (member = sl_crew_at(&target->threads, i));) {
        const struct sl_task *task = sl_debugged_task(machine, member->id);
        if (task && task->call.active && !in_past)
            member->words[SL_WORD_PC] = task->call_pc;
        if (member->foreign)
            sl_crew_remove(&target->threads, member);
        else
            i++;
    }
}

void sl_inspect_open(struct sl_target *target)
{
    list_threads(target);
    const struct sl_member *first = sl_crew_at(&target->threads, 0);
    if (first && !sl_crew_find(&target->threads, target->stop.thread))
        target->stop.thread = first->id;
    if (target->overlay)
        run_hook(target, model_of(target)->abi->debugger_stop, target->overlay);
}

static void drop_overlay(struct sl_target *target)
{
    if (target->overlaid.size)
        sl_space_discard(target->overlay, 0, model_of(target)->abi->stack_top);
    target->overlaid.size = 0;
}

void sl_inspect_close(struct sl_target *target)
{
    drop_overlay(target);
    if (target->spilled)
        run_hook(target, model_of(target)->abi->debugger_resume, target->sensor.probe.space);
    target->spilled = false;
}

static void prepare_to_write(struct sl_target *target)
{
    if (!target->overlay || target->spilled)
        return;
    drop_overlay(target);
    run_hook(target, model_of(target)->abi->debugger_stop, target->sensor.probe.space);
    target->spilled = true;
}

sl_wide sl_inspect_register(struct sl_target *target, const struct sl_member *member, size_t number)
{
    sl_words_load(member->words, target->cpu);
    return model_of(target)->isa->gdb->read(target->cpu, number);
}

void sl_inspect_set_register(struct sl_target *target, struct sl_member *member, size_t number,
                             sl_wide value)
{
    prepare_to_write(target);
    sl_words_load(member->words, target->cpu);
    model_of(target)->isa->gdb->write(target->cpu, number, value);
    sl_words_save(member->words, target->cpu);
    install(target, member);
}

size_t sl_inspect_read(struct sl_target *target, uint64_t address, uint8_t *bytes, size_t length)
{
    struct sl_space *space =
        sl_target_is_in_past(target) ? target->replay.now.space : target->sensor.probe.space;
    size_t done = 0;
    for (size_t part; done < length; done += part) {
        part = sl_part_in_page(address + done, length - done);
        if (!sl_space_peek(space, address + done, bytes + done, part))
            break;
    }
    SL_EACH (const struct extent, extent, &target->overlaid) {
        uint64_t start = extent->address > address ? extent->address : address;
        uint64_t end = sl_lesser(extent->address + extent->length, address + done);
        if (start < end)
            sl_space_peek(target->overlay, start, bytes + (start - address), end - start);
    }
    return done;
}

bool sl_inspect_write(struct sl_target *target, uint64_t address, const uint8_t *bytes,
                      size_t length)
{
    prepare_to_write(target);
    return sl_space_poke(target->sensor.probe.space, address, bytes, length);
}
