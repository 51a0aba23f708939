#include "memory/access.h"

#include <string.h>

#include "engine/code_cache.h"
#include "engine/trap.h"

struct sl_trap_record sl_page_trap(enum sl_page_fault fault, uint64_t address, enum sl_right right)
{
    unsigned trap = fault == SL_PAGE_UNMAPPED    ? SL_TRAP_UNMAPPED_ADDRESS
                    : fault == SL_PAGE_FORBIDDEN ? SL_TRAP_FORBIDDEN_ACCESS
                                                 : SL_TRAP_BEYOND_FILE;
    return (struct sl_trap_record){true, trap, address, right};
}

static struct sl_page translate(struct sl_cpu *cpu, uint64_t address, enum sl_right right)
{
    struct sl_page page;
    enum sl_page_fault fault = sl_space_translate(cpu->machine->space, address, right, &page);
    if (fault != SL_PAGE_PRESENT)
        sl_trap_raise(cpu, sl_page_trap(fault, address, right));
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
    struct sl_stc_entry *entry = &cpu->pages[sl_page_index(address)];
    *entry = entry_for(address, &page, page.rights & SL_READ, writable);
    return entry;
}

const struct sl_stc_entry *sl_page_for_read(struct sl_cpu *cpu, uint64_t address)
{
    return fill_data_page(cpu, address, SL_READ);
}

const struct sl_stc_entry *sl_page_for_write(struct sl_cpu *cpu, uint64_t address, unsigned size)
{
    const struct sl_stc_entry *entry = fill_data_page(cpu, address, SL_WRITE);
    if (!entry->write_tag && sl_code_drop(cpu->machine->code, address, size))
        cpu->requests |= SL_REQUEST_DECODE;
    return entry;
}

const struct sl_stc_entry *sl_page_for_fetch(struct sl_cpu *cpu, uint64_t address)
{
    struct sl_page page = translate(cpu, address, SL_EXECUTE);
    struct sl_stc_entry *entry = &cpu->fetch_pages[sl_fetch_page_index(address)];
    *entry = entry_for(address, &page, true, false);
    return entry;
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
    if (last_page != (address & ~SL_PAGE_MASK)) {
        translate(cpu, address, right);
        translate(cpu, last_page, right);
    }
    while (size) {
        uint64_t room = sl_stc_tag(address, cpu->memory.data_shift) - address + 1;
        unsigned part = room < size ? room : size;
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

/* Clears the tags of a direct-mapped TABLE that fall in the range from FIRST to LAST. An entry
 * starts with its TAGS tags. It only reads an entry that it keeps, which leaves the host's
 * untouched pages uncommitted. */
static void forget_in(void *table, size_t entry_size, unsigned tags, uint64_t entries,
                      unsigned shift, uint64_t first, uint64_t last)
{
    uint64_t low = first >> shift;
    for (uint64_t granule = low; granule <= last >> shift && granule - low < entries; granule++) {
        uint64_t *tag = (uint64_t *)((char *)table + (granule & (entries - 1)) * entry_size);
        for (unsigned i = 0; i < tags; i++)
            if (tag[i] >= first && tag[i] <= last && tag[i])
                tag[i] = 0;
    }
}

void sl_stc_forget(struct sl_cpu *cpu, uint64_t address, uint64_t length)
{
    if (length == 0)
        return;
    uint64_t first = address & ~SL_PAGE_MASK;
    uint64_t last = (address + length - 1) | SL_PAGE_MASK;
    size_t size = sizeof(struct sl_stc_entry);
    forget_in(cpu->pages, size, 2, SL_PAGE_ENTRIES, SL_PAGE_SHIFT, first, last);
    forget_in(cpu->fetch_pages, size, 1, SL_FETCH_PAGE_ENTRIES, SL_PAGE_SHIFT, first, last);
    if (cpu->caches)
        forget_in(cpu->lines, size, 2, SL_LINE_ENTRIES, cpu->memory.data_shift, first, last);
    if (cpu->memory.fetch)
        forget_in(cpu->fetch_lines, sizeof(struct sl_fetch_entry), 1, SL_LINE_ENTRIES,
                  cpu->memory.fetch_shift, first, last);
}
