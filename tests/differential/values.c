#include "values.h"

#include "simloom/bits.h"

uint64_t random_bits(uint64_t *seed)
{
    return sl_random(seed, UINT64_MAX);
}

/* Near zero, near a power of two that matters, or anything. */
uint64_t random_integer(uint64_t *seed, unsigned width)
{
    uint64_t nudge = sl_random(seed, 3) - 1;
    switch (sl_random(seed, 8)) {
    case 0:
    case 1:
        return sl_low(nudge, width);
    case 2:
        return sl_low((UINT64_C(1) << (width - 1)) + nudge, width);
    case 3:
        return sl_low(sl_signed((UINT64_C(1) << 31) + nudge, 32 + sl_random(seed, 2)), width);
    case 4:
        return sl_low((UINT64_C(1) << sl_random(seed, width)) + nudge, width);
    case 5:
        return sl_low(sl_signed(random_bits(seed), 1 + sl_random(seed, width)), width);
    default:
        return sl_low(random_bits(seed), width);
    }
}

/* Zeros, subnormals, infinities and NaNs, halves, the ends of the integers, and ordinary numbers.
 */
static uint64_t random_float(uint64_t *seed, unsigned exponent_bits, unsigned fraction_bits)
{
    uint64_t top = sl_ones(exponent_bits), bias = top / 2;
    const uint64_t exponents[] = {
        0,
        0,
        1,
        top - 1,
        top,
        top,
        bias - 1,
        bias,
        bias + 1,
        bias + sl_random(seed, fraction_bits),
        bias + 30,
        bias + 31,
        bias + 32,
        bias + 62 + sl_random(seed, 3),
        bias - 126 - sl_random(seed, 25),
        sl_random(seed, top),
    };
    uint64_t exponent = exponents[sl_random(seed, sizeof exponents / sizeof *exponents)] & top;
    uint64_t fraction = sl_random(seed, 4) ? random_integer(seed, fraction_bits) : 0;
    return (sl_random(seed, 2) << exponent_bits | exponent) << fraction_bits | fraction;
}

uint64_t random_value(uint64_t *seed, enum theme theme, unsigned width)
{
    if (theme == THEME_INTEGER)
        return random_integer(seed, width);
    if (theme == THEME_SINGLE || width < 64)
        return sl_low(UINT64_MAX << 32 | random_float(seed, 8, 23), width);
    return random_float(seed, 11, 52);
}

bool is_nan(uint64_t value, unsigned width)
{
    return sl_low(value, width - 1) > (width == 64 ? UINT64_C(0x7ff) << 52 : 0xff << 23);
}
