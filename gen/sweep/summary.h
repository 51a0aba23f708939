/* Means over seeds with their 95% intervals, of the statistics and of the rates that follow from
 * them. */
#ifndef SIMLOOM_SWEEP_SUMMARY_H
#define SIMLOOM_SWEEP_SUMMARY_H

#include "sweep/results.h"

/* A statistic, or the ratio of two times a scale. Each is two columns: its own and its interval's.
 */
struct measure {
    const char *name;
    size_t numerator[2], denominator[2];
    double scale; /* 0 unless it is a ratio */
};

typedef VECTOR(struct measure) measure_list;

/* The rows of one workload and configuration, which differ only in their seeds. */
struct group {
    const struct row *rows;
    size_t count;
};

typedef VECTOR(struct group) group_list;

struct estimate {
    size_t runs; /* that went well and have the measure */
    double mean;
    double interval; /* half its width; NAN if nothing tells it */
};

/* The statistics, and then the rates. */
measure_list summary_measures(struct arena *arena, const struct results *results);
group_list summary_groups(struct arena *arena, const struct results *results);
struct estimate summary_estimate(struct group group, const struct measure *measure);

/* Whether both intervals are known, and do not meet. */
bool estimates_differ(struct estimate first, struct estimate second);

#endif
