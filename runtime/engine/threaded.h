/* The threaded engine's outer loop: finds blocks, links them, and enters their handlers. */
#ifndef SIMLOOM_ENGINE_THREADED_H
#define SIMLOOM_ENGINE_THREADED_H

#include "engine/machine.h"
#include "engine/note.h"

/* That of cpu->op, or what stands for it in native code. */
struct sl_op_note sl_threaded_note(const struct sl_cpu *cpu);

/* Starts the host's miss on that note. */
void sl_threaded_warm_host(const struct sl_cpu *cpu);

/* As sl_reference_run. */
void sl_threaded_run(struct sl_machine *machine, uint64_t limit);

/* From a careful handler: the instructions retired that cpu->instructions does not have yet. */
uint64_t sl_threaded_uncounted(const struct sl_cpu *cpu);

/* From a careful handler that traps: settles the CPU at the start of its instruction. */
void sl_threaded_abandon(struct sl_cpu *cpu);

#endif
