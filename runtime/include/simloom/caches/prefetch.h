/* A prefetcher's wishes wait until the access that caused them has ended, and then enter its cache
 * as reads that nothing waits for. */
#ifndef SIMLOOM_CACHES_PREFETCH_H
#define SIMLOOM_CACHES_PREFETCH_H

#include "simloom/caches/coherence.h"
#include "simloom/caches/inclusion.h"

SL_MODEL void sl_wish(const struct sl_policy_context *context, uint64_t address)
{
    struct sl_own_caches *own = context->own;
    if (own->wish_count < SL_MAX_WISHES)
        own->wishes[own->wish_count++] = (struct sl_wish){address, context->cache};
}

/* The next time of a cache, for an event that is no load or store. */
SL_MODEL uint64_t sl_extra_tick(const struct sl_cache_shape *shape, struct sl_own_caches *own)
{
    struct sl_cpu *cpu = own->cpu;
    if (shape->shared || !shape->serves)
        return sl_own_time(shape, own) + 1;
    if (shape->serves == SL_SERVES_INSTRUCTIONS)
        return ++cpu->fetch_clock;
    cpu->extra_ticks++;
    return ++cpu->data_clock;
}

SL_MODEL void sl_prefetch(const struct sl_cache_shape *shape, struct sl_own_caches *own,
                          uint64_t address)
{
    uint64_t line = address >> shape->line_shift;
    if (sl_find_line(shape, own, line) < shape->ways ||
        (sl_is_exclusive(shape) && sl_is_held_in_front(shape, own, line)))
        return;
    uint64_t way = sl_enter(shape, own, address, SL_ACCESS_PREFETCH, sl_extra_tick(shape, own));
    sl_forget_way(shape, own, own->cpu, line % shape->sets, way);
}

SL_MODEL void sl_grant_wishes(const struct sl_levels *levels, struct sl_own_caches *own)
{
    if (levels->has_prefetchers && own->wish_count)
        levels->prefetch(own);
}

#endif
