/* A machine with one value for each varied setting. Each is loaded into memory of its own, so that
 * a sweep of thousands keeps only their hashes. */
#ifndef SIMLOOM_SWEEP_CONFIGURATION_H
#define SIMLOOM_SWEEP_CONFIGURATION_H

#include "driver/installation.h"
#include "driver/simulator.h"
#include "support/error.h"
#include "sweep/request.h"

struct configuration {
    const struct installation *installation;
    const struct declaration *sweep; /* that names the machine, or NULL */
    struct name machine;
    string_list settings;

    const char *hash;         /* of the descriptions and the resolved settings */
    const char *architecture; /* of those among them that can change a recording */
    unsigned record_shift;
};

/* It must not move between loading and unloading. */
struct loaded {
    struct arena arena;
    struct diagnostics diagnostics;
    const struct machine *machine; /* NULL after errors */
};

/* Sets CONFIGURATION's hashes, which go to ARENA. */
bool configuration_load(struct arena *arena, struct configuration *configuration,
                        struct loaded *loaded);
void configuration_unload(struct loaded *loaded);

/* Gives the simulator's path in the build cache, or NULL. It fails if the descriptions are no
 * longer those that were hashed. */
const char *configuration_build(struct arena *arena, const struct configuration *configuration,
                                struct simulator_options options, struct sl_error *error);

#endif
