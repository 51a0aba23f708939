/* Conditions on the varied settings and the workload, which leave jobs out of a sweep. */
#ifndef SIMLOOM_SWEEP_EXCLUSION_H
#define SIMLOOM_SWEEP_EXCLUSION_H

#include "sweep/request.h"

/* Whether a condition holds for WORKLOAD with an index into each axis. It reports the mistakes in
 * all of them. */
bool is_excluded(struct diagnostics *diagnostics, const struct request *request,
                 const unsigned *choices, const char *workload);

#endif
