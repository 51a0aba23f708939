/* Calls, jumps and aggregates. */
#include <stdarg.h>

#include "freestanding.h"

struct __attribute__((packed)) loose {
    uint8_t tag;
    uint32_t word;
    uint16_t half;
    uint64_t wide;
    double number;
};

SEPARATE static struct loose advance(struct loose given, unsigned step)
{
    given.word = given.word * 31 + step;
    given.half -= given.tag++;
    given.wide = given.wide << 7 ^ given.word;
    given.number += 0.25;
    return given;
}

/* An element has 23 bytes, so every field meets every alignment. */
static uint64_t unaligned_copies(void)
{
    static struct loose list[17] = {{1, 0x01020304, 0x0506, 0x0708090a0b0c0d0e, 1.5}};
    for (unsigned i = 1; i < COUNT(list); i++)
        list[i] = advance(list[i - 1], i);
    uint64_t hash = 0;
    for (size_t i = 0; i < sizeof list; i++)
        hash = mix(hash, ((const uint8_t *)list)[i]);
    return hash;
}

SEPARATE static uint32_t interpret(const char *code)
{
    uint32_t top = 1, other = 2;
    for (; *code; code++) {
        switch (*code) {
        case 'a':
            top += other;
            break;
        case 'b':
            top *= 7;
            __attribute__((fallthrough));
        case 'c':
            other ^= top;
            break;
        case 'd':
            top >>= 1;
            break;
        case 'e':
            other -= 5;
            break;
        case 'f':
            code += top & 1;
            break;
        case 'h':
            top = ~top;
            break;
        default:
            other++;
        }
    }
    return top ^ other << 8;
}

SEPARATE static unsigned ackermann(unsigned m, unsigned n)
{
    return m == 0 ? n + 1 : ackermann(m - 1, n == 0 ? 1 : ackermann(m, n - 1));
}

/* Every level has values that must outlive its call, far past any file of register windows. */
SEPARATE static uint32_t descend(uint32_t depth, uint32_t a, uint32_t b, uint32_t c, uint32_t d,
                                 uint32_t e, uint32_t f, uint32_t g)
{
    if (depth == 0)
        return a ^ g;
    uint32_t below = descend(depth - 1, b + 1, c ^ a, d * 3, e - b, f, g + depth, a);
    return ((((((below * 33 + a) * 33 + b) * 33 + c) * 33 + d) * 33 + e) * 33 + f) * 33 + g;
}

SEPARATE static uint64_t gather(const char *kinds, ...)
{
    va_list list;
    va_start(list, kinds);
    uint64_t hash = 0;
    for (; *kinds; kinds++)
        hash = mix(hash, *kinds == 'i'   ? (uint64_t)va_arg(list, int)
                         : *kinds == 'l' ? va_arg(list, uint64_t)
                         : *kinds == 'd' ? bits_of(va_arg(list, double))
                                         : va_arg(list, struct loose).wide);
    va_end(list);
    return hash;
}

SEPARATE static unsigned variable_frame(unsigned length)
{
    volatile uint8_t bytes[length];
    for (unsigned i = 0; i < length; i++)
        bytes[i] = i * length;
    return (length > 1 ? variable_frame(length - 1) : 0) + bytes[length / 2];
}

#ifdef __clang__ /* which checks this file, and lacks the built-in forms */
#define __builtin_setjmp(buffer) !(buffer)[0]
#define __builtin_longjmp(buffer, value) __builtin_trap()
#endif

static void *landing[5];

SEPARATE static int dive(int depth)
{
    if (depth == 0)
        __builtin_longjmp(landing, 1);
    volatile int below = depth > 0 ? dive(depth - 1) : 0;
    return below;
}

/* With register windows, the jump works only if all of them have been written to the stack. */
SEPARATE static int escape(int depth)
{
    return __builtin_setjmp(landing) ? depth * 3 : dive(depth);
}

int main(int count, char **arguments)
{
    show("unaligned_copies", unaligned_copies());
    show("switch", interpret("abacfdbeghfabbzfcdhaebfaab."));
    show("ackermann", ackermann(3, 4));
    show("descend", descend(3000, 1, 2, 3, 4, 5, 6, 7));
    show("varargs", gather("ildidsldiild", -1, 1ULL << 40, 0.5, 7, -2e100,
                           (struct loose){.wide = 99}, ~0ULL, 3.0, 8, 9, 10ULL, 1e-3));
    show("variable_frame", variable_frame(40));
    for (int depth = 1; depth < 20; depth += 3)
        show("escape", escape(depth));
    print(arguments[count - 1]);
    return 0;
}
