/* MPFR computes far beyond the format's precision and range, and the definitions of IEEE 754 are
 * then applied to that result as they are written. */
#include "oracle.h"

#include <math.h>
#include <mpfr.h>

enum {
    OPERAND_PRECISION = 64,
    WORKING_PRECISION = 120,
};

static bool is_signalling(unsigned width, uint64_t bits)
{
    return isnan(value_of(width, bits)) && !(bits >> (precision_of(width) - 2) & 1);
}

static struct answer nan_answer(unsigned width, bool invalid)
{
    return (struct answer){width == 32 ? 0x7fc00000 : 0x7ff8000000000000,
                           invalid ? SL_FLOAT_INVALID : 0};
}

/* Sets RESULT to X rounded to a multiple of 2^QUANTUM. */
static void round_to_multiple(mpfr_t result, mpfr_t x, long quantum, unsigned rounding)
{
    mpfr_div_2si(result, x, quantum, MPFR_RNDN);
    if (rounding == SL_ROUND_TOWARD_ZERO)
        mpfr_trunc(result, result);
    else if (rounding == SL_ROUND_DOWN)
        mpfr_floor(result, result);
    else if (rounding == SL_ROUND_UP)
        mpfr_ceil(result, result);
    else if (rounding == SL_ROUND_NEAREST_AWAY)
        mpfr_round(result, result);
    else
        mpfr_roundeven(result, result);
    mpfr_mul_2si(result, result, quantum, MPFR_RNDN);
}

/* The exponent as IEEE 754 counts it, for a significand in [1, 2). */
static long exponent_of(mpfr_t x)
{
    return mpfr_get_exp(x) - 1;
}

static struct answer overflowed(unsigned width, bool negative, unsigned rounding)
{
    bool finite =
        rounding == SL_ROUND_TOWARD_ZERO || rounding == (negative ? SL_ROUND_UP : SL_ROUND_DOWN);
    uint64_t infinity = bits_of(width, negative ? -INFINITY : INFINITY);
    return (struct answer){infinity - finite, SL_FLOAT_OVERFLOW | SL_FLOAT_INEXACT};
}

static struct answer to_format(unsigned width, mpfr_t x, unsigned rounding)
{
    if (!mpfr_regular_p(x))
        return (struct answer){bits_of(width, mpfr_get_d(x, MPFR_RNDN)), 0};

    long max_exponent = max_exponent_of(width), min_exponent = 1 - max_exponent;
    long fraction_bits = precision_of(width) - 1;
    MPFR_DECL_INIT(rounded, WORKING_PRECISION + 1);
    round_to_multiple(rounded, x, exponent_of(x) - fraction_bits, rounding);
    if (exponent_of(rounded) > max_exponent)
        return overflowed(width, mpfr_signbit(x), rounding);
    bool tiny = exponent_of(rounded) < min_exponent;
    if (exponent_of(x) < min_exponent)
        round_to_multiple(rounded, x, min_exponent - fraction_bits, rounding);

    struct answer answer = {bits_of(width, mpfr_get_d(rounded, MPFR_RNDN)), 0};
    if (!mpfr_equal_p(rounded, x))
        answer.flags = SL_FLOAT_INEXACT | (tiny ? SL_FLOAT_UNDERFLOW : 0);
    return answer;
}

static struct answer to_integer(const struct problem *problem, mpfr_t x)
{
    if (mpfr_nan_p(x))
        return (struct answer){0, SL_FLOAT_INVALID};
    bool is_signed = problem->operation == TO_SIGNED;
    unsigned value_bits = problem->result_width - is_signed;
    MPFR_DECL_INIT(rounded, OPERAND_PRECISION);
    round_to_multiple(rounded, x, 0, problem->rounding);
    if (mpfr_cmp_si_2exp(rounded, 1, value_bits) >= 0)
        return (struct answer){mask_of(value_bits), SL_FLOAT_INVALID};
    if (mpfr_cmp_si_2exp(rounded, is_signed ? -1 : 0, value_bits) < 0)
        return (struct answer){is_signed ? UINT64_C(1) << value_bits : 0, SL_FLOAT_INVALID};

    uint64_t value =
        is_signed ? (uint64_t)mpfr_get_sj(rounded, MPFR_RNDN) : mpfr_get_uj(rounded, MPFR_RNDN);
    return (struct answer){value & mask_of(problem->result_width),
                           mpfr_equal_p(rounded, x) ? 0 : SL_FLOAT_INEXACT};
}

static struct answer from_integer(const struct problem *problem)
{
    MPFR_DECL_INIT(x, OPERAND_PRECISION);
    if (problem->operation == FROM_UNSIGNED)
        mpfr_set_uj(x, problem->a, MPFR_RNDN);
    else
        mpfr_set_sj(x, problem->width == 32 ? (int32_t)problem->a : (int64_t)problem->a, MPFR_RNDN);
    return to_format(problem->result_width, x, problem->rounding);
}

static struct answer compare(enum operation operation, mpfr_t a, mpfr_t b, bool signalling_operand)
{
    bool quiet = operation == EQUAL || operation == LESS_QUIET;
    bool invalid = quiet ? signalling_operand : mpfr_unordered_p(a, b);
    bool holds = operation == EQUAL        ? mpfr_equal_p(a, b)
                 : operation == LESS_EQUAL ? mpfr_lessequal_p(a, b)
                                           : mpfr_less_p(a, b);
    return (struct answer){holds, invalid ? SL_FLOAT_INVALID : 0};
}

/* Returns the sign of the error, as MPFR does. */
static int apply(enum operation operation, mpfr_t result, mpfr_t a, mpfr_t b, mpfr_t c,
                 mpfr_rnd_t mode)
{
    switch (operation) {
    case ADD:
        return mpfr_add(result, a, b, mode);
    case SUB:
        return mpfr_sub(result, a, b, mode);
    case MUL:
        return mpfr_mul(result, a, b, mode);
    case DIV:
        return mpfr_div(result, a, b, mode);
    case SQRT:
        return mpfr_sqrt(result, a, mode);
    case FMA:
        return mpfr_fma(result, a, b, c, mode);
    default:
        return mpfr_set(result, a, mode);
    }
}

static struct answer calculate(const struct problem *problem, mpfr_t a, mpfr_t b, mpfr_t c)
{
    /* The mode matters here only for the sign of an exact zero. */
    mpfr_rnd_t mode = problem->rounding == SL_ROUND_DOWN ? MPFR_RNDD : MPFR_RNDN;
    MPFR_DECL_INIT(near, WORKING_PRECISION);
    mpfr_clear_flags();
    int error = apply(problem->operation, near, a, b, c, mode);
    bool divided_by_zero = mpfr_divby0_p();

    if (mpfr_nan_p(near)) {
        bool inherited = mpfr_nan_p(a) || mpfr_nan_p(b) || mpfr_nan_p(c);
        bool infinity_times_zero =
            (mpfr_inf_p(a) && mpfr_zero_p(b)) || (mpfr_zero_p(a) && mpfr_inf_p(b));
        return nan_answer(problem->result_width,
                          !inherited || (problem->operation == FMA && infinity_times_zero));
    }

    /* Half a step toward the true result gives a number that rounds as that does, in every mode. */
    MPFR_DECL_INIT(x, WORKING_PRECISION + 1);
    mpfr_set(x, near, MPFR_RNDN);
    if (error > 0)
        mpfr_nextbelow(x);
    if (error < 0)
        mpfr_nextabove(x);
    struct answer answer = to_format(problem->result_width, x, problem->rounding);
    answer.flags |= divided_by_zero ? SL_FLOAT_DIVIDE_BY_ZERO : 0;
    return answer;
}

struct answer oracle_solve(const struct problem *problem)
{
    if (takes_integer(problem->operation))
        return from_integer(problem);

    unsigned width = problem->width;
    MPFR_DECL_INIT(a, OPERAND_PRECISION);
    MPFR_DECL_INIT(b, OPERAND_PRECISION);
    MPFR_DECL_INIT(c, OPERAND_PRECISION);
    mpfr_set_d(a, value_of(width, problem->a), MPFR_RNDN);
    mpfr_set_d(b, value_of(width, problem->b), MPFR_RNDN);
    mpfr_set_d(c, value_of(width, problem->c), MPFR_RNDN);
    bool signalling_operand = is_signalling(width, problem->a) ||
                              is_signalling(width, problem->b) || is_signalling(width, problem->c);

    if (gives_integer(problem->operation))
        return to_integer(problem, a);
    if (is_comparison(problem->operation))
        return compare(problem->operation, a, b, signalling_operand);
    if (signalling_operand)
        return nan_answer(problem->result_width, true);
    return calculate(problem, a, b, c);
}
