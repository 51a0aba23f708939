/* What a core does when the STC does not cover an access. The first levels keep the STC true: a
 * line has an entry only while a hit on it, in the cache and in the TLB, needs nothing that a quick
 * step does not do. */
#ifndef SIMLOOM_CACHES_FIRST_LEVEL_H
#define SIMLOOM_CACHES_FIRST_LEVEL_H

#include "simloom/caches/tlb.h"

#define SL_MOST_WARMED_LINES 1024

/* What an access has left for an STC entry to be made of. */
struct sl_pass {
    uint64_t *line_stamp, *page_stamp; /* NULL if there can be no entry */
    uint16_t *index;                   /* takes the entry's, unless it is NULL */
    bool writable;
};

/* Starts the host's own misses on the next level's set together, before any is waited for. */
SL_MODEL void sl_warm_next(const struct sl_cache_shape *shape, struct sl_own_caches *own,
                           uint64_t address)
{
    if (!shape || !shape->next)
        return;
    const struct sl_cache_shape *next = shape->next;
    uint64_t set = (address >> next->line_shift) % next->sets;
    SL_PREFETCH(SL_WAYS(uint64_t, next, own, tags, set));
    SL_PREFETCH(sl_policy_state(next, own, set));
    SL_PREFETCH(SL_WAYS(bool, next, own, dirty, set));
}

/* Starts the host's misses on a data cache and its STC entries, for a core whose turn begins. */
SL_MODEL void sl_warm_host(const struct sl_side *side, const struct sl_cpu *cpu)
{
    const struct sl_cache_shape *shape = side->cache;
    if (!shape || shape->shared || shape->sets * shape->ways > SL_MOST_WARMED_LINES)
        return;
    size_t end = shape->entries + shape->sets * shape->ways * sizeof(uint16_t);
    for (size_t at = shape->tags; at < end; at += SL_HOST_LINE)
        SL_PREFETCH((const char *)cpu->caches + at);
    for (size_t at = 0; at < side->entries * sizeof *cpu->lines; at += SL_HOST_LINE)
        SL_PREFETCH((const char *)cpu->lines + at, 0, 2);
}

/* Models an access to SIZE bytes at a first-level cache, at time NOW unless the cache is shared. */
SL_MODEL void sl_pass_cache(const struct sl_cache_shape *shape, struct sl_cpu *cpu,
                            uint64_t physical, unsigned size, bool write, uint64_t now,
                            struct sl_pass *pass)
{
    struct sl_own_caches *own = cpu->caches;
    if (!shape || !sl_is_sampled(&shape->levels->sample, own, physical))
        return;
    if (shape->shared) {
        sl_count(shape->levels, &sl_counters(shape, own)->accesses, true);
        now = sl_own_time(shape, own);
    }
    uint64_t set = (physical >> shape->line_shift) % shape->sets;
    uint64_t way =
        sl_enter(shape, own, physical, SL_ACCESS_WAITED | (write ? SL_ACCESS_WRITE : 0), now);
    pass->line_stamp = NULL;
    if (shape->states && SL_UNLIKELY(own->classifies))
        sl_classify_bytes(own, physical, size, write);
    if (write && !shape->write_allocate && way == shape->ways)
        return;
    sl_forget_way(shape, own, cpu, set, way);
    if (SL_UNLIKELY(own->classifies))
        return;
    pass->line_stamp = sl_stamp_of(shape, own, set, way);
    pass->index = sl_entry_of(shape, own, set, way);
    pass->writable =
        SL_WAYS(bool, shape, own, dirty, set)[way] && sl_is_writable(shape, own, set, way);
}

/* A walk reads the page tables through the data cache. */
SL_MODEL void sl_read_table(const struct sl_levels *levels, struct sl_own_caches *own,
                            uint64_t address, unsigned size)
{
    const struct sl_cache_shape *shape = levels->data.cache;
    sl_counters(shape, own)->accesses += !shape->shared;
    own->pc = 0;
    sl_pass_cache(shape, own->cpu, address, size, false, sl_extra_tick(shape, own),
                  &(struct sl_pass){0});
    sl_grant_wishes(levels, own);
}

SL_MODEL bool sl_uses_tlb(const struct sl_levels *levels, const struct sl_side *side,
                          const struct sl_stc_entry *page)
{
    return side->tlb && !(levels->has_devices && page->physical_offset & SL_UNPAGED);
}

SL_MODEL uint64_t sl_physical(const struct sl_levels *levels, const struct sl_stc_entry *page,
                              uint64_t address)
{
    return address + (page->physical_offset & (levels->has_devices ? ~SL_PAGE_MASK : UINT64_MAX));
}

/* Gives false if there can be no entry. See sl_write_stamps. */
SL_MODEL bool sl_join_stamps(const struct sl_levels *levels, const struct sl_side *side,
                             struct sl_own_caches *own, const struct sl_pass *pass,
                             uintptr_t *stamps)
{
    uintptr_t line = (uintptr_t)pass->line_stamp, page = (uintptr_t)pass->page_stamp;
    bool paired = side->cache && side->tlb;
    *stamps = paired      ? (line - (uintptr_t)own) | (page - (uintptr_t)own) << 32
              : side->tlb ? page
                          : line;
    return line && page && !(paired && levels->own_size > UINT32_MAX);
}

/* A line is open to the contexts that its page is open to. */
SL_MODEL uint64_t sl_line_tag(uint64_t tag, uint64_t page_tag)
{
    return page_tag ? tag & (page_tag | ~SL_CONTEXT_BITS) : 0;
}

/* Only a complete machine has contexts, so in any other a page's tag says no more than yes or no.
 */
SL_MODEL uint64_t sl_rights(const struct sl_levels *levels, uint64_t page_tag)
{
    return levels->has_devices || !page_tag ? page_tag : UINT64_MAX;
}

SL_MODEL bool sl_may_borrow(const struct sl_levels *levels)
{
    return levels->cores > 1 && !levels->has_devices;
}

/* As sl_readable_page and sl_writable_page, for a machine that may have no lender or contexts. */
SL_MODEL const struct sl_stc_entry *sl_data_page(const struct sl_levels *levels, struct sl_cpu *cpu,
                                                 uint64_t address, unsigned size, bool write)
{
    const struct sl_stc_entry *page =
        &(sl_may_borrow(levels) ? cpu->lender : cpu)->pages[sl_page_index(address)];
    uint64_t tag = (write ? page->write_tag : page->read_tag) |
                   (levels->has_devices ? cpu->other_contexts : 0);
    if (SL_LIKELY(tag == sl_stc_tag(address, SL_PAGE_SHIFT)))
        return page;
    return write ? sl_page_for_write(cpu, address, size) : sl_page_for_read(cpu, address);
}

/* A load or store that the STC did not cover. The data is fetched at once from where the last such
 * access suggests, since translating the address can miss in the host's caches too. */
SL_MODEL uint8_t *sl_data_access(const struct sl_levels *levels, struct sl_cpu *cpu,
                                 uint64_t address, unsigned size, bool write)
{
    const struct sl_side *side = &levels->data;
    struct sl_own_caches *own = cpu->caches;
    SL_PREFETCH((const void *)(address + cpu->last_host_offset));
    sl_warm_next(side->cache, own, address);
    const struct sl_stc_entry *page = sl_data_page(levels, cpu, address, size, write);
    uint8_t *host = (uint8_t *)(address + page->host_offset);
    if (levels->has_devices && SL_UNLIKELY(page->physical_offset & SL_UNCACHED))
        return host;
    SL_PREFETCH(host);
    cpu->last_host_offset = page->host_offset;

    struct sl_pass pass = {&own->idle_stamp, &own->idle_stamp, NULL, true};
    if (SL_MAY_HAVE_TLBS && sl_uses_tlb(levels, side, page))
        pass.page_stamp = sl_tlb_enter(side->tlb, own, address, write ? SL_FOR_STORE : SL_FOR_LOAD,
                                       cpu->data_clock + 1);
    if (levels->has_prefetchers)
        own->pc = sl_cpu_pc(cpu);
    sl_pass_cache(side->cache, cpu, sl_physical(levels, page, address),
                  write ? size : cpu->read_size, write, ++cpu->data_clock, &pass);
    uintptr_t stamps;
    if (sl_join_stamps(levels, side, own, &pass, &stamps)) {
        uint64_t index = sl_line_index(address, side->shift, side->entries);
        uint64_t tag = sl_stc_tag(address, side->shift);
        if (sl_may_borrow(levels))
            sl_note_usage(&cpu->usage, address);
        if (pass.index)
            *pass.index = index;
        cpu->lines[index] = (struct sl_stc_entry){
            .read_tag = sl_line_tag(tag, sl_rights(levels, page->read_tag)),
            .write_tag = pass.writable ? sl_line_tag(tag, sl_rights(levels, page->write_tag)) : 0,
            .host_offset = page->host_offset,
            .stamps = stamps,
        };
    }
    sl_grant_wishes(levels, own);
    return host;
}

SL_MODEL bool sl_serves_data(const struct sl_cache_shape *shape)
{
    return shape && shape->serves & SL_SERVES_DATA;
}

/* A fetch that the STC did not cover. What also serves data runs on the data clock, which a quick
 * fetch does not have. */
SL_MODEL void sl_fetch_access(const struct sl_levels *levels, struct sl_cpu *cpu, uint64_t address)
{
    const struct sl_side *side = &levels->instructions;
    struct sl_own_caches *own = cpu->caches;
    sl_warm_next(side->cache, own, address);
    const struct sl_stc_entry *page = sl_executable_page(cpu, address);
    uint64_t physical = sl_physical(levels, page, address) >> side->shift << side->shift;

    struct sl_pass pass = {&own->idle_stamp, &own->idle_stamp, NULL, false};
    uint64_t now = ++cpu->fetch_clock;
    if (SL_MAY_HAVE_TLBS && sl_uses_tlb(levels, side, page))
        pass.page_stamp =
            sl_tlb_enter(side->tlb, own, address, SL_FOR_FETCH,
                         sl_serves_data(side->tlb) ? sl_extra_tick(side->tlb, own) : now);
    if (levels->has_prefetchers)
        own->pc = physical;
    sl_pass_cache(side->cache, cpu, physical, 1U << side->shift, false,
                  sl_serves_data(side->cache) ? sl_extra_tick(side->cache, own) : now, &pass);
    uintptr_t stamps;
    if (!sl_serves_data(side->cache) &&
        !(sl_serves_data(side->tlb) && side->tlb->bypass != SL_BYPASS_RESIDENT) &&
        !(levels->fetch_is_virtual && !page->read_tag) &&
        sl_join_stamps(levels, side, own, &pass, &stamps)) {
        uint64_t index = sl_line_index(address, side->shift, side->entries);
        uint64_t context = levels->fetch_is_virtual ? cpu->fetch_context : 0;
        if (pass.index)
            *pass.index = index;
        cpu->fetch_lines[index] =
            (struct sl_fetch_entry){sl_stc_tag(address, side->shift) ^ context, stamps};
    }
    sl_grant_wishes(levels, own);
}

#endif
