#include "system/mmu.h"

#include <string.h>

#include "caches/paging.h"
#include "engine/code_cache.h"
#include "engine/trap.h"
#include "memory/access.h"
#include "simloom/step.h"
#include "system/bus.h"
#include "system/guards.h"

/* ---- Asking the description */

bool sl_is_memory(const struct sl_cpu *cpu, uint64_t physical)
{
    return sl_is_memory_range(cpu->machine->system, physical, 1);
}

static bool is_table_word(const struct sl_cpu *cpu, uint64_t physical, unsigned size)
{
    return physical % size == 0 && sl_is_memory(cpu, physical);
}

uint64_t sl_table_load(struct sl_cpu *cpu, uint64_t physical, unsigned size, uint64_t span)
{
    struct sl_mmu *mmu = sl_mmu_of(cpu);
    if (!is_table_word(cpu, physical, size))
        return 0;
    if (mmu->word_count == SL_MAX_TABLE_WORDS)
        mmu->partial = true;
    else
        mmu->words[mmu->word_count++] =
            (struct sl_table_word){physical, size, span < 64 ? span : 64};
    return sl_read_host(sl_guard_host(cpu, physical), size);
}

void sl_table_store(struct sl_cpu *cpu, uint64_t physical, unsigned size, uint64_t value)
{
    struct sl_machine *machine = cpu->machine;
    if (!is_table_word(cpu, physical, size) || sl_mmu_of(cpu)->spares_tables)
        return;
    sl_write_host(sl_guard_host(cpu, physical), size, value);
    if (sl_code_drop(machine->code, machine->system->memory, physical, size))
        cpu->requests |= SL_REQUEST_DECODE;
}

void sl_partial_page(struct sl_cpu *cpu)
{
    sl_mmu_of(cpu)->partial = true;
}

void sl_global_page(struct sl_cpu *cpu)
{
    sl_mmu_of(cpu)->global = true;
}

/* Gives false and the TRAP, or else the address of memory or of a device that takes the access. */
static bool ask(struct sl_cpu *cpu, uint64_t address, unsigned size, enum sl_purpose purpose,
                uint64_t *physical, struct sl_trap_record *trap)
{
    static const enum sl_right rights[] = {
        [SL_FOR_FETCH] = SL_EXECUTE, [SL_FOR_LOAD] = SL_READ, [SL_FOR_STORE] = SL_WRITE};
    struct sl_machine *machine = cpu->machine;
    struct sl_mmu *mmu = sl_mmu_of(cpu);
    struct sl_catcher catcher;
    catcher.trap = trap;
    mmu->word_count = 0;
    mmu->partial = mmu->global = false;
    machine->catcher = &catcher;
    if (_setjmp(catcher.place)) {
        machine->catcher = NULL;
        return false;
    }
    struct sl_step step = {.cpu = cpu, .pc = cpu->pc};
    *physical = machine->model->isa->privileged->translate(&step, address, size, purpose);
    *physical = (*physical & ~SL_PAGE_MASK) | (address & SL_PAGE_MASK);
    if (sl_is_memory(cpu, *physical)) {
        sl_guard_host(cpu, *physical);
    } else if (purpose == SL_FOR_FETCH || !sl_is_device(cpu, *physical, size)) {
        sl_trap_raise(cpu, sl_page_trap(SL_PAGE_UNMAPPED, address, rights[purpose]));
    }
    machine->catcher = NULL;
    return true;
}

static uint64_t demand(struct sl_cpu *cpu, uint64_t address, unsigned size, enum sl_purpose purpose)
{
    uint64_t physical;
    struct sl_trap_record trap;
    if (!ask(cpu, address, size, purpose, &physical, &trap))
        sl_trap_raise(cpu, trap);
    return physical;
}

/* Gives whether the latest answer may be kept, and if so has its words guarded. */
static bool may_keep(struct sl_cpu *cpu, uint64_t address)
{
    struct sl_mmu *mmu = sl_mmu_of(cpu);
    for (size_t i = 0; i < mmu->word_count && !mmu->partial; i++)
        mmu->partial = !sl_guard_word(cpu, &mmu->words[i], address);
    mmu->has_answers = true;
    return !mmu->partial;
}

void sl_mmu_walk(struct sl_cpu *cpu, uint64_t address, enum sl_purpose purpose,
                 struct sl_table_walk *walk)
{
    const struct sl_mmu *mmu = sl_mmu_of(cpu);
    uint64_t physical;
    struct sl_trap_record trap;
    ask(cpu, address, 1, purpose, &physical, &trap);
    walk->count = mmu->word_count;
    walk->global = mmu->global;
    walk->shift = SL_PAGE_SHIFT;
    for (unsigned i = 0; i < walk->count; i++) {
        unsigned span = mmu->words[i].span;
        walk->words[i] = mmu->words[i].physical;
        walk->word_size = mmu->words[i].size;
        walk->shift = span > SL_PAGE_SHIFT && span < 64 ? span : SL_PAGE_SHIFT;
    }
}

bool sl_mmu_is_user(const struct sl_cpu *cpu, unsigned context)
{
    unsigned user = cpu->machine->model->isa->privileged->user_context;
    return context == user || user == SL_MAX_CONTEXTS;
}

bool sl_mmu_is_unpaged(const struct sl_cpu *cpu, bool reads_tables, bool by_user)
{
    const struct sl_paging *paging = &cpu->machine->model->hierarchy->paging;
    return paging->has_tlbs &&
           (!reads_tables || !(paging->sees_kernel || by_user) ||
            (paging->seen_space != SL_EVERY_SPACE && paging->seen_space != cpu->space));
}

/* ---- Keeping its answers */

static uint64_t tag_for(uint64_t address, unsigned context)
{
    return (sl_stc_tag(address, SL_PAGE_SHIFT) & ~SL_CONTEXT_BITS) | 1U << context;
}

static bool has_tag(uint64_t tag, uint64_t address, unsigned context)
{
    return (tag & (~SL_CONTEXT_BITS | 1U << context)) == tag_for(address, context);
}

static bool is_for_page(uint64_t tag, uint64_t address)
{
    return (tag | SL_CONTEXT_BITS) == sl_stc_tag(address, SL_PAGE_SHIFT);
}

static struct sl_mmu_entry *entry_in(struct sl_mmu_entry *table, uint64_t address)
{
    return &table[(address >> SL_PAGE_SHIFT) % SL_MMU_ENTRIES];
}

static struct sl_mmu_entry answer(struct sl_cpu *cpu, uint64_t address, unsigned context,
                                  uint64_t physical)
{
    physical &= ~SL_PAGE_MASK;
    return (struct sl_mmu_entry){
        tag_for(address, context), physical, sl_guard_host(cpu, physical),
        sl_mmu_is_unpaged(cpu, sl_mmu_of(cpu)->word_count, sl_mmu_is_user(cpu, context))};
}

static struct sl_stc_entry closed_entry(uint64_t address, const struct sl_mmu_entry *page)
{
    address &= ~SL_PAGE_MASK;
    return (struct sl_stc_entry){.host_offset = (uintptr_t)page->host - address,
                                 .physical_offset =
                                     page->physical - address + (page->unpaged ? SL_UNPAGED : 0)};
}

static const struct sl_stc_entry *once(struct sl_cpu *cpu, struct sl_stc_entry entry)
{
    sl_core_of(cpu)->once = entry;
    return &sl_core_of(cpu)->once;
}

static const struct sl_stc_entry *device_entry(struct sl_cpu *cpu, uint64_t address, uint8_t *bytes)
{
    return once(cpu, (struct sl_stc_entry){.host_offset = (uintptr_t)bytes - address,
                                           .physical_offset = SL_UNCACHED});
}

/* Other contexts and purposes keep their part of an entry if they agree on the page. */
static struct sl_stc_entry *shared_entry(struct sl_cpu *cpu, uint64_t address,
                                         const struct sl_mmu_entry *page)
{
    struct sl_stc_entry *entry = &cpu->pages[sl_page_index(address)];
    struct sl_stc_entry closed = closed_entry(address, page);
    if (!is_for_page(entry->read_tag | entry->write_tag, address) ||
        entry->physical_offset != closed.physical_offset)
        *entry = closed;
    sl_note_usage(&cpu->usage, address);
    return entry;
}

const struct sl_stc_entry *sl_mmu_read(struct sl_cpu *cpu, uint64_t address, unsigned size)
{
    uint64_t physical = demand(cpu, address, size, SL_FOR_LOAD);
    if (!sl_is_memory(cpu, physical))
        return device_entry(cpu, address, sl_bus_read(cpu->machine->system, physical, size));
    struct sl_mmu_entry page = answer(cpu, address, sl_mmu_of(cpu)->data_context, physical);
    if (!may_keep(cpu, address))
        return once(cpu, closed_entry(address, &page));
    struct sl_stc_entry *entry = shared_entry(cpu, address, &page);
    entry->read_tag |= page.tag;
    return entry;
}

const struct sl_stc_entry *sl_mmu_write(struct sl_cpu *cpu, uint64_t address, unsigned size)
{
    struct sl_system *system = cpu->machine->system;
    struct sl_mmu *mmu = sl_mmu_of(cpu);
    struct sl_mmu_entry *known = entry_in(mmu->guarded, address), page = *known;
    bool is_known = has_tag(page.tag, address, mmu->data_context);
    uint64_t physical = is_known ? page.physical | (address & SL_PAGE_MASK)
                                 : demand(cpu, address, size, SL_FOR_STORE);
    if (!sl_is_memory(cpu, physical))
        return device_entry(cpu, address, sl_bus_write(system, physical, size));
    if (!is_known)
        page = answer(cpu, address, mmu->data_context, physical);
    if (is_known || may_keep(cpu, address)) {
        if (sl_guard_admits_writer(cpu, physical, address)) {
            struct sl_stc_entry *entry = shared_entry(cpu, address, &page);
            entry->write_tag |= page.tag;
            return entry;
        }
        *known = page;
    }
    sl_guard_notice(system, physical, size);
    sl_bus_notice(system, physical, size);
    return once(cpu, closed_entry(address, &page));
}

/* The entry has no tag unless it is kept. */
static bool find_code(struct sl_cpu *cpu, uint64_t address, unsigned size,
                      struct sl_mmu_entry *entry, struct sl_trap_record *trap)
{
    struct sl_mmu *mmu = sl_mmu_of(cpu);
    struct sl_mmu_entry *known = entry_in(mmu->code, address);
    uint64_t physical;
    if (has_tag(known->tag, address, cpu->fetch_context)) {
        *entry = *known;
        return true;
    }
    if (!ask(cpu, address, size, SL_FOR_FETCH, &physical, trap))
        return false;
    *entry = answer(cpu, address, cpu->fetch_context, physical);
    if (may_keep(cpu, address)) {
        *known = *entry;
        sl_note_usage(&mmu->code_usage, address);
    } else {
        entry->tag = 0;
    }
    return true;
}

bool sl_mmu_fetch(struct sl_cpu *cpu, uint64_t address, unsigned size, struct sl_page *page,
                  struct sl_trap_record *trap)
{
    struct sl_mmu_entry entry;
    if (!find_code(cpu, address, size, &entry, trap))
        return false;
    *page = (struct sl_page){entry.host, entry.physical, SL_EXECUTE, !entry.tag};
    return true;
}

/* The instruction has been read, so only a description that breaks its promise can refuse it. */
const struct sl_stc_entry *sl_mmu_code_page(struct sl_cpu *cpu, uint64_t address)
{
    struct sl_mmu_entry page = {.unpaged = true};
    struct sl_trap_record trap;
    find_code(cpu, address, 1, &page, &trap);
    struct sl_stc_entry entry = closed_entry(address, &page);
    entry.read_tag = page.tag;
    sl_note_usage(&cpu->usage, address);
    return once(cpu, entry);
}

bool sl_mmu_find_code(struct sl_cpu *cpu, uint64_t pc, uint64_t *physical)
{
    const struct sl_isa *isa = cpu->machine->model->isa;
    struct sl_page page;
    struct sl_trap_record trap;
    if (pc & (isa->alignment - 1) || (pc & SL_PAGE_MASK) + isa->shortest > SL_PAGE_SIZE ||
        !sl_mmu_fetch(cpu, pc, isa->shortest, &page, &trap))
        return false;
    *physical = page.physical | (pc & SL_PAGE_MASK);
    return !page.aliased;
}

void sl_mmu_check(struct sl_cpu *cpu, uint64_t address, unsigned size, enum sl_purpose purpose)
{
    for (unsigned part; size; address += part, size -= part) {
        const struct sl_stc_entry *entry = &cpu->pages[sl_page_index(address)];
        part = sl_part_in_page(address, size);
        if (!has_tag(purpose == SL_FOR_STORE ? entry->write_tag : entry->read_tag, address,
                     sl_mmu_of(cpu)->data_context))
            demand(cpu, address, part, purpose);
    }
}

void sl_will_store(struct sl_cpu *cpu, uint64_t address, uint64_t size)
{
    if (cpu->machine->system)
        sl_mmu_check(cpu, address, size, SL_FOR_STORE);
}

/* ---- Forgetting them */

void sl_set_context(struct sl_cpu *cpu, uint64_t fetch, uint64_t data)
{
    if (!cpu->machine->system)
        return;
    struct sl_mmu *mmu = sl_mmu_of(cpu);
    if (cpu->fetch_context != fetch % SL_MAX_CONTEXTS)
        cpu->requests |= SL_REQUEST_DECODE;
    if (sl_mmu_is_user(cpu, cpu->fetch_context) != sl_mmu_is_user(cpu, fetch % SL_MAX_CONTEXTS))
        cpu->requests |= SL_REQUEST_ATTENTION;
    cpu->fetch_context = fetch % SL_MAX_CONTEXTS;
    mmu->data_context = data % SL_MAX_CONTEXTS;
    cpu->jump_skew = sl_jump_skew(cpu->fetch_context);
    cpu->other_contexts = SL_CONTEXT_BITS ^ 1U << mmu->data_context;
}

static void leave_block(struct sl_cpu *cpu)
{
    if (cpu == cpu->machine->cpu)
        cpu->requests |= SL_REQUEST_DECODE;
}

void sl_mmu_forget_all(struct sl_cpu *cpu)
{
    struct sl_mmu *mmu = sl_mmu_of(cpu);
    if (!mmu->has_answers)
        return;
    sl_stc_clear(sl_core_of(cpu));
    sl_code_clear_jumps(cpu);
    memset(mmu->code, 0, sizeof mmu->code);
    memset(mmu->guarded, 0, sizeof mmu->guarded);
    mmu->code_usage = (struct sl_stc_usage){0};
    mmu->has_answers = false;
    leave_block(cpu);
}

void sl_forget_translations(struct sl_cpu *cpu)
{
    if (cpu->machine->system)
        sl_mmu_forget_all(cpu);
}

/* The STC has entries only for what the TLBs hold of the current space. */
void sl_set_address_space(struct sl_cpu *cpu, uint64_t space)
{
    space %= SL_EVERY_SPACE;
    if (!cpu->machine->system || space == cpu->space)
        return;
    if (cpu->machine->model->hierarchy->paging.has_tlbs || cpu->machine->recorder)
        sl_mmu_forget_all(cpu);
    sl_paging_switch(cpu, space);
    cpu->requests |= SL_REQUEST_ATTENTION;
}

void sl_flush_tlbs(struct sl_cpu *cpu, bool by_address, uint64_t address, bool by_space,
                   uint64_t space)
{
    sl_paging_flush(
        cpu, (struct sl_tlb_flush){by_address ? address : 0, by_address ? address : UINT64_MAX,
                                   by_space ? space % SL_EVERY_SPACE : SL_EVERY_SPACE, false});
}

static void forget_in(struct sl_mmu_entry *table, uint64_t low, uint64_t high)
{
    uint64_t more = (high - low) >> SL_PAGE_SHIFT;
    for (uint64_t i = 0; i <= more && i < SL_MMU_ENTRIES; i++) {
        struct sl_mmu_entry *entry = entry_in(table, low + (i << SL_PAGE_SHIFT));
        entry->tag = entry->tag - low <= high - low ? 0 : entry->tag;
    }
}

void sl_mmu_forget(struct sl_cpu *cpu, uint64_t low, uint64_t high)
{
    struct sl_mmu *mmu = sl_mmu_of(cpu);
    low &= ~SL_PAGE_MASK;
    high |= SL_PAGE_MASK;
    sl_stc_forget_range(sl_core_of(cpu), low, high);
    forget_in(mmu->guarded, low, high);
    if (!sl_usage_may_cover(&mmu->code_usage, low, high))
        return;
    forget_in(mmu->code, low, high);
    sl_code_forget_jumps(cpu, low, high);
    leave_block(cpu);
}

/* ---- For the simulator's own use */

uint64_t sl_code_word(struct sl_cpu *cpu, uint64_t address)
{
    uint8_t bytes[sizeof(uint32_t)];
    struct sl_page page;
    struct sl_trap_record trap;
    for (unsigned i = 0; i < sizeof bytes; i++) {
        if (!cpu->machine->system || !sl_mmu_fetch(cpu, address + i, 1, &page, &trap))
            return 0;
        bytes[i] = page.host[(address + i) & SL_PAGE_MASK];
    }
    return sl_read_host(bytes, sizeof bytes);
}

static bool copy(struct sl_cpu *cpu, uint64_t address, uint8_t *bytes, size_t length, bool writes)
{
    struct sl_system *system = cpu->machine->system;
    for (unsigned part; length; address += part, bytes += part, length -= part) {
        uint64_t physical;
        struct sl_trap_record trap;
        part = sl_part_in_page(address, length);
        if (!ask(cpu, address, part, writes ? SL_FOR_STORE : SL_FOR_LOAD, &physical, &trap) ||
            !(writes ? sl_system_poke(system, physical, bytes, part)
                     : sl_system_peek(system, physical, bytes, part)))
            return false;
    }
    return true;
}

bool sl_virtual_peek(struct sl_cpu *cpu, uint64_t address, void *bytes, size_t length)
{
    return copy(cpu, address, bytes, length, false);
}

bool sl_virtual_poke(struct sl_cpu *cpu, uint64_t address, const void *bytes, size_t length)
{
    return copy(cpu, address, (uint8_t *)bytes, length, true);
}
