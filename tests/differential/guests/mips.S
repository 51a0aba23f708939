/* The part of the runner that knows MIPS: 32 integer slots, 32 floating-point slots, and FCSR, HI and
 * LO as the extra ones. The register numbered KEPT holds the way back, so no case uses it. */
#include <asm/unistd.h>

#define PASTE(a, b) a##b
#define REGISTER(number) PASTE($, number)
#define HOME REGISTER(KEPT)
#define ALL 0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31
#ifdef __MIPSEB__
#define LOW 4
#else
#define LOW 0
#endif
#define CAUSES 0x3f000

    .set noreorder
    .set noat

    .macro registers integer, float
    .irp n, ALL
    .if \n != 0 && \n != KEPT
    \integer $\n, 8 * \n + LOW(HOME)
    .endif
    \float $f\n, 256 + 8 * \n + LOW(HOME)
    .endr
    .endm

    .text
    .globl _start, system_call, fork_process, run_case
    .globl entry_stub, entry_stub_end, fell_stub, jumped_stub, stubs_end
_start:
    j runner
    addiu $sp, $sp, -32

fork_process:
    li $a0, __NR_fork
system_call:
    move $v0, $a0
    move $a0, $a1
    move $a1, $a2
    move $a2, $a3
    lw $a3, 16($sp)
    lw $t0, 20($sp)
    addiu $sp, $sp, -32
    sw $t0, 16($sp)
    sw $zero, 20($sp)
    syscall
    jr $ra
    addiu $sp, $sp, 32

run_case:
    la HOME, saved
    registers sw, swc1
    sw $a0, 512(HOME)

    /* No link outlives a case, and no exception is enabled. */
    ll $t0, 0(HOME)
    sc $t0, 0(HOME)
    la HOME, slots
    lw $t0, 512 + LOW(HOME)
    li $t1, 0xfe80007f
    and $t0, $t0, $t1
    ctc1 $t0, $31
    lw $t0, 520 + LOW(HOME)
    mthi $t0
    lw $t0, 528 + LOW(HOME)
    mtlo $t0
    registers lw, lwc1
    lui HOME, %hi(saved + 512)
    lw HOME, %lo(saved + 512)(HOME)
    jr HOME
    nop

/* The instruction after the case's, and the way that it goes on, choose one of four landings. */
entry_stub:
    lui HOME, %hi(landing)
    addiu HOME, HOME, %lo(landing)
entry_stub_end:
fell_stub:
    addiu HOME, HOME, 16
    jr HOME
    nop
jumped_stub:
    addiu HOME, HOME, 8
    jr HOME
    nop
stubs_end:

landing:
    .irp number, 0, 1, 2, 3
    b landed\number
    nop
    .endr
    .irp number, 0, 1, 2, 3
landed\number:
    la HOME, slots
    registers sw, swc1
    b 1f
    li $t0, \number
    .endr
1:  lui $t1, %hi(outcome)
    sw $t0, %lo(outcome)($t1)
    cfc1 $t0, $31
    ctc1 $zero, $31
    li $t1, ~CAUSES
    and $t0, $t0, $t1
    sw $t0, 512 + LOW(HOME)
    mfhi $t0
    sw $t0, 520 + LOW(HOME)
    mflo $t0
    sw $t0, 528 + LOW(HOME)
    la HOME, saved
    registers lw, lwc1
    jr $ra
    nop

    .bss
    .balign 8
saved:
    .space 520
