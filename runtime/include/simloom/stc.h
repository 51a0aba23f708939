/* The Simulator Translation Cache: direct-mapped tables of the accesses that need no model.
 *
 * An entry covers one aligned granule, a page or a cache line. Its tags hold the granule's last
 * address, so zeroed memory is an empty table. The entry is chosen by an access's first byte and
 * compared with its last, so one compare also rejects an access that leaves the granule.
 *
 * On a complete machine a tag's lowest bits are set only for the contexts that may use it. A core
 * adds those of the contexts that it is not in, so a change of context costs nothing. */
#ifndef SIMLOOM_STC_H
#define SIMLOOM_STC_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "simloom/compiler.h"
#include "simloom/page.h"
#include "simloom/privileged.h"

#define SL_PAGE_ENTRIES 16384
#define SL_FETCH_PAGE_ENTRIES 1024
#define SL_LINE_ENTRIES 8192

#define SL_CONTEXT_BITS ((UINT64_C(1) << SL_MAX_CONTEXTS) - 1)

/* Set in the physical offset of a page that no cache holds, and of one that no TLB does. */
#define SL_UNCACHED 1
#define SL_UNPAGED 2

/* Several cores each use only so many of their entries for data, to fit in the host's caches. */
#define SL_CROWDED_ENTRIES 2048

/* Which pages a table may have entries for: a bit for each page's index, and one for each stretch
 * of 2^SL_STRETCH_SHIFT bytes, which tells apart pages of the same index. */
#define SL_STRETCH_SHIFT 21
#define SL_STRETCH_BITS 9

struct sl_stc_usage {
    uint64_t pages[SL_PAGE_ENTRIES / 64];
    bool stretches[1 << SL_STRETCH_BITS];
};

struct sl_stc_entry {
    uint64_t read_tag, write_tag;
    uintptr_t host_offset; /* host address less guest address */
    union {
        uint64_t physical_offset; /* of a page: physical address less guest address */
        uintptr_t stamps;         /* of a line: where a hit writes the time */
    };
};

/* A line that instructions can be fetched from. */
struct sl_fetch_entry {
    uint64_t tag;
    uintptr_t stamps;
};

SL_INLINE uint64_t sl_stc_tag(uint64_t address, unsigned shift)
{
    return address | ((UINT64_C(1) << shift) - 1);
}

SL_INLINE uint64_t sl_page_index(uint64_t address)
{
    return (address >> SL_PAGE_SHIFT) % SL_PAGE_ENTRIES;
}

SL_INLINE uint64_t sl_stretch_index(uint64_t address)
{
    return (address >> SL_STRETCH_SHIFT) * UINT64_C(0x9e3779b97f4a7c15) >> (64 - SL_STRETCH_BITS);
}

SL_INLINE void sl_note_usage(struct sl_stc_usage *usage, uint64_t address)
{
    usage->pages[sl_page_index(address) / 64] |= UINT64_C(1) << sl_page_index(address) % 64;
    usage->stretches[sl_stretch_index(address)] = true;
}

SL_INLINE uint64_t sl_fetch_page_index(uint64_t address)
{
    return (address >> SL_PAGE_SHIFT) % SL_FETCH_PAGE_ENTRIES;
}

SL_INLINE uint64_t sl_line_index(uint64_t address, unsigned shift, unsigned entries)
{
    return (address >> shift) & (entries - 1);
}

/* The offset of the entry that those two indexes select, in a table whose entries have SIZE bytes.
 * A rotation spares x86 a copy of the address. */
SL_INLINE uint64_t sl_entry_offset(uint64_t address, unsigned shift, uint64_t entries, size_t size)
{
    unsigned turn = (shift - __builtin_ctz(size)) % 64;
    uint64_t offset = address >> turn | address << (-turn % 64);
#ifdef __BMI2__
    offset = sl_opaque(offset);
#endif
    return offset & (entries - 1) * size;
}

/* What lies OFFSET bytes after POINTER. */
#define SL_AT(pointer, offset) (*(__typeof__(&*(pointer)))((const char *)(pointer) + (offset)))

#endif
