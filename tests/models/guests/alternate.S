# Has one branch that is taken every other time, first not, inside a loop of 100 turns.
    .option norvc
    .text
    .balign 4096
    .globl _start
_start:
    li s0, 100
1:  andi t0, s0, 1
    bnez t0, 2f
    nop
2:  addi s0, s0, -1
    bnez s0, 1b
    li a7, 93
    li a0, 0
    ecall
