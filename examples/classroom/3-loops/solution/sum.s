# Prints the sum, modulo 65,536, of a matrix of 32 by 32 words that is stored row after row.
# Going along the rows uses all eight words of a line in turn, so each of the 128 lines misses once.
        li    r1, matrix
        li    r2, matrix + 2048
word:   lw    r4, 0(r1)
        add   r5, r5, r4
        addi  r1, r1, 2
        bne   r1, r2, word
        print r5
        halt  r0

        .data
        .balign 512
matrix: .half 1, 2, 3           # the checker replaces the file from this line on
        .zero 2042
