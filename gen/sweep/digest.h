/* Hashes of texts, files and directories, as hexadecimal XXH128. */
#ifndef SIMLOOM_SWEEP_DIGEST_H
#define SIMLOOM_SWEEP_DIGEST_H

#include <stdbool.h>
#include <stdint.h>

#include "support/arena.h"

/* It starts as zeros. */
struct digest {
    uint64_t high, low;
};

/* That of a file with these contents. */
struct digest digest_of(const void *bytes, size_t size);

void digest_add_bytes(struct digest *digest, const void *bytes, size_t size);
void digest_add(struct digest *digest, const char *text);
void digest_add_list(struct digest *digest, string_list texts);

const char *digest_text(struct arena *arena, struct digest digest);
const char *digest_short_text(struct arena *arena, struct digest digest);

enum digest_depth {
    DIGEST_CONTENTS,
    DIGEST_STAMPS, /* only the names, sizes and times */
};

/* Of a file, or of the files and links under a directory but SKIPPED. That of a file's contents is
 * what xxh128sum gives. NULL, with errno set, if something cannot be read. */
const char *digest_path(struct arena *arena, const char *path, enum digest_depth depth,
                        const char *skipped);

#endif
