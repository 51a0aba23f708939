# Exits with how far the counter READ moves across two instructions and a load that misses.
    .option norvc
    .option norelax
    .text
    .balign 4096
    .globl _start
_start:
    lla t0, data
    READ s0
    nop
    nop
    ld t1, 0(t0)
    READ s1
    sub a0, s1, s0
    li a7, 93
    ecall

    .bss
data:
    .zero 8
