/* Templates: the compiled quick step of each op, with holes for its operands and its exits. The
 * threaded engine splices a block's templates end to end, which fuses the whole block into one
 * handler. template.h is their source, and the build cuts them from its object code. */
#ifndef SIMLOOM_SPLICE_H
#define SIMLOOM_SPLICE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The main part runs on into the next op. The side part has what leaves the block. */
enum sl_part {
    SL_PART_MAIN,
    SL_PART_SIDE,
    SL_PART_COUNT,
};

enum sl_hole {
    SL_HOLE_MAIN = SL_PART_MAIN, /* the address of that part of this copy */
    SL_HOLE_SIDE = SL_PART_SIDE,
    SL_HOLE_OP,
    SL_HOLE_NEXT,    /* the next op's code */
    SL_HOLE_LEAVE,   /* the op's copy of SL_TEMPLATE_LEAVE */
    SL_HOLE_LINK,    /* the code at its direct target, or the same as SL_HOLE_LEAVE until linked */
    SL_HOLE_HANDLER, /* the op's ordinary handler */
    SL_HOLE_ADDRESS, /* `address` */
    SL_HOLE_FIELD,   /* `width` bits of the op from `bit` up, times `scale` */
    SL_HOLE_PC,      /* the same of its pc */
};

struct sl_patch {
    uint8_t part, hole;
    uint8_t bytes; /* 4 or 8 */
    bool relative; /* to its own address */
    uint32_t at;
    int64_t addend;
    const void *address;
    uint16_t bit;
    uint8_t width, scale;
    bool is_signed;
};

struct sl_template {
    const char *code[SL_PART_COUNT]; /* NULL for an op that has to run its ordinary handler */
    uint32_t size[SL_PART_COUNT];
    const struct sl_patch *patches;
    size_t patch_count;
};

/* The order of a mode's templates. Those of the ops follow, by their numbers. */
enum sl_template_index {
    SL_TEMPLATE_DIVERT, /* goes to the op's ordinary handler */
    SL_TEMPLATE_LEAVE,  /* returns to the engine after a jump */
    SL_TEMPLATE_FIRST_OP,
};

#endif
