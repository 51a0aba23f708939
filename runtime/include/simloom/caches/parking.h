/* A short way for the misses of a TLB that a process's loads and stores pass alone.
 *
 * An STC entry is parked when its page leaves the TLB: quick steps reject it, but it still says
 * where the page is and what may be done to it. All pages are of one size and no walk is modelled,
 * so the page's return needs nothing but that entry. */
#ifndef SIMLOOM_CACHES_PARKING_H
#define SIMLOOM_CACHES_PARKING_H

#include "simloom/caches/tlb.h"

SL_MODEL bool sl_parks(const struct sl_levels *levels)
{
    const struct sl_cache_shape *tlb = levels->data.tlb;
    return levels->cores == 1 && !levels->has_devices && !levels->data.cache && tlb &&
           sl_has_one_entry(tlb, true) &&
           (tlb->bypass == SL_BYPASS_STAMPED || tlb->bypass == SL_BYPASS_RESIDENT);
}

SL_MODEL struct sl_stc_entry *sl_parking_place(const struct sl_levels *levels, struct sl_cpu *cpu,
                                               uint64_t address)
{
    return &SL_AT(cpu->lines, sl_entry_offset(address, SL_PAGE_SHIFT, levels->data.entries,
                                              sizeof *cpu->lines));
}

SL_MODEL bool sl_is_parked(const struct sl_levels *levels, struct sl_cpu *cpu, uint64_t address,
                           bool write)
{
    const struct sl_stc_entry *entry = sl_parking_place(levels, cpu, address);
    return sl_parks(levels) && SL_LIKELY(((write ? entry->write_tag : entry->read_tag) ^
                                          SL_IN_TLB) == sl_stc_tag(address, SL_PAGE_SHIFT));
}

/* As sl_data_access, for an access whose entry is parked. A tag of 0 becomes that of no page. */
SL_MODEL uint8_t *sl_unpark(const struct sl_levels *levels, struct sl_cpu *cpu, uint64_t address,
                            bool write)
{
    const struct sl_cache_shape *tlb = levels->data.tlb;
    struct sl_own_caches *own = cpu->caches;
    struct sl_stc_entry *entry = sl_parking_place(levels, cpu, address);
    uint8_t *host = (uint8_t *)(address + entry->host_offset);
    SL_PREFETCH(host);

    enum sl_purpose purpose = write ? SL_FOR_STORE : SL_FOR_LOAD;
    struct sl_policy_context context = sl_context_at(tlb, own, ++cpu->data_clock);
    struct sl_tlb_way place = sl_tlb_try(tlb, own, &context, address, purpose);
    bool has_missed = place.way == tlb->ways;
    if (SL_LIKELY(has_missed))
        place = sl_tlb_fill(tlb, own, &context, address, purpose,
                            (struct sl_translation){SL_PAGE_SHIFT, false});
    entry->read_tag |= SL_IN_TLB;
    entry->write_tag |= SL_IN_TLB;
    entry->stamps = (uintptr_t)sl_stamp_of(tlb, own, place.set, place.way);
    if (has_missed && tlb->next)
        sl_tlb_translate(tlb->next, own, address, purpose);
    return host;
}

#endif
