/* The compiler extensions that hot paths rely on, under one name each. */
#ifndef SIMLOOM_COMPILER_H
#define SIMLOOM_COMPILER_H

#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__ || __SIZEOF_POINTER__ != 8
#error "Simloom needs a 64-bit little-endian host"
#endif

#define SL_HOST_LINE 64 /* in bytes, of its caches */

#define SL_INLINE static inline __attribute__((always_inline, unused))
#define SL_OUT_OF_LINE __attribute__((noinline))
#define SL_COLD __attribute__((cold)) /* GCC moves a path that calls it out of the way */

/* A rare function with a case for each instruction. At -O2, GCC's time grows with their square. */
#ifdef __clang__
#define SL_MANY_CASES SL_COLD
#else
#define SL_MANY_CASES SL_COLD __attribute__((optimize("O1")))
#endif

#define SL_UNUSED __attribute__((unused))
#define SL_LIKELY(condition) __builtin_expect(!!(condition), 1)
#define SL_UNLIKELY(condition) __builtin_expect(!!(condition), 0)

/* The compiler learns nothing about the result from the way it was computed. */
SL_INLINE __UINT64_TYPE__ sl_opaque(__UINT64_TYPE__ value)
{
    __asm__("" : "+r"(value));
    return value;
}

/* Asks the host for a line, with the arguments of the built-in. GCC takes a function that does no
 * more than that for one without effects, and drops its calls. */
#define SL_PREFETCH(...)                                                                           \
    ({                                                                                             \
        __builtin_prefetch(__VA_ARGS__);                                                           \
        __asm__ volatile("");                                                                      \
    })

/* GCC before 15 has no musttail, and makes the same jump at -O2. */
#if __has_attribute(musttail)
#define SL_TAIL_CALL __attribute__((musttail)) return
#else
#define SL_TAIL_CALL return
#endif

#endif
