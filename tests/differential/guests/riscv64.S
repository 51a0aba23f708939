# The part of the runner that knows RISC-V: 32 integer slots, 32 floating-point slots, and fcsr as
# the status. The register numbered KEPT holds the way back, so no case uses it.
#define PASTE(a, b) a##b
#define REGISTER(number) PASTE(x, number)
#define HOME REGISTER(KEPT)
#define ALL 0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31

    .option norvc
    .option norelax

    .macro integers operation
    .irp n, ALL
    .if \n != 0 && \n != KEPT
    \operation x\n, 8 * \n(HOME)
    .endif
    .endr
    .endm

    .macro floats operation
    .irp n, ALL
    \operation f\n, 256 + 8 * \n(HOME)
    .endr
    .endm

    .text
    .globl run_case, fell_stub, jumped_stub, stubs_end
# run_case(code): runs it on `slots` and `status`, and sets `jumped`.
run_case:
    mv t1, HOME
    lla HOME, saved
    sd t1, 8 * KEPT(HOME)
    integers sd
    floats fsd

    # No reservation outlives a case, and the rounding mode is a valid one.
    sc.w zero, zero, (HOME)
    lw t0, status
    srli t1, t0, 8
    li t2, 5
    remuw t1, t1, t2
    fscsr t0
    fsrm t1

    # HOME first leads to the entry stub, which points it back here.
    lla t0, entry
    sd a0, 0(t0)
    lla HOME, slots
    floats fld
    integers ld
    ld HOME, entry
    jr HOME

    .globl entry_stub, entry_stub_end
entry_stub:
    lui HOME, %hi(landing)
entry_stub_end:
fell_stub:
    jalr HOME, %lo(landing)(HOME)
jumped_stub:
    jalr HOME, %lo(landing + 4)(HOME)
stubs_end:

    .macro finish outcome
    lla HOME, slots
    integers sd
    li t0, \outcome
    .endm

    .balign 16
landing:
    j 1f
    finish 1
    j 2f
1:  finish 0
2:  sw t0, jumped, t1
    floats fsd
    frcsr t0
    sw t0, status, t1
    fscsr zero
    lla HOME, saved
    floats fld
    integers ld
    ld HOME, 8 * KEPT(HOME)
    ret

# A signal handler needs the C library's registers back.
    .globl on_signal
on_signal:
    lla t0, saved
    ld gp, 8 * 3(t0)
    ld tp, 8 * 4(t0)
    j report_signal

    .bss
    .balign 8
saved:
    .zero 512
entry:
    .zero 8
