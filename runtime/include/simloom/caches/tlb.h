/* The model of a TLB. It only counts: the runtime has translated an address before it comes here.
 * A first level keeps the STC true as a cache does, for all the lines of a page. */
#ifndef SIMLOOM_CACHES_TLB_H
#define SIMLOOM_CACHES_TLB_H

#include "simloom/caches/prefetch.h"

#define SL_PAGE_PARTS_SHIFT 6
#define SL_SIZE_IN_TAG 63

/* An STC entry whose page has left a TLB loses only this bit of its tags: see parking.h. */
#define SL_IN_TLB (SL_PAGE_SIZE / 2)

/* An entry, by its place. */
struct sl_tlb_way {
    uint64_t set, way;
};

SL_MODEL uint64_t sl_tlb_tag(uint64_t address, unsigned shift)
{
    return address >> shift << shift | shift;
}

SL_MODEL unsigned sl_size_in_tag(const struct sl_cache_shape *shape, uint64_t tag)
{
    return shape->large_pages ? tag & SL_SIZE_IN_TAG : shape->line_shift;
}

SL_MODEL uint64_t sl_tlb_sizes(const struct sl_cache_shape *shape, struct sl_own_caches *own)
{
    return (shape->large_pages ? *SL_PART(uint64_t, shape, own, sizes) : 0) |
           UINT64_C(1) << shape->line_shift;
}

SL_MODEL struct sl_tlb_way sl_tlb_probe(const struct sl_cache_shape *shape,
                                        struct sl_own_caches *own, uint64_t address, unsigned shift)
{
    uint64_t set = (address >> shift) % shape->sets, tag = sl_tlb_tag(address, shift);
    const uint64_t *tags = SL_WAYS(uint64_t, shape, own, tags, set);
    const uint32_t *spaces = SL_WAYS(uint32_t, shape, own, spaces, set);
    uint64_t way = sl_find_way(tags, shape->ways, tag);
    while (way < shape->ways && SL_UNLIKELY(spaces[way] != own->cpu->space) &&
           spaces[way] != SL_EVERY_SPACE)
        while (++way < shape->ways && tags[way] != tag)
            continue;
    return (struct sl_tlb_way){set, way};
}

/* The smallest page wins. The way is `ways` if there is none. */
SL_MODEL struct sl_tlb_way sl_tlb_find(const struct sl_cache_shape *shape,
                                       struct sl_own_caches *own, uint64_t address)
{
    struct sl_tlb_way found = sl_tlb_probe(shape, own, address, shape->line_shift);
    for (uint64_t sizes = sl_tlb_sizes(shape, own);
         found.way == shape->ways && (sizes &= sizes - 1);)
        found = sl_tlb_probe(shape, own, address, __builtin_ctzll(sizes));
    return found;
}

/* Of the parts of a page that `touched` has a bit for. None is less than a line of SIDE. */
SL_MODEL unsigned sl_part_shift(const struct sl_side *side, unsigned page_shift)
{
    return page_shift > side->shift + SL_PAGE_PARTS_SHIFT ? page_shift - SL_PAGE_PARTS_SHIFT
                                                          : side->shift;
}

SL_MODEL uint64_t *sl_touched(const struct sl_cache_shape *shape, struct sl_own_caches *own,
                              struct sl_tlb_way place, bool data)
{
    return SL_PART(uint64_t, shape, own, touched) + (place.set * shape->ways + place.way) * 2 +
           data;
}

/* Whether a page has just one entry on that side of the STC, so that `touched` is not needed. */
SL_MODEL bool sl_has_one_entry(const struct sl_cache_shape *shape, bool data)
{
    return data && !shape->large_pages && shape->line_shift == shape->levels->data.shift;
}

/* Takes the lines of an entry's page out of one side of the STC. */
SL_MODEL void sl_forget_side(const struct sl_cache_shape *shape, struct sl_own_caches *own,
                             struct sl_tlb_way place, bool data)
{
    const struct sl_side *side = data ? &shape->levels->data : &shape->levels->instructions;
    struct sl_cpu *cpu = own->cpu;
    uint64_t tag = SL_WAYS(uint64_t, shape, own, tags, place.set)[place.way];
    if (sl_has_one_entry(shape, data)) {
        struct sl_stc_entry *entry = &cpu->lines[sl_line_index(tag, side->shift, side->entries)];
        entry->read_tag &= ~SL_IN_TLB;
        entry->write_tag &= ~SL_IN_TLB;
        return;
    }
    unsigned shift = sl_size_in_tag(shape, tag), part_shift = sl_part_shift(side, shift);
    uint64_t lines = UINT64_C(1) << (part_shift - side->shift);
    for (uint64_t *parts = sl_touched(shape, own, place, data); *parts; *parts &= *parts - 1) {
        uint64_t first = (tag >> side->shift >> (shift - side->shift) << (shift - side->shift)) +
                         __builtin_ctzll(*parts) * lines;
        for (uint64_t i = 0; i < lines && i < side->entries; i++) {
            struct sl_stc_entry *entry = &cpu->lines[(first + i) % side->entries];
            struct sl_fetch_entry *fetch = &cpu->fetch_lines[(first + i) % side->entries];
            if (!data && (lines == 1 || (fetch->tag ^ tag) >> shift == 0))
                fetch->tag = 0;
            if (data && (lines == 1 || ((entry->read_tag | entry->write_tag) ^ tag) >> shift == 0))
                entry->read_tag = entry->write_tag = 0;
        }
    }
}

/* A block checks the page of its code only once, so it must be left unless a fetch is the cause. */
SL_MODEL void sl_forget_page(const struct sl_cache_shape *shape, struct sl_own_caches *own,
                             struct sl_tlb_way place, bool by_fetch)
{
    if (shape->serves & SL_SERVES_DATA)
        sl_forget_side(shape, own, place, true);
    if (!(shape->serves & SL_SERVES_INSTRUCTIONS))
        return;
    if (!by_fetch && *sl_touched(shape, own, place, false))
        own->cpu->requests |= SL_REQUEST_DECODE;
    sl_forget_side(shape, own, place, false);
}

SL_MODEL struct sl_translation sl_tlb_walk(const struct sl_levels *levels,
                                           struct sl_own_caches *own, uint64_t address,
                                           enum sl_purpose purpose)
{
    if (!levels->has_devices && !levels->data.cache)
        return (struct sl_translation){levels->page_shift, false};
    struct sl_table_walk walk;
    sl_walk_tables(own->cpu, address, purpose, &walk);
    for (unsigned i = 0; levels->data.cache && i < walk.count; i++)
        levels->read_table(own, walk.words[i], walk.word_size);
    return (struct sl_translation){walk.shift, walk.global};
}

SL_MODEL struct sl_tlb_way sl_tlb_fill(const struct sl_cache_shape *shape,
                                       struct sl_own_caches *own,
                                       const struct sl_policy_context *context, uint64_t address,
                                       enum sl_purpose purpose, struct sl_translation found)
{
    found.global &= shape->levels->has_devices;
    unsigned shift = shape->large_pages ? found.shift : shape->line_shift;
    struct sl_tlb_way place = {.set = (address >> shift) % shape->sets};
    place.way = sl_choose_way(shape, own, context, place.set);
    sl_forget_page(shape, own, place, purpose == SL_FOR_FETCH);
    SL_WAYS(uint64_t, shape, own, tags, place.set)[place.way] = sl_tlb_tag(address, shift);
    SL_WAYS(uint32_t, shape, own, spaces, place.set)
    [place.way] = found.global ? SL_EVERY_SPACE : own->cpu->space;
    if (shape->large_pages)
        *SL_PART(uint64_t, shape, own, sizes) |= UINT64_C(1) << shift;
    shape->fill(sl_policy_state(shape, own, place.set), context, place.way);
    return place;
}

/* Models a hit, or counts a miss. Gives what sl_tlb_find does. */
SL_MODEL struct sl_tlb_way sl_tlb_try(const struct sl_cache_shape *shape, struct sl_own_caches *own,
                                      const struct sl_policy_context *context, uint64_t address,
                                      enum sl_purpose purpose)
{
    struct sl_tlb_way place = sl_tlb_find(shape, own, address);
    if (place.way < shape->ways) {
        shape->hit(sl_policy_state(shape, own, place.set), context, place.way);
    } else {
        sl_counters(shape, own)->misses[purpose == SL_FOR_STORE]++;
        sl_counters(shape, own)->waited_misses++;
    }
    return place;
}

SL_MODEL struct sl_tlb_way sl_tlb_access(const struct sl_cache_shape *shape,
                                         struct sl_own_caches *own, uint64_t address,
                                         enum sl_purpose purpose, uint64_t now)
{
    struct sl_policy_context context = sl_context_at(shape, own, now);
    struct sl_tlb_way place = sl_tlb_try(shape, own, &context, address, purpose);
    if (place.way < shape->ways)
        return place;
    return sl_tlb_fill(shape, own, &context, address, purpose,
                       shape->next ? shape->next->translate(own, address, purpose)
                                   : sl_tlb_walk(shape->levels, own, address, purpose));
}

/* An access to a TLB below the first level. */
SL_MODEL struct sl_translation sl_tlb_translate(const struct sl_cache_shape *shape,
                                                struct sl_own_caches *own, uint64_t address,
                                                enum sl_purpose purpose)
{
    struct sl_tlb_way place =
        sl_tlb_access(shape, own, address, purpose, ++sl_counters(shape, own)->accesses);
    return (struct sl_translation){
        sl_size_in_tag(shape, SL_WAYS(uint64_t, shape, own, tags, place.set)[place.way]),
        SL_WAYS(uint32_t, shape, own, spaces, place.set)[place.way] == SL_EVERY_SPACE};
}

/* An access to a first level. Gives what sl_stamp_of does for the page. */
SL_MODEL uint64_t *sl_tlb_enter(const struct sl_cache_shape *shape, struct sl_own_caches *own,
                                uint64_t address, enum sl_purpose purpose, uint64_t now)
{
    struct sl_tlb_way place = sl_tlb_access(shape, own, address, purpose, now);
    bool data = purpose != SL_FOR_FETCH;
    if (shape->bypass == SL_BYPASS_SETTLED) {
        uint16_t *latest = sl_entry_of(shape, own, place.set, 0);
        if (*latest != place.way)
            sl_forget_page(shape, own, (struct sl_tlb_way){place.set, *latest}, true);
        *latest = place.way;
    }
    const struct sl_side *side = data ? &shape->levels->data : &shape->levels->instructions;
    unsigned shift =
        sl_size_in_tag(shape, SL_WAYS(uint64_t, shape, own, tags, place.set)[place.way]);
    if (!sl_has_one_entry(shape, data))
        *sl_touched(shape, own, place, data) |=
            UINT64_C(1) << (sl_low(address, shift) >> sl_part_shift(side, shift));
    return sl_stamp_of(shape, own, place.set, place.way);
}

SL_MODEL void sl_flush_set(const struct sl_cache_shape *shape, struct sl_own_caches *own,
                           const struct sl_tlb_flush *flush, uint64_t set)
{
    uint64_t *tags = SL_WAYS(uint64_t, shape, own, tags, set);
    const uint32_t *spaces = SL_WAYS(uint32_t, shape, own, spaces, set);
    for (uint64_t way = 0; way < shape->ways; way++) {
        unsigned shift = sl_size_in_tag(shape, tags[way]);
        if (!tags[way] || tags[way] >> shift < flush->low >> shift ||
            tags[way] >> shift > flush->high >> shift ||
            (flush->space != SL_EVERY_SPACE && flush->space != spaces[way]))
            continue;
        sl_forget_page(shape, own, (struct sl_tlb_way){set, way}, false);
        tags[way] = 0;
        sl_counters(shape, own)->invalidations++;
    }
}

SL_MODEL void sl_tlb_flush(const struct sl_cache_shape *shape, struct sl_own_caches *own,
                           const struct sl_tlb_flush *flush)
{
    if (flush->only_untagged && shape->tagged)
        return;
    for (uint64_t sizes = sl_tlb_sizes(shape, own); sizes; sizes &= sizes - 1) {
        uint64_t first = flush->low >> __builtin_ctzll(sizes);
        uint64_t more = (flush->high >> __builtin_ctzll(sizes)) - first;
        for (uint64_t i = 0; i <= more && i < shape->sets; i++)
            sl_flush_set(shape, own, flush, (first + i) % shape->sets);
    }
}

#endif
