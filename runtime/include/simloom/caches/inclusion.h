/* Inclusive caches, which take what they evict from the caches in front of them, and exclusive
 * ones, which hold only what those have evicted. */
#ifndef SIMLOOM_CACHES_INCLUSION_H
#define SIMLOOM_CACHES_INCLUSION_H

#include "simloom/caches/coherence.h"

/* How many copies of FRONT lead into one of SHAPE, and each of them. */
SL_MODEL unsigned sl_copies_of(const struct sl_cache_shape *front,
                               const struct sl_cache_shape *shape)
{
    return shape->shared && !front->shared ? shape->levels->cores : 1;
}

SL_MODEL struct sl_own_caches *sl_copy_of(const struct sl_cache_shape *front,
                                          const struct sl_cache_shape *shape,
                                          struct sl_own_caches *own, unsigned copy)
{
    return sl_copies_of(front, shape) > 1 ? sl_caches_of(shape->levels, own->shared, copy) : own;
}

SL_MODEL bool sl_recall_from(const struct sl_cache_shape *front, struct sl_own_caches *own,
                             uint64_t line)
{
    uint64_t set = line % front->sets, way = sl_find_line(front, own, line);
    if (way == front->ways)
        return false;
    unsigned state = sl_state_in(front, own, set, way);
    bool dirty = sl_empty_way(front, own, set, way);
    sl_count(front->levels, &sl_counters(front, own)->back_invalidations, true);
    sl_count(front->levels, &sl_counters(front, own)->writebacks, dirty);
    sl_depart(front, own, line, state);
    return dirty;
}

/* The cores send a shared cache their changes to its LINE. Gives whether there were any. */
SL_MODEL bool sl_collect_changes(const struct sl_cache_shape *shape, struct sl_own_caches *own,
                                 uint64_t line)
{
    const struct sl_levels *levels = shape->levels;
    unsigned unit_shift = levels->interconnect->unit_shift, span = shape->line_shift - unit_shift;
    bool any = false;
    for (unsigned core = 0; core < levels->cores; core++) {
        struct sl_own_caches *other = sl_caches_of(levels, own->shared, core);
        for (uint64_t unit = line << span; unit >> span == line; unit++) {
            if (!sl_clean_unit(levels, other, unit, true))
                continue;
            SL_EACH_PART (part, levels->boundary, unit, unit_shift)
                sl_count_write(levels->boundary, other, part);
            any = true;
        }
    }
    return any;
}

SL_MODEL bool sl_includes_boundary(const struct sl_cache_shape *shape)
{
    bool found = false;
    SL_EACH_SHAPE (i, shape->front_count)
        found |= shape->front[i] == shape->levels->boundary;
    return found;
}

/* Takes LINE of an inclusive cache out of all in front. Gives whether any had changed it. */
SL_MODEL bool sl_recall(const struct sl_cache_shape *shape, struct sl_own_caches *own,
                        uint64_t line)
{
    bool dirty = sl_includes_boundary(shape) && sl_collect_changes(shape, own, line);
    SL_EACH_SHAPE (i, shape->front_count) {
        const struct sl_cache_shape *front = shape->front[i];
        for (unsigned copy = 0; copy < sl_copies_of(front, shape); copy++)
            SL_EACH_PART (part, front, line, shape->line_shift)
                dirty |= sl_recall_from(front, sl_copy_of(front, shape, own, copy), part);
    }
    return dirty;
}

SL_MODEL bool sl_is_held_in_front(const struct sl_cache_shape *shape, struct sl_own_caches *own,
                                  uint64_t line)
{
    SL_EACH_SHAPE (i, shape->front_count) {
        const struct sl_cache_shape *front = shape->front[i];
        for (unsigned copy = 0; copy < sl_copies_of(front, shape); copy++)
            if (sl_find_line(front, sl_copy_of(front, shape, own, copy), line) < front->ways)
                return true;
    }
    return false;
}

/* Gives whether the reader gets the line dirty. Changes never pass from a cache of all cores to
 * one core, whose protocol would not know of them. */
SL_MODEL bool sl_move_up(const struct sl_cache_shape *shape, struct sl_own_caches *own,
                         uint64_t line, uint64_t way, unsigned access)
{
    sl_note_line(shape, own, line, SL_LINE_MOVED_UP);
    if (!sl_empty_way(shape, own, line % shape->sets, way))
        return false;
    if (access & SL_ACCESS_TAKES_DIRT && !(shape->shared && shape->levels->cores > 1))
        return true;
    sl_write_back(shape, own, line);
    return false;
}

/* For a line that a cache in front has got without asking for it. */
SL_MODEL void sl_purge(const struct sl_cache_shape *shape, struct sl_own_caches *own, uint64_t line)
{
    uint64_t way = sl_find_line(shape, own, line);
    if (way < shape->ways)
        sl_move_up(shape, own, line, way, 0);
}

SL_MODEL void sl_take_victim(const struct sl_cache_shape *shape, struct sl_own_caches *own,
                             uint64_t line, unsigned access, uint64_t way)
{
    struct sl_policy_context context = sl_context_at(shape, own, sl_own_time(shape, own));
    if (way == shape->ways && !sl_is_held_in_front(shape, own, line)) {
        sl_note_line(shape, own, line, SL_LINE_INSERTED);
        way = sl_cache_fill(shape, own, &context, line, access);
    }
    if (access & SL_ACCESS_WRITE)
        sl_write_way(shape, own, line << shape->line_shift, access, way);
}

/* sl_lower_access for an exclusive cache, which allocates on no miss. Gives whether the reader gets
 * the line dirty. */
SL_MODEL bool sl_exclusive_access(const struct sl_cache_shape *shape, struct sl_own_caches *own,
                                  uint64_t address, unsigned access)
{
    if (access & SL_ACCESS_WRITE && !(access & SL_ACCESS_VICTIM))
        return sl_lower_access(shape, own, address, access);
    sl_count(shape->levels, &sl_counters(shape, own)->accesses, true);
    uint64_t line = address >> shape->line_shift, way = sl_find_line(shape, own, line);
    if (access & SL_ACCESS_VICTIM) {
        sl_take_victim(shape, own, line, access, way);
        return false;
    }
    struct sl_policy_context context = sl_context_at(shape, own, sl_own_time(shape, own));
    if (shape->prefetcher && access & SL_ACCESS_WAITED)
        sl_train(shape, own, &context, address, way);
    if (way < shape->ways)
        return sl_move_up(shape, own, line, way, access);
    sl_note_line(shape, own, line, SL_LINE_PASSED);
    sl_note_line(shape, own, line, SL_LINE_MOVED_UP);
    sl_count_miss(shape, own, address, false);
    return sl_read_below(shape, own, line, access);
}

#endif
