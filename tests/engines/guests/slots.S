/* Delay slots of every awkward kind, on SPARC. It exits with 0, or with the number of the first check
 * that fails. */
#define SYSTEM_CALL ta 0x10
#define EXIT 1
#define GETPID 20

    .macro expect register, value, number
    cmp \register, \value
    bne,a finish
    mov \number, %o0
    .endm

    .text
    .globl _start
_start:
    sub %sp, 96, %sp
    mov 30, %l7
again:
    /* A slot runs whether or not its branch is taken, unless it is annulled. */
    clr %l0
    cmp %g0, 0
    be 1f
    add %l0, 1, %l0
1:  bne 1f
    add %l0, 2, %l0
1:  be,a 1f
    add %l0, 4, %l0
1:  bne,a 1f
    add %l0, 8, %l0
1:  ba,a 1f
    add %l0, 16, %l0
1:  expect %l0, 7, 1

    /* A jump in a slot: one instruction runs at the first target, and the rest at the second. */
    clr %l0
    ba 1f
    ba 2f
1:  add %l0, 1, %l0
    add %l0, 2, %l0
2:  expect %l0, 1, 2

    /* A system call in a slot returns to the target. */
    clr %l0
    mov GETPID, %g1
    ba 1f
    SYSTEM_CALL
    mov 1, %l0
1:  expect %l0, 0, 3

    /* A store in a slot rewrites the target, which has run before, to move the count into %l0. */
    set 1f, %l1
    set 0xa0102000, %l2
    or %l2, %l7, %l2
    ba 1f
    st %l2, [%l1]
    mov -1, %l0
1:  mov -1, %l0
    expect %l0, %l7, 4

    /* Windows overflow in the slot of a call and underflow in the slot of a return. */
    call sum
    mov 20, %o0
    expect %o0, 210, 5

    ba page_end
    clr %l0
back:
    expect %l0, 1, 6
    subcc %l7, 1, %l7
    bne again
    clr %o0
finish:
    mov EXIT, %g1
    SYSTEM_CALL

/* 1 + 2 + ... + %o0 */
sum:
    ba 1f
    save %sp, -96, %sp
1:  subcc %i0, 1, %o0
    be 2f
    nop
    call sum
    nop
2:  ret
    restore %i0, %o0, %o0

    /* The slot is on another page than its branch. */
    .balign 4096
    .skip 4092
page_end:
    ba back
    add %l0, 1, %l0
