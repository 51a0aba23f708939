/* Puts all that a cluster's nodes need into the sweep's directory: Simloom, portable simulators,
 * the libraries of both, and the inputs. */
#ifndef SIMLOOM_SWEEP_SHIPMENT_H
#define SIMLOOM_SWEEP_SHIPMENT_H

#include "sweep/sweep.h"

/* Makes TASKS use those copies. Gives the directory of the programs, relative to the sweep's, or
 * NULL after an error. */
const char *shipment_prepare(const struct sweep *sweep, planned_list tasks);

#endif
