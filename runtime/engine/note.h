/* What the engine knows about an op and handlers do not carry. */
#ifndef SIMLOOM_ENGINE_NOTE_H
#define SIMLOOM_ENGINE_NOTE_H

#include "simloom/op.h"

struct sl_op_note {
    uint64_t pc;
    uint32_t side;   /* where its side part is in the splicer's memory, or 0 */
    uint16_t kind;   /* enum sl_engine_op, or an operation after those */
    uint8_t earlier; /* instructions of the block before this one */
    uint8_t length;  /* of the instruction */
    uint8_t slots;
    bool in_slot;       /* of a jump that was taken */
    bool jumps, direct; /* the second: it has a link */
};

#endif
