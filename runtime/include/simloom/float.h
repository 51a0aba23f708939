/* IEEE 754 arithmetic on binary32 and binary64, exact in result and flags on every host.
 *
 * A width is 32 or 64. Numbers and integers travel as bit patterns, zero-extended to 64 bits. Each
 * operation ORs the exceptions that it signals into *FLAGS. Where the standard leaves a choice:
 * tininess is detected after rounding, and every NaN result is the positive quiet NaN with no
 * payload. A description that needs other rules builds them on top. */
#ifndef SIMLOOM_FLOAT_H
#define SIMLOOM_FLOAT_H

#include <stdint.h>

/* Larger values round as SL_ROUND_NEAREST_EVEN. */
enum sl_rounding {
    SL_ROUND_NEAREST_EVEN,
    SL_ROUND_TOWARD_ZERO,
    SL_ROUND_DOWN,
    SL_ROUND_UP,
    SL_ROUND_NEAREST_AWAY,
};

enum {
    SL_FLOAT_INEXACT = 1,
    SL_FLOAT_UNDERFLOW = 2,
    SL_FLOAT_OVERFLOW = 4,
    SL_FLOAT_DIVIDE_BY_ZERO = 8,
    SL_FLOAT_INVALID = 16,
};

uint64_t sl_float_add(uint8_t *flags, unsigned width, uint64_t a, uint64_t b, unsigned rounding);
uint64_t sl_float_sub(uint8_t *flags, unsigned width, uint64_t a, uint64_t b, unsigned rounding);
uint64_t sl_float_mul(uint8_t *flags, unsigned width, uint64_t a, uint64_t b, unsigned rounding);
uint64_t sl_float_div(uint8_t *flags, unsigned width, uint64_t a, uint64_t b, unsigned rounding);
uint64_t sl_float_sqrt(uint8_t *flags, unsigned width, uint64_t a, unsigned rounding);

/* A * B + C, rounded once. Infinity times zero is invalid even when C is a quiet NaN. */
uint64_t sl_float_fma(uint8_t *flags, unsigned width, uint64_t a, uint64_t b, uint64_t c,
                      unsigned rounding);

/* From one format to another. */
uint64_t sl_float_convert(uint8_t *flags, unsigned result_width, unsigned width, uint64_t a,
                          unsigned rounding);

/* From an integer of WIDTH bits. */
uint64_t sl_float_from_signed(uint8_t *flags, unsigned result_width, unsigned width, uint64_t a,
                              unsigned rounding);
uint64_t sl_float_from_unsigned(uint8_t *flags, unsigned result_width, unsigned width, uint64_t a,
                                unsigned rounding);

/* To an integer of RESULT_WIDTH bits. A number that is out of range after rounding gives the nearer
 * end of the range, a NaN gives 0, and both signal invalid alone. */
uint64_t sl_float_to_signed(uint8_t *flags, unsigned result_width, unsigned width, uint64_t a,
                            unsigned rounding);
uint64_t sl_float_to_unsigned(uint8_t *flags, unsigned result_width, unsigned width, uint64_t a,
                              unsigned rounding);

/* Comparisons give 1 or 0, and 0 if an operand is a NaN. To these two, any NaN is invalid. */
uint64_t sl_float_less(uint8_t *flags, unsigned width, uint64_t a, uint64_t b);
uint64_t sl_float_less_equal(uint8_t *flags, unsigned width, uint64_t a, uint64_t b);

/* To these two, only a signalling NaN is invalid. */
uint64_t sl_float_equal(uint8_t *flags, unsigned width, uint64_t a, uint64_t b);
uint64_t sl_float_less_quiet(uint8_t *flags, unsigned width, uint64_t a, uint64_t b);

#endif
