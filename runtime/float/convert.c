/* Conversions between the formats, and to and from integers (IEEE 754, sections 5.4 and 5.8). */
#include "float/number.h"

static uint64_t all_ones(unsigned width)
{
    return UINT64_MAX >> (64 - width);
}

/* Negates VALUE, as an integer of WIDTH bits, if NEGATIVE. */
static uint64_t apply_sign(unsigned width, bool negative, uint64_t value)
{
    return (negative ? -value : value) & all_ones(width);
}

uint64_t sl_float_convert(uint8_t *flags, unsigned result_width, unsigned width, uint64_t a,
                          unsigned rounding)
{
    struct sl_number x = sl_number_unpack(width, a);
    if (sl_number_screen(flags, x))
        return sl_format_quiet_nan(result_width);
    if (x.kind == SL_NUMBER_ZERO)
        return sl_format_zero(result_width, x.negative);
    if (x.kind == SL_NUMBER_INFINITE)
        return sl_format_infinity(result_width, x.negative);
    return sl_number_pack(flags, result_width, x.negative, x.significand, x.exponent, rounding);
}

static uint64_t from_integer(uint8_t *flags, unsigned width, bool negative, uint64_t magnitude,
                             unsigned rounding)
{
    if (magnitude == 0)
        return sl_format_zero(width, false);
    return sl_number_pack(flags, width, negative, magnitude, 0, rounding);
}

uint64_t sl_float_from_signed(uint8_t *flags, unsigned result_width, unsigned width, uint64_t a,
                              unsigned rounding)
{
    bool negative = a >> (width - 1) & 1;
    return from_integer(flags, result_width, negative, apply_sign(width, negative, a), rounding);
}

uint64_t sl_float_from_unsigned(uint8_t *flags, unsigned result_width, unsigned width, uint64_t a,
                                unsigned rounding)
{
    return from_integer(flags, result_width, false, a & all_ones(width), rounding);
}

/* The magnitude of X rounded to an integer, but no more than LIMIT. */
static uint64_t integer_magnitude(uint8_t *flags, struct sl_number x, uint64_t limit,
                                  unsigned rounding)
{
    if (x.kind == SL_NUMBER_ZERO)
        return 0;
    if (x.kind == SL_NUMBER_FINITE && x.exponent <= 0) {
        struct sl_rounded rounded = {.value = x.significand};
        if (x.exponent < 0)
            rounded = sl_number_round_shifted(x.negative, x.significand, -x.exponent, rounding);
        if (rounded.value <= limit) {
            if (rounded.inexact)
                *flags |= SL_FLOAT_INEXACT;
            return rounded.value;
        }
    }
    *flags |= SL_FLOAT_INVALID;
    return sl_number_screen(flags, x) ? 0 : limit;
}

uint64_t sl_float_to_signed(uint8_t *flags, unsigned result_width, unsigned width, uint64_t a,
                            unsigned rounding)
{
    struct sl_number x = sl_number_unpack(width, a);
    uint64_t limit = all_ones(result_width - 1) + x.negative;
    return apply_sign(result_width, x.negative, integer_magnitude(flags, x, limit, rounding));
}

uint64_t sl_float_to_unsigned(uint8_t *flags, unsigned result_width, unsigned width, uint64_t a,
                              unsigned rounding)
{
    struct sl_number x = sl_number_unpack(width, a);
    return integer_magnitude(flags, x, x.negative ? 0 : all_ones(result_width), rounding);
}
