#include "engine/counters.h"

#include "caches/models.h"
#include "engine/probe.h"
#include "engine/threaded.h"
#include "simloom/bits.h"
#include "simloom/clock.h"
#include "timing/timing.h"

uint64_t sl_cpu_instructions(const struct sl_cpu *cpu)
{
    return cpu->instructions + (cpu->op ? sl_threaded_uncounted(cpu) : 0);
}

uint64_t sl_cpu_pc(const struct sl_cpu *cpu)
{
    return cpu->op ? sl_threaded_note(cpu).pc : cpu->pc;
}

/* The current instruction has been fetched, though not retired. */
uint64_t sl_cache_accesses(const struct sl_cpu *cpu, const struct sl_cache_summary *cache)
{
    unsigned serves = cache->shared ? 0 : cache->serves;
    uint64_t accesses = sl_cache_counters(cpu, cache)->accesses;
    if (serves & SL_SERVES_DATA)
        accesses += cpu->data_clock - cpu->extra_ticks;
    if (serves & SL_SERVES_INSTRUCTIONS)
        accesses += cpu->fetches;
    if (serves & SL_SERVES_INSTRUCTIONS && cpu->op && sl_counts_fetches(cpu))
        accesses += sl_threaded_uncounted(cpu) + 1;
    return accesses;
}

/* The models count in every detailed mode, but in a timed one the pipeline decides what their
 * events cost. So each sum of cycles has a mark: in a timed mode the cycles so far, and otherwise
 * those of the sum that do not count. */
static uint64_t untimed(const struct sl_cpu *cpu, uint64_t sum, uint64_t mark)
{
    return sl_is_timed(cpu->machine->mode) ? mark : sum - mark;
}

static uint64_t cache_sum(const struct sl_cpu *cpu, const struct sl_cache_summary *cache)
{
    return (cache->serves && cache->latency ? sl_cache_accesses(cpu, cache) * cache->latency : 0) +
           sl_miss_cycles(cache, sl_cache_counters(cpu, cache));
}

static uint64_t branch_sum(const struct sl_cpu *cpu)
{
    return (cpu->branches.mispredicted + cpu->branches.target_mispredicted) *
           cpu->machine->model->mispredict_penalty;
}

static uint64_t coherence_sum(const struct sl_cpu *cpu)
{
    return cpu->caches ? ((const struct sl_own_caches *)cpu->caches)->coherence.stall_cycles : 0;
}

void sl_counters_flip(struct sl_machine *machine)
{
    const struct sl_hierarchy *hierarchy = machine->model->hierarchy;
    for (struct sl_core *core = machine->cores; core < machine->cores + machine->model->cores;
         core++) {
        const struct sl_cpu *cpu = core->cpu;
        core->marks.instructions = cpu->instructions - core->marks.instructions;
        core->marks.branch = branch_sum(cpu) - core->marks.branch;
        core->marks.coherence = coherence_sum(cpu) - core->marks.coherence;
        for (const struct sl_cache_summary *cache = hierarchy->caches;
             cpu->caches && cache < hierarchy->caches + hierarchy->count; cache++) {
            uint64_t *mark = &sl_cache_counters(cpu, cache)->stall_mark;
            if (sl_core_has(cpu->index, cache))
                *mark = cache_sum(cpu, cache) - *mark;
        }
    }
}

uint64_t sl_untimed_instructions(const struct sl_cpu *cpu)
{
    return untimed(cpu, sl_cpu_instructions(cpu), sl_core_of(cpu)->marks.instructions);
}

uint64_t sl_cache_stall_cycles(const struct sl_cpu *cpu, const struct sl_cache_summary *cache)
{
    return untimed(cpu, cache_sum(cpu, cache), sl_cache_counters(cpu, cache)->stall_mark);
}

uint64_t sl_branch_stall_cycles(const struct sl_cpu *cpu)
{
    return untimed(cpu, branch_sum(cpu), sl_core_of(cpu)->marks.branch);
}

uint64_t sl_coherence_stall_cycles(const struct sl_cpu *cpu)
{
    return untimed(cpu, coherence_sum(cpu), sl_core_of(cpu)->marks.coherence);
}

static uint64_t stalls(const struct sl_cpu *cpu, bool shared)
{
    const struct sl_hierarchy *hierarchy = cpu->machine->model->hierarchy;
    uint64_t cycles = shared ? 0 : sl_coherence_stall_cycles(cpu);
    for (size_t i = 0; cpu->caches && i < hierarchy->count; i++)
        if (shared == hierarchy->caches[i].shared)
            cycles += sl_cache_stall_cycles(cpu, &hierarchy->caches[i]);
    return cycles;
}

/* One core runs at a time, so its share is what the total grows by meanwhile. The current core's
 * `shared_stalls` has had the total taken off, to be added again when it is read. */
void sl_counters_select(struct sl_machine *machine, struct sl_cpu *cpu)
{
    uint64_t total = stalls(cpu, true);
    sl_core_of(machine->cpu)->shared_stalls += total;
    sl_core_of(cpu)->shared_stalls -= total;
    machine->cpu = cpu;
}

uint64_t sl_cpu_cycles(const struct sl_cpu *cpu)
{
    const struct sl_core *core = sl_core_of(cpu);
    const struct sl_timing *timing = cpu->machine->timing;
    uint64_t cycles = sl_untimed_instructions(cpu) + core->carried_cycles +
                      (timing ? timing->pipelines[cpu->index].now : 0) +
                      sl_branch_stall_cycles(cpu) + stalls(cpu, false) + core->shared_stalls +
                      (cpu == cpu->machine->cpu ? stalls(cpu, true) : 0);
    return sl_probe_input(cpu->machine, cycles);
}

uint64_t sl_cycles_to_nanoseconds(const struct sl_machine *machine, uint64_t cycles)
{
    return (sl_wide)cycles * SL_NANOSECONDS_PER_SECOND / machine->model->frequency;
}
