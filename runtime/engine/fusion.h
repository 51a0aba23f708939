/* Chooses handlers for a block's ops, so that running it takes few dispatches. */
#ifndef SIMLOOM_ENGINE_FUSION_H
#define SIMLOOM_ENGINE_FUSION_H

#include "simloom/op.h"

struct sl_fusion_item {
    struct sl_op *op;
    uint16_t kind; /* enum sl_engine_op, or an operation after those */
    bool may_leave;
};

struct sl_fusion_table;

/* Returns NULL if memory is short. */
struct sl_fusion_table *sl_fusion_create(const struct sl_handlers *handlers);
void sl_fusion_destroy(struct sl_fusion_table *table);

/* Gives every op the best handler for starting there, as a careful handler resumes at any op. */
void sl_fusion_assign(const struct sl_fusion_table *table, const struct sl_fusion_item *items,
                      size_t count);

#endif
