/* The results of a run, for a person. */
#ifndef SIMLOOM_OBSERVE_REPORT_H
#define SIMLOOM_OBSERVE_REPORT_H

#include <stdio.h>

#include "engine/machine.h"

void sl_report(FILE *out, const struct sl_machine *machine, int exit_status, double seconds);

#endif
