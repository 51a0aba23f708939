/* A stored sweep, read into one row for each job. */
#ifndef SIMLOOM_SWEEP_RESULTS_H
#define SIMLOOM_SWEEP_RESULTS_H

#include "sweep/manifest.h"

enum row_state {
    ROW_MISSING,
    ROW_FAILED,
    ROW_OK,
    ROW_STATES,
};

struct row {
    struct listed_job job;
    enum row_state state;
    const char *reason;  /* of a failure */
    int exit_status;     /* or -1 */
    long double *values; /* by column; these hold any count exactly */
    size_t value_count;
};

struct results {
    struct manifest manifest;
    VECTOR(struct row) rows;
    size_t counts[ROW_STATES];
    string_list statistics; /* the columns, in the order in which the rows first have them */
    struct table columns;
};

bool results_read(struct diagnostics *diagnostics, const char *directory, struct results *results);

/* The column of a statistic, or the count of columns. */
size_t results_column(const struct results *results, const char *statistic);

/* NAN where the row has none. */
long double row_value(const struct row *row, size_t column);

const char *row_describe(struct arena *arena, const struct results *results, const struct row *row);

#endif
