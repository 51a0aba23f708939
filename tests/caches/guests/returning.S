# Uses a page nine times, and in between pushes it out of a TLB of two entries by reading two others.
# It prints "sound" if all has been as it should, and then stores to the page when that is forbidden.
#include <asm/unistd.h>

#define PAGE 4096
#define PROT_READ 1
#define PROT_ALL 7
#define PRIVATE_AND_ANONYMOUS 0x22
#define FIXED 0x10

# Code that gives VALUE: `li a0, VALUE` and `ret`, both compressed.
#define GIVING(value) (0x80824501 | (value) << 2)

    .macro map address, size, flags
    mv a0, \address
    li a1, \size
    li a2, PROT_ALL
    li a3, \flags
    li a4, -1
    li a5, 0
    li a7, __NR_mmap
    ecall
    .endm

    .macro expect value, address
    lw t0, 0(\address)
    li t1, \value
    bne t0, t1, wrong
    .endm

    .macro push_out
    expect 0, s1
    expect 0, s2
    .endm

    .macro store value
    li t0, \value
    sw t0, 0(s0)
    push_out
    .endm

    .macro run_expecting value
    fence.i
    jalr s0
    li t1, \value
    bne a0, t1, wrong
    .endm

    .option norelax
    .globl _start
_start:
    map zero, 3 * PAGE, PRIVATE_AND_ANONYMOUS
    mv s0, a0
    li t0, PAGE
    add s1, s0, t0
    add s2, s1, t0

    # It gets memory of its own, and then loses that.
    expect 0, s0
    push_out
    store 5
    expect 5, s0
    push_out
    map s0, PAGE, PRIVATE_AND_ANONYMOUS | FIXED
    expect 0, s0
    push_out

    # It becomes code, and is rewritten.
    store GIVING(1)
    run_expecting 1
    store GIVING(2)
    run_expecting 2

    map s0, PAGE, PRIVATE_AND_ANONYMOUS | FIXED
    store 6
    mv a0, s0
    li a2, PROT_READ
    li a7, __NR_mprotect
    ecall
    expect 6, s0
    push_out

    li a0, 1
    lla a1, sound
    li a2, 5
    li a7, __NR_write
    ecall
    sw zero, 0(s0)
wrong:
    li a0, 1
    li a7, __NR_exit
    ecall

sound:
    .ascii "sound"
