/* The description language's operations on bit vectors, each defined for every input.
 *
 * A value of WIDTH bits is held zero-extended: in a uint64_t up to 64 bits (the sl_ functions),
 * else in an sl_wide (the sl_wide_ functions). The generator folds constants with these same
 * functions. */
#ifndef SIMLOOM_BITS_H
#define SIMLOOM_BITS_H

#include <stdbool.h>
#include <stdint.h>

#include "simloom/compiler.h"

typedef unsigned __int128 sl_wide;
typedef __int128 sl_signed_wide;

#define SL_WIDE(high, low) ((sl_wide)(high) << 64 | (low))

/* A + (A < LIMIT), for a LIMIT below 2^31. Every saturating counter does this. */
SL_INLINE uint64_t sl_step_up(uint64_t a, uint64_t limit)
{
#ifdef __x86_64__
    __asm__("cmpq %1, %0\n\tadcq $0, %0" : "+r"(a) : "re"(limit) : "cc");
    return a;
#else
    return a + (a < limit);
#endif
}

/* NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types. */
#define SL_DEFINE_BIT_OPERATIONS(PREFIX, UNSIGNED, SIGNED)                                         \
    SL_INLINE UNSIGNED PREFIX##ones(unsigned width)                                                \
    {                                                                                              \
        return ~(UNSIGNED)0 >> (-width % (8 * sizeof(UNSIGNED)));                                  \
    }                                                                                              \
    SL_INLINE UNSIGNED PREFIX##low(UNSIGNED a, unsigned width)                                     \
    {                                                                                              \
        return a & PREFIX##ones(width);                                                            \
    }                                                                                              \
    SL_INLINE SIGNED PREFIX##signed(UNSIGNED a, unsigned width)                                    \
    {                                                                                              \
        unsigned spare = -width % (8 * sizeof(UNSIGNED));                                          \
        return (SIGNED)(a << spare) >> spare;                                                      \
    }                                                                                              \
    SL_INLINE UNSIGNED PREFIX##shift_left(UNSIGNED a, UNSIGNED count, unsigned width)              \
    {                                                                                              \
        return count < width ? PREFIX##low(a << count, width) : 0;                                 \
    }                                                                                              \
    SL_INLINE UNSIGNED PREFIX##shift_right(UNSIGNED a, UNSIGNED count, unsigned width)             \
    {                                                                                              \
        return count < width ? a >> count : 0;                                                     \
    }                                                                                              \
    SL_INLINE UNSIGNED PREFIX##shift_right_signed(UNSIGNED a, UNSIGNED count, unsigned width)      \
    {                                                                                              \
        return PREFIX##low(PREFIX##signed(a, width) >> (count < width ? count : width - 1),        \
                           width);                                                                 \
    }                                                                                              \
    SL_INLINE UNSIGNED PREFIX##divide(UNSIGNED a, UNSIGNED b, unsigned width)                      \
    {                                                                                              \
        return b ? a / b : PREFIX##ones(width);                                                    \
    }                                                                                              \
    SL_INLINE UNSIGNED PREFIX##remainder(UNSIGNED a, UNSIGNED b, unsigned width)                   \
    {                                                                                              \
        (void)width;                                                                               \
        return b ? a % b : a;                                                                      \
    }                                                                                              \
    SL_INLINE UNSIGNED PREFIX##divide_signed(UNSIGNED a, UNSIGNED b, unsigned width)               \
    {                                                                                              \
        if (b == 0 || b == PREFIX##ones(width))                                                    \
            return b ? PREFIX##low(-a, width) : PREFIX##ones(width);                               \
        return PREFIX##low(PREFIX##signed(a, width) / PREFIX##signed(b, width), width);            \
    }                                                                                              \
    SL_INLINE UNSIGNED PREFIX##remainder_signed(UNSIGNED a, UNSIGNED b, unsigned width)            \
    {                                                                                              \
        if (b == 0 || b == PREFIX##ones(width))                                                    \
            return b ? 0 : a;                                                                      \
        return PREFIX##low(PREFIX##signed(a, width) % PREFIX##signed(b, width), width);            \
    }                                                                                              \
    SL_INLINE UNSIGNED PREFIX##sat_add(UNSIGNED a, UNSIGNED b, unsigned width)                     \
    {                                                                                              \
        if (__builtin_constant_p(b) && b == 1 && width < 32)                                       \
            return sl_step_up(a, sl_ones(width));                                                  \
        return a > PREFIX##ones(width) - b ? PREFIX##ones(width) : a + b;                          \
    }                                                                                              \
    SL_INLINE UNSIGNED PREFIX##sat_sub(UNSIGNED a, UNSIGNED b, unsigned width)                     \
    {                                                                                              \
        (void)width;                                                                               \
        if (__builtin_constant_p(b) && b == 1)                                                     \
            return a - (a != 0);                                                                   \
        return a < b ? 0 : a - b;                                                                  \
    }                                                                                              \
    SL_INLINE UNSIGNED PREFIX##min(UNSIGNED a, UNSIGNED b, unsigned width)                         \
    {                                                                                              \
        (void)width;                                                                               \
        return a < b ? a : b;                                                                      \
    }                                                                                              \
    SL_INLINE UNSIGNED PREFIX##min_signed(UNSIGNED a, UNSIGNED b, unsigned width)                  \
    {                                                                                              \
        return PREFIX##signed(a, width) < PREFIX##signed(b, width) ? a : b;                        \
    }                                                                                              \
    SL_INLINE UNSIGNED PREFIX##max(UNSIGNED a, UNSIGNED b, unsigned width)                         \
    {                                                                                              \
        (void)width;                                                                               \
        return a > b ? a : b;                                                                      \
    }                                                                                              \
    SL_INLINE UNSIGNED PREFIX##max_signed(UNSIGNED a, UNSIGNED b, unsigned width)                  \
    {                                                                                              \
        return PREFIX##signed(a, width) > PREFIX##signed(b, width) ? a : b;                        \
    }                                                                                              \
    /* Flipping the sign bit maps the signed order onto the unsigned one. */                       \
    SL_INLINE UNSIGNED PREFIX##sat_add_signed(UNSIGNED a, UNSIGNED b, unsigned width)              \
    {                                                                                              \
        UNSIGNED sign = (UNSIGNED)1 << (width - 1);                                                \
        return sign ^ (b & sign ? PREFIX##sat_sub(a ^ sign, PREFIX##low(-b, width), width)         \
                                : PREFIX##sat_add(a ^ sign, b, width));                            \
    }                                                                                              \
    SL_INLINE UNSIGNED PREFIX##sat_sub_signed(UNSIGNED a, UNSIGNED b, unsigned width)              \
    {                                                                                              \
        UNSIGNED sign = (UNSIGNED)1 << (width - 1);                                                \
        return sign ^ (b & sign ? PREFIX##sat_add(a ^ sign, PREFIX##low(-b, width), width)         \
                                : PREFIX##sat_sub(a ^ sign, b, width));                            \
    }
/* NOLINTEND(bugprone-macro-parentheses) */

SL_DEFINE_BIT_OPERATIONS(sl_, uint64_t, int64_t)
SL_DEFINE_BIT_OPERATIONS(sl_wide_, sl_wide, sl_signed_wide)

SL_INLINE uint64_t sl_count_ones(uint64_t a, unsigned width)
{
    (void)width;
    return __builtin_popcountll(a);
}

SL_INLINE uint64_t sl_leading_zeros(uint64_t a, unsigned width)
{
    return a ? __builtin_clzll(a) - (64 - width) : width;
}

SL_INLINE uint64_t sl_trailing_zeros(uint64_t a, unsigned width)
{
    return a ? (unsigned)__builtin_ctzll(a) : width;
}

SL_INLINE sl_wide sl_wide_count_ones(sl_wide a, unsigned width)
{
    return sl_count_ones(a >> 64, width) + sl_count_ones(a, width);
}

SL_INLINE sl_wide sl_wide_leading_zeros(sl_wide a, unsigned width)
{
    return a >> 64 ? sl_leading_zeros(a >> 64, width - 64) : sl_leading_zeros(a, width);
}

SL_INLINE sl_wide sl_wide_trailing_zeros(sl_wide a, unsigned width)
{
    return (uint64_t)a || !a ? sl_trailing_zeros(a, width) : 64 + sl_trailing_zeros(a >> 64, 64);
}

SL_INLINE uint64_t sl_lesser(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

/* Where a write to register NUMBER goes, in a file of COUNT whose register ZERO keeps its value. */
SL_INLINE uint64_t sl_sink_zero(uint64_t number, uint64_t zero, uint64_t count)
{
    return number == zero ? count : number;
}

/* The index of the first least of the COUNT elements of ARRAY. */
#define SL_INDEX_OF_MIN(array, count)                                                              \
    ({                                                                                             \
        uint64_t least_ = 0;                                                                       \
        for (uint64_t at_ = 1; at_ < (count); at_++)                                               \
            least_ = (array)[at_] < (array)[least_] ? at_ : least_;                                \
        least_;                                                                                    \
    })

#ifdef __AVX2__
/* For a multiple of four times, each with its index in the low SHIFT bits. Positive doubles have
 * the order of their bits, and with 2^60 added none is subnormal or a NaN, so no flag is raised. */
SL_INLINE uint64_t sl_earliest_by_fours(const uint64_t *times, uint64_t count, unsigned shift)
{
    typedef uint64_t __attribute__((vector_size(32), aligned(8), may_alias)) four_times;
    typedef double __attribute__((vector_size(32))) four_keys;
    typedef double __attribute__((vector_size(16))) two_keys;
    typedef uint64_t __attribute__((vector_size(16))) two_times;
    four_keys least;
#pragma GCC unroll 16
    for (uint64_t i = 0; i < count; i += 4) {
        uint64_t tag = (UINT64_C(1) << 60) + i;
        four_keys keys = (four_keys)((*(const four_times *)&times[i] << shift) +
                                     (four_times){tag, tag + 1, tag + 2, tag + 3});
        least = i ? __builtin_ia32_minpd256(least, keys) : keys;
    }
    two_keys two =
        __builtin_ia32_minpd((two_keys){least[0], least[1]}, (two_keys){least[2], least[3]});
    return ((two_times)__builtin_ia32_minpd(two, (two_keys){two[1], two[0]}))[0];
}
#endif

/* The same for times, without a branch: a time leaves room to carry its index in the low bits. */
SL_INLINE uint64_t sl_index_of_earliest(const uint64_t *times, uint64_t count)
{
    if (count > 64)
        return SL_INDEX_OF_MIN(times, count);
    uint64_t scale = count <= 8 ? 8 : 64;
#ifdef __AVX2__
    if (count % 4 == 0)
        return sl_earliest_by_fours(times, count, __builtin_ctzll(scale)) % scale;
#endif
    uint64_t least[2] = {times[0] * scale, UINT64_MAX};
#pragma GCC unroll 16
    for (uint64_t i = 1; i < count; i++) {
        uint64_t key = times[i] * scale + i;
        least[i & 1] = key < least[i & 1] ? key : least[i & 1];
    }
    return (least[0] < least[1] ? least[0] : least[1]) % scale;
}

/* The next number below BOUND in the sequence that STATE stands in (SplitMix64). */
SL_INLINE uint64_t sl_random(uint64_t *state, uint64_t bound)
{
    uint64_t z = *state += UINT64_C(0x9e3779b97f4a7c15);
    z = (z ^ z >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    z = (z ^ z >> 27) * UINT64_C(0x94d049bb133111eb);
    return (sl_wide)(z ^ z >> 31) * bound >> 64;
}

#endif
