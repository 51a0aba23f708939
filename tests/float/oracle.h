/* What float.h promises, worked out with MPFR. It shares no code with the runtime. */
#ifndef SIMLOOM_TESTS_FLOAT_ORACLE_H
#define SIMLOOM_TESTS_FLOAT_ORACLE_H

#include "problem.h"

struct answer oracle_solve(const struct problem *problem);

#endif
