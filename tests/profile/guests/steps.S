/* Few enough instructions to count by hand: 2, then 100 rounds of 7 with 2 of them in `leaf`, then 3.
 * Each round stores 8 bytes and loads 4, in a line of its own. */
    .option norelax
    .option norvc
    .text
    .globl _start
    .type _start, @function
_start:
    lui s0, %hi(lines)
    li s1, 100
1:  jal leaf
    lw t0, 0(s0)
    addi s0, s0, 64
    addi s1, s1, -1
    bnez s1, 1b
    li a0, 0
    li a7, 93
    ecall
    .size _start, . - _start

    .type leaf, @function
leaf:
    sd s1, 0(s0)
    ret
    .size leaf, . - leaf

    .bss
    .balign 4096
    .type lines, @object
lines:
    .zero 6400
    .size lines, . - lines
