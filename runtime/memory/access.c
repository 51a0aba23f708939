#include "memory/access.h"

#include <string.h>

#include "caches/paging.h"
#include "engine/code_cache.h"
#include "engine/trap.h"
#include "memory/regions.h"
#include "profile/watch.h"
#include "system/mmu.h"

/* With entries for more pages than these, clearing whole tables is quicker than finding them. */
#define MOST_PAGES_TO_SEARCH 4096
#define MOST_PAGES_WITH_LINES 128

struct sl_trap_record sl_page_trap(enum sl_page_fault fault, uint64_t address, enum sl_right right)
{
    unsigned trap = fault == SL_PAGE_UNMAPPED      ? SL_TRAP_UNMAPPED_ADDRESS
                    : fault == SL_PAGE_BEYOND_FILE ? SL_TRAP_BEYOND_FILE
                                                   : SL_TRAP_FORBIDDEN_ACCESS;
    return (struct sl_trap_record){true, trap, address, right, fault == SL_PAGE_NO_MEMORY};
}

static struct sl_page translate(struct sl_cpu *cpu, uint64_t address, enum sl_right right)
{
    struct sl_core *core = sl_core_of(cpu);
    struct sl_page page;
    enum sl_page_fault fault = sl_space_translate(core->space, address, right, &page);
    if (fault != SL_PAGE_PRESENT)
        sl_trap_raise(cpu, sl_page_trap(fault, address, right));
    sl_note_usage(&cpu->usage, address);
    sl_note_usage(&cpu->lender->usage, address);
    return page;
}

static struct sl_stc_entry entry_for(uint64_t address, const struct sl_page *page, bool readable,
                                     bool writable)
{
    uint64_t base = address & ~SL_PAGE_MASK;
    uint64_t tag = sl_stc_tag(address, SL_PAGE_SHIFT);
    return (struct sl_stc_entry){
        .read_tag = readable ? tag : 0,
        .write_tag = writable ? tag : 0,
        .host_offset = (uintptr_t)page->host - base,
        .physical_offset = page->physical - base,
    };
}

static const struct sl_stc_entry *fill_data_page(struct sl_cpu *cpu, uint64_t address,
                                                 enum sl_right right)
{
    struct sl_page page = translate(cpu, address, right);
    bool writable = page.rights & SL_WRITE && !sl_code_has_page(cpu->machine->code, address);
    struct sl_stc_entry *entry = &cpu->lender->pages[sl_page_index(address)];
    page.physical = sl_paging_place(cpu, page.physical);
    *entry = entry_for(address, &page, page.rights & SL_READ, writable);
    return entry;
}

static const struct sl_stc_entry *watched(struct sl_cpu *cpu, const struct sl_stc_entry *entry,
                                          uint64_t address, unsigned size, bool stores)
{
    return cpu->machine->watch ? sl_watch_page(cpu, entry, address, size, stores) : entry;
}

const struct sl_stc_entry *sl_page_for_read(struct sl_cpu *cpu, uint64_t address)
{
    return watched(cpu,
                   cpu->machine->system ? sl_mmu_read(cpu, address, cpu->read_size)
                                        : fill_data_page(cpu, address, SL_READ),
                   address, cpu->read_size, false);
}

const struct sl_stc_entry *sl_page_for_write(struct sl_cpu *cpu, uint64_t address, unsigned size)
{
    if (cpu->machine->system)
        return watched(cpu, sl_mmu_write(cpu, address, size), address, size, true);
    const struct sl_stc_entry *entry = fill_data_page(cpu, address, SL_WRITE);
    if (!entry->write_tag &&
        sl_code_drop(cpu->machine->code, sl_core_of(cpu)->space, address, size))
        cpu->requests |= SL_REQUEST_DECODE;
    return watched(cpu, entry, address, size, true);
}

const struct sl_stc_entry *sl_page_for_fetch(struct sl_cpu *cpu, uint64_t address)
{
    struct sl_page page = {.physical = address & ~SL_PAGE_MASK};
    if (cpu->memory.fetch_is_virtual)
        return sl_mmu_code_page(cpu, address);
    if (!cpu->machine->system) {
        page = translate(cpu, address, SL_EXECUTE);
        page.physical = sl_paging_place(cpu, page.physical);
    }
    struct sl_stc_entry *entry = &cpu->fetch_pages[sl_fetch_page_index(address)];
    *entry = entry_for(address, &page, true, false);
    return entry;
}

const struct sl_stc_entry *sl_used_page(const struct sl_cpu *cpu, uint64_t address, bool write)
{
    const struct sl_stc_entry *page = &cpu->lender->pages[sl_page_index(address)];
    uint64_t tag = (write ? page->write_tag : page->read_tag) | cpu->other_contexts;
    return !cpu->machine->system || tag == sl_stc_tag(address, SL_PAGE_SHIFT)
               ? page
               : &sl_core_of(cpu)->once;
}

uint8_t *sl_plain_read(struct sl_cpu *cpu, uint64_t address)
{
    return (uint8_t *)(address + sl_readable_page(cpu, address)->host_offset);
}

uint8_t *sl_plain_write(struct sl_cpu *cpu, uint64_t address, unsigned size)
{
    return (uint8_t *)(address + sl_writable_page(cpu, address, size)->host_offset);
}

/* Copies granule by granule. Both pages are checked first, so a fault leaves nothing half done. */
static void copy_spanning(struct sl_cpu *cpu, uint64_t address, unsigned size, uint8_t *bytes,
                          enum sl_right right)
{
    uint64_t last_page = (address + size - 1) & ~SL_PAGE_MASK;
    if (cpu->machine->system) {
        sl_mmu_check(cpu, address, size, right == SL_WRITE ? SL_FOR_STORE : SL_FOR_LOAD);
    } else if (last_page != (address & ~SL_PAGE_MASK)) {
        translate(cpu, address, right);
        translate(cpu, last_page, right);
    }
    while (size) {
        uint64_t room = sl_stc_tag(address, cpu->memory.data_shift) - address + 1;
        unsigned part = room < size ? room : size;
        cpu->read_size = part;
        if (right == SL_WRITE)
            memcpy(cpu->memory.write(cpu, address, part), bytes, part);
        else
            memcpy(bytes, cpu->memory.read(cpu, address), part);
        address += part;
        bytes += part;
        size -= part;
    }
}

uint64_t sl_load_spanning(struct sl_cpu *cpu, uint64_t address, unsigned size)
{
    uint64_t value = 0;
    copy_spanning(cpu, address, size, (uint8_t *)&value, SL_READ);
    return value;
}

void sl_store_spanning(struct sl_cpu *cpu, uint64_t address, unsigned size, uint64_t value)
{
    copy_spanning(cpu, address, size, (uint8_t *)&value, SL_WRITE);
}

/* Clears the COUNT entries from number FIRST on, wrapping around, of a direct-mapped TABLE whose
 * tags lie between LOW and HIGH. An entry starts with its TAGS tags. */
static void forget_in(void *table, size_t entry_size, unsigned tags, uint64_t entries,
                      uint64_t first, uint64_t count, uint64_t low, uint64_t high)
{
    for (uint64_t index = first; index < first + count; index++) {
        uint64_t *tag = (uint64_t *)((char *)table + (index & (entries - 1)) * entry_size);
        for (unsigned i = 0; i < tags; i++)
            tag[i] = tag[i] >= low && tag[i] <= high ? 0 : tag[i];
    }
}

/* Entries for fetches by physical address are never outdated. */
static bool fetches_physically(const struct sl_cpu *cpu)
{
    return cpu->machine->system && !cpu->memory.fetch_is_virtual;
}

/* The other tables repeat more often than that of pages, so a page's index in it decides all the
 * entries that the page can have. */
static void forget_index(struct sl_cpu *cpu, uint64_t index, uint64_t low, uint64_t high)
{
    size_t size = sizeof(struct sl_stc_entry);
    uint64_t lines = SL_PAGE_SIZE >> cpu->memory.data_shift;
    forget_in(cpu->pages, size, 2, SL_PAGE_ENTRIES, index, 1, low, high);
    if (cpu->memory.data_entries)
        forget_in(cpu->lines, size, 2, cpu->memory.data_entries, index * lines, lines, low, high);
    if (fetches_physically(cpu))
        return;
    forget_in(cpu->fetch_pages, size, 1, SL_FETCH_PAGE_ENTRIES, index, 1, low, high);
    lines = SL_PAGE_SIZE >> cpu->memory.fetch_shift;
    if (cpu->memory.fetch)
        forget_in(cpu->fetch_lines, sizeof(struct sl_fetch_entry), 1, SL_LINE_ENTRIES,
                  index * lines, lines, low, high);
}

static void forget_range(struct sl_core *core, uint64_t low, uint64_t high)
{
    uint64_t first = low >> SL_PAGE_SHIFT, last = high >> SL_PAGE_SHIFT;
    for (uint64_t page = first; page <= last && page - first < SL_PAGE_ENTRIES; page++) {
        uint64_t index = page % SL_PAGE_ENTRIES,
                 ahead = core->cpu->usage.pages[index / 64] >> index % 64;
        if (ahead & 1)
            forget_index(core->cpu, index, low, high);
        else if (!ahead)
            page |= 63;
    }
}

bool sl_usage_may_cover(const struct sl_stc_usage *usage, uint64_t low, uint64_t high)
{
    uint64_t index = sl_page_index(low);
    if ((low ^ high) >> SL_PAGE_SHIFT == 0 && !(usage->pages[index / 64] >> index % 64 & 1))
        return false;
    uint64_t first = low >> SL_STRETCH_SHIFT, last = high >> SL_STRETCH_SHIFT;
    for (uint64_t stretch = first; stretch <= last; stretch++)
        if (stretch - first > sizeof usage->stretches ||
            usage->stretches[sl_stretch_index(stretch << SL_STRETCH_SHIFT)])
            return true;
    return false;
}

void sl_stc_clear(struct sl_core *core)
{
    struct sl_cpu *cpu = core->cpu;
    unsigned pages = 0;
    for (size_t i = 0; i < SL_PAGE_ENTRIES / 64; i++)
        pages += core->cpu->usage.pages[i] ? __builtin_popcountll(core->cpu->usage.pages[i]) : 0;
    if (pages <= (cpu->memory.fetch || cpu->memory.data_entries ? MOST_PAGES_WITH_LINES
                                                                : MOST_PAGES_TO_SEARCH)) {
        forget_range(core, 0, UINT64_MAX);
    } else {
        memset(cpu->lines, 0, cpu->memory.data_entries * sizeof *cpu->lines);
        memset(cpu->pages, 0, sizeof cpu->pages);
        if (!fetches_physically(cpu)) {
            memset(cpu->fetch_pages, 0, sizeof cpu->fetch_pages);
            memset(cpu->fetch_lines, 0, sizeof cpu->fetch_lines);
        }
    }
    cpu->usage = (struct sl_stc_usage){0};
}

void sl_stc_wipe(struct sl_cpu *cpu)
{
    memset(cpu->lines, 0, sizeof cpu->lines);
    memset(cpu->pages, 0, sizeof cpu->pages);
    memset(cpu->fetch_pages, 0, sizeof cpu->fetch_pages);
    memset(cpu->fetch_lines, 0, sizeof cpu->fetch_lines);
    cpu->usage = (struct sl_stc_usage){0};
}

void sl_stc_forget_range(struct sl_core *core, uint64_t low, uint64_t high)
{
    if (sl_usage_may_cover(&core->cpu->usage, low, high))
        forget_range(core, low & ~SL_PAGE_MASK, high | SL_PAGE_MASK);
}

void sl_stc_forget(struct sl_machine *machine, const struct sl_space *space, uint64_t address,
                   uint64_t length)
{
    for (unsigned i = 0; length && i < machine->model->cores; i++) {
        struct sl_core *core = &machine->cores[i];
        if (core->space == space && length == UINT64_MAX)
            sl_stc_clear(core);
        else if (core->space == space)
            sl_stc_forget_range(core, address, address + length - 1);
    }
}

void sl_tlbs_forget(struct sl_machine *machine, const struct sl_space *space, uint64_t address,
                    uint64_t length)
{
    for (unsigned i = 0; length && i < machine->model->cores; i++)
        sl_paging_flush(machine->cores[i].cpu,
                        (struct sl_tlb_flush){address, address + length - 1, space->owner, false});
}

void sl_tlbs_retag(struct sl_machine *machine, const struct sl_space *space)
{
    for (unsigned i = 0; !machine->system && i < machine->model->cores; i++)
        if (space && machine->cores[i].space == space)
            sl_paging_switch(machine->cores[i].cpu, space->owner);
}

void sl_stc_choose_lenders(struct sl_machine *machine)
{
    struct sl_core *cores = machine->cores;
    for (struct sl_core *core = cores; core < cores + machine->model->cores; core++) {
        bool borrows = core->space && core->cpu->memory.data_entries && !machine->system;
        struct sl_core *lender = borrows ? cores : core;
        while (lender->space != core->space)
            lender++;
        core->cpu->lender = lender->cpu;
    }
}

void sl_core_use_space(struct sl_core *core, struct sl_space *space)
{
    if (core->space == space)
        return;
    if (core->space) {
        sl_stc_clear(core);
        sl_code_clear_jumps(core->cpu);
    }
    core->space = space;
    sl_stc_choose_lenders(core->cpu->machine);
    sl_tlbs_retag(core->cpu->machine, space);
}
