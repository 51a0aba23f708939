/* Divides the hot instructions of a page into functions. Each has one entry, and no loop but back
 * to that, so the compiler's work stays in proportion to the code. */
#ifndef SIMLOOM_TRANSLATE_PLAN_H
#define SIMLOOM_TRANSLATE_PLAN_H

#include "translate/pages.h"

/* The ways on from an instruction. */
enum sl_way {
    SL_WAY_NEXT,
    SL_WAY_SKIP,  /* past the next, which it has annulled */
    SL_WAY_TAKEN, /* at once */
    SL_WAY_SLOT,  /* taken, after the delay slot */
    SL_WAYS,
};

#define SL_UNKNOWN_TARGET UINT16_MAX

struct sl_edge {
    bool exists;
    uint16_t to;          /* an offset, which may be past the page; or SL_UNKNOWN_TARGET */
    uint16_t end;         /* of the last instruction before it */
    uint8_t instructions; /* from the start of the node */
};

struct sl_node {
    uint16_t offset;
    struct sl_decoded decoded, slot;
    unsigned traits;
    struct sl_spot spot;
    struct sl_edge edges[SL_WAYS];

    unsigned incoming;
    uint16_t function; /* the offset of its entry */
    bool is_entry;
    bool is_checked;      /* forward edges to it test the budget, as backward ones always do */
    uint8_t pending;      /* instructions before it that the budget has not been charged for */
    uint8_t conditionals; /* jumps among those */
    uint8_t unchecked;    /* the most that can run between a test of the budget and it */
};

struct sl_native_plan {
    const struct sl_isa *isa;
    const struct sl_hot_page *page;
    struct sl_node *nodes[SL_PAGE_SIZE]; /* by offset */
    uint64_t covers[SL_PAGE_SIZE / 64];
};

/* PAGE must have a profile. Gives NULL if memory is short. */
struct sl_native_plan *sl_native_plan_create(const struct sl_isa *isa,
                                             const struct sl_hot_page *page);
void sl_native_plan_destroy(struct sl_native_plan *plan);

/* Whether it has an instruction or an entry that the page's native code lacks. */
bool sl_native_plan_is_new(const struct sl_native_plan *plan);

static inline unsigned sl_conditionals_after(const struct sl_node *node)
{
    return node->conditionals + !!(node->traits & SL_CONDITIONAL);
}

static inline struct sl_node *sl_node_at(const struct sl_native_plan *plan, unsigned offset)
{
    return offset < SL_PAGE_SIZE ? plan->nodes[offset] : NULL;
}

#endif
