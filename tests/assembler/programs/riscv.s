# Prints a greeting and the sum of a table, and exits with 7.
        .equ    WRITE, 64
        .equ    EXIT, 93

        .section .rodata
hello:  .ascii  "hello, #1; /* world */\n"
        .equ    LENGTH, . - hello

        .data
table:  .word   1, 2, 3 * 4, 0x10, 'a', -5, 1 << 10
end:

        .bss
digits: .zero   16

        .text
print:  li      a0, 1
        li      a7, WRITE
        ecall
        ret

        .globl  _start
_start: la      a1, hello
        li      a2, LENGTH
        call    print

        la      t0, table
        lui     t1, %hi(end)
        addi    t1, t1, %lo(end)
        li      s0, 0
        .balign 64                      // runs through the padding
1:      lw      t2, (t0)
        add     fp, x8, t2
        addi    t0, t0, 4
        bne     t0, t1, 1b

        la      a1, digits + 15
        li      t0, '\n'
        sb      t0, 0(a1)
        li      a2, 1
        li      t1, 10
1:      beqz    s0, 1f                  ; one digit a turn
        remu    t0, s0, t1
        divu    s0, s0, t1
        addi    t0, t0, '0'
        c.addi  a1, -1
        sb      t0, 0(a1)
        addi    a2, a2, 1
        j       1b
1:      jal     print
        li      a0, 7
        li      a7, EXIT
        ecall
