# Each round reads a table of 16 lines twice, then 32 lines of a stream that are never read again.
# After 25 rounds it goes on to the next of four tables.
        li    r1, 0x1000        # the table
        li    r2, 0x2000        # the stream
        ldi   r6, 4             # tables to go
table:  ldi   r5, 25            # rounds to go
round:  mov   r3, r1
        ldi   r4, 16
        call  read
        mov   r3, r1
        ldi   r4, 16
        call  read
        mov   r3, r2
        ldi   r4, 32
        call  read
        mov   r2, r3
        addi  r5, r5, -1
        bne   r5, r0, round
        li    r3, 256
        add   r1, r1, r3
        addi  r6, r6, -1
        bne   r6, r0, table
        halt  r0

# Loads a word from each of r4 lines, from r3 on.
read:   lw    r0, 0(r3)
        addi  r3, r3, 16
        addi  r4, r4, -1
        bne   r4, r0, read
        ret
