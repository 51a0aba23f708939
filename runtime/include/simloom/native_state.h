/* Where native code keeps its place, its budget and its clocks. It comes before the semantics.
 *
 * With SL_PINNED, which needs GCC on x86-64, they are in registers that a callee must preserve. So
 * native code passes no arguments and saves nothing for a call. Otherwise they stay in the CPU. */
#ifndef SIMLOOM_NATIVE_STATE_H
#define SIMLOOM_NATIVE_STATE_H

#ifdef SL_PINNED

/* They must be declared before any function is. */
register struct sl_cpu *sl_pinned_cpu __asm__("rbx");
register __UINT64_TYPE__ sl_pinned_page __asm__("r12");
register __INT64_TYPE__ sl_pinned_budget __asm__("r13");
register __UINT64_TYPE__ sl_pinned_clock __asm__("r14");
register __UINT64_TYPE__ sl_pinned_fetch_clock __asm__("r15");

#endif

#include "simloom/native.h"
#include "simloom/step.h"

/* `cpu` is in scope. */
#ifdef SL_PINNED
#define SL_CPU sl_pinned_cpu
#define SL_PAGE sl_pinned_page
#define SL_BUDGET sl_pinned_budget
#define SL_DATA_CLOCK sl_pinned_clock
#define SL_FETCH_CLOCK sl_pinned_fetch_clock
#define SL_CPU_ARGUMENT ((struct sl_cpu *)SL_ANYTHING())
#else
#define SL_CPU cpu
#define SL_PAGE cpu->native.page
#define SL_BUDGET cpu->native.budget
#define SL_DATA_CLOCK SL_CLOCK(cpu)
#define SL_FETCH_CLOCK cpu->fetch_clock
#define SL_CPU_ARGUMENT cpu
#endif

/* The ISA's state has a pointer of its own, from which an offset of one byte reaches the most. */
#define SL_STATE_BIAS 128
#define SL_NEW_STATE() ((char *)sl_opaque((uintptr_t)sl_isa_state(SL_CPU) + SL_STATE_BIAS))
#undef SL_STATE_OF
#define SL_STATE_OF(step)                                                                          \
    ((step)->quick ? (void *)((step)->state - SL_STATE_BIAS) : sl_isa_state((step)->cpu))

/* Register numbers are constants, so the zero register costs nothing. */
#undef SL_GET_REGISTER
#define SL_GET_REGISTER(file, name)                                                                \
    (step->quick && operands->name == isa_zero_##file ? 0                                          \
                                                      : state->file[operands->name] + UINT64_C(0))
#undef SL_SET_REGISTER
#define SL_SET_REGISTER(file, name, value)                                                         \
    ({                                                                                             \
        __typeof__(*state->file) written_ = value;                                                 \
        if (!step->quick || operands->name != isa_spare_##file)                                    \
            state->file[operands->name] = written_;                                                \
    })

#define SL_NATIVE_CODE(name)                                                                       \
    enum sl_exit name(SL_UNUSED struct sl_cpu *cpu, SL_UNUSED uint64_t argument)

#endif
