! Prints a greeting and the sum of a table, and exits with 7.
        .equ    WRITE, 4
        .equ    EXIT, 1

        .section ".rodata"
hello:  .ascii  "hello, #1; /* world */\n"
        .equ    LENGTH, . - hello

        .data
        .align  4
table:  .word   1, 2, 3 * 4, 0x10, 'a', -5, 1 << 10

        .text
print:  mov     1, %o0
        mov     WRITE, %g1
        ta      0x10
        retl
        nop

        .global _start
_start: save    %sp, -112, %sp
        set     hello, %o1
        call    print
        mov     LENGTH, %o2

        sethi   %hi(table), %l1
        or      %l1, %lo(table), %l1
        clr     %l0
        clr     %r18
1:      ld      [%l1 + %l2], %l3
        add     %l0, %l3, %l0
        cmp     %l2, 24
        bl,a    1b                      ! the slot runs only when this is taken
        inc     4, %l2

        add     %fp, -1, %o1
        mov     '\n', %l1
        stb     %l1, [%fp - 1]
        mov     1, %o2
1:      tst     %l0
        bz      1f
        mov     0, %y
        udiv    %l0, 10, %l2
        umul    %l2, 10, %l3
        sub     %l0, %l3, %l3
        add     %l3, '0', %l3
        dec     %o1
        stb     %l3, [%o1]
        inc     %o2
        b       1b
        mov     %l2, %l0
1:      call    print
        nop
        mov     7, %o0
        mov     EXIT, %g1
        ta      0x10
