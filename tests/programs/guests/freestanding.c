#include "freestanding.h"

int main(int count, char **arguments);

long second_result;

/* STACK points at the count of arguments. */
void begin(long *stack)
{
    CALL(exit, main((int)stack[0], (char **)(stack + 1)));
}

#if defined __mips__

__asm__(".text; .globl _start; _start: move $4, $sp; addiu $sp, -16; jal begin");

long system_call(long number, long a, long b, long c, long d, long e, long f)
{
    register long v0 __asm__("$2") = number, v1 __asm__("$3");
    register long a0 __asm__("$4") = a, a1 __asm__("$5") = b, a2 __asm__("$6") = c;
    register long a3 __asm__("$7") = d;
    __asm__ volatile("addiu $sp, -32; sw %6, 16($sp); sw %7, 20($sp); syscall; addiu $sp, 32"
                     : "+r"(v0), "=&r"(v1), "+r"(a3)
                     : "r"(a0), "r"(a1), "r"(a2), "r"(e), "r"(f)
                     : "$1", "$8", "$9", "$10", "$11", "$12", "$13", "$14", "$15", "$24", "$25",
                       "hi", "lo", "memory");
    second_result = v1;
    return a3 ? -v0 : v0;
}

#elif defined __sparc__

__asm__(".text; .globl _start; _start: add %sp, 64, %o0; call begin; sub %sp, 32, %sp");

long system_call(long number, long a, long b, long c, long d, long e, long f)
{
    register long g1 __asm__("g1") = number, o0 __asm__("o0") = a, o1 __asm__("o1") = b;
    register long o2 __asm__("o2") = c, o3 __asm__("o3") = d, o4 __asm__("o4") = e;
    register long o5 __asm__("o5") = f;
    __asm__ volatile("ta 0x10; bcs,a 1f; neg %0; 1:"
                     : "+r"(o0), "+r"(o1)
                     : "r"(g1), "r"(o2), "r"(o3), "r"(o4), "r"(o5)
                     : "cc", "memory");
    second_result = o1;
    return o0;
}

#else

__asm__(".text; .globl _start; _start: .option push; .option norelax; lla gp, __global_pointer$;"
        ".option pop; mv a0, sp; call begin");

long system_call(long number, long a, long b, long c, long d, long e, long f)
{
    register long a7 __asm__("a7") = number, a0 __asm__("a0") = a, a1 __asm__("a1") = b;
    register long a2 __asm__("a2") = c, a3 __asm__("a3") = d, a4 __asm__("a4") = e;
    register long a5 __asm__("a5") = f;
    __asm__ volatile("ecall"
                     : "+r"(a0)
                     : "r"(a7), "r"(a1), "r"(a2), "r"(a3), "r"(a4), "r"(a5)
                     : "memory");
    return a0;
}

#endif

void print(const char *text)
{
    size_t length = 0;
    while (text[length])
        length++;
    CALL(write, 1, text, length);
}

void show(const char *name, uint64_t value)
{
    char digits[] = " 0123456789abcdef\n";
    for (int i = 16; i > 0; i--, value >>= 4)
        digits[i] = "0123456789abcdef"[value % 16];
    print(name);
    print(digits);
}

/* ---- What the compiler calls of its own accord */

void *memcpy(void *to, const void *from, size_t length)
{
    for (size_t i = 0; i < length; i++)
        ((char *)to)[i] = ((const char *)from)[i];
    return to;
}

void *memset(void *to, int byte, size_t length)
{
    for (size_t i = 0; i < length; i++)
        ((char *)to)[i] = (char)byte;
    return to;
}

uint64_t __udivdi3(uint64_t dividend, uint64_t divisor)
{
    uint64_t quotient = 0, remainder = 0;
    for (int i = 0; i < 64; i++, dividend <<= 1) {
        remainder = remainder << 1 | dividend >> 63;
        bool fits = remainder >= divisor;
        remainder -= fits ? divisor : 0;
        quotient = quotient << 1 | fits;
    }
    return quotient;
}

uint64_t __umoddi3(uint64_t dividend, uint64_t divisor)
{
    return dividend - __udivdi3(dividend, divisor) * divisor;
}

static uint64_t magnitude(int64_t number)
{
    return number < 0 ? -(uint64_t)number : (uint64_t)number;
}

int64_t __divdi3(int64_t dividend, int64_t divisor)
{
    uint64_t quotient = __udivdi3(magnitude(dividend), magnitude(divisor));
    return (int64_t)((dividend < 0) != (divisor < 0) ? -quotient : quotient);
}

int64_t __moddi3(int64_t dividend, int64_t divisor)
{
    return dividend - __divdi3(dividend, divisor) * divisor;
}
