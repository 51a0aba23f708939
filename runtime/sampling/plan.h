/* Where a run's samples lie. Counts of instructions are from where the sampling began. */
#ifndef SIMLOOM_SAMPLING_PLAN_H
#define SIMLOOM_SAMPLING_PLAN_H

#include <stddef.h>
#include <stdint.h>

#include "support/error.h"

enum sl_warming {
    SL_WARM_BY_CACHE,
    SL_WARM_BY_RECORD,
    SL_WARM_NOT,
    SL_WARMING_COUNT,
};

static const char *const sl_warming_names[SL_WARMING_COUNT] = {
    [SL_WARM_BY_CACHE] = "cache",
    [SL_WARM_BY_RECORD] = "record",
    [SL_WARM_NOT] = "none",
};

/* In instructions. */
struct sl_sampling {
    enum sl_warming warming;
    uint64_t size, warm_up;
    uint64_t period;   /* or 0 to let it grow with the run */
    uint64_t interval; /* of a basic-block vector */
    const char *simpoints, *weights;
};

struct sl_sample {
    uint64_t start, end; /* both UINT64_MAX after the last */
    uint64_t stretch;    /* where what it stands for starts */
    double weight;
};

struct sl_sample_plan {
    const struct sl_sampling *sampling;
    uint64_t random, planned;
    struct sl_sample *listed; /* in order; NULL if they are random */
    size_t listed_count, next_listed;
};

/* Call sl_plan_end whatever the result. */
bool sl_plan_start(struct sl_sample_plan *plan, const struct sl_sampling *sampling, uint64_t seed,
                   struct sl_error *error);
void sl_plan_end(struct sl_sample_plan *plan);

/* SPREAD is as sl_estimates_spread gives it for the samples so far. */
struct sl_sample sl_plan_next(struct sl_sample_plan *plan, double spread);

/* Fills in `listed` from SimPoint's two files. */
bool sl_simpoints_read(struct sl_sample_plan *plan, struct sl_error *error);

#endif
