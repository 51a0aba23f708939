/* Finds the loads and stores whose address is a register plus an offset, and that can miss in no
 * other way. Translations cover several of those with one look at the STC. */
#ifndef SIMLOOM_MODEL_PLAIN_ACCESS_H
#define SIMLOOM_MODEL_PLAIN_ACCESS_H

#include "model/isa.h"

struct plain_access {
    const struct operand *base, *offset; /* NULL if the operation is not one */
    unsigned size;
    bool writes;
};

struct plain_access plain_access_infer(const struct instruction *operation);

#endif
