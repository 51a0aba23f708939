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

/* The cycles of a core that has RETIRED so many instructions, but for those in its `misses`. */
static inline int64_t sl_meter_plain_cycles(const struct sl_watched_core *core, uint64_t retired)
{
    const struct sl_branch_counters *jumps = &core->cpu->branches;
    return retired + (jumps->mispredicted + jumps->target_mispredicted) * core->mispredict_penalty;
}

/* The core's counts from some time in the past, so only their differences have a meaning. It must
 * be between blocks. */
void sl_meter_read(const struct sl_watch *watch, const struct sl_watched_core *core,
                   int64_t *counts);

#endif
