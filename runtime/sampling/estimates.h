/* Estimates of a whole run's statistics, from their growth over samples. Each sample stands for a
 * stretch of the run, and the stretches come in order. */
#ifndef SIMLOOM_SAMPLING_ESTIMATES_H
#define SIMLOOM_SAMPLING_ESTIMATES_H

#include "observe/keys.h"

/* Where the models run all along, the whole run's misses and mispredictions are known. An estimate
 * is then corrected by how far the samples are off in those: it is a regression estimate. */
enum {
    SL_GUIDES = 2
};

struct sl_estimate {
    uint64_t opened, closed; /* the count at the two ends of the latest sample */
    double rate;             /* for each of its instructions */
    double sum, variance;    /* of the rates, by their weights */
    double squares;          /* of the terms of the variance */
    double covariances[SL_GUIDES];
};

struct sl_estimates {
    bool events_are_exact; /* the models run between the samples too */
    bool has_intervals;    /* the samples are random */

    struct json_t *places; /* by key, in `items` */
    struct sl_estimate *items;
    size_t count, room;
    struct sl_estimate guides[SL_GUIDES];
    bool incomplete; /* memory was short */

    uint64_t opened_at; /* in instructions */
    uint64_t samples, measured_instructions;
    uint64_t partial_samples; /* those that are less than their stretch */
    double weight;
};

/* Forgets all samples, and frees the memory. It can be used again. */
void sl_estimates_clear(struct sl_estimates *estimates);

/* The two ends of a sample. WEIGHT is the length of its stretch, or in proportion to that. */
void sl_estimates_open(struct sl_estimates *estimates, const struct sl_machine *machine);
void sl_estimates_close(struct sl_estimates *estimates, const struct sl_machine *machine,
                        double weight);

/* Half the 95% interval of the cycles so far, as a share of them. It is infinite while there are
 * too few samples to tell. */
double sl_estimates_spread(const struct sl_estimates *estimates);

struct sl_estimated {
    uint64_t value;
    double interval; /* half the 95% one; negative if there is none */
};

/* For a statistic that stands at COUNTED, in a run of MODEL that has come to TOTAL. */
struct sl_estimated sl_estimate(const struct sl_estimates *estimates, const struct sl_key *counted,
                                const struct sl_model *model, const struct sl_tally *total);

#endif
