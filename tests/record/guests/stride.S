/* Ten passes over 64 lines, in 1 + 10 * (3 + 64 * 4 + 2) + 3 = 2614 instructions. A pass starts
 * after 1 + 261 * N of them. */
#ifndef LINES
#define LINES 64
#endif
    .option norvc
    .option norelax
    .globl _start
_start:
    li s0, 10
pass:
    lla a0, lines
    li a1, LINES
line:
    ld a2, 0(a0)
    addi a0, a0, 64
    addi a1, a1, -1
    bnez a1, line
    addi s0, s0, -1
    bnez s0, pass
    li a0, 0
    li a7, 93
    ecall

    .bss
    .balign 4096
lines:
    .space LINES * 64
