/* The reference engine: fetch, decode and execute, with every access going to every model. It reads
 * no line of the STC and keeps no decoded code, so it is the oracle for the other engines. */
#ifndef SIMLOOM_ENGINE_REFERENCE_H
#define SIMLOOM_ENGINE_REFERENCE_H

#include "engine/machine.h"
#include "simloom/step.h"

/* Runs one instruction. */
void sl_reference_step(struct sl_machine *machine);

/* The same, but gives its traits, and in STEP where it was and where it jumped. */
unsigned sl_reference_observe(struct sl_machine *machine, struct sl_step *step);

/* Runs the current core until it has retired LIMIT instructions, a system call is pending or its
 * turn is over. */
void sl_reference_run(struct sl_machine *machine, uint64_t limit);

/* The two halves of a step, for the instruction at the core's pc. OFFSETS are those of struct
 * sl_fetched. */
void sl_reference_fetch(struct sl_cpu *cpu, unsigned length, const uint64_t offsets[2]);

/* A jump in a delay slot has the first jump's target as its own slot. */
SL_INLINE void sl_reference_advance(struct sl_cpu *cpu, const struct sl_step *step, unsigned traits)
{
    uint64_t next = cpu->in_slot ? cpu->slot_target : step->next_pc;
    cpu->in_slot = false;
    if (step->taken && traits & SL_DELAYED && !step->annulled) {
        cpu->in_slot = true;
        cpu->slot_target = step->target;
    } else if (step->taken) {
        next = step->target;
    } else if (step->annulled) {
        next += step->next_pc - step->pc;
    }
    cpu->pc = next;
}

SL_INLINE void sl_reference_execute(struct sl_machine *machine, const struct sl_decoded *decoded,
                                    struct sl_step *step)
{
    const struct sl_model *model = machine->model;
    const struct sl_operation *operation = &model->isa->operations[decoded->operation];
    struct sl_cpu *cpu = machine->cpu;
    step->cpu = cpu;
    step->pc = cpu->pc;
    step->next_pc = cpu->pc + decoded->length;
    step->taken = step->annulled = false;
    step->target = 0;
    operation->perform(step, decoded->operands);
    unsigned traits = operation->traits;
    if (traits & SL_JUMPS && machine->mode != SL_MODE_FAST && model->predictors->counts_jumps)
        model->predictors->jump(cpu, traits, decoded->linkage, step->pc, step->next_pc, step->taken,
                                step->target);
    if (traits & SL_JUMPS && SL_UNLIKELY(machine->trace || cpu->record.next_jump)) {
        machine->stepped_jump = sl_jump_record(traits, decoded->linkage, step->pc, step->next_pc,
                                               step->taken, step->target);
        if (cpu->record.next_jump)
            sl_record_jump(cpu, machine->stepped_jump, cpu->instructions + 1);
    }
    if (cpu->requests & SL_REQUEST_SYSTEM_CALL)
        machine->system_call_pc = step->pc;
    sl_reference_advance(cpu, step, traits);
    cpu->instructions++;
}

#endif
