/* Damages checkpoints behind their checksum, by the format of docs/checkpoints.md.
 *
 *   reseal FILE                gives FILE the length and the checksum of what it holds
 *   reseal --scramble SEED     copies a checkpoint's contents, with a few numbers changed */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "simloom/bits.h"
#include "support/hash.h"

enum {
    TRAILER_SIZE = 24,
    CHANGES = 2,
};

static unsigned char bytes[1 << 24];

/* A number follows the 0 that ends its name. */
static int scramble(uint64_t seed)
{
    size_t size = fread(bytes, 1, sizeof bytes, stdin);
    for (int changed = 0; changed < CHANGES && size > 3;) {
        size_t at = 3 + sl_random(&seed, size - 3);
        if (bytes[at - 1] == 0 && islower(bytes[at - 2]) && islower(bytes[at - 3]) &&
            (bytes[at] || sl_random(&seed, 16) == 0)) {
            bytes[at] ^= 1 << sl_random(&seed, 7);
            changed++;
        }
    }
    return fwrite(bytes, 1, size, stdout) != size;
}

int main(int count, char **arguments)
{
    if (count == 3)
        return scramble(strtoull(arguments[2], NULL, 10));
    FILE *file = count == 2 ? fopen(arguments[1], "r+") : NULL;
    if (!file)
        return 1;
    size_t length = fread(bytes, 1, sizeof bytes, file) - TRAILER_SIZE;
    uint64_t seal[] = {length, XXH3_64bits(bytes, length)};
    fseek(file, -(long)sizeof seal, SEEK_END);
    fwrite(seal, sizeof seal, 1, file);
    return fclose(file) != 0;
}
