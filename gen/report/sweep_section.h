/* The part of a report that shows one sweep. */
#ifndef SIMLOOM_REPORT_SWEEP_SECTION_H
#define SIMLOOM_REPORT_SWEEP_SECTION_H

#include "driver/commands.h"

/* Plots what INVOCATION's options choose of the sweep in DIRECTORY. */
bool sweep_section_add(struct text *page, const struct invocation *invocation,
                       const char *directory);

#endif
