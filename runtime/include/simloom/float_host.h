/* The operations of float.h on the host's FPU, inline and free of calls, for constant widths.
 *
 * Each one either stores the exact result and returns true, or returns false, and the caller then
 * repeats it in software. Exceptions accumulate in the FPU until sl_float_host_take_flags. An
 * operation that returns false has raised none that the software will not raise too.
 *
 * The FPU must stay in its default state: nearest-even, no traps, no flushing of subnormals. Other
 * floating-point work on the same thread raises flags too, so take them before and after it. */
#ifndef SIMLOOM_FLOAT_HOST_H
#define SIMLOOM_FLOAT_HOST_H

#include <stdbool.h>
#include <stdint.h>

#include "simloom/float.h"

/* Returns the SL_FLOAT_ flags that the FPU has accumulated, and clears them. */
uint8_t sl_float_host_take_flags(void);

/* The same without clearing them, which is much cheaper. */
uint8_t sl_float_host_flags(void);

#define SL_FPU_INLINE static inline __attribute__((always_inline))
#define SL_FPU_RARELY(condition) __builtin_expect(!!(condition), 0)

/* Defines an operation that this host always leaves to the software, whatever its operands. */
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wunused-parameter"
#define SL_FPU_DECLINE(name, ...)                                                                  \
    SL_FPU_INLINE bool sl_float_host_##name(uint64_t *result, __VA_ARGS__)                         \
    {                                                                                              \
        return false;                                                                              \
    }

#ifdef __x86_64__

/* SSE detects tininess after rounding, as float.h does, so only its NaNs and its out-of-range
 * integers differ. Every instruction that can raise a flag is volatile assembly, which the compiler
 * may not fold, drop, hoist out of a branch or move across the call that takes the flags. */

/* Code built for AVX uses the VEX encodings, because mixing in the older ones stalls some CPUs. */
#ifdef __AVX__
#define SL_FPU_PREFIX "v"
#define SL_FPU_DESTINATION "%0, %0"
#else
#define SL_FPU_PREFIX ""
#define SL_FPU_DESTINATION "%0"
#endif

/* Offered the choice of memory, Clang spills a register in order to take it. */
#ifdef __clang__
#define SL_FPU_SOURCE "x"
#else
#define SL_FPU_SOURCE "xm"
#endif

/* X = X NAME Y; or, for a conversion, X = NAME(Y). A conversion merges into its destination, so it
 * starts from zero, which depends on no earlier instruction. */
#define SL_FPU_UPDATE(name, x, constraint, y)                                                      \
    __asm__ volatile(SL_FPU_PREFIX name " %1, " SL_FPU_DESTINATION : "+x"(x) : constraint(y))

SL_FPU_INLINE float sl_fpu_float(uint64_t bits)
{
    uint32_t low = (uint32_t)bits;
    float value;
    __builtin_memcpy(&value, &low, sizeof value);
    return value;
}

SL_FPU_INLINE double sl_fpu_double(uint64_t bits)
{
    double value;
    __builtin_memcpy(&value, &bits, sizeof value);
    return value;
}

/* These two deliver VALUE unless it is a NaN. No result is a signalling NaN, so the test raises
 * nothing. */
SL_FPU_INLINE bool sl_fpu_deliver_float(uint64_t *result, float value)
{
    uint32_t bits;
    __builtin_memcpy(&bits, &value, sizeof bits);
    if (SL_FPU_RARELY(__builtin_isnan(value)))
        return false;
    *result = bits;
    return true;
}

SL_FPU_INLINE bool sl_fpu_deliver_double(uint64_t *result, double value)
{
    uint64_t bits;
    __builtin_memcpy(&bits, &value, sizeof bits);
    if (SL_FPU_RARELY(__builtin_isnan(value)))
        return false;
    *result = bits;
    return true;
}

/* Returns false from the operation unless the FPU rounds as ROUNDING asks. The operands are named
 * first, so that they are loaded straight into its registers: across the branch, GCC would hold
 * them in integer ones. */
#define SL_FPU_REQUIRE_NEAREST(rounding, ...)                                                      \
    do {                                                                                           \
        if (!__builtin_constant_p(rounding))                                                       \
            __asm__ volatile("" : __VA_ARGS__);                                                    \
        if (SL_FPU_RARELY((rounding) != SL_ROUND_NEAREST_EVEN))                                    \
            return false;                                                                          \
    } while (0)

#define SL_FPU_ARITHMETIC(name)                                                                    \
    SL_FPU_INLINE bool sl_float_host_##name(uint64_t *result, unsigned width, uint64_t a,          \
                                            uint64_t b, unsigned rounding)                         \
    {                                                                                              \
        if (width == 32) {                                                                         \
            float x = sl_fpu_float(a), y = sl_fpu_float(b);                                        \
            SL_FPU_REQUIRE_NEAREST(rounding, "+x"(x), "+x"(y));                                    \
            SL_FPU_UPDATE(#name "ss", x, SL_FPU_SOURCE, y);                                        \
            return sl_fpu_deliver_float(result, x);                                                \
        }                                                                                          \
        double x = sl_fpu_double(a), y = sl_fpu_double(b);                                         \
        SL_FPU_REQUIRE_NEAREST(rounding, "+x"(x), "+x"(y));                                        \
        SL_FPU_UPDATE(#name "sd", x, SL_FPU_SOURCE, y);                                            \
        return sl_fpu_deliver_double(result, x);                                                   \
    }

SL_FPU_ARITHMETIC(add)
SL_FPU_ARITHMETIC(sub)
SL_FPU_ARITHMETIC(mul)
SL_FPU_ARITHMETIC(div)

SL_FPU_INLINE bool sl_float_host_sqrt(uint64_t *result, unsigned width, uint64_t a,
                                      unsigned rounding)
{
    if (width == 32) {
        float x = sl_fpu_float(a);
        SL_FPU_REQUIRE_NEAREST(rounding, "+x"(x));
        __asm__ volatile(SL_FPU_PREFIX "sqrtss %0, " SL_FPU_DESTINATION : "+x"(x));
        return sl_fpu_deliver_float(result, x);
    }
    double x = sl_fpu_double(a);
    SL_FPU_REQUIRE_NEAREST(rounding, "+x"(x));
    __asm__ volatile(SL_FPU_PREFIX "sqrtsd %0, " SL_FPU_DESTINATION : "+x"(x));
    return sl_fpu_deliver_double(result, x);
}

#ifdef __FMA__
SL_FPU_INLINE bool sl_float_host_fma(uint64_t *result, unsigned width, uint64_t a, uint64_t b,
                                     uint64_t c, unsigned rounding)
{
    if (width == 32) {
        float x = sl_fpu_float(a), y = sl_fpu_float(b), z = sl_fpu_float(c);
        SL_FPU_REQUIRE_NEAREST(rounding, "+x"(x), "+x"(y), "+x"(z));
        __asm__ volatile("vfmadd231ss %2, %1, %0" : "+x"(z) : "x"(x), SL_FPU_SOURCE(y));
        return sl_fpu_deliver_float(result, z);
    }
    double x = sl_fpu_double(a), y = sl_fpu_double(b), z = sl_fpu_double(c);
    SL_FPU_REQUIRE_NEAREST(rounding, "+x"(x), "+x"(y), "+x"(z));
    __asm__ volatile("vfmadd231sd %2, %1, %0" : "+x"(z) : "x"(x), SL_FPU_SOURCE(y));
    return sl_fpu_deliver_double(result, z);
}
#else
SL_FPU_DECLINE(fma, unsigned width, uint64_t a, uint64_t b, uint64_t c, unsigned rounding)
#endif

SL_FPU_INLINE bool sl_float_host_convert(uint64_t *result, unsigned result_width, unsigned width,
                                         uint64_t a, unsigned rounding)
{
    if (result_width == width)
        return false;
    if (result_width == 64) {
        double wide = 0;
        SL_FPU_UPDATE("cvtss2sd", wide, SL_FPU_SOURCE, sl_fpu_float(a));
        return sl_fpu_deliver_double(result, wide);
    }
    if (SL_FPU_RARELY(rounding != SL_ROUND_NEAREST_EVEN))
        return false;
    float narrow = 0;
    SL_FPU_UPDATE("cvtsd2ss", narrow, SL_FPU_SOURCE, sl_fpu_double(a));
    return sl_fpu_deliver_float(result, narrow);
}

SL_FPU_INLINE bool sl_float_host_from_signed(uint64_t *result, unsigned result_width,
                                             unsigned width, uint64_t a, unsigned rounding)
{
    int64_t integer = width == 32 ? (int32_t)a : (int64_t)a;

    /* An integer that fits the significand converts alike in every mode. */
    uint64_t exact_limit = UINT64_C(1)
                           << (result_width == 32 ? __FLT_MANT_DIG__ : __DBL_MANT_DIG__);
    if (result_width <= width && SL_FPU_RARELY(rounding != SL_ROUND_NEAREST_EVEN) &&
        (uint64_t)integer + exact_limit > 2 * exact_limit)
        return false;

    if (result_width == 32) {
        float x = 0;
        uint32_t bits;
        SL_FPU_UPDATE("cvtsi2ss", x, "r", integer);
        __builtin_memcpy(&bits, &x, sizeof bits);
        *result = bits;
    } else {
        double x = 0;
        SL_FPU_UPDATE("cvtsi2sd", x, "r", integer);
        __builtin_memcpy(result, &x, sizeof x);
    }
    return true;
}

SL_FPU_INLINE bool sl_float_host_from_unsigned(uint64_t *result, unsigned result_width,
                                               unsigned width, uint64_t a, unsigned rounding)
{
    if (width == 32)
        return sl_float_host_from_signed(result, result_width, 64, (uint32_t)a,
                                         result_width == 64 ? SL_ROUND_NEAREST_EVEN : rounding);
    if (SL_FPU_RARELY((int64_t)a < 0))
        return false;
    return sl_float_host_from_signed(result, result_width, 64, a, rounding);
}

/* NAME is "cvt" to round to nearest, or "cvtt" to truncate. The type of INTEGER picks the size. */
#define SL_FPU_TO_INTEGER(name, integer, width, a)                                                 \
    do {                                                                                           \
        if ((width) == 32)                                                                         \
            __asm__ volatile(SL_FPU_PREFIX name "ss2si %1, %0"                                     \
                             : "=r"(integer)                                                       \
                             : SL_FPU_SOURCE(sl_fpu_float(a)));                                    \
        else                                                                                       \
            __asm__ volatile(SL_FPU_PREFIX name "sd2si %1, %0"                                     \
                             : "=r"(integer)                                                       \
                             : SL_FPU_SOURCE(sl_fpu_double(a)));                                   \
    } while (0)

/* SSE answers an invalid conversion with the least integer, the only one that overflows when one is
 * subtracted. That test needs no 64-bit constant. */
SL_FPU_INLINE bool sl_float_host_to_signed(uint64_t *result, unsigned result_width, unsigned width,
                                           uint64_t a, unsigned rounding)
{
    bool truncate = __builtin_expect(rounding == SL_ROUND_TOWARD_ZERO, 1);
    if (SL_FPU_RARELY(!truncate && rounding != SL_ROUND_NEAREST_EVEN))
        return false;
    if (result_width == 32) {
        int32_t integer;
        if (truncate)
            SL_FPU_TO_INTEGER("cvtt", integer, width, a);
        else
            SL_FPU_TO_INTEGER("cvt", integer, width, a);
        if (SL_FPU_RARELY(integer == INT32_MIN))
            return false;
        *result = (uint32_t)integer;
        return true;
    }
    int64_t integer, previous;
    if (truncate)
        SL_FPU_TO_INTEGER("cvtt", integer, width, a);
    else
        SL_FPU_TO_INTEGER("cvt", integer, width, a);
    if (SL_FPU_RARELY(__builtin_sub_overflow(integer, 1, &previous)))
        return false;
    *result = (uint64_t)integer;
    return true;
}

/* The range is checked first, because a signed conversion of a number that is out of it could raise
 * inexact. Positive numbers are ordered as their bit patterns are, and negative ones and NaNs lie
 * above them all. */
SL_FPU_INLINE bool sl_float_host_to_unsigned(uint64_t *result, unsigned result_width,
                                             unsigned width, uint64_t a, unsigned rounding)
{
    bool in_range;
    if (width == 32) {
        union {
            float value;
            uint32_t bits;
        } limit = {result_width == 32 ? 0x1p32f : 0x1p63f};
        in_range = (uint32_t)a < limit.bits;
    } else {
        union {
            double value;
            uint64_t bits;
        } limit = {result_width == 32 ? 0x1p32 - 0.5 : 0x1p63};
        in_range = a < limit.bits;
    }
    if (SL_FPU_RARELY(!in_range))
        return false;

    uint64_t integer;
    if (__builtin_expect(rounding == SL_ROUND_TOWARD_ZERO, 1))
        SL_FPU_TO_INTEGER("cvtt", integer, width, a);
    else if (rounding == SL_ROUND_NEAREST_EVEN)
        SL_FPU_TO_INTEGER("cvt", integer, width, a);
    else
        return false;
    *result = integer;
    return true;
}

/* Compares B with A, because "above" and "above or equal" are false for unordered operands. */
#define SL_FPU_ORDER(name, instruction, condition)                                                 \
    SL_FPU_INLINE bool sl_float_host_##name(uint64_t *result, unsigned width, uint64_t a,          \
                                            uint64_t b)                                            \
    {                                                                                              \
        bool holds;                                                                                \
        if (width == 32)                                                                           \
            __asm__ volatile(SL_FPU_PREFIX instruction "ss %1, %2"                                 \
                             : "=@cc" condition(holds)                                             \
                             : SL_FPU_SOURCE(sl_fpu_float(a)), "x"(sl_fpu_float(b)));              \
        else                                                                                       \
            __asm__ volatile(SL_FPU_PREFIX instruction "sd %1, %2"                                 \
                             : "=@cc" condition(holds)                                             \
                             : SL_FPU_SOURCE(sl_fpu_double(a)), "x"(sl_fpu_double(b)));            \
        *result = holds;                                                                           \
        return true;                                                                               \
    }

SL_FPU_ORDER(less, "comi", "a")
SL_FPU_ORDER(less_equal, "comi", "ae")
SL_FPU_ORDER(less_quiet, "ucomi", "a")

SL_FPU_INLINE bool sl_float_host_equal(uint64_t *result, unsigned width, uint64_t a, uint64_t b)
{
    uint32_t mask;
    if (width == 32) {
        float x = sl_fpu_float(a);
        SL_FPU_UPDATE("cmpeqss", x, SL_FPU_SOURCE, sl_fpu_float(b));
        __builtin_memcpy(&mask, &x, sizeof mask);
    } else {
        double x = sl_fpu_double(a);
        SL_FPU_UPDATE("cmpeqsd", x, SL_FPU_SOURCE, sl_fpu_double(b));
        __builtin_memcpy(&mask, &x, sizeof mask);
    }
    *result = mask & 1;
    return true;
}

#else

/* Other hosts do everything in software. */
SL_FPU_DECLINE(add, unsigned width, uint64_t a, uint64_t b, unsigned rounding)
SL_FPU_DECLINE(sub, unsigned width, uint64_t a, uint64_t b, unsigned rounding)
SL_FPU_DECLINE(mul, unsigned width, uint64_t a, uint64_t b, unsigned rounding)
SL_FPU_DECLINE(div, unsigned width, uint64_t a, uint64_t b, unsigned rounding)
SL_FPU_DECLINE(sqrt, unsigned width, uint64_t a, unsigned rounding)
SL_FPU_DECLINE(fma, unsigned width, uint64_t a, uint64_t b, uint64_t c, unsigned rounding)
SL_FPU_DECLINE(convert, unsigned result_width, unsigned width, uint64_t a, unsigned rounding)
SL_FPU_DECLINE(from_signed, unsigned result_width, unsigned width, uint64_t a, unsigned rounding)
SL_FPU_DECLINE(from_unsigned, unsigned result_width, unsigned width, uint64_t a, unsigned rounding)
SL_FPU_DECLINE(to_signed, unsigned result_width, unsigned width, uint64_t a, unsigned rounding)
SL_FPU_DECLINE(to_unsigned, unsigned result_width, unsigned width, uint64_t a, unsigned rounding)
SL_FPU_DECLINE(less, unsigned width, uint64_t a, uint64_t b)
SL_FPU_DECLINE(less_equal, unsigned width, uint64_t a, uint64_t b)
SL_FPU_DECLINE(less_quiet, unsigned width, uint64_t a, uint64_t b)
SL_FPU_DECLINE(equal, unsigned width, uint64_t a, uint64_t b)

#endif

#pragma GCC diagnostic pop

#endif
