/* The part of the runner that knows SPARC: 32 integer slots, 32 floating-point slots, and FSR, Y and
 * the condition codes as the extra ones. %g7 holds the way back and %sp and %fp keep the windows
 * sound, so no case uses those, nor %g6, which is paired with %g7. */
#include <asm/unistd.h>

#define HOME %g7
#define ALL 0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31
#define FLUSH_WINDOWS ta 3
#define FSR_WITHOUT_TRAPS 0xc0000fe0

    .macro load_registers first, last
    .irp n, ALL
    .if \n >= \first && \n <= \last && \n <> 7 && \n <> 14 && \n <> 30
    ld [HOME + 8 * \n + 4], %r\n
    .endif
    ld [HOME + 256 + 8 * \n + 4], %f\n
    .endr
    .endm

    .macro store_registers
    .irp n, ALL
    .if \n <> 0 && \n <> 7 && \n <> 14 && \n <> 30
    st %r\n, [HOME + 8 * \n + 4]
    .endif
    st %f\n, [HOME + 256 + 8 * \n + 4]
    .endr
    .endm

    .text
    .globl _start, system_call, fork_process, run_case
    .globl entry_stub, entry_stub_end, fell_stub, jumped_stub, stubs_end
_start:
    call runner
    sub %sp, 96, %sp

fork_process:
    mov __NR_fork, %g1
    ta 0x10
    sub %o1, 1, %o1
    retl
    and %o0, %o1, %o0

system_call:
    mov %o0, %g1
    mov %o1, %o0
    mov %o2, %o1
    mov %o3, %o2
    mov %o4, %o3
    mov %o5, %o4
    clr %o5
    ta 0x10
    retl
    nop

run_case:
    FLUSH_WINDOWS
    set saved, HOME
    store_registers
    std %sp, [HOME + 520]
    std %fp, [HOME + 528]
    st %o0, [HOME + 512]

    /* The windows on both sides of the case's get the same values, for `save` and `restore`. */
    set slots, HOME
    load_registers 16, 31
    save %sp, -96, %sp
    FLUSH_WINDOWS
    save %sp, -96, %sp
    load_registers 8, 23
    restore

    ld [HOME + 516], %g1
    set FSR_WITHOUT_TRAPS, %g2
    and %g1, %g2, %g1
    st %g1, [HOME + 540]
    ld [HOME + 540], %fsr
    ld [HOME + 524], %g1
    wr %g1, %y
    ld [HOME + 532], %g1
    sll %g1, 30, %g2
    srl %g1, 30, %g1
    sll %g1, 30, %g1
    addcc %g1, %g2, %g0
    load_registers 1, 31
    sethi %hi(saved + 512), HOME
    ld [HOME + %lo(saved + 512)], HOME
    jmp HOME
    nop

/* The instruction after the case's, and the way that it goes on, choose one of four landings. */
entry_stub:
    sethi %hi(landing), HOME
    or HOME, %lo(landing), HOME
entry_stub_end:
fell_stub:
    add HOME, 16, HOME
    jmp HOME
    nop
jumped_stub:
    jmp HOME + 8
    nop
stubs_end:

landing:
    .irp number, 0, 1, 2, 3
    ba landed\number
    nop
    .endr
    .irp number, 0, 1, 2, 3
landed\number:
    set slots, HOME
    store_registers
    ba 1f
    mov \number, %g1
    .endr
1:  sethi %hi(outcome), %g2
    st %g1, [%g2 + %lo(outcome)]
    clr %g1
    .irp branch, bneg, be, bvs, bcs
    sll %g1, 1, %g1
    \branch,a 2f
    or %g1, 1, %g1
2:
    .endr
    st %g1, [HOME + 532]
    rd %y, %g1
    st %g1, [HOME + 524]
    st %fsr, [HOME + 516]
    ld [HOME + 516], %g1
    andn %g1, 0x1f, %g1
    st %g1, [HOME + 516]
    st %g0, [HOME + 540]
    ld [HOME + 540], %fsr

    FLUSH_WINDOWS
    set saved, HOME
    ldd [HOME + 520], %sp
    ldd [HOME + 528], %fp
    load_registers 1, 31
    retl
    nop

    .section .bss
    .balign 8
saved:
    .skip 536
