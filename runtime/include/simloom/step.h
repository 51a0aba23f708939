/* What the semantics of an instruction can do. Every engine runs the same generated function over
 * a step, in one of two ways.
 *
 * A quick step calls nothing. Where it would have to (an STC miss, a trap, floating point that the
 * host cannot do) it sets `missed` and returns before it has changed any state, and the engine runs
 * the instruction again as a careful step, which always completes or traps. All of this is inlined,
 * so `quick` and the STC's shape are constants. */
#ifndef SIMLOOM_STEP_H
#define SIMLOOM_STEP_H

#include <stddef.h>

#include "simloom/bits.h"
#include "simloom/clock.h"
#include "simloom/cpu.h"
#include "simloom/float.h"
#include "simloom/float_host.h"

struct sl_step {
    struct sl_cpu *cpu;
    uint64_t pc, next_pc;
    uint64_t target;
    bool taken, annulled;

    bool quick, missed;
    unsigned line_shift; /* of a quick step: 0 to use the page table, else the line table */
    unsigned line_entries;
    bool has_contexts, paired;
    bool records;   /* the time of a store goes after that of a load */
    uint64_t clock; /* of a quick step: the data clock */

    /* These are for native code. In a streak the STC has been asked already, and gave the offset.
     */
    char *state;
    bool in_streak;
    uintptr_t host_offset;
};

/* For the files of a mode: see handler.h. */
#define SL_QUICK_STEP(the_cpu, the_clock)                                                          \
    ((struct sl_step){.cpu = (the_cpu),                                                            \
                      .quick = true,                                                               \
                      .line_shift = SL_DATA_SHIFT,                                                 \
                      .line_entries = SL_DATA_ENTRIES,                                             \
                      .has_contexts = SL_HAS_CONTEXTS,                                             \
                      .paired = SL_DATA_PAIRED,                                                    \
                      .records = SL_RECORDS,                                                       \
                      .clock = (the_clock)})

#define SL_STATE_OF(step) sl_isa_state((step)->cpu)

/* How semantics reach what an operand selects. `operands`, `state` and `step` are in scope. */
#define SL_OPERAND(name) ((uint64_t)operands->name)
#define SL_PLUS_OPERAND(value, name) ((value) + SL_OPERAND(name)) /* signed, of at most 32 bits */
#define SL_GET_REGISTER(file, name) (state->file[operands->name] + UINT64_C(0))
#define SL_GET_PAIR(file, name) sl_read_host((const uint8_t *)&state->file[operands->name], 8)
#define SL_SET_PAIR(file, name, value)                                                             \
    sl_write_host((uint8_t *)&state->file[operands->name], 8, value)
#define SL_SET_REGISTER(file, name, value) (state->file[operands->name] = (value))

SL_INLINE void sl_jump(struct sl_step *step, uint64_t target)
{
    step->taken = true;
    step->target = target;
}

/* A quick step does not branch here. GCC would merge that with the engine's test of `taken`, and
 * lose the engine's hint about which way to lay out first. */
SL_INLINE void sl_jump_if(struct sl_step *step, bool condition, uint64_t target)
{
    if ((step->quick && !step->taken) || condition)
        step->target = target;
    step->taken |= condition;
}

#define SL_JUMP_IF(condition, target) sl_jump_if(step, condition, target)

SL_INLINE void sl_annul(struct sl_step *step)
{
    step->annulled = true;
}

/* Where a step that has annulled its delay slot goes on. Every instruction has its length. */
SL_INLINE uint64_t sl_past_slot(const struct sl_step *step)
{
    return step->taken ? step->target : 2 * step->next_pc - step->pc;
}

/* Gives CONDITION, but leaves the case that it holds to a careful step. */
SL_INLINE bool sl_rarely(struct sl_step *step, bool condition)
{
    step->missed = step->quick && SL_UNLIKELY(condition);
    return !step->quick && condition;
}

SL_INLINE void sl_raise(struct sl_step *step, unsigned trap, uint64_t value)
{
    if (!step->quick)
        sl_cpu_raise(step->cpu, trap, value);
    step->missed = true;
}

SL_INLINE void sl_system_call(struct sl_step *step)
{
    step->cpu->requests |= SL_REQUEST_SYSTEM_CALL;
}

/* The host address of an access that the STC covers. Sets `missed` for any other. */
SL_INLINE uint8_t *sl_look_up(struct sl_step *step, uint64_t address, unsigned size, bool write)
{
    if (step->in_streak)
        return (uint8_t *)(address + step->host_offset);
    unsigned shift = step->line_shift ? step->line_shift : SL_PAGE_SHIFT;
    const struct sl_stc_entry *table = step->line_shift ? step->cpu->lines : step->cpu->pages;
    uint64_t at = sl_entry_offset(
        address, shift, step->line_shift ? step->line_entries : SL_PAGE_ENTRIES, sizeof *table);
    uint64_t tag = SL_AT(write ? &table->write_tag : &table->read_tag, at);
    if (step->has_contexts)
        tag |= step->cpu->other_contexts;
    step->missed = SL_UNLIKELY(tag != sl_stc_tag(address + size - 1, shift));
    if (step->missed)
        return NULL;
    if (step->line_shift)
        sl_write_stamps(step->cpu,
                        SL_AT(&table->stamps, at) + (step->records && write ? sizeof(uint64_t) : 0),
                        step->paired, ++step->clock);
    return (uint8_t *)(address + SL_AT(&table->host_offset, at));
}

SL_INLINE bool sl_spans_granules(const struct sl_cpu *cpu, uint64_t address, unsigned size)
{
    return SL_UNLIKELY((address ^ (address + size - 1)) >> cpu->memory.data_shift);
}

SL_INLINE uint64_t sl_read_host(const uint8_t *host, unsigned size)
{
    typedef uint16_t __attribute__((aligned(1), may_alias)) loose16;
    typedef uint32_t __attribute__((aligned(1), may_alias)) loose32;
    typedef uint64_t __attribute__((aligned(1), may_alias)) loose64;
    return size == 1   ? *host
           : size == 2 ? *(const loose16 *)host
           : size == 4 ? *(const loose32 *)host
                       : *(const loose64 *)host;
}

SL_INLINE void sl_write_host(uint8_t *host, unsigned size, uint64_t value)
{
    uint16_t half = value;
    uint32_t word = value;
    if (size == 1)
        *host = value;
    else if (size == 2)
        __builtin_memcpy(host, &half, sizeof half);
    else if (size == 4)
        __builtin_memcpy(host, &word, sizeof word);
    else
        __builtin_memcpy(host, &value, sizeof value);
}

/* The same for the guest's memory. With these types the compiler keeps what it knows of the guest's
 * registers across most stores. Loads see them all, and `volatile` keeps stores in their order. */
SL_INLINE void sl_write_guest(uint8_t *host, unsigned size, uint64_t value)
{
    typedef uint16_t __attribute__((aligned(1))) half;
    typedef uint32_t __attribute__((aligned(1))) word;
    typedef unsigned long long __attribute__((aligned(1))) whole;
    if (size == 1)
        *(volatile uint8_t *)host = value;
    else if (size == 2)
        *(volatile half *)host = value;
    else if (size == 4)
        *(volatile word *)host = value;
    else
        *(volatile whole *)host = value;
}

/* Converts between the host's byte order and big-endian order. */
SL_INLINE uint64_t sl_swap(uint64_t value, unsigned size)
{
    return size == 4 ? __builtin_bswap32(value) : __builtin_bswap64(value) >> (64 - 8 * size);
}

SL_INLINE uint64_t sl_load(struct sl_step *step, uint64_t address, unsigned size)
{
    if (step->quick) {
        const uint8_t *host = sl_look_up(step, address, size, false);
        return step->missed ? 0 : sl_read_host(host, size);
    }
    if (sl_spans_granules(step->cpu, address, size))
        return sl_load_spanning(step->cpu, address, size);
    step->cpu->read_size = size;
    return sl_read_host(step->cpu->memory.read(step->cpu, address), size);
}

SL_INLINE void sl_store(struct sl_step *step, uint64_t address, unsigned size, uint64_t value)
{
    if (step->quick) {
        uint8_t *host = sl_look_up(step, address, size, true);
        if (!step->missed)
            sl_write_guest(host, size, value);
    } else if (sl_spans_granules(step->cpu, address, size)) {
        sl_store_spanning(step->cpu, address, size, value);
    } else {
        sl_write_host(step->cpu->memory.write(step->cpu, address, size), size, value);
    }
}

/* One access that changes only the bits of MASK. Across granules it is one for each byte. */
SL_INLINE void sl_store_masked(struct sl_step *step, uint64_t address, unsigned size,
                               uint64_t value, uint64_t mask)
{
    bool bytewise = !step->quick && sl_spans_granules(step->cpu, address, size);
    unsigned part = bytewise ? 1 : size;
    for (unsigned at = 0; at < size; at += part) {
        uint8_t *host = step->quick ? sl_look_up(step, address, size, true)
                                    : step->cpu->memory.write(step->cpu, address + at, part);
        if (step->missed)
            return;
        sl_write_host(host, part,
                      (sl_read_host(host, part) & ~(mask >> 8 * at)) | (value & mask) >> 8 * at);
    }
}

/* A quick step uses the host FPU and a careful one exact software. Flags only accumulate, so it is
 * harmless that a quick step may have raised some before it missed. */
#define SL_FLOAT(step, operation, ...)                                                             \
    ({                                                                                             \
        uint64_t result_ = 0;                                                                      \
        if ((step)->quick)                                                                         \
            (step)->missed = !sl_float_host_##operation(&result_, __VA_ARGS__);                    \
        else                                                                                       \
            result_ = sl_float_##operation(&(step)->cpu->float_flags, __VA_ARGS__);                \
        result_;                                                                                   \
    })

/* A quick step leaves every NaN result to software. Knowing that, the compiler drops a
 * description's own test for one. */
SL_INLINE uint64_t sl_float_result(const struct sl_step *step, uint64_t result, unsigned width)
{
    uint64_t infinity = width == 32 ? UINT64_C(0xff) << 23 : UINT64_C(0x7ff) << 52;
    if (step->quick && sl_low(result << 1, width) > infinity << 1)
        __builtin_unreachable();
    return result;
}

SL_INLINE uint64_t sl_get_float_flags(struct sl_cpu *cpu)
{
    return cpu->float_flags | sl_float_host_flags();
}

SL_INLINE void sl_set_float_flags(struct sl_cpu *cpu, uint64_t flags)
{
    if (sl_float_host_flags() & ~flags)
        sl_float_host_take_flags();
    cpu->float_flags = flags;
}

#endif
