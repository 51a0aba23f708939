/* Tells a person how and where a signal killed the guest. */
#ifndef SIMLOOM_OBSERVE_FAULT_H
#define SIMLOOM_OBSERVE_FAULT_H

#include <stdio.h>

#include "engine/machine.h"

void sl_fault_report(FILE *out, struct sl_machine *machine);

#endif
