/* Floating-point numbers taken apart, and the one place where they are rounded and put together. */
#ifndef SIMLOOM_FLOAT_NUMBER_H
#define SIMLOOM_FLOAT_NUMBER_H

#include <stdbool.h>
#include <stdint.h>

#include "simloom/float.h"

typedef unsigned __int128 sl_uint128;

enum sl_number_kind {
    SL_NUMBER_ZERO,
    SL_NUMBER_FINITE,
    SL_NUMBER_INFINITE,
    SL_NUMBER_QUIET_NAN,
    SL_NUMBER_SIGNALLING_NAN,
};

/* A finite number's magnitude is significand * 2^exponent, and bit 63 of its significand is set,
 * even if it was subnormal. */
struct sl_number {
    enum sl_number_kind kind;
    bool negative;
    int exponent;
    uint64_t significand;
};

/* The parameters of the two formats (IEEE 754, table 3.5). */
static inline int sl_format_fraction_bits(unsigned width)
{
    return width == 32 ? 23 : 52;
}

static inline int sl_format_bias(unsigned width)
{
    return width == 32 ? 127 : 1023;
}

static inline uint64_t sl_format_zero(unsigned width, bool negative)
{
    return (uint64_t)negative << (width - 1);
}

static inline uint64_t sl_format_infinity(unsigned width, bool negative)
{
    uint64_t top_exponent = 2 * sl_format_bias(width) + 1;
    return sl_format_zero(width, negative) | top_exponent << sl_format_fraction_bits(width);
}

static inline uint64_t sl_format_quiet_nan(unsigned width)
{
    return sl_format_infinity(width, false) | UINT64_C(1) << (sl_format_fraction_bits(width) - 1);
}

static inline uint64_t sl_format_magnitude(unsigned width, uint64_t bits)
{
    return bits & (sl_format_zero(width, true) - 1);
}

static inline struct sl_number sl_number_unpack(unsigned width, uint64_t bits)
{
    struct sl_number number = {.negative = bits >> (width - 1) & 1};
    uint64_t magnitude = sl_format_magnitude(width, bits);
    if (magnitude == 0) {
        number.kind = SL_NUMBER_ZERO;
    } else if (magnitude < sl_format_infinity(width, false)) {
        /* A subnormal has the scale of the first normal exponent, without its leading one. */
        int fraction_bits = sl_format_fraction_bits(width);
        int biased = magnitude >> fraction_bits ? (int)(magnitude >> fraction_bits) : 1;
        uint64_t significand = magnitude - ((uint64_t)(biased - 1) << fraction_bits);
        int shift = __builtin_clzll(significand);
        number.kind = SL_NUMBER_FINITE;
        number.exponent = biased - sl_format_bias(width) - fraction_bits - shift;
        number.significand = significand << shift;
    } else if (magnitude == sl_format_infinity(width, false)) {
        number.kind = SL_NUMBER_INFINITE;
    } else if (magnitude < sl_format_quiet_nan(width)) {
        number.kind = SL_NUMBER_SIGNALLING_NAN;
    } else {
        number.kind = SL_NUMBER_QUIET_NAN;
    }
    return number;
}

/* Tells whether an operand is a NaN, and signals invalid if it is a signalling one. Join the calls
 * for several operands with +, so that each is looked at. */
static inline int sl_number_screen(uint8_t *flags, struct sl_number number)
{
    if (number.kind == SL_NUMBER_SIGNALLING_NAN)
        *flags |= SL_FLOAT_INVALID;
    return number.kind >= SL_NUMBER_QUIET_NAN;
}

struct sl_rounded {
    uint64_t value;
    bool inexact;
};

/* Rounds MAGNITUDE / 2^SHIFT to an integer, for a number of the given sign. SHIFT is positive. */
struct sl_rounded sl_number_round_shifted(bool negative, uint64_t magnitude, int shift,
                                          unsigned rounding);

/* Rounds SIGNIFICAND * 2^EXPONENT, which is not zero, to the format. A caller that has dropped
 * nonzero bits sets bit 0 in their place, and keeps at least two more than the format holds. */
uint64_t sl_number_pack(uint8_t *flags, unsigned width, bool negative, sl_uint128 significand,
                        int exponent, unsigned rounding);

static inline int sl_number_leading_zeros(sl_uint128 value)
{
    uint64_t high = (uint64_t)(value >> 64);
    return high ? __builtin_clzll(high) : 64 + __builtin_clzll((uint64_t)value);
}

#endif
