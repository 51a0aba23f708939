# A bare-metal program that leaves a request in a disk's queue, a frame on the network and a timer
# running, and then loops. The registers are those of Virtual I/O Device 1.2, section 4.2.2.
    .option norelax
    .text
    .globl _start
_start:
    li a0, 0x10001000               # the disk
    lla a1, request
    li a2, 0
    jal submit
    li a0, 0x10007000               # the network
    lla a1, frame
    li a2, 1
    jal submit
    li t0, 0x2004000                # mtimecmp
    li t1, 3
    sd t1, 0(t0)
    li t0, 0x10000000               # the UART
    sb t1, 1(t0)
    lla s0, used
1:  ld t0, 8(s0)
    sd t0, 8(s0)
    j 1b

# Starts the device at a0, and offers its queue a2 the chain at a1.
submit:
    sw a2, 0x30(a0)
    li t0, 4
    sw t0, 0x38(a0)
    sw a1, 0x80(a0)
    lla t0, available
    sw t0, 0x90(a0)
    lla t0, used
    sw t0, 0xa0(a0)
    li t0, 1
    sw t0, 0x44(a0)
    li t0, 15
    sw t0, 0x70(a0)
    ret

    .data
    .balign 16
request:                            # writes sector 1
    .dword header
    .word 16 + 512, 0x10001
    .dword used + 32
    .word 1, 2
frame:
    .dword broadcast
    .word 100, 0
header:
    .dword 1, 1
broadcast:
    .fill 512, 1, 0xff
available:
    .half 0, 1, 0, 0, 0, 0, 0, 0
used:
    .zero 64
    .globl tohost, fromhost
tohost:
    .dword 0
fromhost:
    .dword 0
