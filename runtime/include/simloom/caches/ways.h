/* Finding a line, choosing a way for one, and taking one out. */
#ifndef SIMLOOM_CACHES_WAYS_H
#define SIMLOOM_CACHES_WAYS_H

#include "simloom/caches/filter.h"

#define SL_WAYS_AT_ONCE 32

/* The first of a few WAYS with TAG, or WAYS. Which it is costs the host no branch. */
SL_MODEL uint64_t sl_find_among(const uint64_t *tags, uint64_t ways, uint64_t tag)
{
#if defined __AVX2__ && defined __BMI__
    typedef uint64_t __attribute__((vector_size(32), aligned(8), may_alias)) four_tags;
    typedef double __attribute__((vector_size(32))) four_lanes;
    if (ways % 4 == 0) {
        uint64_t matches = 0;
#pragma GCC unroll 8
        for (uint64_t way = 0; way < ways; way += 4) {
            four_lanes equal = (four_lanes)(*(const four_tags *)&tags[way] == tag);
            matches |= (uint64_t)(unsigned)__builtin_ia32_movmskpd256(equal) << way;
        }
        if (!matches)
            return ways;
        uint64_t first = __builtin_ia32_tzcnt_u64(matches);
        if (first >= ways)
            __builtin_unreachable();
        return first;
    }
#endif
    uint64_t found = ways;
    for (uint64_t way = ways; way-- > 0;)
        found = tags[way] == tag ? way : found;
    return found;
}

/* The same among any number. */
SL_MODEL uint64_t sl_find_way(const uint64_t *tags, uint64_t ways, uint64_t tag)
{
    uint64_t last = (ways - 1) / SL_WAYS_AT_ONCE * SL_WAYS_AT_ONCE;
    for (uint64_t first = 0; first < last; first += SL_WAYS_AT_ONCE) {
        uint64_t way = sl_find_among(tags + first, SL_WAYS_AT_ONCE, tag);
        if (way < SL_WAYS_AT_ONCE)
            return first + way;
    }
    return last + sl_find_among(tags + last, ways - last, tag);
}

/* The way that holds line number LINE, or `ways`. */
SL_MODEL uint64_t sl_find_line(const struct sl_cache_shape *shape, struct sl_own_caches *own,
                               uint64_t line)
{
    return sl_find_way(SL_WAYS(uint64_t, shape, own, tags, line % shape->sets), shape->ways,
                       line + 1);
}

/* Ways fill in order, so unless they can become empty again the last tells if any is free. */
SL_MODEL uint64_t sl_choose_way(const struct sl_cache_shape *shape, struct sl_own_caches *own,
                                const struct sl_policy_context *context, uint64_t set)
{
    const uint64_t *tags = SL_WAYS(uint64_t, shape, own, tags, set);
    uint64_t way = !shape->loses_lines && SL_LIKELY(tags[shape->ways - 1])
                       ? shape->ways
                       : sl_find_way(tags, shape->ways, 0);
    if (SL_LIKELY(way == shape->ways))
        way = shape->victim(sl_policy_state(shape, own, set), context) % shape->ways;
    return way;
}

/* Where quick hits on WAY write the time, or NULL if they must not happen. */
SL_MODEL uint64_t *sl_stamp_of(const struct sl_cache_shape *shape, struct sl_own_caches *own,
                               uint64_t set, uint64_t way)
{
    char *policy = sl_policy_state(shape, own, set);
    if (shape->bypass == SL_BYPASS_STAMPED)
        return (uint64_t *)(policy + shape->stamps) + way;
    if (shape->bypass == SL_BYPASS_SETTLED) {
        sl_wide trial[SL_MAX_SETTLED_STATE / sizeof(sl_wide)];
        __builtin_memcpy(trial, policy, shape->policy_size);
        shape->hit(trial, &(struct sl_policy_context){0}, way);
        if (__builtin_memcmp(trial, policy, shape->policy_size) != 0)
            return NULL;
    }
    return shape->bypass == SL_BYPASS_NEVER ? NULL : &own->idle_stamp;
}

/* Where the index of the STC entry is kept that an access to WAY outdates. */
SL_MODEL uint16_t *sl_entry_of(const struct sl_cache_shape *shape, struct sl_own_caches *own,
                               uint64_t set, uint64_t way)
{
    return SL_WAYS(uint16_t, shape, own, entries, set) +
           (shape->bypass == SL_BYPASS_SETTLED ? 0 : way);
}

/* Takes that entry out of the STC of CPU. A cache that serves both sides has entries for data. */
SL_MODEL void sl_forget_way(const struct sl_cache_shape *shape, struct sl_own_caches *own,
                            struct sl_cpu *cpu, uint64_t set, uint64_t way)
{
    if (!shape->serves || shape->bypass == SL_BYPASS_NEVER)
        return;
    uint16_t index = *sl_entry_of(shape, own, set, way);
    if (shape->serves & SL_SERVES_DATA)
        cpu->lines[index].read_tag = cpu->lines[index].write_tag = 0;
    else
        cpu->fetch_lines[index].tag = 0;
}

SL_MODEL void sl_note_line(const struct sl_cache_shape *shape, struct sl_own_caches *own,
                           uint64_t line, enum sl_line_event event)
{
    if (SL_UNLIKELY(own->classifies))
        sl_classify_line(own, shape->number, line, event);
}

/* Makes the line in WAY clean, and gives whether it was dirty. */
SL_MODEL bool sl_clean_way(const struct sl_cache_shape *shape, struct sl_own_caches *own,
                           uint64_t set, uint64_t way)
{
    bool *dirty = SL_WAYS(bool, shape, own, dirty, set) + way, was_dirty = *dirty;
    if (was_dirty)
        sl_forget_way(shape, own, own->cpu, set, way);
    *dirty = false;
    return was_dirty;
}

/* The same for emptying it. A block checks a line of its code only once, so it must be left. */
SL_MODEL bool sl_empty_way(const struct sl_cache_shape *shape, struct sl_own_caches *own,
                           uint64_t set, uint64_t way)
{
    sl_forget_way(shape, own, own->cpu, set, way);
    if (shape->serves == SL_SERVES_INSTRUCTIONS)
        own->cpu->requests |= SL_REQUEST_DECODE;
    SL_WAYS(uint64_t, shape, own, tags, set)[way] = 0;
    if (shape->states)
        SL_WAYS(uint8_t, shape, own, states, set)[way] = 0;
    sl_filter_note(shape, own, set, way, 0);
    return sl_clean_way(shape, own, set, way);
}

/* NOLINTBEGIN(bugprone-macro-parentheses): the arguments are declared names. */

/* A loop over SHAPE's lines within the 2^SHIFT bytes that have the NUMBER. */
#define SL_EACH_PART(line, shape, number, shift)                                                   \
    for (uint64_t line##_left = UINT64_C(1) << ((shift) - (shape)->line_shift),                    \
                  line = (number)*line##_left;                                                     \
         line##_left; line##_left--, line++)

/* NOLINTEND(bugprone-macro-parentheses) */

#endif
