#include "translate/streak.h"

/* A longer one would too often lie across two pages. */
#define MOST_IN_PAGE 256

static bool changes(const struct sl_isa *isa, const struct sl_node *node, unsigned resource)
{
    struct sl_usage usage = {0};
    isa->find_usage(&node->decoded, &usage);
    for (unsigned i = 0; i < usage.target_count; i++)
        if (usage.targets[i] == resource)
            return true;
    return false;
}

static bool extend_in_page(struct sl_streak *streak, const struct sl_plain_access *access)
{
    int64_t first = access->offset < streak->first ? access->offset : streak->first;
    int64_t end = access->offset + access->size - streak->access.size;
    int64_t last = end > streak->last ? end : streak->last;
    if (last - first > MOST_IN_PAGE)
        return false;
    streak->first = first;
    streak->last = last;
    return true;
}

/* The accesses go one way, so the lines at the two ends get their times in the right order. They
 * are aligned if the first is, so each counts once. */
static bool extend_in_lines(struct sl_streak *streak, const struct sl_plain_access *access,
                            unsigned shift)
{
    int64_t step = access->offset - streak->last, span = access->offset - streak->first;
    int64_t line = INT64_C(1) << shift, size = access->size;
    if (size != streak->access.size || size & (size - 1) || step % size ||
        step * (streak->last - streak->first) < 0 || span > line || -span > line)
        return false;
    streak->last = access->offset;
    return true;
}

static bool extend(struct sl_streak *streak, const struct sl_plain_access *access, unsigned shift)
{
    return access->base == streak->access.base && access->writes == streak->access.writes &&
           (shift >= SL_PAGE_SHIFT ? extend_in_page(streak, access)
                                   : extend_in_lines(streak, access, shift));
}

struct sl_streak sl_streak_find(const struct sl_native_plan *plan, const struct sl_node *start,
                                unsigned data_shift, unsigned fetch_shift)
{
    const struct sl_isa *isa = plan->isa;
    struct sl_streak streak = {.count = 1};
    if (!isa->find_plain_access(&start->decoded, &streak.access))
        return streak;
    streak.first = streak.last = streak.access.offset;
    unsigned fetched = (start->edges[SL_WAY_NEXT].end - 1U) >> fetch_shift;
    for (const struct sl_node *node = start; !changes(isa, node, streak.access.base);) {
        node = sl_node_at(plan, node->edges[SL_WAY_NEXT].to);
        if (!node || !node->pending || node->traits & ~SL_USES_PC ||
            (node->edges[SL_WAY_NEXT].end - 1U) >> fetch_shift != fetched)
            break;
        if (isa->operations[node->decoded.operation].never_misses)
            continue;
        struct sl_plain_access access;
        if (!isa->find_plain_access(&node->decoded, &access) ||
            !extend(&streak, &access, data_shift))
            break;
        if (++streak.count > (data_shift >= SL_PAGE_SHIFT ? 1 : 2))
            streak.end = node;
    }
    return streak;
}
