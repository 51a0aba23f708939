# Reads two bytes. Then, 100 times, it runs one loop of each of those lengths.
        get   r1
        get   r2
        ldi   r3, 100
again:  mov   r4, r1
first:  addi  r4, r4, -1
        bne   r4, r0, first
        mov   r4, r2
second: addi  r4, r4, -1
        bne   r4, r0, second
        addi  r3, r3, -1
        bne   r3, r0, again
        halt  r0
