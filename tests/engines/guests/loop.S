# Goes 300,000 times through each kind of handler, with no system call between.
    .option norelax
    .text
    .globl _start
_start:
    li s0, 300000
    lla s1, data
    li s2, 4096
    fcvt.d.l f0, s0
1:  slli t0, s0, 6
    srli t1, t0, 22
    slli t1, t1, 22
    xor t0, t0, t1
    add t0, t0, s1
    ld t1, 0(t0)                    # misses the line
    sd t1, 0(t0)
    add t2, s1, s2
    lw t1, -2(t2)                   # crosses a page
    amoadd.d t1, s0, (s1)
    lr.d t1, (s1)
    sc.d t1, s0, (s1)
    fdiv.d f1, f0, f0
    fadd.d f1, f1, f0, rup          # in software
    frflags t1
    rdcycle t1
    divu t1, t1, s0
    mulh t1, t1, s0
    call 2f
    addi s0, s0, -1
    bnez s0, 1b
    li a7, 93
    li a0, 0
    ecall
2:  ret

    .bss
    .balign 4096
data:
    .zero 1 << 22
