/* Takes a run through its samples: quickly between them, then in detail to fill the pipeline, then
 * measuring. */
#ifndef SIMLOOM_SAMPLING_SAMPLER_H
#define SIMLOOM_SAMPLING_SAMPLER_H

#include "observe/modes.h"
#include "sampling/estimates.h"
#include "sampling/plan.h"
#include "simloom/board.h"

struct sl_sampler {
    struct sl_machine *machine; /* NULL if the run is not sampled */
    struct sl_mode_history *history;
    enum sl_mode mode; /* of the samples */
    struct sl_sample_plan plan;
    struct sl_estimates estimates;

    enum sl_sampler_phase {
        SL_SKIPPING,
        SL_WARMING_UP,
        SL_MEASURING,
    } phase;
    uint64_t origin; /* of the plan's counts */
    struct sl_sample sample;
    uint64_t due;                   /* when the phase ends */
    uint64_t waiting[SL_MAX_NODES]; /* the cores that a sample has cut out of their round */
};

/* The samples are in the mode that MACHINE is in. SAMPLER must not move. Call sl_sampler_end
 * whatever the result. */
bool sl_sampler_start(struct sl_sampler *sampler, struct sl_machine *machine,
                      const struct sl_sampling *sampling, struct sl_mode_history *history,
                      struct sl_error *error);
void sl_sampler_end(struct sl_sampler *sampler);

/* Does what is due. After a failure nothing more is. */
bool sl_sampler_follow(struct sl_sampler *sampler, struct sl_error *error);

/* After a reset of the statistics. */
void sl_sampler_restart(struct sl_sampler *sampler);

/* Counts what there is of a sample that is under way, for a report. */
void sl_sampler_catch_up(struct sl_sampler *sampler);

/* The same at the end of the run. Gives false, with a NOTE for the user, if it has not come to all
 * listed samples. */
bool sl_sampler_conclude(struct sl_sampler *sampler, struct sl_error *note);

#endif
