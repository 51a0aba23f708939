#include "observe/keys.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "devices/counts.h"
#include "engine/accounts.h"
#include "engine/names.h"
#include "observe/frequencies.h"

/* What a tally is of. */
enum scope {
    SCOPE_ALL,
    SCOPE_CORE,  /* without the shared caches */
    SCOPE_PARTY, /* without classes, since a miss can change its class later */
};

struct collector {
    const struct sl_machine *machine;
    void (*visit)(void *context, const struct sl_key *key);
    void *context;
    enum sl_key_source source; /* of the keys that come next, unless they count cycles */
    char node[sizeof "node4294967295."],
        part[sizeof "space18446744073709551615."]; /* start a key */
    bool mixed, failed;
};

static bool counts_cycles(const char *key, size_t length)
{
    return length >= strlen("cycles") && strcmp(key + length - strlen("cycles"), "cycles") == 0;
}

/* Adds GROUP.NAME, or NAME alone if GROUP is empty, with ENDING after it. */
static void add_joined(struct collector *collector, const char *group, const char *name,
                       const char *ending, uint64_t value)
{
    const char *parts[] = {collector->node, collector->part, group, *group ? "." : "", name,
                           ending};
    size_t length = 0;
    for (size_t i = 0; i < sizeof parts / sizeof *parts; i++)
        length += strlen(parts[i]);
    char *key = malloc(length + 1), *end = key;
    collector->failed |= !key;
    for (size_t i = 0; key && i < sizeof parts / sizeof *parts; i++)
        end = stpcpy(end, parts[i]);
    if (key)
        collector->visit(
            collector->context,
            &(struct sl_key){key, counts_cycles(key, length) ? SL_FROM_TIMING : collector->source,
                             value});
    free(key);
}

static void add(struct collector *collector, const char *group, const char *name, uint64_t value)
{
    add_joined(collector, group, name, "", value);
}

static void add_memory(struct collector *collector, const struct sl_hierarchy *hierarchy,
                       const struct sl_tally *tally)
{
    uint64_t passed[2];
    if (!sl_tally_memory(hierarchy, tally, passed))
        return;
    add(collector, "memory", "reads", passed[0]);
    add(collector, "memory", "writes", passed[1]);
}

static void add_cache(struct collector *collector, const struct sl_cache_summary *cache,
                      const struct sl_cache_tally *counts, bool classifies)
{
    const char *name = cache->name;
    add(collector, name, "accesses", counts->accesses);
    add(collector, name, "misses", counts->read_misses + counts->write_misses);
    add(collector, name, "read_misses", counts->read_misses);
    add(collector, name, "write_misses", counts->write_misses);
    if (!cache->is_tlb)
        add(collector, name, "writebacks", counts->writebacks);
    add(collector, name, "invalidations", counts->invalidations);
    if (cache->has_inclusive_below)
        add(collector, name, "back_invalidations", counts->back_invalidations);
    if (cache->prefetcher) {
        add(collector, name, "prefetches", counts->prefetches);
        add(collector, name, "useful_prefetches", counts->useful_prefetches);
    }
    add(collector, name, "stall_cycles", counts->stall_cycles);
    for (size_t i = 0; classifies && !cache->is_tlb && i < SL_MISS_CLASSES; i++)
        add(collector, name, sl_miss_class_names[i], counts->classes[i]);
}

static void add_coherence(struct collector *collector, const struct sl_hierarchy *hierarchy,
                          const struct sl_coherence_counters *counts)
{
    const struct sl_protocol *protocol = hierarchy->protocol;
    for (unsigned i = 0; i < protocol->request_count; i++)
        add(collector, "coherence", protocol->requests[i], counts->requests[i]);
    add(collector, "coherence", "transfers", counts->transfers);
    add(collector, "coherence", "writebacks", counts->writebacks);
    if (protocol->updates)
        add(collector, "coherence", "updates", counts->updates);
    if (hierarchy->interconnect->has_directory) {
        add(collector, "coherence", "forwards", counts->forwards);
        add(collector, "coherence", "acknowledgements", counts->acknowledgements);
        add(collector, "coherence", "replies", counts->replies);
        add(collector, "coherence", "notices", counts->notices);
        add(collector, "coherence", "hops", counts->hops);
    }
    add(collector, "coherence", "stall_cycles", counts->stall_cycles);
}

static void add_branches(struct collector *collector, const struct sl_predictors *predictors,
                         const struct sl_tally *tally)
{
    add(collector, "branch", "conditional", tally->conditional);
    if (predictors->direction)
        add(collector, "branch", "mispredicted", tally->mispredicted);
    if (predictors->targets || predictors->returns)
        add(collector, "branch", "target_mispredicted", tally->target_mispredicted);
    add(collector, "branch", "stall_cycles", tally->branch_stall_cycles);
}

static void add_tally(struct collector *collector, const struct sl_tally *tally, enum scope scope)
{
    const struct sl_machine *machine = collector->machine;
    const struct sl_hierarchy *hierarchy = machine->model->hierarchy;
    add(collector, "", "instructions", tally->instructions);
    add(collector, "", "cycles", tally->cycles);
    if (!machine->caches)
        return;
    collector->source = SL_FROM_MODELS;
    if (collector->mixed)
        add(collector, "", "detailed_instructions", tally->detailed_instructions);
    for (size_t i = 0; i < hierarchy->count; i++)
        if (scope != SCOPE_CORE || !hierarchy->caches[i].shared)
            add_cache(collector, &hierarchy->caches[i], &tally->caches[i],
                      machine->options->classifies && scope != SCOPE_PARTY);
    if (scope != SCOPE_CORE)
        add_memory(collector, hierarchy, tally);
    for (size_t cause = 0; machine->timing && cause < SL_PIPELINE_CAUSES; cause++)
        add_joined(collector, "pipeline", sl_cause_names[cause], "_cycles", tally->pipeline[cause]);
    if (hierarchy->protocol)
        add_coherence(collector, hierarchy, &tally->coherence);
    if (machine->model->predictors->counts_jumps)
        add_branches(collector, machine->model->predictors, tally);
    collector->source = SL_FROM_ANY_MODE;
}

static void add_part(struct collector *collector, const char *name, const struct sl_tally *tally,
                     enum scope scope)
{
    snprintf(collector->part, sizeof collector->part, "%s.", name);
    add_tally(collector, tally, scope);
    *collector->part = '\0';
}

static void add_numbered(struct collector *collector, const char *stem, uint64_t number,
                         const struct sl_tally *tally, enum scope scope)
{
    char name[sizeof collector->part - 1];
    snprintf(name, sizeof name, "%s%" PRIu64, stem, number);
    add_part(collector, name, tally, scope);
}

static void add_space(void *collector, uint64_t party, struct sl_tally *tally)
{
    if (party >= SL_FIRST_SPACE)
        add_numbered(collector, "space", party - SL_FIRST_SPACE, tally, SCOPE_PARTY);
}

static void add_split(struct collector *collector, const struct sl_machine *machine, bool all_nodes)
{
    struct sl_split split;
    if (!machine->accounts || !machine->accounts->has_kernel)
        return;
    collector->failed |= !sl_accounts_split(machine, all_nodes, &split);
    add_part(collector, "kernel", &split.kernel, SCOPE_PARTY);
    add_part(collector, "user", &split.user, SCOPE_PARTY);
}

static void add_device(void *collector, const struct sl_device *device, const uint64_t *counts)
{
    for (size_t i = 0; device->type->counters[i].key; i++)
        add(collector, device->plan->name, device->type->counters[i].key, counts[i]);
}

static void add_node(struct collector *collector, const struct sl_machine *machine)
{
    struct sl_tally tally = sl_tally_machine(machine);
    add_tally(collector, &tally, SCOPE_ALL);
    if (machine->model->cores > 1)
        add(collector, "", "elapsed_cycles", sl_tally_elapsed_cycles(machine));
    if (machine->work_units)
        add(collector, "", "work_units", machine->work_units);
    for (unsigned core = 0; core < machine->model->cores; core++) {
        tally = sl_tally_core(machine, core);
        add_numbered(collector, "cpu", core, &tally, SCOPE_CORE);
    }
    add_split(collector, machine, false);
    sl_devices_visit_counts(machine, false, add_device, collector);
    if (machine->options->by_space)
        collector->failed |= !sl_accounts_visit(machine, add_space, collector);
}

static void add_frequencies(struct collector *collector)
{
    struct sl_frequencies *all = sl_frequencies_collect(collector->machine);
    collector->failed |= !all;
    collector->source = SL_FROM_TIMING;
    for (size_t i = 0; all && i < all->class_count; i++) {
        const struct sl_frequency *class = &all->classes[i];
        add_joined(collector, "class", class->name, ".instructions", class->instructions);
        add_joined(collector, "class", class->name, ".cycles", class->cycles);
    }
    for (size_t i = 0; all && i < all->count; i++)
        add(collector, "instruction", all->instructions[i].name, all->instructions[i].instructions);
    free(all);
}

bool sl_keys_visit(const struct sl_machine *machine,
                   void (*visit)(void *context, const struct sl_key *key), void *context)
{
    struct sl_tally total = sl_tally_nodes(machine);
    struct collector collector = {.machine = machine,
                                  .visit = visit,
                                  .context = context,
                                  .mixed = !machine->estimates &&
                                           total.detailed_instructions != total.instructions};
    unsigned nodes = sl_machine_node_count(machine);
    if (machine->system)
        add(&collector, "", "nanoseconds", sl_tally_nanoseconds(machine));
    if (nodes > 1) {
        add_tally(&collector, &total, SCOPE_ALL);
        add_split(&collector, machine, true);
        sl_devices_visit_counts(machine, true, add_device, &collector);
        if (sl_tally_work_units(machine))
            add(&collector, "", "work_units", sl_tally_work_units(machine));
    }
    for (unsigned node = 0; node < nodes; node++) {
        if (nodes > 1)
            snprintf(collector.node, sizeof collector.node, "node%u.", node);
        add_node(&collector, sl_machine_node(machine, node));
    }
    *collector.node = '\0';
    if (machine->timing)
        add_frequencies(&collector);
    return !collector.failed;
}
