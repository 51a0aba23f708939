/* Enters each of the words in `words.s` in each privilege mode, with registers that point at memory,
 * at devices or nowhere. Any trap starts the next trial, and the timer ends one that loops. */
#if __riscv_xlen == 64
#define LOAD ld
#define STORE sd
#define WORD .dword
#else
#define LOAD lw
#define STORE sw
#define WORD .word
#endif
#define SIZE (__riscv_xlen / 8)
#define MTIME 0x200bff8
#define MTIMECMP 0x2004000
#define POWER 0x100000
#define DATA 0x80100000

    .option norelax
    .text
    .globl _start
_start:
    lla t0, next
    csrw mtvec, t0

    .balign 4
next:
    li t0, 0x6600                   /* FS and VS on; no MPRV, and user mode */
    csrw mstatus, t0
    csrw medeleg, zero
    csrw mideleg, zero
    csrw satp, zero
    li t0, -1
    csrw pmpaddr0, t0
    csrwi pmpcfg0, 0x1f
    li t0, 0x80                     /* the machine's timer */
    csrw mie, t0
    li t0, MTIME
    lw t1, (t0)
    addi t1, t1, 4
    li t0, MTIMECMP
    sw t1, (t0)
    sw zero, 4(t0)

    lla s0, trial
    LOAD t0, (s0)
    LOAD s1, SIZE(s0)
    addi t0, t0, 4
    lla t1, words_end
    bltu t0, t1, 1f
    lla t0, words
    addi s1, s1, 1
1:  STORE t0, (s0)
    STORE s1, SIZE(s0)
    li t1, 3
    beq s1, t1, finish
    csrw mepc, t0
    li t1, 1                        /* rounds 0, 1 and 2 are in modes 0, 1 and 3 */
    sll t1, t1, s1
    addi t1, t1, -1
    slli t1, t1, 11
    ori t1, t1, 0x80                /* MPIE */
    csrs mstatus, t1

    andi t0, t0, 0x7c
    li t1, SIZE / 4
    mul t0, t0, t1
    lla x31, values
    add x31, x31, t0
    .irp r, 1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31
    LOAD x\r, \r * SIZE(x31)
    .endr
    mret

finish:
    li t0, POWER
    li t1, 0x5555
    sw t1, (t0)

    .data
    .balign 8
trial:
    WORD words - 4, 0
values:
    .rept 4
    WORD DATA, DATA + 0xffd, 0, DATA + 8, -1, 0x10001000, DATA + 0x2000, 1 << (__riscv_xlen - 1)
    WORD 0xc001000, DATA + 2, 0x9ffffffc, 0x10007070, DATA + 0x3000, 1, 0x10000000, 0x80000000 - 4096
    .endr
