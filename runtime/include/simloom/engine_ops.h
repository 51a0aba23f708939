/* The handlers of the threaded engine's own ops. One file of each mode includes this. */
#ifndef SIMLOOM_ENGINE_OPS_H
#define SIMLOOM_ENGINE_OPS_H

#include "simloom/handler.h"
#include "simloom/leg.h"

__attribute__((noinline)) SL_HANDLER(leave)
{
    SL_ENTER()
    sl_save(&thread);
    return SL_EXIT_JUMP;
}

/* The fetch cannot fault: a block exists only while its pages are executable. */
__attribute__((noinline)) SL_HANDLER(careful_fetch)
{
    SL_ENTER()
    SL_CLOCK(cpu) = clock;
    cpu->memory.fetch(cpu, op->operands);
    thread.clock = SL_CLOCK(cpu);
    thread.op++;
    SL_DISPATCH();
}

/* The same for spliced code, which gives the line in TARGET and the code to go on with in OP. That
 * spares the host a cache miss on an op that nothing else reads. */
SL_HANDLER(fetch_and_resume)
{
    SL_ENTER()
    SL_CLOCK(cpu) = clock;
    cpu->memory.fetch(cpu, target);
    thread.clock = SL_CLOCK(cpu);
    SL_GO_TO((sl_handler *)op);
}

SL_HANDLER(careful_fetch_more)
{
    SL_ENTER()
    cpu->fetches += !SL_RECORDS;
    SL_GO_TO(SL_MODE(careful_fetch));
}

SL_HANDLER(run_fetch)
{
    SL_ENTER()
    SL_PERFORM(fetch)
    SL_DISPATCH();
}

SL_HANDLER(run_fetch_more)
{
    SL_ENTER()
    SL_PERFORM(fetch_more)
    SL_DISPATCH();
}

#define SL_EXIT_HANDLER(name, destination, indirect)                                               \
    SL_HANDLER(run_##name)                                                                         \
    {                                                                                              \
        SL_ENTER()                                                                                 \
        const struct sl_site *site = sl_op_site(op, SL_OP_SLOTS(0, SL_USES_PC));                   \
        if (sl_transfer(&thread, site, destination, indirect, false) == SL_FLOW_LEAVE)             \
            SL_GO_TO(SL_MODE(leave));                                                              \
        SL_DISPATCH();                                                                             \
    }

SL_EXIT_HANDLER(continue, site->pc, false)
SL_EXIT_HANDLER(delayed, cpu->slot_target, false)
SL_EXIT_HANDLER(delayed_indirect, cpu->slot_target, true)
SL_EXIT_HANDLER(far, site->pc, true)

/* Makes a direct jump for spliced code, which gives the op's slots in SPARE. */
SL_HANDLER(transfer)
{
    SL_ENTER()
    if (sl_transfer(&thread, sl_op_site(op, spare), target, false, false) == SL_FLOW_LEAVE)
        SL_GO_TO(SL_MODE(leave));
    SL_DISPATCH();
}

SL_HANDLER(run_leg)
{
    SL_ENTER()
    const struct sl_leg_op *own = (const struct sl_leg_op *)op;
    sl_leg_enter(cpu, own->leg, cpu->record.budget_end - budget + own->earlier);
    thread.op += SL_LEG_SLOTS;
    SL_DISPATCH();
}

/* As the next, but SPARE has all the instructions that have retired. */
static __attribute__((noinline)) SL_HANDLER(careful_link)
{
    SL_ENTER()
    sl_leg_link(cpu, (struct sl_leg *)target, spare);
    SL_GO_TO((sl_handler *)op);
}

/* For spliced code, which gives the leg in TARGET, the block's earlier instructions in SPARE and
 * the code to go on with in OP. */
SL_HANDLER(link_and_resume)
{
    SL_ENTER()
    uint64_t retired = cpu->record.budget_end - budget + spare;
    if (!sl_link_quickly(cpu, (struct sl_leg *)target, retired))
        SL_TAIL_CALL SL_MODE(careful_link)(op, cpu, target, retired, budget, clock);
    sl_leg_count(cpu, (struct sl_leg *)target);
    SL_GO_TO((sl_handler *)op);
}

/* native_glue.h has this one. */
SL_HANDLER(run_native);

/* Their rows in a mode's table. */
#define SL_ENGINE_FUSION(name, op)                                                                 \
    {                                                                                              \
        SL_MODE(run_##name), 1,                                                                    \
        {                                                                                          \
            op                                                                                     \
        }                                                                                          \
    }
#define SL_ENGINE_FUSIONS                                                                          \
    SL_ENGINE_FUSION(fetch, SL_OP_FETCH), SL_ENGINE_FUSION(fetch_more, SL_OP_FETCH_MORE),          \
        SL_ENGINE_FUSION(continue, SL_OP_CONTINUE), SL_ENGINE_FUSION(delayed, SL_OP_DELAYED),      \
        SL_ENGINE_FUSION(delayed_indirect, SL_OP_DELAYED_INDIRECT),                                \
        SL_ENGINE_FUSION(far, SL_OP_FAR), SL_ENGINE_FUSION(native, SL_OP_NATIVE),                  \
        SL_ENGINE_FUSION(leg, SL_OP_LEG)

#endif
