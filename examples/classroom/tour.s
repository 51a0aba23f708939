# Uses every instruction of Pocket. Each comment is the line that is printed.
        ldi   r1, 12
        ldi   r2, 10
        add   r3, r1, r2
        print r3                # 22
        sub   r3, r2, r1
        print r3                # 65534
        slt   r3, r3, r2
        print r3                # 1
        and   r3, r1, r2
        print r3                # 8
        or    r3, r1, r2
        print r3                # 14
        xor   r3, r1, r2
        print r3                # 6
        shl   r3, r2, r1
        print r3                # 40960
        shr   r3, r3, r2
        print r3                # 40
        addi  r3, r3, -32
        print r3                # 8
        ldi   r3, -2
        ldh   r3, 0x01
        print r3                # 510

        li    r4, 0x8000
        sw    r3, -2(r4)
        lb    r5, -2(r4)
        print r5                # 254
        sb    r2, -1(r4)
        lw    r5, -2(r4)
        print r5                # 2814

        get   r5
        print r5                # 511
        beq   r1, r2, wrong
        bne   r1, r1, wrong
        bltu  r4, r1, wrong
        beq   r1, r1, equal
wrong:  halt  r1
equal:  bne   r1, r2, differ
        halt  r1
differ: bltu  r1, r4, below
        halt  r1
below:  ldi   r5, 'P'
        call  line              # P
        mov   r0, r1
        print r0                # 0
        halt  r0

line:   put   r5
        put   r2
        ret
