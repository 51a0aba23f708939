/* Turns the values of operands into the bytes of an instruction, or of all that a
 * pseudo-instruction stands for. */
#ifndef SIMLOOM_ASSEMBLER_ENCODE_H
#define SIMLOOM_ASSEMBLER_ENCODE_H

#include "assembler/dialect.h"

#define MAX_EXPANSION_BYTES 256

/* How near a line came to being some form. The nearest miss is the one to report. */
enum nearness {
    MISS_NONE,
    MISS_SYNTAX,
    MISS_GUARD, /* of a pseudo-instruction */
    MISS_VALUE,
};

/* Why the latest attempt failed. Many attempts fail, so messages are made only on request. */
struct miss {
    struct arena *arena;
    bool wanted;
    enum nearness nearness;
    struct location at;
    const char *message;
};

/* Gives false. */
bool miss_record(struct miss *miss, enum nearness nearness, struct location at, const char *format,
                 ...) PRINTF_LIKE(4);

/* An operand as it was written: a register's number, an address or a number. */
struct written {
    uint64_t value;
    unsigned width; /* if it is just so many bits, as from `%name(x)`; else 0 */
    struct location at;
};

struct encoding {
    const struct dialect *dialect;
    struct miss *miss;
    struct location at; /* of the mnemonic */
    uint64_t address;
    uint8_t bytes[MAX_EXPANSION_BYTES];
    size_t length;
    bool jumps; /* the last instruction may */
    unsigned steps;
};

/* Sets the bytes, from one of OPERANDS for each field. */
bool encode_form(struct encoding *encoding, struct form form, const struct written *operands);

/* The least and the most that a field holds, and the step between its values. */
struct field_range {
    sl_signed_wide least, most, step;
};

struct field_range field_range(const struct field *field);

#endif
