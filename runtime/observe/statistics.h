/* The results of a run, as JSON. docs/statistics.md defines every key. */
#ifndef SIMLOOM_OBSERVE_STATISTICS_H
#define SIMLOOM_OBSERVE_STATISTICS_H

#include "engine/machine.h"

#define SL_STATISTICS_FORMAT 1

/* Gives the text, which the caller frees, or NULL if memory is short. */
char *sl_statistics_json(const struct sl_machine *machine, int exit_status, double seconds);

#endif
