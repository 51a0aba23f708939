# Touches COUNT addresses, STRIDE bytes apart from OFFSET on, ROUNDS times over, with ACCESS. It uses
# no other data. Its instructions have 4 bytes each and lie in one line of 64.
    .option norvc
    .option norelax
    .text
    .balign 4096
    .globl _start
_start:
    li s0, ROUNDS                   # 1 instruction
    lui s1, STRIDE >> 12            # 2
    addi s1, s1, STRIDE & 0xfff
1:  lla t0, data + OFFSET           # 3 a round
    li t1, COUNT
2:  ACCESS t2, 0(t0)                # 4 an access
    add t0, t0, s1
    addi t1, t1, -1
    bnez t1, 2b
    addi s0, s0, -1                 # 2 a round
    bnez s0, 1b
    li a7, 93                       # 3
    li a0, 0
    ecall

    .bss
    .balign 65536
data:
    .zero 1 << 22
