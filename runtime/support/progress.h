/* A line on standard error that rewrites itself. It appears only on a terminal. */
#ifndef SIMLOOM_SUPPORT_PROGRESS_H
#define SIMLOOM_SUPPORT_PROGRESS_H

#include <stdbool.h>

struct sl_progress {
    bool enabled, visible;
    double start, shown;
};

/* Seconds on the host's monotonic clock. */
double sl_host_seconds(void);

struct sl_progress sl_progress_start(bool wanted);

/* Whether DELAY seconds have passed since the start and the line is old enough to redraw. */
bool sl_progress_due(const struct sl_progress *progress, double delay);

void sl_progress_show(struct sl_progress *progress, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Erases the line, before anything else is written. */
void sl_progress_clear(struct sl_progress *progress);

#endif
