#include "survey.h"

#include <inttypes.h>
#include <stdio.h>

#include "operands.h"
#include "oracle.h"

static const char *const operation_names[OPERATION_COUNT] = {
    [ADD] = "add",
    [SUB] = "sub",
    [MUL] = "mul",
    [DIV] = "div",
    [SQRT] = "sqrt",
    [FMA] = "fma",
    [CONVERT] = "convert",
    [FROM_SIGNED] = "from_signed",
    [FROM_UNSIGNED] = "from_unsigned",
    [TO_SIGNED] = "to_signed",
    [TO_UNSIGNED] = "to_unsigned",
    [EQUAL] = "equal",
    [LESS] = "less",
    [LESS_EQUAL] = "less_equal",
    [LESS_QUIET] = "less_quiet",
};

void survey_report(struct survey *survey, bool passed, const char *name)
{
    survey->failures += !passed;
    printf("%s %d - %s\n", passed ? "ok" : "not ok", ++survey->tests, name);
}

int survey_finish(const struct survey *survey)
{
    printf("1..%d\n", survey->tests);
    return survey->failures != 0;
}

static bool holds_in_every_mode(survey_judge *judge, struct problem *problem)
{
    unsigned last =
        is_comparison(problem->operation) ? SL_ROUND_NEAREST_EVEN : SL_ROUND_NEAREST_AWAY;
    for (problem->rounding = 0; problem->rounding <= last; problem->rounding++) {
        struct answer answer;
        if (judge(problem, &answer))
            continue;
        struct answer expected = oracle_solve(problem);
        printf("# operands %#" PRIx64 " %#" PRIx64 " %#" PRIx64 ", rounding %u\n", problem->a,
               problem->b, problem->c, problem->rounding);
        printf("# got %#" PRIx64 " with flags %#x, expected %#" PRIx64 " with flags %#x\n",
               answer.value, answer.flags, expected.value, expected.flags);
        return false;
    }
    return true;
}

static bool holds_for_all_operands(survey_judge *judge, struct problem *problem,
                                   unsigned random_count)
{
    for (unsigned index = 0; operands_corner(problem, index); index++)
        if (!holds_in_every_mode(judge, problem))
            return false;
    uint64_t seed = problem->operation;
    for (unsigned index = 0; index < random_count; index++) {
        operands_random(problem, &seed);
        if (!holds_in_every_mode(judge, problem))
            return false;
    }
    return true;
}

static void survey_one(struct survey *survey, survey_judge *judge, struct problem problem,
                       unsigned random_count)
{
    char name[80];
    const char *operation = operation_names[problem.operation];
    if (is_conversion(problem.operation))
        snprintf(name, sizeof name, "%s, %u to %u bits, agrees with MPFR", operation, problem.width,
                 problem.result_width);
    else
        snprintf(name, sizeof name, "%s, %u bits, agrees with MPFR", operation, problem.width);
    survey_report(survey, holds_for_all_operands(judge, &problem, random_count), name);
}

void survey_operations(struct survey *survey, survey_judge *judge, unsigned random_count)
{
    for (enum operation operation = 0; operation < OPERATION_COUNT; operation++) {
        for (unsigned width = 32; width <= 64; width *= 2) {
            struct problem problem = {
                .operation = operation, .result_width = width, .width = width};
            survey_one(survey, judge, problem, random_count);
            problem.result_width = width == 32 ? 64 : 32;
            if (is_conversion(operation))
                survey_one(survey, judge, problem, random_count);
        }
    }
}
