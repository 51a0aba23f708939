# The part of the runner that knows RISC-V: 32 integer slots, 32 floating-point slots, and fcsr as
# the first extra one. The register numbered KEPT holds the way back, so no case uses it.
#include <asm/unistd.h>

#define PASTE(a, b) a##b
#define REGISTER(number) PASTE(x, number)
#define HOME REGISTER(KEPT)
#define ALL 0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31
#define SIGCHLD 17
#if __riscv_xlen == 64
#define LOAD ld
#define STORE sd
#else
#define LOAD lw
#define STORE sw
#endif

    .option norvc
    .option norelax

    .macro registers integer, float
    .irp n, ALL
    .if \n != 0 && \n != KEPT
    \integer x\n, 8 * \n(HOME)
    .endif
    \float f\n, 256 + 8 * \n(HOME)
    .endr
    .endm

    .text
    .globl _start, system_call, fork_process, run_case
    .globl entry_stub, entry_stub_end, fell_stub, jumped_stub, stubs_end
_start:
    j runner

fork_process:
    li a0, __NR_clone
    li a1, SIGCHLD
    li a2, 0
system_call:
    mv a7, a0
    mv a0, a1
    mv a1, a2
    mv a2, a3
    mv a3, a4
    mv a4, a5
    li a5, 0
    ecall
    ret

run_case:
    lla HOME, saved
    registers STORE, fsd
    STORE a0, entry, t0

    # No reservation outlives a case, and the rounding mode is a valid one.
    sc.w zero, zero, (HOME)
    lla HOME, slots
    lw t0, 512(HOME)
    srli t1, t0, 8
    andi t1, t1, 0xff
    li t2, 5
    remu t1, t1, t2
    fscsr t0
    fsrm t1
    registers LOAD, fld
    LOAD HOME, entry
    jr HOME

entry_stub:
    lui HOME, %hi(landing)
entry_stub_end:
fell_stub:
    jalr HOME, %lo(landing)(HOME)
jumped_stub:
    jalr HOME, %lo(landing + 4)(HOME)
stubs_end:

    .macro finish number
    lla HOME, slots
    registers STORE, fsd
    li t0, \number
    j 2f
    .endm

    .balign 16
landing:
    j 1f
    finish 1
1:  finish 0
2:  sw t0, outcome, t1
    fscsr t0, zero
    sw t0, 512(HOME)
    lla HOME, saved
    registers LOAD, fld
    ret

    .bss
    .balign 8
saved:
    .zero 512
entry:
    .zero 8
