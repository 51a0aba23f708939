/* The model of one cache, and of what it asks of the next. */
#ifndef SIMLOOM_CACHES_CACHE_H
#define SIMLOOM_CACHES_CACHE_H

#include "simloom/caches/sample.h"
#include "simloom/caches/ways.h"

SL_MODEL bool sl_is_exclusive(const struct sl_cache_shape *shape)
{
    return shape && shape->inclusion == SL_EXCLUSIVE;
}

/* The number of the line of coherence that LINE is part of. */
SL_MODEL uint64_t sl_unit_of(const struct sl_cache_shape *shape, uint64_t line)
{
    return line >> (shape->levels->interconnect->unit_shift - shape->line_shift);
}

/* Data that leaves a core's own caches is a message. */
SL_MODEL void sl_count_write(const struct sl_cache_shape *shape, struct sl_own_caches *own,
                             uint64_t line)
{
    if (shape->counts_passed)
        sl_count(shape->levels, &sl_counters(shape, own)->passed[1], true);
    if (!SL_MAY_BE_COHERENT || shape != shape->levels->boundary)
        return;
    sl_count(shape->levels, &own->coherence.writebacks, true);
    if (shape->levels->interconnect->has_directory)
        sl_directory_write(own, sl_unit_of(shape, line));
}

/* Reads or writes all of LINE in the next level. Gives whether it has come dirty. */
SL_MODEL bool sl_pass_line(const struct sl_cache_shape *shape, struct sl_own_caches *own,
                           uint64_t line, unsigned access)
{
    const struct sl_cache_shape *next = shape->next;
    if (access & SL_ACCESS_WRITE)
        sl_count_write(shape, own, line);
    if (!next)
        return false;
    if (access & (SL_ACCESS_WRITE | SL_ACCESS_VICTIM) && shape->line_shift >= next->line_shift)
        access |= SL_ACCESS_WHOLE_LINE;
    bool dirty = false;
    for (uint64_t at = 0; at < 1U << shape->line_shift; at += 1U << next->line_shift)
        dirty = next->access(own, (line << shape->line_shift) + at, access);
    return sl_is_exclusive(next) && dirty;
}

SL_MODEL void sl_write_through(const struct sl_cache_shape *shape, struct sl_own_caches *own,
                               uint64_t address, unsigned access)
{
    uint64_t line = address >> shape->line_shift;
    if (access & SL_ACCESS_WHOLE_LINE) {
        sl_pass_line(shape, own, line, SL_ACCESS_WRITE);
        return;
    }
    sl_count_write(shape, own, line);
    unsigned kept = shape == shape->levels->boundary ? 0 : SL_ACCESS_SUPPLIED;
    if (shape->next)
        shape->next->access(own, address, SL_ACCESS_WRITE | (access & kept));
}

SL_MODEL void sl_write_back(const struct sl_cache_shape *shape, struct sl_own_caches *own,
                            uint64_t line)
{
    sl_count(shape->levels, &sl_counters(shape, own)->writebacks, true);
    sl_pass_line(shape, own, line, SL_ACCESS_WRITE);
}

/* Gets LINE for an ACCESS that has missed. Gives whether it has come dirty. */
SL_MODEL bool sl_read_below(const struct sl_cache_shape *shape, struct sl_own_caches *own,
                            uint64_t line, unsigned access)
{
    if (access & SL_ACCESS_WHOLE_LINE ||
        (shape == shape->levels->boundary && access & SL_ACCESS_SUPPLIED)) {
        if (sl_is_exclusive(shape->next))
            shape->next->purge(own, line);
        return false;
    }
    sl_count(shape->levels, &sl_counters(shape, own)->waited_misses, access & SL_ACCESS_WAITED);
    if (shape->counts_passed)
        sl_count(shape->levels, &sl_counters(shape, own)->passed[0], true);
    bool for_store = shape->levels->has_store_surcharge && access & SL_ACCESS_WAITED &&
                     access & (SL_ACCESS_WRITE | SL_ACCESS_FOR_STORE);
    if (for_store)
        sl_count(shape->levels, &sl_counters(shape, own)->waited_stores, true);
    unsigned kept = SL_ACCESS_WAITED | SL_ACCESS_SUPPLIED | SL_ACCESS_TAKES_DIRT;
    return sl_pass_line(shape, own, line, (access & kept) | (for_store ? SL_ACCESS_FOR_STORE : 0));
}

/* Tells the protocol that LINE, whose state was STATE, has left the cache. */
SL_MODEL void sl_depart(const struct sl_cache_shape *shape, struct sl_own_caches *own,
                        uint64_t line, unsigned state)
{
    const struct sl_levels *levels = shape->levels;
    if (state && (levels->coherent_count > 1 || levels->interconnect->has_directory))
        levels->settle(own, sl_unit_of(shape, line), state);
}

SL_MODEL unsigned sl_state_in(const struct sl_cache_shape *shape, struct sl_own_caches *own,
                              uint64_t set, uint64_t way)
{
    return shape->states ? SL_WAYS(uint8_t, shape, own, states, set)[way] : 0;
}

/* Brings in LINE and gives its way. The victim goes down after the read, as from a write buffer. */
SL_MODEL uint64_t sl_cache_fill(const struct sl_cache_shape *shape, struct sl_own_caches *own,
                                const struct sl_policy_context *context, uint64_t line,
                                unsigned access)
{
    access &= ~SL_ACCESS_TAKES_DIRT;
    access |= shape->write_back && sl_is_exclusive(shape->next) ? SL_ACCESS_TAKES_DIRT : 0;
    bool comes_dirty = shape->reads_first && sl_read_below(shape, own, line, access);

    uint64_t set = line % shape->sets, way = sl_choose_way(shape, own, context, set);
    uint64_t *tag = SL_WAYS(uint64_t, shape, own, tags, set) + way, evicted = *tag;
    unsigned state = sl_state_in(shape, own, set, way);
    bool was_dirty = shape->inclusion == SL_INCLUSIVE && evicted && shape->recall(own, evicted - 1);
    *tag = line + 1;
    shape->fill(sl_policy_state(shape, own, set), context, way);
    if (SL_MAY_BE_COHERENT)
        sl_filter_note(shape, own, set, way, sl_filter_row(shape, line));
    if (shape->states)
        SL_WAYS(uint8_t, shape, own, states, set)[way] = 0;
    if (shape->prefetcher)
        SL_WAYS(bool, shape, own, prefetched, set)[way] = access & SL_ACCESS_PREFETCH;
    if (!shape->reads_first)
        sl_read_below(shape, own, line, access);

    bool *dirty = SL_WAYS(bool, shape, own, dirty, set) + way;
    was_dirty |= shape->write_back && *dirty;
    *dirty = comes_dirty;
    sl_count(shape->levels, &sl_counters(shape, own)->writebacks, was_dirty);
    if (sl_is_exclusive(shape->next) && evicted)
        sl_pass_line(shape, own, evicted - 1, SL_ACCESS_VICTIM | (was_dirty ? SL_ACCESS_WRITE : 0));
    else if (!shape->next && shape != shape->levels->boundary)
        sl_count(shape->levels, &sl_counters(shape, own)->passed[1],
                 was_dirty & shape->counts_passed);
    else if (was_dirty)
        sl_pass_line(shape, own, evicted - 1, SL_ACCESS_WRITE);
    if (SL_MAY_BE_COHERENT)
        sl_depart(shape, own, evicted - 1, state);
    return way;
}

/* Shows the prefetcher an access that the processor waits for, where the search gave WAY. */
SL_MODEL void sl_train(const struct sl_cache_shape *shape, struct sl_own_caches *own,
                       const struct sl_policy_context *context, uint64_t address, uint64_t way)
{
    void *state = SL_PART(char, shape, own, prefetcher);
    bool *prefetched =
        SL_WAYS(bool, shape, own, prefetched, (address >> shape->line_shift) % shape->sets);
    if (way == shape->ways) {
        shape->train[SL_ON_MISS](state, context, own->pc, address);
    } else if (prefetched[way]) {
        prefetched[way] = false;
        sl_counters(shape, own)->useful_prefetches++;
        shape->train[SL_ON_FIRST_HIT](state, context, own->pc, address);
    } else {
        shape->train[SL_ON_HIT](state, context, own->pc, address);
    }
}

SL_MODEL void sl_write_way(const struct sl_cache_shape *shape, struct sl_own_caches *own,
                           uint64_t address, unsigned access, uint64_t way)
{
    uint64_t set = (address >> shape->line_shift) % shape->sets;
    if (shape->write_back && (shape->write_allocate || way < shape->ways))
        SL_WAYS(bool, shape, own, dirty, set)[way] = true;
    else
        sl_write_through(shape, own, address, access);
}

SL_MODEL enum sl_line_event sl_event_for(const struct sl_cache_shape *shape, unsigned access,
                                         uint64_t way)
{
    return way < shape->ways                                    ? SL_LINE_HIT
           : access & SL_ACCESS_WRITE && !shape->write_allocate ? SL_LINE_PASSED
                                                                : SL_LINE_MISSED;
}

/* Models one access at time NOW, where the search gave WAY. Gives what it would give afterwards. */
SL_MODEL uint64_t sl_cache_access(const struct sl_cache_shape *shape, struct sl_own_caches *own,
                                  uint64_t address, unsigned access, uint64_t now, uint64_t way)
{
    struct sl_policy_context context = sl_context_at(shape, own, now);
    uint64_t line = address >> shape->line_shift;
    bool write = access & SL_ACCESS_WRITE;
    if (SL_MAY_PREFETCH && access & SL_ACCESS_PREFETCH) {
        sl_note_line(shape, own, line, SL_LINE_INSERTED);
        sl_counters(shape, own)->prefetches++;
        return sl_cache_fill(shape, own, &context, line, access);
    }
    if (shape->serves)
        sl_note_line(shape, own, line, sl_event_for(shape, access, way));
    if (SL_MAY_PREFETCH && shape->prefetcher && access & SL_ACCESS_WAITED)
        sl_train(shape, own, &context, address, way);
    if (way < shape->ways) {
        shape->hit(sl_policy_state(shape, own, line % shape->sets), &context, way);
    } else {
        sl_count_miss(shape, own, address, write);
        if (!write || shape->write_allocate)
            way = sl_cache_fill(shape, own, &context, line, access);
    }
    if (write)
        sl_write_way(shape, own, address, access, way);
    return way;
}

/* The time of a cache that has no clock in the CPU, once its counters have the event. */
SL_MODEL uint64_t sl_own_time(const struct sl_cache_shape *shape, struct sl_own_caches *own)
{
    const struct sl_cache_counters *counters = sl_counters(shape, own);
    return counters->accesses + (shape->prefetcher ? counters->prefetches : 0);
}

/* It is apart so that the last level calls nothing, and saves no registers. */
static SL_OUT_OF_LINE SL_UNUSED __attribute__((cold)) bool
sl_classified_access(const struct sl_cache_shape *shape, struct sl_own_caches *own,
                     uint64_t address, unsigned access)
{
    uint64_t line = address >> shape->line_shift;
    sl_note_line(shape, own, line, sl_event_for(shape, access, sl_find_line(shape, own, line)));
    return shape->access(own, address, access | SL_ACCESS_NOTED);
}

/* An access to a cache below the first level that is not exclusive. */
SL_MODEL bool sl_lower_access(const struct sl_cache_shape *shape, struct sl_own_caches *own,
                              uint64_t address, unsigned access)
{
    if (SL_UNLIKELY(own->classifies) && !(access & SL_ACCESS_NOTED))
        return sl_classified_access(shape, own, address, access);
    sl_count(shape->levels, &sl_counters(shape, own)->accesses, true);
    sl_cache_access(shape, own, address, access & ~SL_ACCESS_PREFETCH, sl_own_time(shape, own),
                    sl_find_line(shape, own, address >> shape->line_shift));
    return false;
}

#endif
