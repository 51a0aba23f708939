/* 100 rounds of loads and stores in one page: to two words that scripts watch, to the rest of their
 * lines, and to another line. Then it spins, so that it runs on a complete machine too. */
    .option norelax
    .text
    .globl _start
_start:
    lla s0, page
    li s1, 100
1:  ld t0, 0(s0)
    sd t0, 0(s0)
    ld t0, 72(s0)
    sd t0, 72(s0)
    ld t0, 64(s0)
    sd t0, 64(s0)
    sd t0, 136(s0)
    ld t0, 136(s0)
    sd t0, 128(s0)
    ld t0, 128(s0)
    ld t0, 128(s0)
    addi s1, s1, -1
    bnez s1, 1b
2:  j 2b

    .bss
    .balign 4096
page:
    .zero 64
    .type written, @object
written:
    .zero 64
    .size written, 8
    .type read, @object
read:
    .zero 64
    .size read, 8
