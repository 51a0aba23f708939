#include "engine/threaded.h"

#include "engine/block.h"
#include "engine/code_cache.h"
#include "engine/native.h"
#include "engine/probe.h"
#include "engine/reference.h"
#include "profile/legs.h"
#include "simloom/bits.h"
#include "system/mmu.h"
#include "translate/translator.h"

struct sl_op_note sl_threaded_note(const struct sl_cpu *cpu)
{
    if (cpu->op != SL_NATIVE_OP(cpu))
        return *sl_code_note(cpu->machine->code, cpu->op);
    const struct sl_native_site *site = cpu->native.site;
    return (struct sl_op_note){.pc = cpu->native.page + site->offset,
                               .earlier = site->earlier,
                               .length = site->length,
                               .in_slot = site->in_slot};
}

void sl_threaded_warm_host(const struct sl_cpu *cpu)
{
    if (cpu->op && cpu->op != SL_NATIVE_OP(cpu))
        SL_PREFETCH(sl_code_note(cpu->machine->code, cpu->op));
}

uint64_t sl_threaded_uncounted(const struct sl_cpu *cpu)
{
    int64_t budget =
        cpu->op == SL_NATIVE_OP(cpu) ? cpu->native.budget >> SL_BUDGET_SHIFT : cpu->budget;
    return cpu->machine->entry_budget - budget + sl_threaded_note(cpu).earlier;
}

/* Each instruction is one fetch. Its further lines were counted by their own ops. */
static void retire(struct sl_cpu *cpu, uint64_t instructions)
{
    cpu->instructions += instructions;
    cpu->machine->until_look -= cpu->machine->options->translator ? (int64_t)instructions : 0;
    cpu->fetches += sl_counts_fetches(cpu) ? instructions : 0;
    cpu->op = NULL;
}

void sl_threaded_abandon(struct sl_cpu *cpu)
{
    struct sl_op_note note = sl_threaded_note(cpu);
    cpu->pc = note.pc;
    cpu->in_slot = note.in_slot;
    cpu->fetches += sl_counts_fetches(cpu);
    sl_native_interrupt(cpu);
    retire(cpu, sl_threaded_uncounted(cpu));
}

/* Runs handlers from BLOCK on. Gives the op whose direct jump they left by, if they did. */
static const struct sl_op *enter(struct sl_machine *machine, const struct sl_block *block,
                                 int64_t budget)
{
    struct sl_cpu *cpu = machine->cpu;
    machine->entry_budget = budget;
    cpu->record.budget_end = cpu->instructions + budget;
    enum sl_exit exit = machine->handlers->enter(block->ops, cpu, budget);
    if (exit == SL_EXIT_NATIVE || exit == SL_EXIT_BEFORE) {
        retire(cpu,
               budget - cpu->budget + (exit == SL_EXIT_BEFORE ? cpu->native.site->earlier : 0));
        sl_turn_check(machine,
                      exit == SL_EXIT_BEFORE ? sl_native_finish(machine) : cpu->native.end);
        return NULL;
    }

    const struct sl_op *op = cpu->op;
    struct sl_op_note note = sl_threaded_note(cpu);
    if (cpu->requests & SL_REQUEST_SYSTEM_CALL)
        machine->system_call_pc = note.pc;
    if (exit == SL_EXIT_AFTER) {
        cpu->pc = note.in_slot ? cpu->slot_target : note.pc + note.length;
        sl_native_interrupt(cpu);
        if (machine->legs)
            sl_legs_cut(cpu, note.pc + note.length);
        retire(cpu, sl_threaded_uncounted(cpu) + 1);
    } else {
        retire(cpu, budget - cpu->budget);
    }
    sl_turn_check(machine, note.pc + note.length);
    return exit == SL_EXIT_JUMP && note.direct && !cpu->requests ? op : NULL;
}

/* The handlers return at the first jump after a whole block no longer fits in LEFT instructions,
 * and at every jump once the turn is due. They also return for the translator to look. */
static int64_t budget_for(const struct sl_machine *machine, uint64_t left)
{
    uint64_t retired = machine->cpu->instructions, due = machine->turns.due;
    uint64_t until_due = due > retired ? due - retired - 1 : 0;
    left -= SL_MAX_BLOCK_INSTRUCTIONS;
    left = until_due < left ? until_due : left;
    return (int64_t)sl_lesser(left, machine->options->translator ? machine->until_look : INT64_MAX);
}

/* Steps one instruction. Gives whether it went on to the next. */
static bool step(struct sl_machine *machine)
{
    uint64_t pc = machine->cpu->pc;
    if (machine->legs)
        sl_legs_step(machine->legs, machine);
    sl_reference_step(machine);
    return machine->cpu->pc - pc - 1 < machine->model->isa->longest;
}

/* The block at the core's pc, unless that is COLD or can only be stepped. */
static const struct sl_block *find_block(struct sl_machine *machine, bool *cold)
{
    uint64_t pc = machine->cpu->pc, start = pc;
    if (machine->system && !sl_mmu_find_code(machine->cpu, pc, &start))
        return NULL;
    const struct sl_block *block = sl_code_find(machine->code, pc, start);
    *cold = !block && sl_code_is_cold(machine->code, start);
    return block || *cold ? block : sl_block_decode(machine, pc, start);
}

/* The note of an op that only goes on has the target's pc, and no length. */
static bool is_far(struct sl_machine *machine, const struct sl_op *origin)
{
    if (!machine->system || !origin)
        return false;
    const struct sl_op_note *note = sl_code_note(machine->code, origin);
    return ((note->pc + note->length - 1) ^ machine->cpu->pc) >> SL_PAGE_SHIFT;
}

void sl_threaded_run(struct sl_machine *machine, uint64_t limit)
{
    struct sl_cpu *cpu = machine->cpu;
    const struct sl_op *origin = NULL;
    bool cold = false;
    while (sl_turn_goes_on(machine, limit)) {
        cpu->requests = 0;
        if (sl_code_make_room(machine->code))
            origin = NULL;
        if (is_far(machine, origin)) {
            sl_block_link_far(machine, origin, cpu->pc);
            origin = NULL;
            continue;
        }

        /* A block is entered only if all of it fits under the limit; the rest is stepped,
         * and so are a delay slot that the handlers stopped in, and cold code up to its next jump.
         */
        uint64_t left = limit - cpu->instructions;
        const struct sl_block *block = NULL;
        if (left >= SL_MAX_BLOCK_INSTRUCTIONS && !cpu->in_slot && !cold)
            block = find_block(machine, &cold);
        if (!block) {
            if (sl_probe_stops_engine(machine))
                return;
            cold &= step(machine);
            origin = NULL;
            continue;
        }
        if (machine->until_look < 0 && sl_translator_look(machine, block, limit)) {
            origin = NULL;
            continue;
        }
        sl_code_link(machine->code, origin, block);
        origin = enter(machine, block, budget_for(machine, left));
    }
}
