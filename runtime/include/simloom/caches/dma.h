/* What a device's access to memory does to a cache: a dirty line is written back, and a line that
 * the device writes is given up. The levels are visited from the first down. */
#ifndef SIMLOOM_CACHES_DMA_H
#define SIMLOOM_CACHES_DMA_H

#include "simloom/caches/cache.h"

SL_MODEL void sl_line_dma(const struct sl_cache_shape *shape, struct sl_own_caches *own,
                          uint64_t line, bool write)
{
    uint64_t set = line % shape->sets, way = sl_find_line(shape, own, line);
    if (way == shape->ways)
        return;
    bool dirty = write && shape->inclusion == SL_INCLUSIVE && shape->recall(own, line);
    unsigned state = sl_state_in(shape, own, set, way);
    dirty |= write ? sl_empty_way(shape, own, set, way) : sl_clean_way(shape, own, set, way);
    if (dirty)
        sl_write_back(shape, own, line);
    if (!write)
        return;
    sl_count(shape->levels, &sl_counters(shape, own)->invalidations, true);
    sl_note_line(shape, own, line, SL_LINE_OVERWRITTEN);
    sl_depart(shape, own, line, state);
}

SL_MODEL void sl_cache_dma(const struct sl_cache_shape *shape, void *shared, uint64_t address,
                           uint64_t length, bool write)
{
    unsigned shift = shape->line_shift;
    uint64_t first = address >> shift << shift, span = address - first + length;
    for (unsigned core = 0; core < (shape->shared ? 1 : shape->levels->cores); core++)
        for (uint64_t at = first; at - first < span; at += UINT64_C(1) << shift)
            sl_line_dma(shape, sl_caches_of(shape->levels, shared, core), at >> shift, write);
}

#endif
