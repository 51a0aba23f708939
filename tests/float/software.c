/* The software operations give the results and flags of IEEE 754. An argument sets the number of
 * random operands, for a longer search. */
#include <stdlib.h>

#include "oracle.h"
#include "survey.h"

enum {
    RANDOM_COUNT = 30000,
    INEXACT = SL_FLOAT_INEXACT,
    UNDERFLOWED = SL_FLOAT_UNDERFLOW | SL_FLOAT_INEXACT,
    OVERFLOWED = SL_FLOAT_OVERFLOW | SL_FLOAT_INEXACT,
    INVALID = SL_FLOAT_INVALID,
};

/* Worked by hand. They hold the oracle, too, to the choices that float.h makes. */
static const struct example {
    const char *name;
    struct problem problem;
    struct answer answer;
} examples[] = {
    {"1 + 2^-24 ties to even",
     {ADD, 32, 32, SL_ROUND_NEAREST_EVEN, 0x3f800000, 0x33800000, 0},
     {0x3f800000, INEXACT}},
    {"1 + 2^-24 ties away",
     {ADD, 32, 32, SL_ROUND_NEAREST_AWAY, 0x3f800000, 0x33800000, 0},
     {0x3f800001, INEXACT}},
    {"an unknown mode takes a tie down to even",
     {ADD, 32, 32, 5, 0x3f800000, 0x33800000, 0},
     {0x3f800000, INEXACT}},
    {"an unknown mode takes a tie up to even",
     {ADD, 32, 32, 7, 0x3f800001, 0x33800000, 0},
     {0x3f800002, INEXACT}},
    {"1 - 1 is -0 when rounding down",
     {SUB, 32, 32, SL_ROUND_DOWN, 0x3f800000, 0x3f800000, 0},
     {0x80000000, 0}},
    {"2^-126 (1 - 2^-25) is not tiny after rounding",
     {CONVERT, 32, 64, SL_ROUND_NEAREST_EVEN, 0x380ffffff0000000, 0, 0},
     {0x00800000, INEXACT}},
    {"2^-126 (1 - 2^-24) is tiny, though it rounds to a normal number",
     {CONVERT, 32, 64, SL_ROUND_NEAREST_EVEN, 0x380fffffe0000000, 0, 0},
     {0x00800000, UNDERFLOWED}},
    {"an exact subnormal does not underflow",
     {MUL, 32, 32, SL_ROUND_NEAREST_EVEN, 0x00800000, 0x3f000000, 0},
     {0x00400000, 0}},
    {"overflow toward zero gives the largest number",
     {MUL, 32, 32, SL_ROUND_TOWARD_ZERO, 0x7f000000, 0x40000000, 0},
     {0x7f7fffff, OVERFLOWED}},
    {"-1 / 0 is -infinity",
     {DIV, 32, 32, SL_ROUND_NEAREST_EVEN, 0xbf800000, 0, 0},
     {0xff800000, SL_FLOAT_DIVIDE_BY_ZERO}},
    {"the root of -0 is -0",
     {SQRT, 32, 32, SL_ROUND_NEAREST_EVEN, 0x80000000, 0, 0},
     {0x80000000, 0}},
    {"a NaN loses its sign and payload",
     {ADD, 32, 32, SL_ROUND_NEAREST_EVEN, 0xffc12345, 0, 0},
     {0x7fc00000, 0}},
    {"infinity * 0 + a quiet NaN is invalid",
     {FMA, 32, 32, SL_ROUND_NEAREST_EVEN, 0x7f800000, 0, 0x7fc00000},
     {0x7fc00000, INVALID}},
    {"(1 + 2^-23)^2 - (1 + 2^-22) is 2^-46 when fused",
     {FMA, 32, 32, SL_ROUND_NEAREST_EVEN, 0x3f800001, 0x3f800001, 0xbf800002},
     {0x28800000, 0}},
    {"-0.5 truncates to an unsigned 0",
     {TO_UNSIGNED, 32, 32, SL_ROUND_TOWARD_ZERO, 0xbf000000, 0, 0},
     {0, INEXACT}},
    {"-0.5 rounded down is not unsigned",
     {TO_UNSIGNED, 32, 32, SL_ROUND_DOWN, 0xbf000000, 0, 0},
     {0, INVALID}},
    {"2^31 saturates",
     {TO_SIGNED, 32, 32, SL_ROUND_NEAREST_EVEN, 0x4f000000, 0, 0},
     {0x7fffffff, INVALID}},
    {"-2.5 ties away to -3, zero-extended",
     {TO_SIGNED, 32, 32, SL_ROUND_NEAREST_AWAY, 0xc0200000, 0, 0},
     {0xfffffffd, INEXACT}},
    {"a NaN converts to 0",
     {TO_SIGNED, 64, 32, SL_ROUND_NEAREST_EVEN, 0x7fc00000, 0, 0},
     {0, INVALID}},
};

static uint64_t perform(uint8_t *flags, struct problem p)
{
    switch (p.operation) {
    case ADD:
        return sl_float_add(flags, p.width, p.a, p.b, p.rounding);
    case SUB:
        return sl_float_sub(flags, p.width, p.a, p.b, p.rounding);
    case MUL:
        return sl_float_mul(flags, p.width, p.a, p.b, p.rounding);
    case DIV:
        return sl_float_div(flags, p.width, p.a, p.b, p.rounding);
    case SQRT:
        return sl_float_sqrt(flags, p.width, p.a, p.rounding);
    case FMA:
        return sl_float_fma(flags, p.width, p.a, p.b, p.c, p.rounding);
    case CONVERT:
        return sl_float_convert(flags, p.result_width, p.width, p.a, p.rounding);
    case FROM_SIGNED:
        return sl_float_from_signed(flags, p.result_width, p.width, p.a, p.rounding);
    case FROM_UNSIGNED:
        return sl_float_from_unsigned(flags, p.result_width, p.width, p.a, p.rounding);
    case TO_SIGNED:
        return sl_float_to_signed(flags, p.result_width, p.width, p.a, p.rounding);
    case TO_UNSIGNED:
        return sl_float_to_unsigned(flags, p.result_width, p.width, p.a, p.rounding);
    case EQUAL:
        return sl_float_equal(flags, p.width, p.a, p.b);
    case LESS:
        return sl_float_less(flags, p.width, p.a, p.b);
    case LESS_EQUAL:
        return sl_float_less_equal(flags, p.width, p.a, p.b);
    default:
        return sl_float_less_quiet(flags, p.width, p.a, p.b);
    }
}

/* The spare bit shows whether an operation assigns to the flags instead of adding to them. */
static bool judge(const struct problem *problem, struct answer *answer)
{
    const uint8_t spare = 0x80;
    uint8_t flags = spare;
    answer->value = perform(&flags, *problem);
    answer->flags = flags ^ spare;
    struct answer expected = oracle_solve(problem);
    return answer->value == expected.value && answer->flags == expected.flags;
}

int main(int argc, char **argv)
{
    struct survey survey = {0};
    for (size_t i = 0; i < sizeof examples / sizeof *examples; i++) {
        const struct example *example = &examples[i];
        struct answer answer;
        bool passed = judge(&example->problem, &answer) && answer.value == example->answer.value &&
                      answer.flags == example->answer.flags;
        survey_report(&survey, passed, example->name);
    }
    survey_operations(&survey, judge, argc > 1 ? strtoul(argv[1], NULL, 10) : RANDOM_COUNT);
    return survey_finish(&survey);
}
