# Reads pairs of bytes, and prints the sum of their products modulo 65,536.
# 100 pairs take 1 + 100 * 6 + 4 = 605 instructions: a gain of 6,906 / 605 = 11.4.
        ldi   r7, 255
pair:   get   r1
        bltu  r7, r1, done      # the end of the input
        get   r2
        mul   r3, r1, r2
        add   r5, r5, r3
        j     pair
done:   print r5
        halt  r0
