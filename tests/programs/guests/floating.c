/* Floating point of both widths, on each pair of some awkward values. A NaN's bits are printed
 * too, since an ISA defines them. */
#include "freestanding.h"

static const volatile double values[] = {
    0.0,  -0.0,  1,      -1,   0.1,   2.5,          -3.5,       1.0 / 3,
    1e-5, 1e-40, 1e-310, 3e38, 1e308, 2147483647.0, -1234567.8, __builtin_inf(),
};

static void report(const char *name, double (*operation)(double, double))
{
    uint64_t hash = 0;
    for (size_t i = 0; i < COUNT(values); i++)
        for (size_t k = 0; k < COUNT(values); k++)
            hash = mix(hash, bits_of(operation(values[i], values[k])));
    show(name, hash);
}

#define OPERATIONS(X, type, suffix)                                                                \
    X(type, add, a + b)                                                                            \
    X(type, subtract, a - b)                                                                       \
    X(type, multiply, (a) * (b))                                                                   \
    X(type, divide, a / b)                                                                         \
    X(type, polynomial, (a * b + a) * b - 2)                                                       \
    X(type, root, __builtin_sqrt##suffix(__builtin_fabs##suffix(a)) + -b)                          \
    X(type, compare, (a < b) | (a <= b) << 1 | (a == b) << 2 | (a > b) << 3)                       \
    X(type, unordered, __builtin_isunordered(a / b, a) | !(a / b < 1) << 1 | (a / b != b) << 2)    \
    X(type, choose, a < b ? a : b * 2)                                                             \
    X(type, to_signed, a > -2e9 && a < 2e9 ? (int32_t)a >> 1 : b)                                  \
    X(type, to_unsigned, a >= 0 && a < 3e9 ? (uint32_t)a + 5 : b)

#define DEFINE(type, name, expression)                                                             \
    SEPARATE static double name##_##type(double left, double right)                                \
    {                                                                                              \
        type a = (type)left, b = (type)right;                                                      \
        return (type)(expression);                                                                 \
    }
#define REPORT(type, name, expression) report(#name "_" #type, name##_##type);
#define ALL(X) OPERATIONS(X, float, f) OPERATIONS(X, double, )

ALL(DEFINE)

/* Counts the points of a grid that stay in the Mandelbrot set for 50 turns. */
SEPARATE static unsigned mandelbrot(int side)
{
    unsigned inside = 0;
    for (int row = 0; row < side; row++) {
        for (int column = 0; column < side; column++) {
            double x = 0, y = 0;
            int turn = 0;
            for (; turn < 50 && x * x + y * y < 4; turn++) {
                double next = x * x - y * y + 3.0 * column / side - 2;
                y = 2 * x * y + 2.0 * row / side - 1;
                x = next;
            }
            inside += turn == 50;
        }
    }
    return inside;
}

int main(void)
{
    ALL(REPORT)
    show("mandelbrot", mandelbrot(24));
    return 0;
}
