/* Fills the STC of a complete machine's core from what the ISA's `translate` answers. guards.h sees
 * to it that no answer outlives the page tables that it came from. */
#ifndef SIMLOOM_SYSTEM_MMU_H
#define SIMLOOM_SYSTEM_MMU_H

#include "system/system.h"

enum {
    SL_MMU_ENTRIES = 1024,
};

struct sl_table_word {
    uint64_t physical;
    unsigned size, span;
};

/* Its tag is like one of the STC. */
struct sl_mmu_entry {
    uint64_t tag, physical;
    uint8_t *host;
    bool unpaged;
};

struct sl_mmu {
    unsigned data_context; /* the CPU has that of fetches */

    /* The answers that the STC cannot hold: for code, and for stores to guarded pages. */
    struct sl_mmu_entry code[SL_MMU_ENTRIES], guarded[SL_MMU_ENTRIES];
    struct sl_stc_usage code_usage; /* it covers the jump cache too */
    bool has_answers;

    /* What the translation under way has said of itself. */
    struct sl_table_word words[SL_MAX_TABLE_WORDS]; /* an answer that needs more is not kept */
    size_t word_count;
    bool partial, global;
    bool spares_tables; /* it is for a script, and must leave no trace */
};

static inline struct sl_mmu *sl_mmu_of(const struct sl_cpu *cpu)
{
    return &cpu->machine->system->mmus[cpu->index];
}

/* sl_page_for_read and sl_page_for_write, for memory and devices. */
const struct sl_stc_entry *sl_mmu_read(struct sl_cpu *cpu, uint64_t address, unsigned size);
const struct sl_stc_entry *sl_mmu_write(struct sl_cpu *cpu, uint64_t address, unsigned size);

/* sl_page_for_fetch, for a virtual address. The entry has a tag if its answer is kept. */
const struct sl_stc_entry *sl_mmu_code_page(struct sl_cpu *cpu, uint64_t address);

void sl_mmu_walk(struct sl_cpu *cpu, uint64_t address, enum sl_purpose purpose,
                 struct sl_table_walk *walk);

bool sl_mmu_is_user(const struct sl_cpu *cpu, unsigned context);

/* Whether such a translation in the current space is one that the TLBs do not see. */
bool sl_mmu_is_unpaged(const struct sl_cpu *cpu, bool reads_tables, bool by_user);

/* Raises the trap that the access would, in either of its pages. */
void sl_mmu_check(struct sl_cpu *cpu, uint64_t address, unsigned size, enum sl_purpose purpose);

/* Describes the page of these bytes of code, or gives false and the TRAP. It is `aliased` if others
 * of its bytes may not be fetched. */
bool sl_mmu_fetch(struct sl_cpu *cpu, uint64_t address, unsigned size, struct sl_page *page,
                  struct sl_trap_record *trap);

/* Gives false unless blocks may be made of the page of PC. */
bool sl_mmu_find_code(struct sl_cpu *cpu, uint64_t pc, uint64_t *physical);

/* Forgets all answers, or those for the addresses from LOW to HIGH. */
void sl_mmu_forget_all(struct sl_cpu *cpu);
void sl_mmu_forget(struct sl_cpu *cpu, uint64_t low, uint64_t high);

#endif
