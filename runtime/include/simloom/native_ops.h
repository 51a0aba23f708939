/* What a translation is written in. The including file defines its mode as for handler.h.
 *
 * Each instruction is its quick step, over constant operands. One that misses is run as a careful
 * step by a call, and the code goes on after it. The guest's state is exact at every such call, so
 * a trap needs no help; the compiler keeps copies of registers in between. */
#ifndef SIMLOOM_NATIVE_OPS_H
#define SIMLOOM_NATIVE_OPS_H

#include "simloom/jumps.h"
#include "simloom/native_state.h"

/* What a function keeps between instructions. */
struct sl_locals {
    char *state;
    uintptr_t host_offset; /* of the latest streak */
    bool taken, annulled;  /* by the latest jump */
    uint64_t target;
};

/* Runs an instruction carefully. Gives whether the engine is wanted. */
#define SL_CAREFUL_STEP(name)                                                                      \
    bool SL_MODE(name)(const struct sl_native_site *site, SL_UNUSED struct sl_cpu *cpu)

/* native_glue.h has these. */
SL_COLD SL_CAREFUL_STEP(step_native);
SL_COLD void SL_MODE(fetch_native)(uint64_t tag, struct sl_cpu *cpu);
SL_COLD SL_NATIVE_CODE(SL_MODE(stop_native));
SL_COLD SL_NATIVE_CODE(SL_MODE(finish_native));

SL_INLINE void sl_native_save(SL_UNUSED struct sl_cpu *cpu)
{
    SL_CPU->native.budget = SL_BUDGET;
    SL_CPU->native.page = SL_PAGE;
    SL_CLOCK(SL_CPU) = SL_DATA_CLOCK;
    SL_CPU->fetch_clock = SL_FETCH_CLOCK;
}

/* Defines a careful step that runs STATEMENT over `step` and `site`. */
#define SL_NATIVE_STEP(name, statement)                                                            \
    SL_CAREFUL_STEP(name)                                                                          \
    {                                                                                              \
        sl_native_save(cpu);                                                                       \
        SL_CPU->native.site = site;                                                                \
        SL_CPU->op = SL_NATIVE_OP(SL_CPU);                                                         \
        struct sl_step step = {.cpu = SL_CPU, .pc = SL_PAGE + site->offset};                       \
        step.next_pc = step.pc + site->length;                                                     \
        statement;                                                                                 \
        SL_DATA_CLOCK = SL_CLOCK(SL_CPU);                                                          \
        return SL_CPU->requests;                                                                   \
    }

/* Defines FUNCTION, which gives whether the operation has missed. */
#define SL_NATIVE_QUICK(function, name, traits, is_covered)                                        \
    SL_INLINE bool function(SL_UNUSED struct sl_cpu *cpu, struct sl_locals *own,                   \
                            const struct sl_native_site *site)                                     \
    {                                                                                              \
        struct operands_##name operands;                                                           \
        __builtin_memcpy(&operands, site + 1, sizeof operands);                                    \
        struct sl_step step = SL_QUICK_STEP(SL_CPU, SL_DATA_CLOCK);                                \
        uint64_t clock = step.clock;                                                               \
        step.state = own->state;                                                                   \
        step.in_streak = is_covered;                                                               \
        step.host_offset = (is_covered) ? own->host_offset : 0;                                    \
        step.pc = SL_PAGE + site->offset;                                                          \
        step.next_pc = step.pc + site->length;                                                     \
        execute_##name(&step, &operands);                                                          \
        if (step.missed)                                                                           \
            return true;                                                                           \
        if (!__builtin_constant_p(step.clock - clock) || step.clock != clock)                      \
            SL_DATA_CLOCK = step.clock;                                                            \
        if ((traits) & (SL_JUMPS | SL_ANNULS))                                                     \
            *own = (struct sl_locals){step.state, 0, step.taken, step.annulled, step.target};      \
        return false;                                                                              \
    }

/* The same for an operation that has no quick step, and whose careful one is inlined. */
#define SL_NATIVE_CAREFUL(number, name)                                                            \
    SL_INLINE SL_NATIVE_STEP(always_##number, execute_##name(&step, (const void *)(site + 1)))     \
        SL_INLINE bool quick_##number(SL_UNUSED struct sl_cpu *cpu,                                \
                                      SL_UNUSED struct sl_locals *own,                             \
                                      SL_UNUSED const struct sl_native_site *site)                 \
    {                                                                                              \
        return true;                                                                               \
    }

/* Models the fetch from the line with the byte at OFFSET. */
SL_INLINE void sl_native_fetch(SL_UNUSED struct sl_cpu *cpu, uint64_t offset)
{
    uint64_t page = SL_HAS_CONTEXTS && !SL_FETCH_IS_VIRTUAL ? SL_CPU->native.frame : SL_PAGE;
    uint64_t tag = SL_FETCH_SHIFT > SL_PAGE_SHIFT ? sl_stc_tag(page, SL_FETCH_SHIFT)
                                                  : page + sl_stc_tag(offset, SL_FETCH_SHIFT);
    uint64_t at =
        sl_entry_offset(page, SL_FETCH_SHIFT, SL_LINE_ENTRIES, sizeof(struct sl_fetch_entry));
    const struct sl_fetch_entry *first = SL_CPU->fetch_lines + (offset >> SL_FETCH_SHIFT);
    if (SL_UNLIKELY(SL_AT(&first->tag, at) != SL_FETCH_TAG(SL_CPU, tag)))
        SL_MODE(fetch_native)(tag, SL_CPU_ARGUMENT);
    else if (SL_RECORDS)
        SL_DATA_CLOCK = sl_record_fetch(SL_CPU, SL_AT(&first->stamps, at), SL_DATA_CLOCK);
    else
        sl_write_stamps(SL_CPU, SL_AT(&first->stamps, at), SL_FETCH_PAIRED, ++SL_FETCH_CLOCK);
}

/* Where a line is a page, only a jump through the jump cache can come to another, so that makes the
 * fetch. */
#define SL_FETCHES_BY_PAGE (SL_FETCH_SHIFT >= SL_PAGE_SHIFT && !SL_FETCHES_ALL)

#define SL_FETCH(offset) (SL_FETCHES_BY_PAGE ? (void)0 : sl_native_fetch(cpu, offset))
#define SL_FETCH_MORE(offset) (SL_CPU->fetches += !SL_RECORDS, SL_FETCH(offset))

#define SL_NATIVE(name) static SL_OUT_OF_LINE SL_NATIVE_CODE(name)
#define SL_BEGIN() struct sl_locals own = {SL_NEW_STATE()}
#define SL_PASS(code, argument) SL_TAIL_CALL(code)(SL_CPU_ARGUMENT, argument)

/* The arguments are the members of a site, and then the words of the operands. */
#define SL_SITE(offset, operation, earlier, conditionals, length, linkage, in_slot, ...)           \
    static const struct {                                                                          \
        struct sl_native_site site;                                                                \
        uint64_t operands[sizeof((uint64_t[]){__VA_ARGS__}) / sizeof(uint64_t)];                   \
    } here = {                                                                                     \
        {offset, operation, earlier, SL_COUNTS_JUMPS * (conditionals), length, linkage, in_slot},  \
        {__VA_ARGS__}}
#define SL_MISSES(offset, operation, ...) SL_UNLIKELY(quick_##operation(cpu, &own, &here.site))
#define SL_CAREFULLY(offset, operation, ...) SL_CAREFUL_##operation(&here.site, SL_CPU_ARGUMENT)

/* An instruction that goes on to the next. */
#define SL_RUN(...)                                                                                \
    {                                                                                              \
        SL_SITE(__VA_ARGS__);                                                                      \
        if (SL_MISSES(__VA_ARGS__) && SL_CAREFULLY(__VA_ARGS__))                                   \
            return SL_EXIT_AFTER;                                                                  \
    }

/* Makes the COUNT accesses of a streak as far as the models go, if the STC covers them all. Those
 * at its ends are at FIRST and DISTANCE from there, and have SIZE bytes. */
SL_INLINE bool sl_native_streak(SL_UNUSED struct sl_cpu *cpu, struct sl_locals *own, uint64_t first,
                                int64_t distance, unsigned size, unsigned count, bool writes)
{
    struct sl_step step = SL_QUICK_STEP(SL_CPU, SL_DATA_CLOCK);
    bool is_in_page = !SL_DATA_SHIFT || SL_DATA_SHIFT >= SL_PAGE_SHIFT;
    if (!is_in_page && SL_UNLIKELY(first % size))
        return false;
    uint8_t *host = sl_look_up(&step, first, is_in_page ? distance + size : size, writes);
    if (step.missed)
        return false;
    own->host_offset = (uintptr_t)host - first;
    if (!is_in_page) {
        step.clock += count - 2;
        const uint8_t *last = sl_look_up(&step, first + distance, 1, writes);
        if (step.missed || SL_UNLIKELY(last != host + distance))
            return false;
    }
    if (SL_DATA_SHIFT)
        SL_DATA_CLOCK += count;
    return true;
}

/* The base register is at PLACE in the state. */
#define SL_STREAK(place, first, last, size, count, writes)                                         \
    sl_native_streak(                                                                              \
        cpu, &own,                                                                                 \
        sl_low(*(SL_ADDRESS_TYPE *)(own.state - SL_STATE_BIAS + (place)) + (uint64_t)(first),      \
               SL_ADDRESS_WIDTH),                                                                  \
        (last) - (first), size, count, writes)

#define SL_RUN_COVERED(offset, operation, ...)                                                     \
    {                                                                                              \
        SL_SITE(offset, operation, __VA_ARGS__);                                                   \
        covered_##operation(cpu, &own, &here.site);                                                \
    }

/* An instruction in a delay slot. */
#define SL_RUN_SLOT(...)                                                                           \
    {                                                                                              \
        SL_SITE(__VA_ARGS__);                                                                      \
        if (SL_MISSES(__VA_ARGS__)) {                                                              \
            SL_CPU->slot_target = own.target;                                                      \
            if (SL_CAREFULLY(__VA_ARGS__))                                                         \
                return SL_EXIT_AFTER;                                                              \
            own.target = SL_CPU->slot_target;                                                      \
        }                                                                                          \
    }

/* One that ends a block without a jump is left to the engine. */
#define SL_FINISH(...)                                                                             \
    {                                                                                              \
        SL_SITE(__VA_ARGS__);                                                                      \
        SL_PASS(SL_MODE(finish_native), (uintptr_t)&here.site);                                    \
    }

/* So is any other, if it misses. */
#define SL_TRY(...)                                                                                \
    {                                                                                              \
        SL_SITE(__VA_ARGS__);                                                                      \
        if (SL_MISSES(__VA_ARGS__))                                                                \
            SL_PASS(SL_MODE(finish_native), (uintptr_t)&here.site);                                \
    }

#define SL_IS_TAKEN(percent) __builtin_expect_with_probability(own.taken, 1, (percent) / 100.0)

/* RETIRED includes the jump. */
#define SL_NOTE(traits, linkage, offset, length, taken, retired)                                   \
    SL_NOTE_JUMP(SL_CPU, (traits) | SL_IS_NATIVE, linkage, sl_opaque(SL_PAGE + (offset)),          \
                 SL_PAGE + (offset) + (length), taken, (taken) ? own.target : 0,                   \
                 (SL_BUDGET >> SL_BUDGET_SHIFT) - (retired))

/* Whether the jump goes where the profile saw it go. The compiler knows, if it is relative. */
#define SL_GOES_TO(offset) SL_LIKELY(own.target == sl_low(SL_PAGE + (offset), SL_ADDRESS_WIDTH))

/* Gives whether the budget is spent. */
SL_INLINE bool sl_native_charge(SL_UNUSED struct sl_cpu *cpu, int64_t amount)
{
#ifdef SL_PINNED
    bool is_spent;
    __asm__ volatile("subq %2, %0" : "+r"(SL_BUDGET), "=@ccs"(is_spent) : "re"(amount));
    return is_spent;
#else
    return (SL_BUDGET -= amount) < 0;
#endif
}

#define SL_CHARGE(retired, conditionals)                                                           \
    SL_UNLIKELY(sl_native_charge(cpu, SL_BUDGET_UNIT *(retired)-SL_COUNTS_JUMPS *(conditionals)))

/* Returns to the engine. END is the offset after the last instruction. */
#define SL_STOP(address, end)                                                                      \
    {                                                                                              \
        SL_CPU->pc = address;                                                                      \
        SL_PASS(SL_MODE(stop_native), end);                                                        \
    }

#define SL_CONTINUE(code) SL_PASS(code, SL_ANYTHING())

/* Charges the budget, and goes to ADDRESS through the jump cache. */
#define SL_LEAVE(retired, conditionals, address, end)                                              \
    {                                                                                              \
        uint64_t pc = (address), twice = sl_opaque(2 * SL_JUMP_INDEX(SL_CPU, pc));                 \
        if (SL_CHARGE(retired, conditionals) ||                                                    \
            SL_UNLIKELY(SL_AT(&SL_CPU->jumps->pc, twice * (sizeof *SL_CPU->jumps / 2)) != pc))     \
            SL_STOP(pc, end)                                                                       \
        if (SL_HAS_CONTEXTS && SL_FETCH_SHIFT && !SL_FETCH_IS_VIRTUAL)                             \
            SL_CPU->native.frame =                                                                 \
                ((const struct sl_native_op *)SL_CPU->jumps[twice / 2].op)->frame;                 \
        SL_PAGE = pc & ~SL_PAGE_MASK;                                                              \
        if (SL_FETCHES_BY_PAGE)                                                                    \
            sl_native_fetch(cpu, 0);                                                               \
        SL_PASS(SL_AT(SL_CPU->native_jumps, twice *(sizeof(void *) / 2)), twice);                  \
    }

/* A loaded page is found by its name, and one that is linked into a simulator by its section. */
#ifdef __PIC__
#define SL_NATIVE_PAGE const struct sl_native_page sl_native_page
#else
#define SL_NATIVE_PAGE                                                                             \
    static const struct sl_native_page page;                                                       \
    static const struct sl_native_page *const listed                                               \
        __attribute__((used, section("sl_native_pages"))) = &page;                                 \
    static const struct sl_native_page page
#endif

#endif
