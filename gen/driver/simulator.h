/* Makes the simulator of a machine, compiling only what the build cache lacks. */
#ifndef SIMLOOM_DRIVER_SIMULATOR_H
#define SIMLOOM_DRIVER_SIMULATOR_H

#include "driver/installation.h"
#include "emit/emit.h"

struct simulator_options {
    bool portable;             /* for every host of this architecture */
    bool replays;              /* traces, and runs no programs */
    bool records;              /* it can keep a record */
    bool quiet;                /* no progress line */
    emitted_list translations; /* to be linked in */
};

/* Gives its path in the cache, or NULL after an error. */
const char *simulator_build(const struct installation *installation, const struct machine *machine,
                            struct simulator_options options);

#endif
