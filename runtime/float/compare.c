/* Comparisons (IEEE 754, section 5.11). */
#include "float/number.h"

enum relation {
    LESS,
    EQUAL,
    GREATER,
    UNORDERED,
};

/* An integer that is ordered as the number is. Both zeros give 0. */
static int64_t rank(unsigned width, uint64_t bits)
{
    int64_t magnitude = (int64_t)sl_format_magnitude(width, bits);
    return bits & sl_format_zero(width, true) ? -magnitude : magnitude;
}

static enum relation compare_quiet(uint8_t *flags, unsigned width, uint64_t a, uint64_t b)
{
    struct sl_number x = sl_number_unpack(width, a), y = sl_number_unpack(width, b);
    if (sl_number_screen(flags, x) + sl_number_screen(flags, y))
        return UNORDERED;
    if (rank(width, a) == rank(width, b))
        return EQUAL;
    return rank(width, a) < rank(width, b) ? LESS : GREATER;
}

static enum relation compare_signalling(uint8_t *flags, unsigned width, uint64_t a, uint64_t b)
{
    enum relation relation = compare_quiet(flags, width, a, b);
    if (relation == UNORDERED)
        *flags |= SL_FLOAT_INVALID;
    return relation;
}

uint64_t sl_float_less(uint8_t *flags, unsigned width, uint64_t a, uint64_t b)
{
    return compare_signalling(flags, width, a, b) == LESS;
}

uint64_t sl_float_less_equal(uint8_t *flags, unsigned width, uint64_t a, uint64_t b)
{
    enum relation relation = compare_signalling(flags, width, a, b);
    return relation == LESS || relation == EQUAL;
}

uint64_t sl_float_equal(uint8_t *flags, unsigned width, uint64_t a, uint64_t b)
{
    return compare_quiet(flags, width, a, b) == EQUAL;
}

uint64_t sl_float_less_quiet(uint8_t *flags, unsigned width, uint64_t a, uint64_t b)
{
    return compare_quiet(flags, width, a, b) == LESS;
}
