/* A checked machine: all that the emitters need. */
#ifndef SIMLOOM_MODEL_MACHINE_H
#define SIMLOOM_MODEL_MACHINE_H

#include "model/abi.h"
#include "model/board.h"
#include "model/hierarchy.h"
#include "model/pipeline.h"
#include "model/predictor.h"

struct machine {
    struct component *component;
    const char *name;
    struct isa *isa; /* these two and the predictors may be NULL */
    struct abi *abi;
    struct board *board; /* NULL unless it is complete */
    struct hierarchy hierarchy;
    struct predictor *predictors[PREDICTOR_ROLES];
    struct pipeline *pipeline; /* NULL without an ISA */
    bool ignores_jumps;        /* `only` leaves all the predictors out */
    uint64_t memory_size;      /* of a machine that has an ISA and no ABI */
    unsigned cores;
    unsigned record_shift;        /* of a block of the record */
    uint64_t quantum, time_slice; /* in instructions */
    uint64_t frequency, mispredict_penalty;
};

/* NAME is a shipped name or a path, and each of SETTINGS is `KEY=VALUE`. Gives NULL after errors.
 */
struct machine *machine_load(struct library *library, const char *name, string_list settings);

/* The same for a DECLARATION, which is NULL after an error. Names in SETTINGS can also mean what
 * they would in the file of ASKER, unless that is NULL. */
struct machine *machine_instantiate(struct library *library, const struct declaration *declaration,
                                    string_list settings, const struct declaration *asker);

/* Checks a declaration of any kind, with its defaults. Gives the ISA that it is or has, or NULL. */
struct isa *declaration_check(struct library *library, const struct declaration *declaration);

#endif
