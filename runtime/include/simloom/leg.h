/* How a profile counts in the threaded engine. A leg is a run of instructions of which only the
 * last can jump, and an op before it counts its entries. Blocks have no such ops without a profile.
 */
#ifndef SIMLOOM_LEG_H
#define SIMLOOM_LEG_H

#include "simloom/cpu.h"

/* No function has these numbers. */
#define SL_LEG_LINKS 0            /* it ends with a call, or is near a delay slot */
#define SL_LEG_RETURNS UINT32_MAX /* it ends with a return that is nothing else */

#define SL_MOST_JUMPS_IN_A_ROW 16

/* What the calls from one place to one function have run. A call takes off its thread's counts when
 * it starts, and adds them when it ends. */
struct sl_progress {
    uint64_t calls, retired, mispredicted, target_mispredicted;
};

/* The mistakes of the predictors while a core is in a leg are those of its jump. It fills one line
 * of the host's caches. */
struct sl_leg {
    uint64_t entries;
    uint32_t function; /* a number, from 1 */
    uint32_t expected; /* the same, or one of the two above */
    uint64_t mispredicted, target_mispredicted;
    uint64_t start, fall_through;

    /* Of the latest call that it made. The second is NULL if the next needs a closer look. */
    struct sl_progress *arc;
    const struct sl_leg *callee;
};

/* A jump to another function has a frame too, with the `return_pc` of the one below. */
struct sl_call_frame {
    struct sl_progress *arc;
    uint64_t return_pc;
    size_t jumps; /* since the latest real call */
};

/* Its first frame is of no call. Those up to `booked` have had misses: see profile/calls.c. */
struct sl_call_stack {
    struct sl_call_frame *top, *booked, *last;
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

/* The counters are read one by one, as they were written, which the host can forward. Each is read
 * again where it is used, which spares the registers that a handler would have to save. */
SL_INLINE uint64_t sl_read_counter(const uint64_t *counter)
{
    return *(const volatile uint64_t *)counter;
}

SL_INLINE void sl_leg_change(struct sl_cpu *cpu, struct sl_leg *next)
{
    uint64_t directions = sl_read_counter(&cpu->branches.mispredicted);
    cpu->leg->mispredicted += directions;
    next->mispredicted -= directions;
    uint64_t targets = sl_read_counter(&cpu->branches.target_mispredicted);
    cpu->leg->target_mispredicted += targets;
    next->target_mispredicted -= targets;
    cpu->leg = next;
}

SL_INLINE void sl_leg_count(struct sl_cpu *cpu, struct sl_leg *next)
{
    sl_leg_change(cpu, next);
    next->entries++;
}

SL_INLINE void sl_book_progress(struct sl_progress *arc, const struct sl_cpu *cpu, uint64_t retired,
                                int64_t sign)
{
    arc->retired += sign * retired;
    arc->mispredicted += sign * sl_read_counter(&cpu->branches.mispredicted);
    arc->target_mispredicted += sign * sl_read_counter(&cpu->branches.target_mispredicted);
}

/* There must be room for it. */
SL_INLINE void sl_push_call(struct sl_cpu *cpu, const struct sl_leg *from, bool is_real,
                            uint64_t retired)
{
    struct sl_call_frame *frame = ++cpu->calls->top;
    frame->return_pc = is_real ? from->fall_through : frame[-1].return_pc;
    frame->jumps = is_real ? 0 : frame[-1].jumps + 1;
    frame->arc = from->arc;
    frame->arc->calls++;
    sl_book_progress(frame->arc, cpu, retired, -1);
}

/* These two follow a call that goes where it did last, and the end of a call that had no miss,
 * which are nearly all the links. They give false for any other, and leave the core in its leg. */

SL_INLINE bool sl_call_quickly(struct sl_cpu *cpu, uint64_t retired)
{
    const struct sl_call_stack *stack = cpu->calls;
    if (SL_UNLIKELY(stack->top == stack->last || stack->top->jumps == SL_MOST_JUMPS_IN_A_ROW))
        return false;
    sl_push_call(cpu, cpu->leg, cpu->leg->expected == SL_LEG_LINKS, retired);
    return true;
}

SL_INLINE bool sl_ends_latest_call(const struct sl_cpu *cpu, const struct sl_leg *next)
{
    return cpu->leg->expected == SL_LEG_RETURNS && cpu->calls->top->return_pc == next->start;
}

SL_INLINE bool sl_return_quickly(struct sl_cpu *cpu, const struct sl_leg *next, uint64_t retired)
{
    struct sl_call_frame *top = cpu->calls->top;
    if (!sl_ends_latest_call(cpu, next) || top - top->jumps <= cpu->calls->booked)
        return false;
    do
        sl_book_progress(top->arc, cpu, retired, 1);
    while ((top--)->jumps);
    cpu->calls->top = top;
    return true;
}

SL_INLINE bool sl_link_quickly(struct sl_cpu *cpu, const struct sl_leg *next, uint64_t retired)
{
    bool is_done = cpu->leg->callee == next ? sl_call_quickly(cpu, retired)
                                            : sl_return_quickly(cpu, next, retired);
    __asm__("" : : : "memory");
    return is_done;
}

SL_INLINE void sl_leg_enter(struct sl_cpu *cpu, struct sl_leg *next, uint64_t retired)
{
    if (sl_leg_needs_link(cpu, next) && !sl_link_quickly(cpu, next, retired))
        sl_leg_link(cpu, next, retired);
    else
        sl_leg_count(cpu, next);
}

#endif
