# Prints a greeting and the sum of a table, and exits with 7.
        .set    noreorder
        WRITE = 4004
        EXIT = 4001

        .data
hello:  .ascii  "hello, #1; /* world */\n"
        LENGTH = . - hello
table:  .word   1, 2, 3 * 4, 0x10, 'a', -5, 1 << 10     # aligns itself and its label
        .lcomm  digits, 16

        .text
print:  li      $v0, WRITE
        li      $a0, 1
        syscall
        jr      $ra
        nop

        .globl  _start
_start: la      $a1, hello
        jal     print
        li      $a2, LENGTH

        move    $t0, $zero
        move    $16, $0
1:      lw      $t2, table($t0)
        addu    $t0, $t0, 4
        blt     $t0, 28, 1b
        addu    $s0, $s0, $t2

        la      $a1, digits + 15
        li      $t0, '\n'
        sb      $t0, ($a1)
        li      $a2, 1
        li      $t1, 10
1:      beqz    $s0, 1f
        divu    $s0, $t1
        mfhi    $t0
        mflo    $s0
        addiu   $t0, $t0, '0'
        subu    $a1, $a1, 1
        sb      $t0, 0($a1)
        b       1b
        addiu   $a2, $a2, 1
1:      bal     print
        nop
        li      $a0, 7
        li      $v0, EXIT
        syscall
