#include "record/paths.h"

#include "memory/access.h"
#include "record/recorder.h"
#include "simloom/caches/first_level.h"
#include "system/mmu.h"

static struct sl_recorder_core *own_part(const struct sl_cpu *cpu)
{
    return &cpu->machine->recorder->cores[cpu->index];
}

/* The STC must not go on stamping a page through a view that it has lost. */
static struct sl_mtr_page *add_page(struct sl_cpu *cpu, uint64_t physical, struct sl_mtr_view view,
                                    enum sl_purpose purpose)
{
    struct sl_mtr *mtr = &cpu->machine->recorder->mtr;
    size_t known = mtr->all.count;
    struct sl_mtr_page *page = sl_mtr_add(mtr, cpu->index, physical);
    if (!page)
        return NULL;
    if (page->number < known)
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

static SL_OUT_OF_LINE struct sl_mtr_page *
find_page(struct sl_cpu *cpu, uint64_t physical, struct sl_mtr_view view, enum sl_purpose purpose)
{
    if (cpu->machine->options->recording == SL_RECORDING_JUMPS)
        return NULL;
    struct sl_mtr_page *page =
        sl_mtr_find(&cpu->machine->recorder->mtr, cpu->index, physical, view);
    return page ? page : add_page(cpu, physical, view, purpose);
}

/* OFFSET leads from ADDRESS to the physical one. Gives NULL if no times are wanted, or memory is
 * short. */
SL_INLINE struct sl_mtr_page *page_of(struct sl_cpu *cpu, uint64_t address, uint64_t offset,
                                      enum sl_purpose purpose)
{
    struct sl_mtr_view view = {address & ~SL_PAGE_MASK, cpu->space,
                               cpu->machine->system && purpose != SL_FOR_FETCH
                                   ? sl_mmu_of(cpu)->data_context
                                   : cpu->fetch_context};
    uint64_t physical = address + (offset & ~SL_PAGE_MASK);
    struct sl_mtr_page **recent = &own_part(cpu)->recent[sl_page_index(address)], *page = *recent;
    if (SL_LIKELY(page && page->is_fresh && page->physical == (physical & ~SL_PAGE_MASK) &&
                  sl_mtr_has_view(page, view)))
        return page;
    return *recent = find_page(cpu, physical, view, purpose);
}

/* Only blocks that the shortest epoch has touched are in the STC. So each first touch comes here,
 * and the history does not depend on what else the STC holds. */
static SL_OUT_OF_LINE void turn_epochs(struct sl_cpu *cpu, enum sl_purpose purpose)
{
    struct sl_recorder_core *own = own_part(cpu);
    sl_epochs_turn(&cpu->machine->recorder->mtr.epochs[cpu->index], cpu->record.clock);
    for (unsigned word = 0; word < SL_LINE_ENTRIES / 64; word++) {
        for (uint64_t *bits = &own->filled[0][word]; *bits; *bits &= *bits - 1) {
            struct sl_stc_entry *entry = &cpu->lines[64 * word + __builtin_ctzll(*bits)];
            entry->read_tag = entry->write_tag = 0;
        }
        for (uint64_t *bits = &own->filled[1][word]; *bits; *bits &= *bits - 1)
            cpu->fetch_lines[64 * word + __builtin_ctzll(*bits)].tag = 0;
    }
    /* Further fetches from the current block would take no time, and leave it in the old epoch. */
    if (purpose != SL_FOR_FETCH && cpu->record.fetched)
        *(uint64_t *)cpu->record.fetched = ++cpu->record.clock;
}

/* Before an access takes the next time for SLOT: gives the history what the block's earlier epoch
 * has left. A read before the last write adds nothing to that. The gaps between samples need no
 * history, since they are short and the caches keep what came before. */
SL_INLINE void keep_history(struct sl_cpu *cpu, struct sl_mtr_page *page, uint32_t slot,
                            enum sl_purpose purpose)
{
    struct sl_mtr *mtr = &cpu->machine->recorder->mtr;
    struct sl_epochs *epochs = &mtr->epochs[cpu->index];
    uint32_t first = slot - (purpose == SL_FOR_STORE);
    uint64_t read = page->times[first];
    uint64_t write = purpose == SL_FOR_FETCH ? 0 : page->times[first + 1];
    uint64_t written = write & ~SL_MTR_KEPT, latest = read > written ? read : written;
    if (latest > epochs->after[0] || cpu->machine->options->recording == SL_RECORDING_GAPS)
        return;
    if (SL_UNLIKELY(epochs->blocks[0] >= SL_SHORTEST_EPOCH))
        turn_epochs(cpu, purpose);
    unsigned scale = sl_epochs_admit(epochs, latest);
    struct sl_mtr_ring *ring = &mtr->rings[scale];
    if (write && !(write & SL_MTR_KEPT)) {
        sl_mtr_ring_add(ring, (struct sl_mtr_event){write, page->number, first + 1, 0});
        page->times[first + 1] |= SL_MTR_KEPT;
    }
    if (read > written)
        sl_mtr_ring_add(ring, (struct sl_mtr_event){read, page->number, first, 0});
    if (scale >= SL_SCALE_OF_RETURNS)
        sl_mtr_ring_add(ring, (struct sl_mtr_event){cpu->record.clock + 1, page->number, slot, 0});
}

/* Where an access is to write its time. */
SL_INLINE uint64_t *time_of(struct sl_cpu *cpu, uint64_t address, uint64_t offset,
                            enum sl_purpose purpose)
{
    struct sl_recorder *recorder = cpu->machine->recorder;
    struct sl_mtr_page *page = page_of(cpu, address, offset, purpose);
    if (!page)
        return &recorder->lost_times[purpose == SL_FOR_STORE];
    uint32_t slot = sl_mtr_slot(recorder->mtr.shift, address, purpose);
    keep_history(cpu, page, slot, purpose);
    return &page->times[slot];
}

/* ---- In `fast` mode */

/* The index of the STC's entry for ADDRESS, which is about to be filled. */
SL_INLINE uint64_t claim_entry(struct sl_cpu *cpu, uint64_t address, bool is_fetch)
{
    uint64_t index = sl_line_index(address, cpu->memory.data_shift, SL_LINE_ENTRIES);
    own_part(cpu)->filled[is_fetch][index / 64] |= UINT64_C(1) << index % 64;
    return index;
}

/* A line is open to one context, that of its view. */
SL_INLINE uint8_t *record_data(struct sl_cpu *cpu, uint64_t address, struct sl_stc_entry page,
                               bool write)
{
    uint8_t *host = (uint8_t *)(address + page.host_offset);
    if (page.physical_offset & SL_UNCACHED)
        return host;
    SL_PREFETCH(host);
    uint64_t *time =
        time_of(cpu, address, page.physical_offset, write ? SL_FOR_STORE : SL_FOR_LOAD);
    unsigned shift = cpu->memory.data_shift;
    uint64_t tag = sl_stc_tag(address, shift);
    *time = ++cpu->record.clock;
    sl_note_usage(&cpu->usage, address);
    cpu->lines[claim_entry(cpu, address, false)] = (struct sl_stc_entry){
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
        cpu->fetch_lines[claim_entry(cpu, address, true)] =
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
    unsigned shift = cpu->machine->model->record_shift;
    for (uint64_t at = address; !(offset & SL_UNCACHED) && at - address < size;
         at = sl_stc_tag(at, shift) + 1) {
        uint64_t *time = time_of(cpu, at, offset, purpose);
        *time = ++cpu->record.clock;
    }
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
        uintptr_t stamps = (uintptr_t)time_of(cpu, at, offset, SL_FOR_FETCH);
        cpu->record.clock = sl_record_fetch(cpu, stamps, cpu->record.clock);
    }
}
