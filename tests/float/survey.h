/* Puts an implementation through every operation, width and rounding mode, and prints TAP. */
#ifndef SIMLOOM_TESTS_FLOAT_SURVEY_H
#define SIMLOOM_TESTS_FLOAT_SURVEY_H

#include "problem.h"

struct survey {
    int tests, failures;
};

/* Tells whether the implementation does right by PROBLEM, and stores what it answered. */
typedef bool survey_judge(const struct problem *problem, struct answer *answer);

/* Adds one test for each operation and pair of widths: all corner operands and RANDOM_COUNT random
 * ones, in each rounding mode. */
void survey_operations(struct survey *survey, survey_judge *judge, unsigned random_count);

void survey_report(struct survey *survey, bool passed, const char *name);

/* Prints the plan, and returns the exit status. */
int survey_finish(const struct survey *survey);

#endif
