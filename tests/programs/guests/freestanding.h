/* All that a guest has when it is built without libraries, for RISC-V, MIPS or SPARC. It starts at
 * `int main(int count, char **arguments)`, and exits with the result. */
#ifndef SIMLOOM_TESTS_FREESTANDING_H
#define SIMLOOM_TESTS_FREESTANDING_H

#include <asm/unistd.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

/* Keeps a function a real call, whose arguments the compiler does not know. */
#ifdef __clang__
#define SEPARATE __attribute__((noinline))
#else
#define SEPARATE __attribute__((noipa))
#endif

/* CALL(name, argument...) gives a system call's result, or its negated error. */
#define CALL(...) CALL_WITH_SIX(__VA_ARGS__, 0, 0, 0, 0, 0, 0, 0)
#define CALL_WITH_SIX(name, a, b, c, d, e, f, ...)                                                 \
    system_call(__NR_##name, (long)(a), (long)(b), (long)(c), (long)(d), (long)(e), (long)(f))

long system_call(long number, long a, long b, long c, long d, long e, long f);

/* What the latest call left in the register for a second result. */
extern long second_result;

void print(const char *text);

/* Prints a line with NAME and VALUE, in hexadecimal. */
void show(const char *name, uint64_t value);

void *memcpy(void *to, const void *from, size_t length);
void *memset(void *to, int byte, size_t length);

/* Folds VALUE into a running hash, as FNV-1a does a byte, and brings the high bits down. */
static inline uint64_t mix(uint64_t hash, uint64_t value)
{
    hash = (hash ^ value) * UINT64_C(0x100000001b3);
    return hash ^ hash >> 29;
}

static inline uint64_t bits_of(double number)
{
    return (union {
               double number;
               uint64_t bits;
           }){number}
        .bits;
}

#endif
