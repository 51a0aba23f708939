/* How a jump meets the predictors. The including file defines `struct predictors`, the hooks
 * called below, and SL_HAS_DIRECTION_PREDICTOR, SL_HAS_TARGET_BUFFER and SL_HAS_RETURN_STACK. */
#ifndef SIMLOOM_BRANCH_H
#define SIMLOOM_BRANCH_H

#include "simloom/cpu.h"
#include "simloom/isa.h"

/* The direction predictor sees conditional jumps. The target of a taken jump comes from the return
 * stack if it is a return, else from the target buffer; it counts as mispredicted only if the
 * direction was right, so that no jump is charged twice.
 *
 * Gives whether the target buffer did not know a direct jump. That is rare, and a template keeps it
 * out of the way. */
SL_INLINE bool sl_predict(struct sl_cpu *cpu, struct predictors *predictors, unsigned traits,
                          unsigned linkage, uint64_t pc, uint64_t next_pc, bool taken,
                          uint64_t target)
{
    uint64_t wrong_direction = false;
    if (traits & SL_CONDITIONAL) {
        cpu->branches.conditional += !(traits & SL_IS_NATIVE);
#if SL_HAS_DIRECTION_PREDICTOR
        wrong_direction = direction_predict(&predictors->direction, cpu, pc) != taken;
        direction_update(&predictors->direction, cpu, pc, taken);
        cpu->branches.mispredicted += wrong_direction;
#endif
    }
    if (!taken)
        return false;

    uint64_t predicted = target;
    bool from_stack = SL_HAS_RETURN_STACK && traits & SL_INDIRECT && linkage & SL_RETURN;
#if SL_HAS_RETURN_STACK
    if (from_stack)
        predicted = return_pop(&predictors->returns, cpu);
    if (traits & SL_MAY_CALL && linkage & SL_CALL)
        return_push(&predictors->returns, cpu, traits & SL_DELAYED ? 2 * next_pc - pc : next_pc);
#endif
#if SL_HAS_TARGET_BUFFER
    if (!from_stack) {
        predicted = target_predict(&predictors->targets, cpu, pc);

        /* A direct jump's target is nearly always there, and then the update may come to nothing.
         */
        bool is_direct =
            !(traits & SL_INDIRECT) && (traits & (SL_IS_NATIVE | SL_DELAYED)) != SL_DELAYED;
        if (is_direct && SL_UNLIKELY(predicted != target)) {
            target_update(&predictors->targets, cpu, pc, target);
            cpu->branches.target_mispredicted += !wrong_direction;
            return true;
        }
        target_update(&predictors->targets, cpu, pc, is_direct ? predicted : target);
    }
#endif
    cpu->branches.target_mispredicted += (predicted != target) > wrong_direction;
    return false;
}

#endif
