/* Shows the caches and TLBs an access that no instruction makes. */
#ifndef SIMLOOM_CACHES_TOUCH_H
#define SIMLOOM_CACHES_TOUCH_H

#include "simloom/bits.h"
#include "simloom/cpu.h"

/* Sends each line of the SIZE bytes at ADDRESS down PATH. It makes up an STC entry for the page,
 * with PHYSICAL_OFFSET, so that nothing is asked of an address space. */
static inline void sl_touch_lines(struct sl_cpu *cpu, const struct sl_memory_path *path,
                                  enum sl_purpose purpose, uint64_t address, uint64_t size,
                                  uint64_t physical_offset)
{
    unsigned shift = purpose == SL_FOR_FETCH ? path->fetch_shift : path->data_shift;
    for (uint64_t part; size; address += part, size -= part) {
        uint64_t tag = sl_stc_tag(address, SL_PAGE_SHIFT);
        struct sl_stc_entry page = {tag, tag, .physical_offset = physical_offset};
        part = sl_lesser(sl_stc_tag(address, shift) - address + 1, size);
        if (purpose == SL_FOR_FETCH) {
            cpu->fetch_pages[sl_fetch_page_index(address)] = page;
            cpu->fetches++;
            path->fetch(cpu, address);
            continue;
        }
        cpu->lender->pages[sl_page_index(address)] = page;
        if (purpose == SL_FOR_STORE) {
            path->write(cpu, address, part);
        } else {
            cpu->read_size = sl_lesser(part, UINT8_MAX);
            path->read(cpu, address);
        }
    }
}

#endif
