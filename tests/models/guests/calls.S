# Recurses DEPTH calls deep without a stack, and returns all the way.
    .option norvc
    .option norelax
    .text
    .globl _start
_start:
    li s0, DEPTH
    li s1, DEPTH
    jal down
finished:
    li a7, 93
    li a0, 0
    ecall

down:
    addi s0, s0, -1
    beqz s0, up
    jal down
up:                                 # returns here until the last, which goes to `finished`
    addi s1, s1, -1
    seqz t0, s1
    li t1, 24                       # from `finished` to `up`
    mul t0, t0, t1
    lla ra, up
    sub ra, ra, t0
    ret
