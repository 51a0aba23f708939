! Each synthetic instruction, in a way that GNU as also reads.
        .text
back:
        set -4096, %o0
        set 0x12345400, %o0
        set 0xdeadbeef, %o0
        set value, %o6
        sethi %hi(value), %i6
        ld [%o0 + %lo(value)], %o1
        ld [%o0], %f1
        st %r9, [%fp-8]
        ld [64], %o0
        ta 0x10
        ta %g1
        nop
        ret
        retl
        save
        restore
        unimp
        jmp %o0
        jmp %o0 + 4
        call %o0
        call %o0 + 8
        call ahead, 0
        call %o0, 0
        mov %o0, %o1
        mov -1, %o1
        mov %o0, %y
        mov 1, %y
        mov %y, %o0
        wr %o0, %y
        cmp %o0, %o1
        cmp %o0, 5
        tst %o0
        not %o0, %o1
        not %o0
        neg %o0, %o1
        neg %o0
        clr %o0
        inc %o0
        inc 3, %o0
        dec %o0
        dec 3, %o0
        inccc %o0
        inccc 3, %o0
        deccc %o0
        deccc 3, %o0
        btst %o1, %o0
        btst 3, %o0
        bset %o1, %o0
        bset 3, %o0
        bclr %o1, %o0
        bclr 3, %o0
        btog %o1, %o0
        btog 3, %o0
        clr [%o0]
        clr [%o0 + 4]
        clrb [%o0]
        clrb [%o0 + 4]
        clrh [%o0]
        clrh [%o0 + 4]
        b back
        b,a ahead
        bz back
        bz,a ahead
        bnz back
        bnz,a ahead
        bgeu back
        bgeu,a ahead
        blu back
        blu,a ahead
        fbz back
        fbz,a ahead
        fbnz back
        fbnz,a ahead
ahead:
        .data
        .space  0x604
value:  .word   0
