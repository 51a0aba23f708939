/* Uses of float_host.h, in a file of their own so that each compiler and target can build them. */
#ifndef SIMLOOM_TESTS_FLOAT_HOST_PATHS_H
#define SIMLOOM_TESTS_FLOAT_HOST_PATHS_H

#include "problem.h"

/* Whether the build has a fast path for the operation at all. */
bool host_offers(enum operation operation);

/* Tries PROBLEM on the FPU, with its widths as constants. */
bool host_attempt(uint64_t *result, const struct problem *problem);

/* Each of these tempts the optimiser with binary64 divisions, and returns the flags raised. */
uint8_t host_divide_constants(void); /* 1 / 3 */
uint8_t host_divide_and_discard(uint64_t a, uint64_t b);
uint8_t host_divide_again(uint64_t a, uint64_t b); /* the flags of the second time */
uint8_t host_divide_where(const bool *wanted, uint64_t *results, int count, uint64_t a, uint64_t b);

#endif
