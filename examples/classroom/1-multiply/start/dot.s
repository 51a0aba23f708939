# Reads pairs of bytes, and prints the sum of their products modulo 65,536.
        ldi   r6, 1
        ldi   r7, 255
pair:   get   r1
        bltu  r7, r1, done      # the end of the input
        get   r2
        ldi   r4, 8
bit:    and   r3, r2, r6        # adds r1 to the sum if r2 is odd
        sub   r3, r0, r3
        and   r3, r3, r1
        add   r5, r5, r3
        add   r1, r1, r1
        shr   r2, r2, r6
        addi  r4, r4, -1
        bne   r4, r0, bit
        j     pair
done:   print r5
        halt  r0
