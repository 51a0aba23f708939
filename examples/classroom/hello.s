# Writes a greeting, a byte at a time.
        li    r1, text
next:   lb    r2, 0(r1)
        beq   r2, r0, done
        put   r2
        addi  r1, r1, 1
        j     next
done:   halt  r0

        .data
        .balign 16
text:   .asciz "Hello, world!\n"
