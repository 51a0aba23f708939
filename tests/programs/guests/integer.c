/* Integer operations of every width, on each pair of some awkward values. */
#include "freestanding.h"

static const volatile uint64_t values[] = {
    0,          1,          2,           7,         31,         127,
    128,        255,        0x7fff,      0x8000,    0x7fffffff, 0x80000000,
    UINT32_MAX, 1ULL << 32, 0x123456789, INT64_MAX, 1ULL << 63, 0xfedcba9876543210,
    -1000003LL, -2LL,       UINT64_MAX,
};

static void report(const char *name, uint64_t (*operation)(uint64_t, uint64_t))
{
    uint64_t hash = 0;
    for (size_t i = 0; i < COUNT(values); i++)
        for (size_t k = 0; k < COUNT(values); k++)
            hash = mix(hash, operation(values[i], values[k]));
    show(name, hash);
}

/* A and B have the type uN, and X and Y the same bits as sN. */
#define OPERATIONS(X, N)                                                                           \
    X(N, add, a + b)                                                                               \
    X(N, subtract, a - b)                                                                          \
    X(N, multiply, 1U * a * b)                                                                     \
    X(N, divide, b ? a / b ^ a % b : 0)                                                            \
    X(N, divide_signed, y &&y != -1 ? x / y ^ x % y : 0)                                           \
    X(N, divide_constant, a / 10 + x / 7 + y % 16)                                                 \
    X(N, logic, (a & b) + (a | ~b) + (a ^ b) + ~(a | b))                                           \
    X(N, shift, (1U * a << b % (N)) ^ a >> b % (N))                                                \
    X(N, shift_signed, x >> b % (N))                                                               \
    X(N, rotate, a >> b % (N) | 1U * a << (0U - b) % (N))                                          \
    X(N, compare, (a < b) | (a <= b) << 1 | (x < y) << 2 | (x >= y) << 3 | (a == b) << 4)          \
    X(N, choose, (x < y ? a : b) + (a > b ? 3 : a) + (x < 0 ? 0U - a : a))

#define DEFINE(N, name, expression)                                                                \
    SEPARATE static uint64_t name##_##N(uint64_t left, uint64_t right)                             \
    {                                                                                              \
        __attribute__((unused)) uint##N##_t a = left, b = right;                                   \
        __attribute__((unused)) int##N##_t x = (int##N##_t)a, y = (int##N##_t)b;                   \
        return (int##N##_t)(expression);                                                           \
    }
#define REPORT(N, name, expression) report(#name "_" #N, name##_##N);
#define ALL(X) OPERATIONS(X, 8) OPERATIONS(X, 16) OPERATIONS(X, 32) OPERATIONS(X, 64)

ALL(DEFINE)

SEPARATE static uint64_t widening(uint64_t a, uint64_t b)
{
    return (uint64_t)(uint32_t)a * (uint32_t)b +
           (uint64_t)((int64_t)(int32_t)b * (int32_t)(a >> 8));
}

SEPARATE static uint64_t overflowing(uint64_t a, uint64_t b)
{
    int32_t sum, product;
    uint64_t difference;
    return __builtin_add_overflow((int32_t)a, (int32_t)b, &sum) |
           __builtin_mul_overflow((int32_t)a, (int32_t)b, &product) << 1 |
           __builtin_sub_overflow(a, b, &difference) << 2;
}

SEPARATE static uint64_t bit_fields(uint64_t a, uint64_t b)
{
    static struct {
        unsigned low : 5;
        signed middle : 13;
        unsigned high : 14;
    } fields;
    fields.middle = (int)a;
    fields.low += b;
    fields.high ^= fields.middle >> 2;
    return fields.low + fields.middle * 3 + fields.high;
}

int main(void)
{
    ALL(REPORT)
    report("widening", widening);
    report("overflowing", overflowing);
    report("bit_fields", bit_fields);
    return 0;
}
