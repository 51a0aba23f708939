# Makes 20,000 byte accesses within 16 KiB, a quarter of them stores, as oracle.awk does.
    .option norelax
    .text
    .globl _start
_start:
    li s0, 20000
    li s1, 1
    li s2, 16807
    li s3, 2147483647
    li s4, 16383
    lla s5, data
1:  mul s1, s1, s2
    remu s1, s1, s3
    and t0, s1, s4
    add t0, t0, s5
    srli t1, s1, 29
    beqz t1, 2f
    lb t2, 0(t0)
    j 3f
2:  sb t2, 0(t0)
3:  addi s0, s0, -1
    bnez s0, 1b
    li a7, 93
    li a0, 0
    ecall

    .bss
    .balign 65536
data:
    .zero 16384
