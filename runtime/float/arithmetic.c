/* The arithmetic operations (IEEE 754, section 5.4.1). Each settles its special operands, works out
 * the rest in 128 bits, and rounds once. */
#include "float/number.h"

/* A number or an exact product, on its way into a sum. Bit 126 is the highest set in a finite one,
 * which leaves room for a carry, and at least the lowest 21 bits are clear. */
struct term {
    enum sl_number_kind kind;
    bool negative;
    int exponent;
    sl_uint128 significand;
};

static uint64_t invalid(uint8_t *flags, unsigned width)
{
    *flags |= SL_FLOAT_INVALID;
    return sl_format_quiet_nan(width);
}

static struct term term_of(struct sl_number x)
{
    return (struct term){x.kind, x.negative, x.exponent - 63, (sl_uint128)x.significand << 63};
}

static bool is_infinity_times_zero(struct sl_number x, struct sl_number y)
{
    return (x.kind == SL_NUMBER_INFINITE && y.kind == SL_NUMBER_ZERO) ||
           (x.kind == SL_NUMBER_ZERO && y.kind == SL_NUMBER_INFINITE);
}

/* The operands are not NaNs, nor infinity and zero. */
static struct term product_of(struct sl_number x, struct sl_number y)
{
    struct term product = {.negative = x.negative != y.negative};
    if (x.kind != SL_NUMBER_FINITE || y.kind != SL_NUMBER_FINITE) {
        product.kind = x.kind != SL_NUMBER_FINITE ? x.kind : y.kind;
        return product;
    }
    sl_uint128 significand = (sl_uint128)x.significand * y.significand;
    int carry = (int)(significand >> 127);
    product.kind = SL_NUMBER_FINITE;
    product.exponent = x.exponent + y.exponent + carry;
    product.significand = significand >> carry;
    return product;
}

static uint64_t round_term(uint8_t *flags, unsigned width, struct term x, unsigned rounding)
{
    if (x.kind == SL_NUMBER_ZERO)
        return sl_format_zero(width, x.negative);
    if (x.kind == SL_NUMBER_INFINITE)
        return sl_format_infinity(width, x.negative);
    return sl_number_pack(flags, width, x.negative, x.significand, x.exponent, rounding);
}

/* Shifts right, and sets bit 0 if any bit is lost. */
static sl_uint128 shift_sticky(sl_uint128 value, int shift)
{
    if (shift >= 128)
        return value != 0;
    sl_uint128 kept = value >> shift;
    return kept | (kept << shift != value);
}

static bool is_smaller(struct term x, struct term y)
{
    if (x.kind != SL_NUMBER_FINITE || y.kind != SL_NUMBER_FINITE)
        return x.kind < y.kind;
    return x.exponent != y.exponent ? x.exponent < y.exponent : x.significand < y.significand;
}

/* Aligning loses bits only when the terms are far apart, and then at most one leading bit cancels,
 * so the sticky bit stays well below the place of rounding. */
static uint64_t sum(uint8_t *flags, unsigned width, struct term x, struct term y, unsigned rounding)
{
    bool swap = is_smaller(x, y);
    struct term large = swap ? y : x, small = swap ? x : y;
    bool subtract = x.negative != y.negative;

    if (small.kind == SL_NUMBER_INFINITE && subtract)
        return invalid(flags, width);
    if (large.kind == SL_NUMBER_FINITE && small.kind == SL_NUMBER_FINITE) {
        sl_uint128 aligned = shift_sticky(small.significand, large.exponent - small.exponent);
        large.significand += subtract ? -aligned : aligned;
        if (large.significand == 0)
            large.kind = SL_NUMBER_ZERO;
    }
    if (large.kind == SL_NUMBER_ZERO && subtract)
        large.negative = rounding == SL_ROUND_DOWN; /* section 6.3 */
    return round_term(flags, width, large, rounding);
}

uint64_t sl_float_add(uint8_t *flags, unsigned width, uint64_t a, uint64_t b, unsigned rounding)
{
    struct sl_number x = sl_number_unpack(width, a), y = sl_number_unpack(width, b);
    if (sl_number_screen(flags, x) + sl_number_screen(flags, y))
        return sl_format_quiet_nan(width);
    return sum(flags, width, term_of(x), term_of(y), rounding);
}

uint64_t sl_float_sub(uint8_t *flags, unsigned width, uint64_t a, uint64_t b, unsigned rounding)
{
    return sl_float_add(flags, width, a, b ^ sl_format_zero(width, true), rounding);
}

uint64_t sl_float_mul(uint8_t *flags, unsigned width, uint64_t a, uint64_t b, unsigned rounding)
{
    struct sl_number x = sl_number_unpack(width, a), y = sl_number_unpack(width, b);
    if (sl_number_screen(flags, x) + sl_number_screen(flags, y))
        return sl_format_quiet_nan(width);
    if (is_infinity_times_zero(x, y))
        return invalid(flags, width);
    return round_term(flags, width, product_of(x, y), rounding);
}

uint64_t sl_float_fma(uint8_t *flags, unsigned width, uint64_t a, uint64_t b, uint64_t c,
                      unsigned rounding)
{
    struct sl_number x = sl_number_unpack(width, a), y = sl_number_unpack(width, b);
    struct sl_number z = sl_number_unpack(width, c);
    if (is_infinity_times_zero(x, y))
        return invalid(flags, width);
    if (sl_number_screen(flags, x) + sl_number_screen(flags, y) + sl_number_screen(flags, z))
        return sl_format_quiet_nan(width);
    return sum(flags, width, product_of(x, y), term_of(z), rounding);
}

uint64_t sl_float_div(uint8_t *flags, unsigned width, uint64_t a, uint64_t b, unsigned rounding)
{
    struct sl_number x = sl_number_unpack(width, a), y = sl_number_unpack(width, b);
    bool negative = x.negative != y.negative;
    if (sl_number_screen(flags, x) + sl_number_screen(flags, y))
        return sl_format_quiet_nan(width);
    if (x.kind == y.kind && x.kind != SL_NUMBER_FINITE)
        return invalid(flags, width);
    if (x.kind == SL_NUMBER_ZERO || y.kind == SL_NUMBER_INFINITE)
        return sl_format_zero(width, negative);
    if (x.kind == SL_NUMBER_INFINITE)
        return sl_format_infinity(width, negative);
    if (y.kind == SL_NUMBER_ZERO) {
        *flags |= SL_FLOAT_DIVIDE_BY_ZERO;
        return sl_format_infinity(width, negative);
    }
    struct term dividend = term_of(x);
    sl_uint128 quotient = dividend.significand / y.significand;
    bool inexact = quotient * y.significand != dividend.significand;
    return sl_number_pack(flags, width, negative, quotient | inexact,
                          dividend.exponent - y.exponent, rounding);
}

/* Newton's iteration from above falls until it reaches the floor of the root. */
static uint64_t integer_root(sl_uint128 square)
{
    uint64_t root = UINT64_MAX;
    for (;;) {
        sl_uint128 next = (root + square / root) / 2;
        if (next >= root)
            return root;
        root = (uint64_t)next;
    }
}

uint64_t sl_float_sqrt(uint8_t *flags, unsigned width, uint64_t a, unsigned rounding)
{
    struct sl_number x = sl_number_unpack(width, a);
    if (sl_number_screen(flags, x))
        return sl_format_quiet_nan(width);
    if (x.negative && x.kind != SL_NUMBER_ZERO)
        return invalid(flags, width);
    if (x.kind != SL_NUMBER_FINITE)
        return a;
    struct term square = term_of(x);
    if (square.exponent % 2 != 0) {
        square.significand <<= 1;
        square.exponent--;
    }
    sl_uint128 root = integer_root(square.significand);
    bool inexact = root * root != square.significand;
    return sl_number_pack(flags, width, false, root | inexact, square.exponent / 2, rounding);
}
