/* Rounding, and the exceptions that it signals (IEEE 754, sections 4.3 and 7.4 to 7.6). */
#include "float/number.h"

#define HALF (UINT64_C(1) << 63)

/* REMAINDER is what lies beyond the last digit kept, as a fraction of that digit times 2^64. */
static bool rounds_away(bool negative, bool odd, uint64_t remainder, unsigned rounding)
{
    switch (rounding) {
    case SL_ROUND_TOWARD_ZERO:
        return false;
    case SL_ROUND_DOWN:
        return negative && remainder != 0;
    case SL_ROUND_UP:
        return !negative && remainder != 0;
    case SL_ROUND_NEAREST_AWAY:
        return remainder >= HALF;
    default:
        return remainder > HALF - odd;
    }
}

struct sl_rounded sl_number_round_shifted(bool negative, uint64_t magnitude, int shift,
                                          unsigned rounding)
{
    uint64_t kept = shift < 64 ? magnitude >> shift : 0;
    uint64_t remainder = shift <= 64 ? magnitude << (64 - shift) : magnitude != 0;
    return (struct sl_rounded){
        .value = kept + rounds_away(negative, kept & 1, remainder, rounding),
        .inexact = remainder != 0,
    };
}

/* Gives infinity, or the largest finite number in the modes that never round away from zero. */
static uint64_t overflow(uint8_t *flags, unsigned width, bool negative, unsigned rounding)
{
    *flags |= SL_FLOAT_OVERFLOW | SL_FLOAT_INEXACT;
    return sl_format_infinity(width, negative) - !rounds_away(negative, true, UINT64_MAX, rounding);
}

uint64_t sl_number_pack(uint8_t *flags, unsigned width, bool negative, sl_uint128 significand,
                        int exponent, unsigned rounding)
{
    int zeros = sl_number_leading_zeros(significand);
    significand <<= zeros;
    uint64_t digits = (uint64_t)(significand >> 64) | ((uint64_t)significand != 0);
    int biased = exponent + 127 - zeros + sl_format_bias(width);
    if (biased > 2 * sl_format_bias(width))
        return overflow(flags, width, negative, rounding);

    int fraction_bits = sl_format_fraction_bits(width);
    int excess = 63 - fraction_bits;
    struct sl_rounded rounded = sl_number_round_shifted(negative, digits, excess, rounding);
    if (biased < 1) {
        /* The result is tiny unless rounding to full precision carried it into the normal range. */
        int carry = (int)(rounded.value >> (fraction_bits + 1));
        bool tiny = biased + carry < 1;
        rounded = sl_number_round_shifted(negative, digits, excess + 1 - biased, rounding);
        biased = 1;
        if (tiny && rounded.inexact)
            *flags |= SL_FLOAT_UNDERFLOW;
    }
    if (rounded.inexact)
        *flags |= SL_FLOAT_INEXACT;

    /* The leading one, and any carry out of the rounding, add into the exponent's field. */
    uint64_t magnitude = ((uint64_t)(biased - 1) << fraction_bits) + rounded.value;
    if (magnitude >= sl_format_infinity(width, false))
        return overflow(flags, width, negative, rounding);
    return sl_format_zero(width, negative) | magnitude;
}
