# Each pseudo-instruction, in a way that GNU as also reads.
        .text
back:
        li a0, 0
        li a0, -2048
        li a0, 2047
        li a0, 2048
        li a0, 0x12345000
        li a0, 0x7fffffff
        li a0, -0x80000000
        li a0, 0xdeadbeef # only RV32
        li a0, 0x123456789abcdef0 # only RV64
        li a0, 0xdeadbeef # only RV64
        la a0, value
        lla a1, back
        call ahead
        tail back
        lui a0, %hi(value)
        lw a0, %lo(value)(a0)
        addi fp, x8, %lo(value + 4)
        lw a0, (a1)
        lb a0, value
        lbu a0, value
        lh a0, value
        lhu a0, value
        lw a0, value
        ld a0, value # only RV64
        lwu a0, value # only RV64
        sb a0, value, t0
        sh a0, value, t0
        sw a0, value, t0
        sd a0, value, t0 # only RV64
        flw fa0, value, t0
        fsw fa0, value, t0
        fld fa0, value, t0
        fsd fa0, value, t0
        nop
        ret
        fence
        unimp
        c.nop
        c.lui a0, 0xfffe1
        j back
        jal ahead
        jr a0
        jalr a0
        jalr a0, a1
        jalr a0, a1, -4
        mv a0, a1
        not a0, a1
        neg a0, a1
        zext.b a0, a1
        seqz a0, a1
        snez a0, a1
        sltz a0, a1
        sgtz a0, a1
        negw a0, a1 # only RV64
        sext.w a0, a1 # only RV64
        sgt a0, a1, a2
        sgtu a0, a1, a2
        beqz a0, back
        bnez a0, back
        blez a0, back
        bgez a0, back
        bltz a0, back
        bgtz a0, back
        bgt a0, a1, ahead
        ble a0, a1, ahead
        bgtu a0, a1, ahead
        bleu a0, a1, ahead
        csrr a0, fcsr
        csrw frm, a0
        csrs frm, a0
        csrc frm, a0
        csrwi 0x340, 5
        csrsi 0x340, 5
        csrci 0x340, 5
        rdcycle a0
        rdtime a0
        rdinstret a0
        frcsr a0
        frrm a0
        frflags a0
        fscsr a0
        fsrm a0
        fsflags a0
        rdcycleh a0 # only RV32
        rdtimeh a0 # only RV32
        rdinstreth a0 # only RV32
        fscsr a0, a1
        fsrm a0, a1
        fsflags a0, a1
        fmv.x.s a0, f1
        fmv.s.x f1, a0
        fcvt.s.d f1, f2
        fcvt.d.s f1, f2
        fmv.s f1, f2
        fneg.s f1, f2
        fabs.s f1, f2
        fsqrt.s f1, f2
        fgt.s a0, f1, f2
        fge.s a0, f1, f2
        fadd.s f1, f2, f3
        fsub.s f1, f2, f3
        fmul.s f1, f2, f3
        fdiv.s f1, f2, f3
        fmadd.s f1, f2, f3, f4
        fmsub.s f1, f2, f3, f4
        fnmadd.s f1, f2, f3, f4
        fnmsub.s f1, f2, f3, f4
        fcvt.w.s a0, f1
        fcvt.s.w f1, a0
        fcvt.wu.s a0, f1
        fcvt.s.wu f1, a0
        fcvt.l.s a0, f1 # only RV64
        fcvt.s.l f1, a0 # only RV64
        fcvt.lu.s a0, f1 # only RV64
        fcvt.s.lu f1, a0 # only RV64
        fmv.d f1, f2
        fneg.d f1, f2
        fabs.d f1, f2
        fsqrt.d f1, f2
        fgt.d a0, f1, f2
        fge.d a0, f1, f2
        fadd.d f1, f2, f3
        fsub.d f1, f2, f3
        fmul.d f1, f2, f3
        fdiv.d f1, f2, f3
        fmadd.d f1, f2, f3, f4
        fmsub.d f1, f2, f3, f4
        fnmadd.d f1, f2, f3, f4
        fnmsub.d f1, f2, f3, f4
        fcvt.w.d a0, f1
        fcvt.d.w f1, a0
        fcvt.wu.d a0, f1
        fcvt.d.wu f1, a0
        fcvt.l.d a0, f1 # only RV64
        fcvt.d.l f1, a0 # only RV64
        fcvt.lu.d a0, f1 # only RV64
        fcvt.d.lu f1, a0 # only RV64
ahead:
        .data
        .space  0xa04
value:  .word   0
