# Reads pairs of 16-bit numbers, low byte first. Prints the product of each, then its square.
        ldi   r5, 255
        ldi   r6, 8
pair:   call  number
        mov   r2, r1
        call  number
        mul   r3, r1, r2
        print r3
        mul   r3, r3, r3
        print r3
        j     pair

number: get   r1
        bltu  r5, r1, done
        get   r4
        shl   r4, r4, r6
        or    r1, r1, r4
        ret
done:   halt  r0
