/* Operands that find mistakes: every combination of corner values, and seeded random ones that are
 * drawn toward ties, cancellation, and the edges of each range. */
#ifndef SIMLOOM_TESTS_FLOAT_OPERANDS_H
#define SIMLOOM_TESTS_FLOAT_OPERANDS_H

#include "problem.h"

/* Gives PROBLEM combination INDEX of the corner values, or returns false if there are no more. */
bool operands_corner(struct problem *problem, unsigned index);

/* Gives PROBLEM random operands, and advances SEED. */
void operands_random(struct problem *problem, uint64_t *seed);

#endif
