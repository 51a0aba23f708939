/* Twice: `descend` is entered DEPTH times over, and the innermost goes through 20 functions, each of
 * which jumps to the next. An entry has 8 instructions, the innermost 1 more, and the chain 21. */
    .option norelax
    .option norvc
    .text

    .macro function name
    .type \name, @function
\name:
    .endm

    .globl _start
    function _start
    li s1, 2
1:  li a0, DEPTH
    jal descend
    addi s1, s1, -1
    bnez s1, 1b
    li a7, 93
    ecall
    .size _start, . - _start

    function descend
    addi sp, sp, -16
    sd ra, 0(sp)
    addi a0, a0, -1
    beqz a0, 2f
    jal descend
1:  ld ra, 0(sp)
    addi sp, sp, 16
    ret
2:  jal link1
    j 1b
    .size descend, . - descend

    .irp number, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20
    function link\number
    j 1f
    .size link\number, . - link\number
1:
    .endr

    function bottom
    ret
    .size bottom, . - bottom
