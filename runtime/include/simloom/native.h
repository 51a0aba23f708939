/* Native code: the hot instructions of one page, translated to C and compiled by the host compiler.
 * It depends on the page's bytes and not on its address. native_ops.h has what it is made of. */
#ifndef SIMLOOM_NATIVE_H
#define SIMLOOM_NATIVE_H

#include "simloom/cpu.h"

/* What the profile has seen of the instruction at one place in a page. */
struct sl_spot {
    uint16_t count, taken;
    uint16_t target; /* the offset of its direct jump plus one, or 0 */
    bool is_entered; /* from another page, or by an indirect jump */
};

struct sl_native_entry {
    uint64_t offset;
    sl_native_code *code;
};

struct sl_native_page {
    uint64_t hash[2];                   /* of the page's bytes */
    unsigned set;                       /* an enum sl_handler_set */
    uint64_t covers[SL_PAGE_SIZE / 64]; /* a bit for each byte that has been translated */
    size_t entry_count, spot_count;
    const struct sl_native_entry *entries; /* by offset */
    const struct sl_placed_spot {
        uint16_t offset;
        struct sl_spot spot;
    } * spots; /* the profile that it was made from */
};

/* Native code has its budget shifted up by this, and counts conditional jumps in the bits below, so
 * one subtraction does both. The engine must give it less than SL_MOST_NATIVE_BUDGET. */
#define SL_BUDGET_SHIFT 24
#define SL_BUDGET_UNIT (INT64_C(1) << SL_BUDGET_SHIFT)
#define SL_MOST_NATIVE_BUDGET (SL_BUDGET_UNIT / 2)

/* Takes over the counts of native code that has ended. */
SL_INLINE void sl_native_settle(struct sl_cpu *cpu)
{
    cpu->budget = cpu->native.budget >> SL_BUDGET_SHIFT;
    cpu->native.retired -= cpu->budget;
    cpu->branches.conditional += cpu->native.budget & (SL_BUDGET_UNIT - 1);
}

/* An instruction of native code. Its operands follow it. */
struct __attribute__((aligned(8))) sl_native_site {
    uint16_t offset, operation;
    uint8_t earlier, conditionals; /* before it, that the budget has not been charged for */
    uint8_t length;
    uint8_t linkage : 2, in_slot : 1;
};

/* What a simulator needs to translate, in place of Simloom's own files. A translation's source
 * starts with `common` and then the text for its set of handlers, if that is not NULL. */
struct sl_native_kit {
    const char *compiler, *flags; /* words, with spaces between them */
    const char *common;
    const char *const *sets;
};

/* The op of a block that enters native code. The site of its pc follows it. */
struct sl_native_op {
    struct sl_op op;
    sl_native_code *code;
    uint64_t frame; /* its page in the core's space */
};

#define SL_NATIVE_SLOTS (sizeof(struct sl_native_op) / sizeof(struct sl_op) + 1)

/* While native code is in a careful step, `op` is this and `native.site` has the instruction. */
#define SL_NATIVE_OP(cpu) ((const struct sl_op *)(cpu))

#endif
