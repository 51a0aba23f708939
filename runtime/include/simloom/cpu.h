/* One processor, as generated code sees it. The ISA's state and then the predictors' follow this
 * structure in memory, so that one pointer reaches everything at constant offsets. */
#ifndef SIMLOOM_CPU_H
#define SIMLOOM_CPU_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "simloom/op.h"
#include "simloom/stc.h"

#define SL_JUMP_ENTRIES 16384
#define SL_STATE_ALIGNMENT 64

struct sl_cpu;
struct sl_machine;
struct sl_bpc_record;
struct sl_call_stack;
struct sl_leg;
struct sl_native_site;

/* The traps that every ISA has. An ISA's own are numbered from SL_TRAP_BUILT_IN_COUNT. */
#define SL_BUILT_IN_TRAPS(X)                                                                       \
    X(ILLEGAL_INSTRUCTION, illegal_instruction)                                                    \
    X(MISALIGNED_FETCH, misaligned_fetch)                                                          \
    X(UNMAPPED_ADDRESS, unmapped_address)                                                          \
    X(FORBIDDEN_ACCESS, forbidden_access)                                                          \
    X(BEYOND_FILE, beyond_file)

enum sl_trap {
#define SL_TRAP_CONSTANT(upper, lower) SL_TRAP_##upper,
    SL_BUILT_IN_TRAPS(SL_TRAP_CONSTANT)
#undef SL_TRAP_CONSTANT
    SL_TRAP_BUILT_IN_COUNT
};

/* Why the engine must stop when the current instruction ends. */
enum sl_request {
    SL_REQUEST_SYSTEM_CALL = 1, /* or a halt */
    SL_REQUEST_DECODE = 2,      /* a store changed decoded code */
    SL_REQUEST_PAUSE = 4,       /* an access met a watchpoint */
    SL_REQUEST_ATTENTION = 8,   /* there is news for a device, or from one */
};

/* How a mode performs an access that the STC does not cover. READ and WRITE take an access that
 * stays within one granule, raise its faults, tell the models and give its host address. */
struct sl_memory_path {
    uint8_t *(*read)(struct sl_cpu *cpu, uint64_t address);
    uint8_t *(*write)(struct sl_cpu *cpu, uint64_t address, unsigned size);
    void (*fetch)(struct sl_cpu *cpu, uint64_t address); /* or NULL */
    unsigned data_shift, fetch_shift;                    /* of the granules */
    unsigned data_entries; /* of the STC's lines that are in use; 0 if granules are pages */
    /* A fetch from the line of the previous fetch can change the model. */
    bool fetch_every_instruction;
    /* A complete machine fetches by physical address, unless a TLB needs the virtual one. Then the
     * tag of a line in the STC has the context in its low bits, inverted. */
    bool fetch_is_virtual;
    bool data_is_paired, fetch_is_paired; /* see sl_write_stamps */
    bool records;                         /* it leads to the record, and to no model */
};

struct sl_jump_entry {
    uint64_t pc;
    const struct sl_op *op;
};

struct sl_branch_counters {
    uint64_t conditional, mispredicted, target_mispredicted;
};

struct __attribute__((aligned(SL_STATE_ALIGNMENT))) sl_cpu {
    struct sl_stc_entry lines[SL_LINE_ENTRIES]; /* first, where it takes the shortest code */
    struct sl_stc_entry pages[SL_PAGE_ENTRIES];
    struct sl_stc_entry fetch_pages[SL_FETCH_PAGE_ENTRIES];
    struct sl_fetch_entry fetch_lines[SL_LINE_ENTRIES];
    struct sl_jump_entry jumps[SL_JUMP_ENTRIES];
    sl_native_code *native_jumps[SL_JUMP_ENTRIES]; /* where native code goes for each of those */
    uint16_t filled_jumps[SL_JUMP_ENTRIES];        /* the indexes of those that have an op */
    size_t filled_jump_count;

    /* No table may come after this. The rest and the ISA's registers then lie within 1 KiB, where
     * no two have the same low ten bits. Zen 4 takes such a load and store for the same place, and
     * pays dearly for the mistake. */
    struct sl_stc_usage usage;

    /* While handlers run, these three lag: see `op`. */
    uint64_t pc;
    uint64_t instructions;
    uint64_t fetches; /* lines touched by fetches */

    uint64_t slot_target; /* of the jump whose delay slot is at `pc`, if that is `in_slot` */

    /* Handlers keep their place, their budget and the data clock in registers. They save them here
     * before they call out and when they return. `op` is NULL outside the threaded engine. */
    const struct sl_op *op;
    int64_t budget;
    uint64_t data_clock;  /* the time of the first levels for data */
    uint64_t fetch_clock; /* and of those for instructions alone */
    uint64_t extra_ticks; /* of the data clock, besides one for each line of a load or store */

    /* These are 0 unless the machine is complete. */
    uint64_t fetch_context;
    uint64_t other_contexts; /* see stc.h */
    uint64_t jump_skew;      /* added to a pc, so that each context has its own entries for it */

    /* Handlers that record have this clock in place of the data clock. */
    struct {
        uint64_t clock;
        uintptr_t fetched;               /* where the latest fetch wrote its time */
        struct sl_bpc_record *next_jump; /* NULL unless jumps are being recorded */
        uint64_t budget_end;             /* the count of instructions at a budget of 0 */
    } record;

    struct {
        uint64_t retired;     /* instructions, plus the budget while native code runs */
        int64_t budget;       /* see SL_BUDGET_SHIFT */
        uint64_t page, frame; /* that it runs in, and the same in the core's space */
        uint64_t end;         /* of the last instruction before SL_EXIT_NATIVE */
        const struct sl_native_site *site; /* of a careful step, or of SL_EXIT_BEFORE */
    } native;

    struct sl_branch_counters branches;
    struct sl_leg *leg;          /* that it is in, under a profile */
    struct sl_call_stack *calls; /* and the stack of its thread */
    uint64_t random;             /* the predictors' sequence */
    unsigned requests;           /* a set of enum sl_request */
    uint8_t float_flags;         /* those of the host FPU are still to be added */
    uint8_t read_size;           /* of the access that `memory.read` is asked for */
    bool in_slot;
    struct sl_memory_path memory;
    uintptr_t last_host_offset; /* of the latest data miss; only a hint */

    /* Whose `pages` careful steps use. Where quick ones have lines, the cores of a space share one.
     */
    struct sl_cpu *lender;
    void *caches;
    struct sl_machine *machine;
    unsigned index; /* the core's number */
    uint32_t space; /* the tag of its address space in TLBs */
};

SL_INLINE void *sl_isa_state(struct sl_cpu *cpu)
{
    return cpu + 1;
}

SL_INLINE uint64_t sl_state_size(uint64_t size)
{
    return (size + SL_STATE_ALIGNMENT - 1) / SL_STATE_ALIGNMENT * SL_STATE_ALIGNMENT;
}

SL_INLINE void *sl_predictor_state(struct sl_cpu *cpu, uint64_t isa_state_size)
{
    return (char *)sl_isa_state(cpu) + sl_state_size(isa_state_size);
}

SL_INLINE uint64_t sl_jump_index(uint64_t pc)
{
    return (pc >> 1) % SL_JUMP_ENTRIES;
}

/* It is not uint64_t, so the compiler knows that writing one changes nothing that a quick step
 * reads. The models, which do read it, are compiled apart. */
typedef unsigned long long sl_stamp;

/* Writes TIME for a quick hit. STAMPS is the address for it. Where a cache is PAIRED with a TLB,
 * its halves are two offsets into the core's caches. */
SL_INLINE void sl_write_stamps(const struct sl_cpu *cpu, uintptr_t stamps, bool paired,
                               uint64_t time)
{
    char *own = paired ? cpu->caches : NULL;
    *(sl_stamp *)((uintptr_t)own + (paired ? (uint32_t)stamps : stamps)) = time;
    if (paired)
        *(sl_stamp *)(own + (stamps >> 32)) = time;
}

/* Only a fetch from another block than the last takes a time, so all engines give the same ones.
 * Gives the new CLOCK. */
SL_INLINE uint64_t sl_record_fetch(struct sl_cpu *cpu, uintptr_t stamps, uint64_t clock)
{
    clock += stamps != cpu->record.fetched;
    *(uint64_t *)(stamps != cpu->record.fetched ? stamps : (uintptr_t)&cpu->record.clock) = clock;
    cpu->record.fetched = stamps;
    return clock;
}

/* Whether the core's fetches count as accesses of a model. */
SL_INLINE bool sl_counts_fetches(const struct sl_cpu *cpu)
{
    return cpu->memory.fetch && !cpu->memory.records;
}

/* For the files of a mode: see handler.h. */
#define SL_CLOCK(cpu) (*(SL_RECORDS ? &(cpu)->record.clock : &(cpu)->data_clock))
#define SL_STAMP_FETCH(cpu, stamps, clock)                                                         \
    (SL_RECORDS ? (void)((clock) = sl_record_fetch(cpu, stamps, clock))                            \
                : sl_write_stamps(cpu, stamps, SL_FETCH_PAIRED, ++(cpu)->fetch_clock))
#define SL_FETCH_TAG(cpu, tag) (SL_FETCH_IS_VIRTUAL ? (tag) ^ (cpu)->fetch_context : (tag))
#define SL_JUMP_INDEX(cpu, pc) sl_jump_index((pc) + (SL_HAS_CONTEXTS ? (cpu)->jump_skew : 0))
#define SL_JUMP_ENTRY(cpu, pc) (&(cpu)->jumps[SL_JUMP_INDEX(cpu, pc)])

/* Abandons the current instruction with a trap. */
__attribute__((noreturn)) void sl_cpu_raise(struct sl_cpu *cpu, unsigned trap, uint64_t value);

/* The console is standard input and output. A read gives nine ones at the end of the input. */
void sl_console_write(struct sl_cpu *cpu, uint64_t byte);
uint64_t sl_console_read(struct sl_cpu *cpu);

/* Ends the run when the current instruction has retired. */
void sl_cpu_halt(struct sl_cpu *cpu, uint64_t status);

/* The address of the instruction that is loading or storing. */
uint64_t sl_cpu_pc(const struct sl_cpu *cpu);

/* The counters as they stood before the current instruction retired. */
uint64_t sl_cpu_instructions(const struct sl_cpu *cpu);
uint64_t sl_cpu_cycles(const struct sl_cpu *cpu);

/* Fills the page entry for ADDRESS, or raises the fault. For a write, also drops the decoded code
 * in those SIZE bytes; the entry's write tag is set only if the page has no code. */
const struct sl_stc_entry *sl_page_for_read(struct sl_cpu *cpu, uint64_t address);
const struct sl_stc_entry *sl_page_for_write(struct sl_cpu *cpu, uint64_t address, unsigned size);
const struct sl_stc_entry *sl_page_for_fetch(struct sl_cpu *cpu, uint64_t address);

/* The memory path where no cache is modelled. */
uint8_t *sl_plain_read(struct sl_cpu *cpu, uint64_t address);
uint8_t *sl_plain_write(struct sl_cpu *cpu, uint64_t address, unsigned size);

/* Accesses that span granules. The value is in the host's byte order. */
uint64_t sl_load_spanning(struct sl_cpu *cpu, uint64_t address, unsigned size);
void sl_store_spanning(struct sl_cpu *cpu, uint64_t address, unsigned size, uint64_t value);

SL_INLINE const struct sl_stc_entry *sl_readable_page(struct sl_cpu *cpu, uint64_t address)
{
    const struct sl_stc_entry *page = &cpu->lender->pages[sl_page_index(address)];
    if (SL_UNLIKELY((page->read_tag | cpu->other_contexts) != sl_stc_tag(address, SL_PAGE_SHIFT)))
        return sl_page_for_read(cpu, address);
    return page;
}

SL_INLINE const struct sl_stc_entry *sl_writable_page(struct sl_cpu *cpu, uint64_t address,
                                                      unsigned size)
{
    const struct sl_stc_entry *page = &cpu->lender->pages[sl_page_index(address)];
    if (SL_UNLIKELY((page->write_tag | cpu->other_contexts) != sl_stc_tag(address, SL_PAGE_SHIFT)))
        return sl_page_for_write(cpu, address, size);
    return page;
}

SL_INLINE const struct sl_stc_entry *sl_executable_page(struct sl_cpu *cpu, uint64_t address)
{
    const struct sl_stc_entry *page = &cpu->fetch_pages[sl_fetch_page_index(address)];
    if (SL_UNLIKELY(page->read_tag != sl_stc_tag(address, SL_PAGE_SHIFT)))
        return sl_page_for_fetch(cpu, address);
    return page;
}

#endif
