/* One operation of float.h with its operands, as data, so that the software, the host's FPU and the
 * oracle can all be asked the same question. */
#ifndef SIMLOOM_TESTS_FLOAT_PROBLEM_H
#define SIMLOOM_TESTS_FLOAT_PROBLEM_H

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#include "simloom/float.h"

enum operation {
    ADD,
    SUB,
    MUL,
    DIV,
    SQRT,
    FMA,
    CONVERT,
    FROM_SIGNED,
    FROM_UNSIGNED,
    TO_SIGNED,
    TO_UNSIGNED,
    EQUAL,
    LESS,
    LESS_EQUAL,
    LESS_QUIET,
    OPERATION_COUNT,
};

/* The two widths differ only in conversions. Operands that an operation does not take are 0. */
struct problem {
    enum operation operation;
    unsigned result_width, width, rounding;
    uint64_t a, b, c;
};

struct answer {
    uint64_t value;
    uint8_t flags;
};

static inline bool is_conversion(enum operation operation)
{
    return operation >= CONVERT && operation <= TO_UNSIGNED;
}

static inline bool is_comparison(enum operation operation)
{
    return operation >= EQUAL;
}

static inline bool takes_integer(enum operation operation)
{
    return operation == FROM_SIGNED || operation == FROM_UNSIGNED;
}

static inline bool gives_integer(enum operation operation)
{
    return operation == TO_SIGNED || operation == TO_UNSIGNED;
}

static inline int operand_count(enum operation operation)
{
    return operation == FMA ? 3 : operation == SQRT || is_conversion(operation) ? 1 : 2;
}

static inline int precision_of(unsigned width)
{
    return width == 32 ? 24 : 53;
}

static inline int max_exponent_of(unsigned width)
{
    return width == 32 ? 127 : 1023;
}

static inline uint64_t mask_of(unsigned bits)
{
    return bits >= 64 ? UINT64_MAX : (UINT64_C(1) << bits) - 1;
}

static inline double value_of(unsigned width, uint64_t bits)
{
    uint32_t low = (uint32_t)bits;
    float narrow;
    double wide;
    memcpy(&narrow, &low, sizeof narrow);
    memcpy(&wide, &bits, sizeof wide);
    return width == 32 ? narrow : wide;
}

static inline uint64_t bits_of(unsigned width, double value)
{
    float narrow = (float)value;
    uint32_t low;
    uint64_t bits;
    memcpy(&low, &narrow, sizeof low);
    memcpy(&bits, &value, sizeof bits);
    return width == 32 ? low : bits;
}

#endif
