/* What the fuzz targets share. They run in a scratch directory that seeds.sh has furnished, and
 * fence.c keeps them there. */
#ifndef SIMLOOM_TESTS_FUZZ_FUZZ_H
#define SIMLOOM_TESTS_FUZZ_FUZZ_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* What is left of an input. */
struct fuzz_input {
    const uint8_t *bytes;
    size_t size;
};

struct fuzz_target {
    const char *name;
    void (*start)(void); /* once, or NULL */
    void (*run)(struct fuzz_input input);
    bool takes_text;
};

extern const struct fuzz_target fuzz_description, fuzz_assembly, fuzz_elf, fuzz_trace, fuzz_bpc,
    fuzz_checkpoint, fuzz_gdb, fuzz_virtio;

/* Takes a little-endian number of SIZE bytes. Past the end they are zeros. */
uint64_t fuzz_take(struct fuzz_input *input, size_t size);

/* Takes a number of any size, which is often next to a power of two. */
uint64_t fuzz_take_number(struct fuzz_input *input);

/* Gives the new size, which is at most ROOM. SIZE is not 0. */
size_t fuzz_change_text(uint8_t *bytes, size_t size, size_t room, unsigned seed);

/* Makes CONTENTS all that the file at PATH holds. */
void fuzz_write(const char *path, struct fuzz_input contents);

/* Ends the run as a crash does, unless CONDITION holds. */
#define FUZZ_REQUIRE(condition) ((condition) ? (void)0 : fuzz_fail(__FILE__ ": " #condition))
_Noreturn void fuzz_fail(const char *message);

/* From here on, no file outside the working directory can be opened. */
void fuzz_raise_fence(void);

/* Declares __wrap_NAME, to which the linker sends calls of NAME, and __real_NAME. NAME must be in
 * local.mk's list. */
#define FUZZ_WRAP(name) __typeof__(name) __wrap_##name, __real_##name

#endif
