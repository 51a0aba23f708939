/* A position-independent program that needs neither an interpreter nor relocations. */
#include <asm/unistd.h>

void _start(void);

static long call(long number, long first, long second, long third)
{
    register long a0 __asm__("a0") = first, a1 __asm__("a1") = second, a2 __asm__("a2") = third;
    register long a7 __asm__("a7") = number;
    __asm__ volatile("ecall" : "+r"(a0) : "r"(a1), "r"(a2), "r"(a7) : "memory");
    return a0;
}

void _start(void)
{
    static char text[] = "bare\n";
    text[0] = 'B';
    call(__NR_exit, call(__NR_write, 1, (long)text, sizeof text - 1), 0, 0);
}
