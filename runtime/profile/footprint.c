#include "profile/footprint.h"

#include <inttypes.h>
#include <string.h>

#include "memory/regions.h"
#include "process/kernel.h"
#include "profile/calls.h"
#include "profile/dwarf.h"

/* Pages are kept by the number of their space, which no later one has. */
struct space {
    uint64_t number;        /* or 0 */
    struct sl_buffer fresh; /* mappings, of which the latest for an address counts */
};

struct mapping {
    uint64_t address, length;
    bool is_uninitialised;
};

struct page {
    uint64_t lines; /* that have been touched */
    uint64_t written[SL_PAGE_SIZE / 64], undefined[SL_PAGE_SIZE / 64];
    size_t mappings; /* of its space, that `undefined` has followed */
};

static struct space *space_of(struct sl_footprint *footprint, const void *space, uint64_t tag)
{
    struct space *known = sl_map_obtain(&footprint->spaces, &footprint->watch->pool,
                                        (uintptr_t)space, tag, sizeof *known);
    if (known && !known->number)
        known->number = ++footprint->space_count;
    return known;
}

static struct page *page_at(struct sl_footprint *footprint, const struct space *space,
                            uint64_t address)
{
    struct page *page = space ? sl_map_obtain(&footprint->pages, &footprint->watch->pool,
                                              space->number, address >> SL_PAGE_SHIFT, sizeof *page)
                              : NULL;
    for (; page && page->mappings < space->fresh.size / sizeof(struct mapping); page->mappings++) {
        const struct mapping *mapping = (struct mapping *)space->fresh.bytes + page->mappings;
        if (address - mapping->address < mapping->length)
            memset(page->undefined, mapping->is_uninitialised ? UINT8_MAX : 0,
                   sizeof page->undefined);
    }
    return page;
}

void sl_footprint_mapped(struct sl_footprint *footprint, struct sl_space *space, uint64_t address,
                         uint64_t length)
{
    struct sl_watch *watch = footprint->watch;
    struct space *known = footprint->checks ? space_of(footprint, space, 0) : NULL;
    const struct sl_region *region = sl_region_at(space, address);
    if (!known || !region)
        return;
    bool is_stack = address + length == watch->machine->model->abi->stack_top;
    bool is_heap = watch->current && sl_calls_include(watch->current, "malloc");
    sl_pool_append(&watch->pool, &known->fresh,
                   &(struct mapping){address, length, !region->backing && (is_stack || is_heap)},
                   sizeof(struct mapping));
}

void sl_footprint_define(struct sl_footprint *footprint, const struct sl_space *space,
                         uint64_t address, uint64_t length)
{
    struct page *page = NULL;
    for (uint64_t at = address; footprint->checks && at - address < length; at++) {
        if (at == address || !(at & SL_PAGE_MASK))
            page = page_at(footprint, space_of(footprint, space, 0), at);
        if (page)
            page->undefined[(at & SL_PAGE_MASK) / 64] &= ~(UINT64_C(1) << at % 64);
    }
}

/* The loader has written the arguments, of which the lowest word is their count. */
static void mark_stack(struct sl_footprint *footprint, struct sl_space *space, uint64_t top)
{
    const struct sl_region *region = sl_region_at(space, top - 1);
    uint64_t lowest = region ? region->start : top;
    if (region)
        sl_footprint_mapped(footprint, space, lowest, top - lowest);
    for (uint64_t word = 0;
         lowest < top && sl_space_peek(space, lowest, &word, sizeof word) && !word;)
        lowest += sizeof word;
    sl_footprint_define(footprint, space, lowest, top - lowest);
}

bool sl_footprint_start(struct sl_watch *watch, bool checks)
{
    struct sl_space *space;
    if (!(watch->footprint = sl_pool_take(&watch->pool, sizeof *watch->footprint)))
        return false;
    watch->footprint->watch = watch;
    watch->footprint->checks = checks;
    if (!checks)
        return true;
    LIST_FOREACH (space, &watch->machine->memory.spaces, link)
        mark_stack(watch->footprint, space, watch->machine->model->abi->stack_top);
    return sl_legs_start(watch);
}

void sl_footprint_end(struct sl_footprint *footprint)
{
    if (!footprint)
        return;
    SL_EACH_IN_MAP (struct space, space, &footprint->spaces)
        sl_buffer_free(&space->fresh);
    sl_map_free(&footprint->spaces);
    sl_map_free(&footprint->pages);
}

void sl_footprint_reset(struct sl_footprint *footprint)
{
    footprint->bytes_read = footprint->bytes_written = footprint->distinct_bytes_written = 0;
    footprint->lines = footprint->touched_pages = 0;
    SL_EACH_IN_MAP (struct page, page, &footprint->pages) {
        page->lines = 0;
        memset(page->written, 0, sizeof page->written);
    }
}

void sl_footprint_destroyed(struct sl_footprint *footprint, const struct sl_space *space)
{
    struct space *known = sl_map_find(&footprint->spaces, (uintptr_t)space, 0);
    if (known)
        known->number = known->fresh.size = 0;
}

static void blame(struct sl_footprint *footprint, struct sl_cpu *cpu, uint64_t address,
                  unsigned size)
{
    struct sl_watch *watch = footprint->watch;
    const struct sl_site_counts *site = sl_legs_site_at(cpu, sl_cpu_pc(cpu));
    const struct sl_region *region = sl_region_at(sl_core_of(cpu)->space, address);
    if (!site || !region || footprint->has_found)
        return;
    struct sl_source_line line =
        sl_dwarf_line(&watch->modules, site->function->module, site->address);
    if (!line.file)
        return;
    sl_fail(&footprint->finding, "%s:%u: %s reads %u uninitialised byte%s at 0x%" PRIx64 ", %s",
            sl_pool_name(&watch->pool, line.file), line.number, site->function->name, size,
            size == 1 ? "" : "s", address,
            region->end == cpu->machine->model->abi->stack_top ? "on the stack"
                                                               : "in memory from malloc");
    footprint->has_found = watch->holds = true;
    cpu->requests |= SL_REQUEST_PAUSE;
}

/* A complete machine's kernel is one more address space. */
void sl_footprint_access(struct sl_footprint *footprint, struct sl_cpu *cpu, uint64_t address,
                         unsigned size, bool stores)
{
    const struct sl_machine *node = cpu->machine;
    bool is_user = node->system && cpu->fetch_context == node->model->isa->privileged->user_context;
    struct page *page =
        page_at(footprint,
                space_of(footprint, sl_core_of(cpu)->space, is_user ? cpu->space + UINT64_C(1) : 0),
                address);
    if (!page)
        return;
    *(stores ? &footprint->bytes_written : &footprint->bytes_read) += size;
    footprint->touched_pages += !page->lines;
    bool is_undefined = !stores;
    for (uint64_t at = address & SL_PAGE_MASK, end = at + size; at < end; at++) {
        uint64_t line = UINT64_C(1) << at / SL_FOOTPRINT_LINE, byte = UINT64_C(1) << at % 64;
        footprint->lines += !(page->lines & line);
        page->lines |= line;
        is_undefined &= (page->undefined[at / 64] & byte) != 0;
        if (stores) {
            footprint->distinct_bytes_written += !(page->written[at / 64] & byte);
            page->written[at / 64] |= byte;
            page->undefined[at / 64] &= ~byte;
        }
    }
    if (is_undefined)
        blame(footprint, cpu, address, size);
}
