# Each pseudo-instruction, in a way that GNU as also reads.
        .text
back:
        li $t0, -32768
        li $t0, 0x8000
        li $t0, 0x12340000
        li $t0, 0xdeadbeef
        la $t0, value
        la $t0, -4($s8)
        lui $t0, %hi(value)
        lw $t0, %lo(value)($t0)
        ori $t0, $t0, %lo(value)
        lw $8, ($9)
        nop
        sync
        break
        break 7
        j $t0
        jalr $t0
        jalr.hb $t0
        div $zero, $t0, $t1
        divu $zero, $t0, $t1
        ror $t0, $t1, 5
        c.lt.s $f0, $f1
        c.eq.d $f2, $f4
        lb $t0, value
        lbu $t0, value
        lh $t0, value
        lhu $t0, value
        lw $t0, value
        sb $t0, value
        sh $t0, value
        sw $t0, value
        sb $t0, value($t1)
        sh $t0, value($t1)
        sw $t0, value($t1)
        lb $t0, value($t0)
        lbu $t0, value($t0)
        lh $t0, value($t0)
        lhu $t0, value($t0)
        lw $t0, value($t0)
        lwc1 $f2, value
        swc1 $f2, value
        ldc1 $f2, value
        sdc1 $f2, value
        l.s $f2, value
        s.s $f2, value
        l.d $f2, value
        s.d $f2, value
        l.s $f2, 8($sp)
        s.s $f2, 8($sp)
        l.d $f2, 8($sp)
        s.d $f2, 8($sp)
        move $t0, $t1
        not $t0, $t1
        neg $t0, $t1
        negu $t0, $t1
        teq $t0, $t1
        tne $t0, $t1
        tge $t0, $t1
        tgeu $t0, $t1
        tlt $t0, $t1
        tltu $t0, $t1
        sgt $t0, $t1, $t2
        sgtu $t0, $t1, $t2
        sll $t0, $t1, $t2
        srl $t0, $t1, $t2
        sra $t0, $t1, $t2
        ror $t0, $t1, $t2
        add $t0, $t1, 12
        addu $t0, $t1, 12
        sub $t0, $t1, 12
        subu $t0, $t1, 12
        slt $t0, $t1, 12
        sltu $t0, $t1, 12
        and $t0, $t1, 12
        or $t0, $t1, 12
        xor $t0, $t1, 12
        beqz $t0, back
        bnez $t0, back
        nop
        blt $t0, $t1, back
        nop
        bltu $t0, $t1, back
        nop
        bge $t0, $t1, back
        nop
        bgeu $t0, $t1, back
        nop
        bgt $t0, $t1, back
        nop
        bgtu $t0, $t1, back
        nop
        ble $t0, $t1, back
        nop
        bleu $t0, $t1, back
        nop
        beq $t0, 0x12345, ahead
        nop
        bne $t0, 0x12345, ahead
        nop
        blt $t0, 0x12345, ahead
        nop
        bltu $t0, 0x12345, ahead
        nop
        bge $t0, 0x12345, ahead
        nop
        bgeu $t0, 0x12345, ahead
        bc1f ahead
        bc1t ahead
        bc1fl ahead
        bc1tl ahead
ahead:
        .data
        .space  0x8004
value:  .word   0
