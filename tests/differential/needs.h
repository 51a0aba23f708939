/* What a case must arrange for an operation, read from its checked body. */
#ifndef SIMLOOM_TESTS_NEEDS_H
#define SIMLOOM_TESTS_NEEDS_H

#include "model/isa.h"

struct needs {
    const struct value *address, *target; /* or NULL */
    bool may_trap, may_skip_access;
};

struct needs needs_of(const struct instruction *operation);

/* Whether FUNCTION, or anything that it calls, performs one of the set PRIMITIVES. */
bool performs(const struct function *function, unsigned primitives);

/* The first register operand in VALUE, or NULL. */
const struct field *register_in(const struct value *value);

#endif
