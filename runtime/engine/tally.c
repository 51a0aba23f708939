#include "engine/tally.h"

#include <string.h>

#include "caches/classifier.h"
#include "caches/models.h"
#include "devices/counts.h"
#include "engine/accounts.h"
#include "engine/counters.h"
#include "simloom/bits.h"
#include "support/interval.h"
#include "timing/timing.h"

void sl_tally_add(const struct sl_model *model, struct sl_tally *sum, const struct sl_tally *term,
                  int factor)
{
    typedef uint64_t __attribute__((may_alias)) count;
    for (size_t i = 0; i < sl_tally_size(model) / sizeof(count); i++)
        ((count *)sum)[i] += ((const count *)term)[i] * factor;
}

static void read_caches(const struct sl_cpu *cpu, bool shared, struct sl_tally *tally)
{
    const struct sl_hierarchy *hierarchy = cpu->machine->model->hierarchy;
    memset(tally, 0, sl_tally_size(cpu->machine->model));
    for (size_t i = 0; cpu->caches && i < hierarchy->count; i++) {
        const struct sl_cache_summary *cache = &hierarchy->caches[i];
        const struct sl_cache_counters *counters = sl_cache_counters(cpu, cache);
        if (cache->shared != shared)
            continue;
        tally->caches[i] = (struct sl_cache_tally){
            .accesses = sl_cache_accesses(cpu, cache),
            .read_misses = counters->misses[0],
            .write_misses = counters->misses[1],
            .writebacks = counters->writebacks,
            .invalidations = counters->invalidations,
            .back_invalidations = counters->back_invalidations,
            .prefetches = counters->prefetches,
            .useful_prefetches = counters->useful_prefetches,
            .passed = {counters->passed[0], counters->passed[1]},
            .stall_cycles = sl_cache_stall_cycles(cpu, cache),
        };
        memcpy(tally->caches[i].classes, counters->classes, sizeof counters->classes);
    }
}

static void add_stack(const struct sl_model *model, const struct sl_pipeline *pipeline,
                      struct sl_tally *tally)
{
    const uint64_t *stack = pipeline->stack;
    tally->pipeline[SL_CAUSE_BASE] += pipeline->now;
    for (size_t cause = 0; cause < SL_FIRST_CACHE_CAUSE + model->hierarchy->count; cause++)
        tally->pipeline[SL_CAUSE_BASE] -= stack[cause];
    for (size_t cause = 0; cause < SL_PIPELINE_CAUSES; cause++)
        tally->pipeline[cause] += stack[cause];
    tally->branch_stall_cycles += stack[SL_CAUSE_BRANCH];
    tally->coherence.stall_cycles += stack[SL_CAUSE_COHERENCE];
    for (size_t i = 0; i < model->hierarchy->count; i++)
        tally->caches[i].stall_cycles += stack[SL_FIRST_CACHE_CAUSE + i];
}

void sl_tally_own(const struct sl_cpu *cpu, struct sl_tally *tally)
{
    const struct sl_core *core = sl_core_of(cpu);
    read_caches(cpu, false, tally);
    tally->instructions = cpu->instructions;
    tally->cycles = sl_cpu_cycles(cpu) - core->carried_cycles;
    tally->detailed_instructions =
        core->detailed + (cpu->machine->mode == SL_MODE_FAST ? 0 : cpu->instructions);
    tally->conditional = cpu->branches.conditional;
    tally->mispredicted = cpu->branches.mispredicted;
    tally->target_mispredicted = cpu->branches.target_mispredicted;
    tally->branch_stall_cycles = sl_branch_stall_cycles(cpu);
    if (cpu->caches)
        tally->coherence = ((const struct sl_own_caches *)cpu->caches)->coherence;
    tally->coherence.stall_cycles = sl_coherence_stall_cycles(cpu);
    tally->pipeline[SL_CAUSE_BASE] = sl_untimed_instructions(cpu);
    if (cpu->machine->timing)
        add_stack(cpu->machine->model, &cpu->machine->timing->pipelines[cpu->index], tally);
}

void sl_tally_shared(const struct sl_machine *machine, struct sl_tally *tally)
{
    read_caches(machine->cpu, true, tally);
}

static struct sl_tally since_start(const struct sl_machine *machine, unsigned core)
{
    struct sl_tally tally = {0}, shared;
    sl_tally_own(machine->cores[core].cpu, &tally);
    sl_tally_shared(machine, &shared);
    sl_tally_add(machine->model, &tally, &shared, core == 0);
    return tally;
}

struct sl_tally sl_tally_core(const struct sl_machine *machine, unsigned core)
{
    struct sl_tally tally = since_start(machine, core);
    sl_tally_add(machine->model, &tally, &machine->cores[core].baseline, -1);
    return tally;
}

struct sl_tally sl_tally_machine(const struct sl_machine *machine)
{
    struct sl_tally total = {0};
    for (unsigned core = 0; core < machine->model->cores; core++) {
        struct sl_tally tally = sl_tally_core(machine, core);
        sl_tally_add(machine->model, &total, &tally, 1);
    }
    return total;
}

struct sl_tally sl_tally_nodes(const struct sl_machine *machine)
{
    struct sl_tally total = {0};
    for (unsigned node = 0; node < sl_machine_node_count(machine); node++) {
        struct sl_tally tally = sl_tally_machine(sl_machine_node(machine, node));
        sl_tally_add(machine->model, &total, &tally, 1);
    }
    return total;
}

bool sl_tally_memory(const struct sl_hierarchy *hierarchy, const struct sl_tally *tally,
                     uint64_t passed[2])
{
    bool found = false;
    passed[0] = passed[1] = 0;
    for (size_t i = 0; i < hierarchy->count; i++) {
        for (size_t kind = 0; kind < 2 && hierarchy->caches[i].reaches_memory; kind++)
            passed[kind] += tally->caches[i].passed[kind];
        found |= hierarchy->caches[i].reaches_memory;
    }
    return found;
}

uint64_t sl_tally_work_units(const struct sl_machine *machine)
{
    uint64_t total = 0;
    for (unsigned node = 0; node < sl_machine_node_count(machine); node++)
        total = sl_sat_add(total, sl_machine_node(machine, node)->work_units, 63);
    return total;
}

uint64_t sl_tally_nanoseconds(const struct sl_machine *machine)
{
    uint64_t latest = 0;
    for (unsigned node = 0; node < sl_machine_node_count(machine); node++) {
        uint64_t time = sl_machine_nanoseconds(sl_machine_node(machine, node));
        latest = time > latest ? time : latest;
    }
    return latest;
}

uint64_t sl_tally_elapsed_cycles(const struct sl_machine *machine)
{
    return sl_machine_elapsed_cycles(machine) - machine->turns.counted_from;
}

/* The sampled granules of the period are taken for a random sample of all of them. */
double sl_tally_miss_interval(const struct sl_machine *machine, size_t cache)
{
    const struct sl_hierarchy *hierarchy = machine->model->hierarchy;
    const struct sl_set_sample *sample = &hierarchy->sample;
    unsigned cores = machine->model->cores;
    if (!hierarchy->caches[cache].sampled_misses || sample->period == sample->weight)
        return -1;
    struct sl_samples samples = {0};
    for (uint64_t group = 0; group < sample->period / sample->weight; group++) {
        uint64_t total = 0;
        for (unsigned i = 0; i < sl_machine_node_count(machine) * cores; i++) {
            const uint64_t *misses = sl_sampled_misses(sl_machine_node(machine, i / cores),
                                                       i % cores, &hierarchy->caches[cache]);
            total += misses ? misses[group] : 0;
        }
        sl_samples_add(&samples, (double)total);
    }
    return (double)sample->period * sl_samples_interval(&samples, 1 / (double)sample->weight);
}

void sl_tally_set(struct sl_machine *machine, unsigned core, const struct sl_tally *tally)
{
    machine->cores[core].baseline = since_start(machine, core);
    sl_tally_add(machine->model, &machine->cores[core].baseline, tally, -1);
}

void sl_tally_forget_misses(struct sl_machine *machine)
{
    const struct sl_hierarchy *hierarchy = machine->model->hierarchy;
    for (unsigned core = 0; core < machine->model->cores; core++) {
        for (size_t i = 0; i < hierarchy->count; i++) {
            uint64_t *misses = sl_sampled_misses(machine, core, &hierarchy->caches[i]);
            if (misses)
                memset(misses, 0,
                       hierarchy->sample.period / hierarchy->sample.weight * sizeof *misses);
        }
    }
    if (machine->ledgers && machine->ledgers->classifier)
        sl_classifier_reset(machine->ledgers->classifier);
}

void sl_tally_reset(struct sl_machine *machine)
{
    for (unsigned core = 0; core < machine->model->cores; core++)
        machine->cores[core].baseline = since_start(machine, core);
    sl_tally_forget_misses(machine);
    if (machine->timing)
        memset(machine->timing->counts, 0,
               (machine->model->isa->operation_count + 1) * sizeof *machine->timing->counts);
    if (machine->accounts)
        sl_sparse_clear(&machine->accounts->books);
    sl_accounts_reopen(machine);
    machine->turns.counted_from = sl_machine_elapsed_cycles(machine);
    machine->work_units = 0;
    sl_devices_reset_counts(machine);
}
