/* The ways into and out of native code. One file of each mode includes this, after native_ops.h,
 * and is compiled as translations are. */
#ifndef SIMLOOM_NATIVE_GLUE_H
#define SIMLOOM_NATIVE_GLUE_H

#include "simloom/native_ops.h"

/* Runs handlers, and keeps for the caller the registers that native code takes. */
enum sl_exit SL_MODE(enter)(const struct sl_op *op, struct sl_cpu *cpu, int64_t budget)
{
#ifdef SL_PINNED
    volatile uint64_t kept[] = {(uintptr_t)SL_CPU, SL_PAGE, SL_BUDGET, SL_DATA_CLOCK,
                                SL_FETCH_CLOCK};
#endif
    enum sl_exit exit = op->handler(op, cpu, SL_ANYTHING(), SL_ANYTHING(), budget, SL_CLOCK(cpu));
#ifdef SL_PINNED
    SL_CPU = (struct sl_cpu *)kept[0];
    SL_PAGE = kept[1];
    SL_BUDGET = (int64_t)kept[2];
    SL_DATA_CLOCK = kept[3];
    SL_FETCH_CLOCK = kept[4];
#endif
    return exit;
}

SL_HANDLER(run_native)
{
    const struct sl_native_op *native = (const struct sl_native_op *)op;
#ifdef SL_PINNED
    SL_CPU = cpu;
    SL_FETCH_CLOCK = cpu->fetch_clock;
#endif
    SL_PAGE = sl_op_site(op, SL_NATIVE_SLOTS)->pc & ~SL_PAGE_MASK;
    SL_BUDGET = budget * SL_BUDGET_UNIT;
    SL_DATA_CLOCK = clock;
    cpu->native.retired += budget;
    cpu->native.frame = native->frame;
    if (SL_FETCHES_BY_PAGE)
        sl_native_fetch(cpu, 0);
    return native->code(cpu, SL_ANYTHING());
}

SL_INLINE void sl_native_end(struct sl_cpu *cpu)
{
    sl_native_save(cpu);
    sl_native_settle(SL_CPU);
}

/* The argument is twice the index of the entry in the jump cache. */
SL_NATIVE_CODE(SL_MODE(leave_native))
{
    sl_native_end(cpu);
    const struct sl_op *op = SL_CPU->jumps[argument / 2].op;
    return op->handler(op, SL_CPU, SL_ANYTHING(), SL_ANYTHING(), SL_CPU->budget, SL_DATA_CLOCK);
}

SL_NATIVE_CODE(SL_MODE(stop_native))
{
    sl_native_end(cpu);
    SL_CPU->native.end = SL_PAGE + argument;
    return SL_EXIT_NATIVE;
}

SL_NATIVE_CODE(SL_MODE(finish_native))
{
    sl_native_end(cpu);
    SL_CPU->native.site = (const struct sl_native_site *)argument;
    return SL_EXIT_BEFORE;
}

void SL_MODE(fetch_native)(uint64_t tag, SL_UNUSED struct sl_cpu *cpu)
{
    SL_CLOCK(SL_CPU) = SL_DATA_CLOCK;
    SL_CPU->fetch_clock = SL_FETCH_CLOCK;
    SL_CPU->memory.fetch(SL_CPU, tag);
    SL_DATA_CLOCK = SL_CLOCK(SL_CPU);
    SL_FETCH_CLOCK = SL_CPU->fetch_clock;
}

/* Loads and stores miss often, so each has its own. */
#define SL_NATIVE_ACCESS(name)                                                                     \
    SL_NATIVE_STEP(step_native_##name, execute_##name(&step, (const void *)(site + 1)))

extern const struct sl_isa machine_isa;

SL_NATIVE_STEP(step_native, machine_isa.operations[site->operation].perform(&step, site + 1))

#endif
