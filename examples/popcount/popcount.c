/* Counts the set bits of 1 to 1000 with the instruction that popcount.machine adds.
 * Build: riscv64-linux-gnu-gcc -O2 -static popcount.c -o popcount */
#include <stdio.h>

int main(void)
{
    long total = 0;
    for (long i = 1; i <= 1000; i++) {
        long ones;
        __asm__(".insn r 0x0b, 0, 0, %0, %1, zero" : "=r"(ones) : "r"(i));
        total += ones;
    }
    printf("%ld\n", total);
    return 0;
}
