# Two threads that load, store and call for ever, with a handler for SIGUSR1. Neither makes a system
# call after the first 50 instructions.
    .text
    .globl _start
_start:
    li a0, 10                       # SIGUSR1
    lla a1, action
    lla t0, bump
    sd t0, 0(a1)
    li a2, 0
    li a3, 8
    li a7, 134                      # rt_sigaction
    ecall
    li a0, 0x10f00                  # CLONE_VM | FS | FILES | SIGHAND | THREAD
    lla a1, top
    li a7, 220                      # clone
    ecall
    lla s0, counter
again:
    jal bump
    fcvt.d.l f0, t0
    amoadd.d t1, t0, (s0)
    j again
bump:
    ld t0, 8(s0)
    addi t0, t0, 1
    sd t0, 8(s0)
    ret

    .data
    .balign 16
counter:
    .zero 16
action:
    .zero 32
    .zero 2048
top:
