#include "engine/counters.h"

#include "engine/threaded.h"
#include "simloom/bits.h"
#include "simloom/clock.h"

#define NANOSECONDS_PER_SECOND 1000000000

uint64_t sl_cpu_instructions(const struct sl_cpu *cpu)
{
    return cpu->instructions + (cpu->op ? sl_threaded_uncounted(cpu) : 0);
}

const struct sl_cache_counters *sl_cache_counters(const struct sl_cpu *cpu,
                                                  const struct sl_cache_summary *cache)
{
    return (const void *)((const char *)cpu->caches + cache->counters);
}

uint64_t sl_cache_accesses(const struct sl_cpu *cpu, const struct sl_cache_summary *cache)
{
    if (cache->serves & SL_SERVES_DATA)
        return cpu->data_clock;
    if (cache->serves) /* The current instruction has been fetched, though not retired. */
        return cpu->fetches + (cpu->op ? sl_threaded_uncounted(cpu) + 1 : 0);
    return sl_cache_counters(cpu, cache)->accesses;
}

uint64_t sl_cache_stall_cycles(const struct sl_cpu *cpu, const struct sl_cache_summary *cache)
{
    return (cache->serves ? sl_cache_accesses(cpu, cache) * cache->latency : 0) +
           sl_cache_counters(cpu, cache)->waited_misses * cache->miss_latency;
}

uint64_t sl_branch_stall_cycles(const struct sl_cpu *cpu)
{
    return (cpu->branches.mispredicted + cpu->branches.target_mispredicted) *
           cpu->machine->model->mispredict_penalty;
}

uint64_t sl_cpu_cycles(const struct sl_cpu *cpu)
{
    uint64_t cycles = sl_cpu_instructions(cpu);
    if (cpu->machine->mode == SL_MODE_FAST)
        return cycles;
    const struct sl_hierarchy *hierarchy = cpu->machine->model->hierarchy;
    for (size_t i = 0; i < hierarchy->count; i++)
        cycles += sl_cache_stall_cycles(cpu, &hierarchy->caches[i]);
    return cycles + sl_branch_stall_cycles(cpu);
}

uint64_t sl_clock_busy_nanoseconds(const struct sl_cpu *cpu)
{
    return (sl_wide)sl_cpu_cycles(cpu) * NANOSECONDS_PER_SECOND / cpu->machine->model->frequency;
}

uint64_t sl_clock_nanoseconds(const struct sl_cpu *cpu)
{
    return sl_sat_add(sl_clock_busy_nanoseconds(cpu), cpu->machine->idle_nanoseconds, 64);
}

void sl_clock_idle(struct sl_cpu *cpu, uint64_t nanoseconds)
{
    cpu->machine->idle_nanoseconds = sl_sat_add(cpu->machine->idle_nanoseconds, nanoseconds, 64);
}
