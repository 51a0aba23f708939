# Counts down from ROUNDS, and ends with the low byte of the sum of the counts.
    .option norelax
    .globl _start
_start:
    li t0, ROUNDS
    li a0, 0
again:
    add a0, a0, t0
    addi t0, t0, -1
    slli t1, t0, 48
    bnez t1, again
keep:
    sd t0, kept, t1
    bnez t0, again
    li a7, 93
    ecall

# A translation is of a whole page, so the rest of the file is kept out of this one.
    .skip 4096

    .data
kept:
    .quad 0
