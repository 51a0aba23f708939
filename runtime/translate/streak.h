/* A streak is a straight run of instructions whose loads, or whose stores, lie close together from
 * one register, as in a function's prologue. Nothing else in it can miss, so two looks at the STC
 * cover all its accesses, and one does if the STC's lines are pages. */
#ifndef SIMLOOM_TRANSLATE_STREAK_H
#define SIMLOOM_TRANSLATE_STREAK_H

#include "translate/plan.h"

struct sl_streak {
    const struct sl_node *end; /* its last access; NULL if there is no streak */
    struct sl_plain_access access;
    int64_t first, last; /* the offsets of its ends: in their order, or in a page by address */
    unsigned count;
};

/* The longest from START on. Fetches are modelled only where a line of FETCH_SHIFT begins. */
struct sl_streak sl_streak_find(const struct sl_native_plan *plan, const struct sl_node *start,
                                unsigned data_shift, unsigned fetch_shift);

#endif
