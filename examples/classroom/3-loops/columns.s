# Prints the sum, modulo 65,536, of a matrix of 32 by 32 words that is stored row after row.
        li    r1, matrix        # the top of the column
        ldi   r6, 64            # the bytes in a row
        ldi   r7, 32            # columns to go
column: mov   r2, r1
        ldi   r3, 32            # rows to go
row:    lw    r4, 0(r2)
        add   r5, r5, r4
        add   r2, r2, r6
        addi  r3, r3, -1
        bne   r3, r0, row
        addi  r1, r1, 2
        addi  r7, r7, -1
        bne   r7, r0, column
        print r5
        halt  r0

        .data
        .balign 512
matrix: .half 1, 2, 3
        .zero 2042
