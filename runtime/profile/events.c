#include "profile/events.h"

#include <stdio.h>
#include <string.h>

#include "engine/names.h"

static bool is_behind_fetches(const struct sl_hierarchy *hierarchy,
                              const struct sl_cache_summary *cache)
{
    for (size_t i = 0; i < hierarchy->count; i++)
        for (const struct sl_cache_summary *level = &hierarchy->caches[i];
             level && hierarchy->caches[i].serves & SL_SERVES_INSTRUCTIONS; level = level->next)
            if (level == cache || (level->is_tlb && !cache->is_tlb))
                return true;
    return false;
}

static void add(struct sl_events *events, struct sl_pool *pool, const char *cache, const char *kind,
                bool of_fetches)
{
    size_t size = strlen(cache) + strlen(kind) + sizeof ".";
    char *name = sl_pool_take(pool, size);
    if (name)
        snprintf(name, size, "%s.%s", cache, kind);
    events->of_fetches[events->count] = of_fetches;
    events->names[events->count++] = name ? name : kind;
}

void sl_events_start(struct sl_events *events, const struct sl_machine *machine,
                     struct sl_pool *pool)
{
    const struct sl_hierarchy *hierarchy = machine->model->hierarchy;
    *events = (struct sl_events){
        .count = SL_FIRST_MISS_EVENT,
        .names = {"instructions", "cycles", "branch.mispredicted", "branch.target_mispredicted"}};
    for (size_t i = 0; i < hierarchy->count; i++) {
        const struct sl_cache_summary *cache = &hierarchy->caches[i];
        bool of_fetches = is_behind_fetches(hierarchy, cache);
        events->of_cache[i] = events->count;
        events->has_classes[i] = machine->options->classifies && !cache->is_tlb;
        add(events, pool, cache->name, "misses", of_fetches);
        for (size_t k = 0; events->has_classes[i] && k < SL_MISS_CLASSES; k++)
            add(events, pool, cache->name, sl_miss_class_names[k], of_fetches);
    }
    events->first_filter = events->count;
}

unsigned sl_event_named(const struct sl_events *events, const char *name)
{
    unsigned event = 0;
    while (event < events->count && strcmp(events->names[event], name) != 0)
        event++;
    return event;
}

bool sl_miss_event_named(const struct sl_events *events, const char *name, unsigned *event,
                         struct sl_error *error)
{
    char names[sizeof error->message / 2] = "";
    for (*event = SL_FIRST_MISS_EVENT; *event < events->count; ++*event) {
        const char *own = events->names[*event];
        if (strncmp(own, name, strlen(name)) == 0 &&
            (!own[strlen(name)] || strcmp(own + strlen(name), ".misses") == 0))
            return true;
        snprintf(names + strlen(names), sizeof names - strlen(names), " %s", own);
    }
    return sl_fail(error, "there is no miss '%s'; classes need --classify, and this run has:%s",
                   name, *names ? names : " none");
}

bool sl_event_is_shown(const struct sl_events *events, const struct sl_machine *machine,
                       unsigned event)
{
    const struct sl_predictors *predictors = machine->model->predictors;
    if (event <= SL_EVENT_CYCLES || event >= events->first_filter)
        return true;
    return machine->caches && (event != SL_EVENT_MISPREDICTED || predictors->direction) &&
           (event != SL_EVENT_TARGET_MISPREDICTED || predictors->targets || predictors->returns);
}

void sl_events_total(const struct sl_events *events, const struct sl_machine *machine,
                     int64_t *counts)
{
    struct sl_tally tally = sl_tally_nodes(machine);
    memset(counts, 0, sl_counts_size(events));
    counts[SL_EVENT_INSTRUCTIONS] = tally.instructions;
    counts[SL_EVENT_CYCLES] = tally.cycles;
    counts[SL_EVENT_MISPREDICTED] = tally.mispredicted;
    counts[SL_EVENT_TARGET_MISPREDICTED] = tally.target_mispredicted;
    for (size_t i = 0; i < machine->model->hierarchy->count; i++) {
        const struct sl_cache_tally *cache = &tally.caches[i];
        counts[events->of_cache[i]] = cache->read_misses + cache->write_misses;
        if (events->has_classes[i])
            memcpy(&counts[events->of_cache[i] + 1], cache->classes, sizeof cache->classes);
    }
}

static bool is_within(uint64_t address, const uint64_t range[2])
{
    return address >= range[0] && address <= range[1];
}

void sl_events_filter(const struct sl_events *events, int64_t *misses, unsigned core, uint64_t pc,
                      const uint64_t *address)
{
    for (unsigned event = events->first_filter; event < events->count; event++) {
        const struct sl_filter *filter = &events->filters[event - events->first_filter];
        bool passes = is_within(pc, filter->code) &&
                      (filter->core < 0 || (unsigned)filter->core == core) &&
                      (address ? is_within(*address, filter->data) : !filter->needs_address);
        misses[event] = passes ? misses[filter->source] : 0;
    }
}

bool sl_counts_are_zero(const struct sl_events *events, const int64_t *counts)
{
    for (unsigned i = 0; i < events->count; i++)
        if (counts[i])
            return false;
    return true;
}
