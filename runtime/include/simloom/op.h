/* Decoded code, as the threaded engine lays it out and handlers read it.
 *
 * A block is a run of ops, each a whole number of 16-byte slots: the handler, the operand
 * structure, and for an operation that uses the pc a last slot that holds its site. */
#ifndef SIMLOOM_OP_H
#define SIMLOOM_OP_H

#include <stddef.h>
#include <stdint.h>

#include "simloom/compiler.h"
#include "simloom/isa.h"
#include "simloom/splice.h"

#define SL_MAX_FUSED 4

struct sl_cpu;
struct sl_op;

/* Why the handlers returned. cpu->op is the op that was running. */
enum sl_exit {
    SL_EXIT_JUMP,  /* it jumped to cpu->pc, and the budget is charged */
    SL_EXIT_AFTER, /* it ended with a request pending, and the budget is not charged */

    /* These two come from native code, which has no op. */
    SL_EXIT_NATIVE, /* as SL_EXIT_JUMP */
    SL_EXIT_BEFORE, /* cpu->native.site has been fetched, and is left to the engine */
};

/* BUDGET is charged for a block's instructions when the block is left, and the handlers return
 * once it is negative. CLOCK is the data clock. TARGET only takes a jump's target to
 * SL_TEMPLATE_LEAVE; with SPARE, it keeps the last two out of the registers that the compiler
 * wants first for scratch. */
typedef enum sl_exit sl_handler(const struct sl_op *op, struct sl_cpu *cpu, uint64_t target,
                                uint64_t spare, int64_t budget, uint64_t clock);

/* A function of native code: see native.h. */
typedef enum sl_exit sl_native_code(struct sl_cpu *cpu, uint64_t argument);

/* Declares a handler of the mode that the including file names in SL_MODE. */
#define SL_HANDLER(name)                                                                           \
    enum sl_exit SL_MODE(name)(const struct sl_op *op, struct sl_cpu *cpu,                         \
                               SL_UNUSED uint64_t target, SL_UNUSED uint64_t spare,                \
                               int64_t budget, uint64_t clock)

/* An argument that nothing reads, and that costs no instruction. */
#define SL_ANYTHING()                                                                              \
    ({                                                                                             \
        uint64_t anything_;                                                                        \
        __asm__("" : "=r"(anything_) : "i"(__COUNTER__));                                          \
        anything_;                                                                                 \
    })

struct sl_op {
    sl_handler *handler;
    uint64_t operands;
};

/* A delayed jump is followed by its slot and an SL_OP_DELAYED. If it is not taken it skips those,
 * by its link, to a second copy of the slot. */
struct sl_site {
    uint64_t pc;
    int32_t link;    /* bytes from the op to its direct target's block, or SL_UNLINKED */
    uint8_t retired; /* instructions of the block up to and including this one */
    uint8_t length;
    uint8_t linkage;
};

/* No block starts an odd number of bytes away. */
#define SL_UNLINKED 1

/* The engine's own ops, numbered before the ISA's operations. */
enum sl_engine_op {
    SL_OP_FETCH,      /* models the fetch from the line whose STC tag is `operands` */
    SL_OP_FETCH_MORE, /* the same, for a further line of one instruction */
    SL_OP_CONTINUE,   /* goes on in the block at its site's pc */
    SL_OP_DELAYED,    /* after a delay slot, makes the direct jump that was taken */
    SL_OP_DELAYED_INDIRECT,
    SL_OP_FAR,    /* a block of its own, which goes on wherever its site's pc is mapped now */
    SL_OP_NATIVE, /* a block of its own: see struct sl_native_op */
    SL_OP_LEG,    /* only under a profile: see leg.h */
    SL_OP_FIRST_OPERATION,
};

/* One handler for a sequence of ops. */
struct sl_fusion {
    sl_handler *handler;
    uint16_t length;
    uint16_t ops[SL_MAX_FUSED];
};

/* A mode's handlers. Every op has a fusion of length 1. */
struct sl_handlers {
    const struct sl_fusion *fusions;
    size_t count;
    const struct sl_template *templates;        /* or NULL */
    const struct sl_template *common_templates; /* fill the gaps in those; or NULL */
    enum sl_exit (*enter)(const struct sl_op *op, struct sl_cpu *cpu, int64_t budget);
    sl_native_code *leave_native; /* goes from native code to a block in the jump cache */
};

#define SL_OP_SLOTS(operand_size, traits)                                                          \
    ((offsetof(struct sl_op, operands) + (operand_size)-1) / sizeof(struct sl_op) + 1 +            \
     !!((traits)&SL_USES_PC))

SL_INLINE struct sl_site *sl_op_site(const struct sl_op *op, unsigned slots)
{
    return (struct sl_site *)(op + slots - 1);
}

#endif
