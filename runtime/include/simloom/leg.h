/* How a profile counts in the threaded engine. A leg is a run of instructions of which only the
 * last can jump, and an op before it counts its entries. Blocks have no such ops without a profile.
 */
#ifndef SIMLOOM_LEG_H
#define SIMLOOM_LEG_H

#include "simloom/cpu.h"

/* The mistakes of the predictors while a core is in a leg are those of its jump. */
struct sl_leg {
    uint64_t entries;
    uint32_t function; /* a number, from 1 */
    uint32_t expected; /* the same, or 0 if it ends with a call or a return */
    uint64_t mispredicted, target_mispredicted;
};

#define SL_LEG_SLOTS 2

struct sl_leg_op {
    struct sl_op op;
    struct sl_leg *leg;
    uint64_t earlier; /* instructions of the block */
};

/* Follows the call, the return or the jump to another function by which the core comes to NEXT,
 * with so many instructions RETIRED, and enters that. */
void sl_leg_link(struct sl_cpu *cpu, struct sl_leg *next, uint64_t retired);

SL_INLINE bool sl_leg_needs_link(const struct sl_cpu *cpu, const struct sl_leg *next)
{
    return SL_UNLIKELY(cpu->leg->expected != next->function);
}

/* The counters are read one by one, as they were written, which the host can forward. */
SL_INLINE void sl_leg_change(struct sl_cpu *cpu, struct sl_leg *next)
{
    uint64_t directions = sl_opaque(cpu->branches.mispredicted);
    cpu->leg->mispredicted += directions;
    next->mispredicted -= directions;
    uint64_t targets = sl_opaque(cpu->branches.target_mispredicted);
    cpu->leg->target_mispredicted += targets;
    next->target_mispredicted -= targets;
    cpu->leg = next;
}

SL_INLINE void sl_leg_count(struct sl_cpu *cpu, struct sl_leg *next)
{
    sl_leg_change(cpu, next);
    next->entries++;
}

SL_INLINE void sl_leg_enter(struct sl_cpu *cpu, struct sl_leg *next, uint64_t retired)
{
    if (sl_leg_needs_link(cpu, next))
        sl_leg_link(cpu, next, retired);
    else
        sl_leg_count(cpu, next);
}

#endif
