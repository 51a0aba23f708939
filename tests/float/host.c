/* The host's fast paths are exact when they succeed, harmless when they decline, and do not decline
 * everyday work. host.test links this with each build of host_paths.c. */
#include <math.h>

#include "host_paths.h"
#include "oracle.h"
#include "simloom/float_host.h"
#include "survey.h"

enum {
    RANDOM_COUNT = 20000,
};

static bool is_usual_mode(const struct problem *problem)
{
    return problem->rounding == SL_ROUND_NEAREST_EVEN ||
           (problem->rounding == SL_ROUND_TOWARD_ZERO && gives_integer(problem->operation));
}

/* In a usual mode, these problems must not be left to the software. */
static bool is_everyday(const struct problem *problem, struct answer expected)
{
    double a = value_of(problem->width, problem->a);
    switch (problem->operation) {
    case TO_SIGNED:
        return fabs(a) < ldexp(1, (int)problem->result_width - 1) - 1;
    case TO_UNSIGNED:
        return !signbit(a) && a < (problem->result_width == 32 ? UINT32_MAX : 0x1p63);
    case FROM_UNSIGNED:
        return problem->a <= INT64_MAX;
    case CONVERT:
        return problem->result_width != problem->width && !isnan(a);
    default:
        return !isnan(value_of(problem->result_width, expected.value));
    }
}

static bool judge(const struct problem *problem, struct answer *answer)
{
    answer->value = 0;
    sl_float_host_take_flags();
    bool succeeded = host_attempt(&answer->value, problem);
    answer->flags = sl_float_host_take_flags();

    bool promised = host_offers(problem->operation) && is_usual_mode(problem);
    if (!succeeded && !promised && answer->flags == 0)
        return true;
    struct answer expected = oracle_solve(problem);
    if (succeeded)
        return answer->value == expected.value && answer->flags == expected.flags;
    return (answer->flags & ~expected.flags) == 0 && !(promised && is_everyday(problem, expected));
}

static void test_flags(struct survey *survey)
{
    const uint64_t one = bits_of(64, 1), three = bits_of(64, 3);
    const bool never[8] = {false};
    uint64_t results[8];

    survey_report(survey, host_divide_constants() == SL_FLOAT_INEXACT,
                  "constant operands raise flags");
    survey_report(survey, host_divide_and_discard(one, 0) == SL_FLOAT_DIVIDE_BY_ZERO,
                  "an unused result raises flags");
    survey_report(survey, host_divide_again(one, three) == SL_FLOAT_INEXACT,
                  "a repeated operation raises flags again");
    survey_report(survey, host_divide_where(never, results, 8, one, 0) == 0,
                  "a skipped operation raises none");

    host_attempt(results, &(struct problem){DIV, 64, 64, SL_ROUND_NEAREST_EVEN, one, three, 0});
    host_attempt(results, &(struct problem){DIV, 64, 64, SL_ROUND_NEAREST_EVEN, one, 0, 0});
    survey_report(survey,
                  sl_float_host_take_flags() == (SL_FLOAT_INEXACT | SL_FLOAT_DIVIDE_BY_ZERO),
                  "flags accumulate");
    survey_report(survey, sl_float_host_take_flags() == 0, "taking the flags clears them");
}

int main(void)
{
    struct survey survey = {0};
    if (host_offers(DIV))
        test_flags(&survey);
    survey_operations(&survey, judge, RANDOM_COUNT);
    return survey_finish(&survey);
}
