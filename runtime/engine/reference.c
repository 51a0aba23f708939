#include "engine/reference.h"

#include "engine/fetch.h"
#include "engine/probe.h"
#include "engine/trap.h"
#include "record/paths.h"
#include "record/recorder.h"

void sl_reference_fetch(struct sl_cpu *cpu, unsigned length, const uint64_t offsets[2])
{
    unsigned shift = cpu->memory.fetch_shift;
    for (uint64_t line = cpu->pc >> shift; line <= (cpu->pc + length - 1) >> shift; line++) {
        cpu->fetches += !cpu->memory.records;
        bool is_next_page = (line << shift ^ cpu->pc) >> SL_PAGE_SHIFT;
        uint64_t first = line << shift > cpu->pc ? line << shift : cpu->pc;
        cpu->memory.fetch(cpu, first + (cpu->memory.fetch_is_virtual ? 0 : offsets[is_next_page]));
    }
}

unsigned sl_reference_observe(struct sl_machine *machine, struct sl_step *step)
{
    struct sl_cpu *cpu = machine->cpu;
    struct sl_fetched fetched;
    if (!sl_fetch(machine, cpu->pc, &fetched))
        sl_trap_raise(cpu, fetched.trap);
    const struct sl_decoded *decoded = &fetched.decoded;
    if (sl_recorder_watches(machine))
        sl_watch_fetch(cpu, decoded->length);
    if (cpu->memory.fetch)
        sl_reference_fetch(cpu, decoded->length, fetched.offsets);
    sl_reference_execute(machine, decoded, step);
    sl_turn_check(machine, step->next_pc);
    return machine->model->isa->operations[decoded->operation].traits;
}

void sl_reference_step(struct sl_machine *machine)
{
    struct sl_step step;
    sl_reference_observe(machine, &step);
}

void sl_reference_run(struct sl_machine *machine, uint64_t limit)
{
    while (sl_turn_goes_on(machine, limit) && !sl_probe_stops_engine(machine))
        sl_reference_step(machine);
}
