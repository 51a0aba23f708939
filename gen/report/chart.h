/* One measure of a sweep, laid out as plots and as a ranking. */
#ifndef SIMLOOM_REPORT_CHART_H
#define SIMLOOM_REPORT_CHART_H

#include "sweep/summary.h"

/* The workload, or a varied key other than the seed. */
struct dimension {
    const char *key;
    string_list labels; /* numbers in their order */
    size_t *places;     /* of each choice among the labels */
    bool is_numeric;
};

struct layout {
    const struct results *results;
    group_list groups;
    VECTOR(struct dimension) dimensions; /* the axes, and then the workload */
    size_t against, by;                  /* the second is their count if there are no series */
};

struct reading {
    const struct row *row; /* the first of its group */
    struct estimate estimate;
};

struct chart {
    const struct layout *layout;
    const char *name;
    bool in_percent, has_intervals, varies;
    VECTOR(struct reading) readings; /* the groups that have the measure */
};

/* AGAINST and BY are keys, or NULL to choose. */
bool layout_make(struct diagnostics *diagnostics, const struct results *results,
                 const char *against, const char *by, struct layout *layout);

/* Where ROW lies along a dimension. */
size_t layout_place(const struct layout *layout, const struct row *row, size_t dimension);

struct chart chart_make(struct arena *arena, const struct layout *layout,
                        const struct measure *measure);

/* "12.3% ± 0.4%" */
const char *chart_format(struct arena *arena, const struct chart *chart, struct estimate estimate);

void chart_plot(struct text *page, const struct chart *chart);

/* Says which configurations cannot be told apart. */
void chart_rank(struct text *page, const struct chart *chart);

#endif
