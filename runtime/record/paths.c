#include "record/paths.h"

#include "memory/access.h"
#include "record/recorder.h"
#include "simloom/caches/first_level.h"
#include "system/mmu.h"

/* The STC must not go on stamping a page through a view that it has lost. */
static struct sl_mtr_page *add_page(struct sl_cpu *cpu, uint64_t physical, struct sl_mtr_view view,
                                    enum sl_purpose purpose)
{
    struct sl_mtr_page *page = sl_mtr_add(&cpu->machine->recorder->mtr, cpu->index, physical);
    if (!page)
        return NULL;
    sl_stc_forget_range(sl_core_of(cpu), page->view.address, page->view.address);
    page->view = view;
    if (cpu->machine->system) {
        struct sl_table_walk walk;
        sl_mmu_walk(cpu, view.address | (physical & SL_PAGE_MASK), purpose, &walk);
        page->shift = walk.count ? walk.shift : 0;
        page->global = walk.global || !walk.count;
    }
    return page;
}

/* OFFSET leads from ADDRESS to the physical one. Gives NULL if no times are wanted, or memory is
 * short. */
static struct sl_mtr_page *page_of(struct sl_cpu *cpu, uint64_t address, uint64_t offset,
                                   enum sl_purpose purpose)
{
    const struct sl_machine *machine = cpu->machine;
    if (machine->options->recording == SL_RECORDING_JUMPS)
        return NULL;
    struct sl_mtr_view view = {address & ~SL_PAGE_MASK, cpu->space,
                               machine->system && purpose != SL_FOR_FETCH
                                   ? sl_mmu_of(cpu)->data_context
                                   : cpu->fetch_context};
    uint64_t physical = address + (offset & ~SL_PAGE_MASK);
    struct sl_mtr_page *page = sl_mtr_find(&machine->recorder->mtr, cpu->index, physical, view);
    return page ? page : add_page(cpu, physical, view, purpose);
}

static uint64_t *time_of(struct sl_cpu *cpu, uint64_t address, uint64_t offset,
                         enum sl_purpose purpose)
{
    struct sl_recorder *recorder = cpu->machine->recorder;
    struct sl_mtr_page *page = page_of(cpu, address, offset, purpose);
    return page ? &page->times[sl_mtr_slot(recorder->mtr.shift, address, purpose)]
                : &recorder->lost_times[purpose == SL_FOR_STORE];
}

/* ---- In `fast` mode */

/* A line is open to one context, that of its view. */
static uint8_t *record_data(struct sl_cpu *cpu, uint64_t address, struct sl_stc_entry page,
                            bool write)
{
    uint8_t *host = (uint8_t *)(address + page.host_offset);
    if (page.physical_offset & SL_UNCACHED)
        return host;
    __builtin_prefetch(host);
    uint64_t *time =
        time_of(cpu, address, page.physical_offset, write ? SL_FOR_STORE : SL_FOR_LOAD);
    unsigned shift = cpu->memory.data_shift;
    uint64_t tag = sl_stc_tag(address, shift);
    *time = ++cpu->record.clock;
    sl_note_usage(&cpu->usage, address);
    cpu->lines[sl_line_index(address, shift, cpu->memory.data_entries)] = (struct sl_stc_entry){
        .read_tag = sl_line_tag(tag, page.read_tag) & ~cpu->other_contexts,
        .write_tag = sl_line_tag(tag, page.write_tag) & ~cpu->other_contexts,
        .host_offset = page.host_offset,
        .stamps = (uintptr_t)(time - write),
    };
    return host;
}

static uint8_t *record_load(struct sl_cpu *cpu, uint64_t address)
{
    return record_data(cpu, address, *sl_readable_page(cpu, address), false);
}

static uint8_t *record_store(struct sl_cpu *cpu, uint64_t address, unsigned size)
{
    return record_data(cpu, address, *sl_writable_page(cpu, address, size), true);
}

static void record_fetch(struct sl_cpu *cpu, uint64_t address)
{
    struct sl_stc_entry page = *sl_executable_page(cpu, address);
    uintptr_t stamps = (uintptr_t)time_of(cpu, address, page.physical_offset, SL_FOR_FETCH);
    unsigned shift = cpu->memory.fetch_shift;
    cpu->record.clock = sl_record_fetch(cpu, stamps, cpu->record.clock);
    if (page.read_tag)
        cpu->fetch_lines[sl_line_index(address, shift, SL_LINE_ENTRIES)] =
            (struct sl_fetch_entry){sl_stc_tag(address, shift) ^ cpu->fetch_context, stamps};
}

struct sl_memory_path sl_recording_path(const struct sl_model *model)
{
    return (struct sl_memory_path){
        .read = record_load,
        .write = record_store,
        .fetch = record_fetch,
        .data_shift = model->record_shift,
        .fetch_shift = model->record_shift,
        .data_entries = SL_LINE_ENTRIES,
        .fetch_is_virtual = model->board != NULL,
        .records = true,
    };
}

/* ---- In the others. The record has a page of a process as it is before the machine places it. */

static void watch_data(struct sl_cpu *cpu, uint64_t address, unsigned size, bool write)
{
    enum sl_purpose purpose = write ? SL_FOR_STORE : SL_FOR_LOAD;
    uint64_t offset = cpu->machine->system ? sl_used_page(cpu, address, write)->physical_offset
                                           : sl_space_offset(sl_core_of(cpu)->space, address,
                                                             write ? SL_WRITE : SL_READ);
    struct sl_mtr_page *page = offset & SL_UNCACHED ? NULL : page_of(cpu, address, offset, purpose);
    if (page)
        sl_mtr_stamp(page, cpu->machine->model->record_shift, address, size, purpose,
                     &cpu->record.clock);
}

static uint8_t *watch_load(struct sl_cpu *cpu, uint64_t address)
{
    uint8_t *host = cpu->machine->recorder->watched.read(cpu, address);
    watch_data(cpu, address, cpu->read_size, false);
    return host;
}

static uint8_t *watch_store(struct sl_cpu *cpu, uint64_t address, unsigned size)
{
    uint8_t *host = cpu->machine->recorder->watched.write(cpu, address, size);
    watch_data(cpu, address, size, true);
    return host;
}

struct sl_memory_path sl_watching_path(struct sl_machine *machine, struct sl_memory_path path)
{
    machine->recorder->watched = path;
    path.read = watch_load;
    path.write = watch_store;
    return path;
}

void sl_watch_fetch(struct sl_cpu *cpu, unsigned length)
{
    unsigned shift = cpu->machine->model->record_shift;
    for (uint64_t at = cpu->pc; at - cpu->pc < length; at = sl_stc_tag(at, shift) + 1) {
        uint64_t offset = cpu->machine->system
                              ? sl_mmu_code_page(cpu, at)->physical_offset
                              : sl_space_offset(sl_core_of(cpu)->space, at, SL_EXECUTE);
        cpu->record.clock = sl_record_fetch(cpu, (uintptr_t)time_of(cpu, at, offset, SL_FOR_FETCH),
                                            cpu->record.clock);
    }
}
