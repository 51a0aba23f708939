/* The machines of this directory, in one program. They have no handlers, so they need the reference
 * engine. */
#ifndef SIMLOOM_TESTS_FUZZ_MACHINES_H
#define SIMLOOM_TESTS_FUZZ_MACHINES_H

#include "simloom/model.h"

enum fuzz_machine {
    FUZZ_PROCESS,
    FUZZ_COMPLETE,
    FUZZ_BARE,
    FUZZ_MACHINES,
};

const struct sl_model *fuzz_model(enum fuzz_machine machine);

/* Gives FUZZ_MACHINES unless NAME starts with the name of one. */
enum fuzz_machine fuzz_machine_named(const char *name);

#endif
