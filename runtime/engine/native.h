/* What the engine does for native code: the instructions that it cannot finish itself. */
#ifndef SIMLOOM_ENGINE_NATIVE_H
#define SIMLOOM_ENGINE_NATIVE_H

#include "engine/machine.h"

/* The function for the instruction at PC, or NULL. NATIVE may be NULL. */
sl_native_code *sl_native_code_at(const struct sl_native_page *native, uint64_t pc);

static inline bool sl_native_covers(const struct sl_native_page *native, uint64_t address)
{
    return native && native->covers[(address & SL_PAGE_MASK) / 64] >> address % 64 & 1;
}

/* Runs the instruction of SL_EXIT_BEFORE, once those before it have retired. Gives its end. */
uint64_t sl_native_finish(struct sl_machine *machine);

/* To be called when cpu->op has trapped or asked for the engine. */
void sl_native_interrupt(struct sl_cpu *cpu);

/* The instructions that have run as native code, on all nodes. */
uint64_t sl_native_instructions(const struct sl_machine *machine);

#endif
