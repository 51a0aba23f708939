/* Reads the models' counters around each access that can miss, and charges what they have grown by
 * to the core, the instruction and the address. */
#ifndef SIMLOOM_PROFILE_METER_H
#define SIMLOOM_PROFILE_METER_H

#include <string.h>

#include "profile/watch.h"

/* Around a part of a core's turn. */
void sl_meter_resume(struct sl_watch *watch, struct sl_cpu *cpu);
void sl_meter_pause(struct sl_watch *watch);

/* Just after the models have seen it. */
void sl_meter_access(struct sl_watch *watch, uint64_t address, unsigned size);
void sl_meter_fetch(struct sl_watch *watch, uint64_t line);

/* Gives the core's latest instruction the cycles that nothing else has been charged with. In a
 * timed mode those are what the pipeline has made of it. */
void sl_meter_catch_up(struct sl_watched_core *core);

/* The core's counts from some time in the past, so only their differences have a meaning. */
static inline void sl_meter_read(const struct sl_watch *watch, const struct sl_watched_core *core,
                                 int64_t *counts)
{
    const struct sl_cpu *cpu = core->cpu;
    const struct sl_branch_counters *jumps = &cpu->branches;
    uint64_t instructions = sl_cpu_instructions(cpu);
    counts[SL_EVENT_INSTRUCTIONS] = instructions;
    counts[SL_EVENT_CYCLES] = core->misses[SL_EVENT_CYCLES] + instructions +
                              (jumps->mispredicted + jumps->target_mispredicted) *
                                  watch->machine->model->mispredict_penalty;
    counts[SL_EVENT_MISPREDICTED] = jumps->mispredicted;
    counts[SL_EVENT_TARGET_MISPREDICTED] = jumps->target_mispredicted;
    for (unsigned event = SL_FIRST_MISS_EVENT; event < watch->events.count; event++)
        counts[event] = sl_opaque(core->misses[event]);
}

#endif
