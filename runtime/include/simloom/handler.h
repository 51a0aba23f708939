/* The frame of every threaded handler. The including file defines its mode first:
 *
 *   SL_MODE(name)        the mode's name for a handler
 *   SL_DATA_SHIFT        log2 of a line of the STC, or 0 if loads and stores are not modelled
 *   SL_FETCH_SHIFT       the same for fetches
 *   SL_DATA_PAIRED       whether loads and stores pass both a cache and a TLB
 *   SL_FETCH_PAIRED      the same for fetches
 *   SL_FETCH_IS_VIRTUAL  see struct sl_memory_path
 *   SL_DATA_ENTRIES      how many of the STC's lines are in use
 *   SL_HAS_CONTEXTS      whether the ISA translates addresses
 *   SL_RECORDS           whether accesses and jumps go to the record, and to no model
 *   SL_PREDICT(...)      tells the predictors of a jump, or does nothing
 *
 * A handler runs the quick steps of one or more ops and tail-calls the next handler. It calls
 * nothing, so it saves no register. An op that misses goes to its careful handler, which finishes
 * that one op and dispatches the next. */
#ifndef SIMLOOM_HANDLER_H
#define SIMLOOM_HANDLER_H

#include "simloom/jumps.h"
#include "simloom/op.h"
#include "simloom/step.h"

/* The handlers' arguments. */
struct sl_thread {
    const struct sl_op *op;
    struct sl_cpu *cpu;
    int64_t budget;
    uint64_t clock;
};

enum sl_flow {
    SL_FLOW_NEXT,   /* `op` is the next op of the block */
    SL_FLOW_MISSED, /* nothing has changed */
    SL_FLOW_JUMPED, /* `op` is elsewhere */
    SL_FLOW_LEAVE,  /* it jumped to cpu->pc, which the engine must find */
};

SL_INLINE void sl_save(const struct sl_thread *thread)
{
    thread->cpu->op = thread->op;
    thread->cpu->budget = thread->budget;
    SL_CLOCK(thread->cpu) = thread->clock;
}

/* Models a fetch from the line with TAG if the STC covers it. */
SL_INLINE bool sl_fetch_quickly(struct sl_thread *thread, uint64_t tag)
{
    struct sl_cpu *cpu = thread->cpu;
    const struct sl_fetch_entry *entry =
        &cpu->fetch_lines[sl_line_index(tag, SL_FETCH_SHIFT, SL_LINE_ENTRIES)];
    if (SL_UNLIKELY(entry->tag != SL_FETCH_TAG(cpu, tag)))
        return false;
    SL_STAMP_FETCH(cpu, entry->stamps, thread->clock);
    return true;
}

/* Leaves the block for TARGET. Where fetches are modelled a block starts with a fetch op, whose
 * work is done here to save its dispatch. */
SL_INLINE enum sl_flow sl_transfer(struct sl_thread *thread, const struct sl_site *site,
                                   uint64_t target, bool indirect, bool must_leave)
{
    const struct sl_jump_entry *entry = SL_JUMP_ENTRY(thread->cpu, target);
    thread->budget -= site->retired;
    if (SL_UNLIKELY(thread->budget < 0) || must_leave ||
        SL_UNLIKELY(indirect ? entry->pc != target : site->link == SL_UNLINKED)) {
        thread->cpu->pc = target;
        return SL_FLOW_LEAVE;
    }
    const struct sl_op *block =
        indirect ? entry->op : (const struct sl_op *)((const char *)thread->op + site->link);
    thread->op = SL_FETCH_SHIFT && sl_fetch_quickly(thread, block->operands) ? block + 1 : block;
    return SL_FLOW_JUMPED;
}

SL_INLINE struct sl_step sl_begin(const struct sl_thread *thread, bool quick, unsigned slots,
                                  unsigned traits)
{
    struct sl_step step = SL_QUICK_STEP(thread->cpu, thread->clock);
    step.quick = quick;
    if (traits & SL_USES_PC) {
        const struct sl_site *site = sl_op_site(thread->op, slots);
        step.pc = site->pc;
        step.next_pc = site->pc + site->length;
    }
    return step;
}

SL_INLINE enum sl_flow sl_finish(struct sl_thread *thread, const struct sl_step *step,
                                 unsigned slots, unsigned traits)
{
    if (step->missed)
        return SL_FLOW_MISSED;
    thread->clock = step->quick ? step->clock : SL_CLOCK(thread->cpu);
    const struct sl_site *site = sl_op_site(thread->op, slots);
    bool must_leave = !step->quick && thread->cpu->requests;
    if (traits & SL_JUMPS && step->taken) {
        SL_NOTE_JUMP(thread->cpu, traits, site->linkage, step->pc, step->next_pc, true,
                     step->target, thread->budget - site->retired);
        if (!(traits & SL_DELAYED))
            return sl_transfer(thread, site, step->target, traits & SL_INDIRECT, must_leave);
    } else if (traits & SL_JUMPS) {
        SL_NOTE_JUMP(thread->cpu, traits, site->linkage, step->pc, step->next_pc, false, 0,
                     thread->budget - site->retired);
    }
    if (traits & SL_ANNULS && step->annulled)
        return sl_transfer(thread, site, sl_past_slot(step), true, must_leave);
    if (traits & SL_DELAYED && !step->taken) {
        thread->op = (const struct sl_op *)((const char *)thread->op + site->link);
        return SL_FLOW_JUMPED;
    }
    if (traits & SL_DELAYED) {
        thread->cpu->slot_target = step->target;
        if (must_leave)
            thread->cpu->in_slot = true;
    }
    thread->op += slots;
    return SL_FLOW_NEXT;
}

#define SL_ENTER() struct sl_thread thread = {op, cpu, budget, clock};
#define SL_GO_TO(handler)                                                                          \
    SL_TAIL_CALL(handler)(thread.op, cpu, SL_ANYTHING(), SL_ANYTHING(), thread.budget, thread.clock)
#define SL_DISPATCH() SL_GO_TO(thread.op->handler)

/* Runs one op of a handler, and falls through if the block goes on. */
#define SL_PERFORM(name)                                                                           \
    switch (quick_##name(&thread)) {                                                               \
    case SL_FLOW_MISSED:                                                                           \
        SL_GO_TO(SL_MODE(careful_##name));                                                         \
    case SL_FLOW_LEAVE:                                                                            \
        SL_GO_TO(SL_MODE(leave));                                                                  \
    case SL_FLOW_JUMPED:                                                                           \
        SL_DISPATCH();                                                                             \
    case SL_FLOW_NEXT:                                                                             \
        break;                                                                                     \
    }

#define SL_RUN_STEP(name, quick, traits)                                                           \
    ({                                                                                             \
        const unsigned slots = SL_OP_SLOTS(sizeof(struct operands_##name), traits);                \
        struct sl_step step = sl_begin(thread, quick, slots, traits);                              \
        execute_##name(&step, (const struct operands_##name *)&thread->op->operands);              \
        sl_finish(thread, &step, slots, traits);                                                   \
    })

/* Gives SL_PERFORM an operation whose quick step can be abandoned without harm. */
#define SL_QUICK_OPERATION(name, traits)                                                           \
    SL_HANDLER(careful_##name);                                                                    \
    SL_INLINE enum sl_flow quick_##name(struct sl_thread *thread)                                  \
    {                                                                                              \
        return SL_RUN_STEP(name, true, traits);                                                    \
    }

/* The same for an operation that never misses, and so has no careful handler. */
#define SL_SURE_OPERATION(name, traits)                                                            \
    SL_INLINE SL_HANDLER(careful_##name)                                                           \
    {                                                                                              \
        (void)op, (void)cpu, (void)budget, (void)clock;                                            \
        __builtin_unreachable();                                                                   \
    }                                                                                              \
    SL_QUICK_OPERATION(name, traits)

/* Defines the careful handler of an operation. */
#define SL_CAREFUL_HANDLER(name, traits)                                                           \
    SL_INLINE enum sl_flow careful_##name(struct sl_thread *thread)                                \
    {                                                                                              \
        return SL_RUN_STEP(name, false, traits);                                                   \
    }                                                                                              \
    SL_HANDLER(careful_##name)                                                                     \
    {                                                                                              \
        SL_ENTER()                                                                                 \
        sl_save(&thread);                                                                          \
        if (careful_##name(&thread) == SL_FLOW_LEAVE)                                              \
            SL_GO_TO(SL_MODE(leave));                                                              \
        if (SL_UNLIKELY(cpu->requests))                                                            \
            return SL_EXIT_AFTER;                                                                  \
        SL_DISPATCH();                                                                             \
    }

/* The engine's own ops. engine_ops.h has their careful handlers. */

SL_HANDLER(leave);
SL_HANDLER(careful_fetch);
SL_HANDLER(careful_fetch_more);

SL_INLINE enum sl_flow quick_fetch(struct sl_thread *thread)
{
    if (!sl_fetch_quickly(thread, thread->op->operands))
        return SL_FLOW_MISSED;
    thread->op++;
    return SL_FLOW_NEXT;
}

SL_INLINE enum sl_flow quick_fetch_more(struct sl_thread *thread)
{
    enum sl_flow flow = quick_fetch(thread);
    thread->cpu->fetches += !SL_RECORDS && flow == SL_FLOW_NEXT;
    return flow;
}

#endif
