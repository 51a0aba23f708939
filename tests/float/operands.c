#include "operands.h"

#include <math.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

static uint64_t compose(unsigned width, uint64_t sign, uint64_t biased, uint64_t fraction)
{
    unsigned fraction_bits = precision_of(width) - 1;
    return (sign & 1) << (width - 1) | biased << fraction_bits |
           (fraction & mask_of(fraction_bits));
}

/* Takes one digit, in the given base, off *INDEX. */
static unsigned next_digit(unsigned *index, unsigned base)
{
    unsigned digit = *index % base;
    *index /= base;
    return digit;
}

/* Zeros, subnormals, infinities and both kinds of NaN all arise from these fields. The more
 * operands there are to combine, the fewer of the exponents and fractions each one takes. */
static uint64_t corner_number(unsigned width, int operands, unsigned *index)
{
    unsigned bias = max_exponent_of(width), precision = precision_of(width);
    uint64_t half = UINT64_C(1) << (precision - 2);
    const unsigned exponents[] = {
        0, 1, bias, 2 * bias, 2 * bias + 1, bias - 1, bias + 1, bias - precision, bias + precision};
    const uint64_t fractions[] = {0, 1, UINT64_MAX, half, UINT64_MAX - 1, half - 1, half + 1};

    unsigned sign = next_digit(index, 2);
    unsigned biased = operands == 1
                          ? next_digit(index, 2 * bias + 2)
                          : exponents[next_digit(index, operands == 2 ? COUNT(exponents) : 5)];
    unsigned fraction = next_digit(index, operands == 1 ? COUNT(fractions) : operands == 2 ? 4 : 3);
    return compose(width, sign, biased, fractions[fraction]);
}

/* The neighbours of each power of two and of its negation. */
static uint64_t corner_integer(unsigned width, unsigned *index)
{
    uint64_t value = UINT64_C(1) << next_digit(index, width);
    value += (int)next_digit(index, 7) - 3;
    return (next_digit(index, 2) ? -value : value) & mask_of(width);
}

bool operands_corner(struct problem *problem, unsigned index)
{
    int count = operand_count(problem->operation);
    if (takes_integer(problem->operation))
        problem->a = corner_integer(problem->width, &index);
    else
        problem->a = corner_number(problem->width, count, &index);
    problem->b = count > 1 ? corner_number(problem->width, count, &index) : 0;
    problem->c = count > 2 ? corner_number(problem->width, count, &index) : 0;
    return index == 0;
}

/* The high halves of two steps of a linear congruential generator. */
static uint64_t random_bits(uint64_t *seed)
{
    uint64_t bits = 0;
    for (int half = 0; half < 2; half++) {
        *seed = *seed * 6364136223846793005 + 1;
        bits = bits << 32 | *seed >> 32;
    }
    return bits;
}

static int random_between(uint64_t *seed, int low, int high)
{
    return low + (int)(random_bits(seed) % (uint64_t)(high - low + 1));
}

/* Short fractions give exact results and ties, and long runs give long carries. */
static uint64_t random_pattern(uint64_t *seed, int bits)
{
    uint64_t pattern = 0;
    switch (random_between(seed, 0, 2)) {
    case 0:
        pattern = random_bits(seed);
        break;
    case 1:
        pattern = random_bits(seed);
        pattern <<= random_between(seed, 0, bits - 1);
        break;
    default:
        for (int edges = random_between(seed, 1, 4); edges > 0; edges--)
            pattern ^= mask_of(random_between(seed, 0, bits));
    }
    return pattern & mask_of(bits);
}

/* A number whose exponent is within SPREAD of EXPONENT, as far as the format allows. */
static uint64_t random_near(uint64_t *seed, unsigned width, int exponent, int spread)
{
    int bias = max_exponent_of(width);
    int biased = bias + exponent + random_between(seed, -spread, spread);
    biased = biased < 0 ? 0 : biased > 2 * bias ? 2 * bias : biased;
    uint64_t sign = random_bits(seed);
    return compose(width, sign, biased, random_pattern(seed, precision_of(width) - 1));
}

/* A number from anywhere, or from the bottom, the middle or the top of the format RANGE_WIDTH. */
static uint64_t random_number(uint64_t *seed, unsigned width, unsigned range_width)
{
    int region = random_between(seed, -1, 2);
    if (region == 2)
        return random_bits(seed) & mask_of(width);
    return random_near(seed, width, region * max_exponent_of(range_width),
                       precision_of(range_width) + 2);
}

/* A number within two steps of VALUE. */
static uint64_t random_neighbour(uint64_t *seed, unsigned width, double value)
{
    return (bits_of(width, value) + random_between(seed, -2, 2)) & mask_of(width);
}

/* Half of the least subnormal, the least normal number, or the largest finite one. */
static long double random_edge(uint64_t *seed, unsigned width)
{
    int bias = max_exponent_of(width);
    const int exponents[] = {1 - bias - precision_of(width), 1 - bias, bias + 1};
    return ldexpl(1, exponents[random_between(seed, 0, 2)]);
}

static int exponent_of(unsigned width, uint64_t bits)
{
    return (int)((bits & mask_of(width - 1)) >> (precision_of(width) - 1)) - max_exponent_of(width);
}

/* An addend that cancels most of OTHER, or one that overlaps it in part. */
static uint64_t random_addend(uint64_t *seed, unsigned width, double other)
{
    if (random_between(seed, 0, 2) == 0)
        return random_neighbour(seed, width, random_between(seed, 0, 1) ? other : -other);
    return random_near(seed, width, exponent_of(width, bits_of(width, other)),
                       2 * precision_of(width) + 4);
}

/* Replaces one operand by one that makes the result hard to round. */
static void sharpen(struct problem *problem, uint64_t *seed)
{
    unsigned width = problem->width;
    double a = value_of(width, problem->a);
    switch (problem->operation) {
    case FMA:
    case MUL:
        if (problem->operation == MUL || random_between(seed, 0, 1))
            problem->b = random_neighbour(seed, width, (double)(random_edge(seed, width) / a));
        if (problem->operation == FMA)
            problem->c = random_addend(seed, width, a * value_of(width, problem->b));
        break;
    case DIV:
        problem->b = random_neighbour(seed, width, (double)(a / random_edge(seed, width)));
        break;
    case SQRT:
        problem->a = random_neighbour(seed, width, a * a);
        break;
    case CONVERT:
        problem->a = random_neighbour(seed, width, value_of(32, random_number(seed, 32, 32)));
        break;
    case TO_SIGNED:
    case TO_UNSIGNED:
        if (random_between(seed, 0, 3) == 0) {
            double limit = ldexp(random_between(seed, -2, 2), (int)problem->result_width - 1);
            problem->a = random_neighbour(seed, width, limit + random_between(seed, -3, 3) / 2.0);
        } else {
            problem->a = random_near(seed, width, 32, 34);
        }
        break;
    default:
        problem->b = random_addend(seed, width, a);
    }
}

void operands_random(struct problem *problem, uint64_t *seed)
{
    unsigned width = problem->width;
    if (takes_integer(problem->operation)) {
        uint64_t magnitude = random_pattern(seed, random_between(seed, 1, (int)width));
        problem->a = (random_between(seed, 0, 1) ? -magnitude : magnitude) & mask_of(width);
        return;
    }
    int count = operand_count(problem->operation);
    problem->a = random_number(seed, width, problem->result_width);
    problem->b = count > 1 ? random_number(seed, width, width) : 0;
    problem->c = count > 2 ? random_number(seed, width, width) : 0;
    if (random_between(seed, 0, 2) != 0)
        sharpen(problem, seed);
}
