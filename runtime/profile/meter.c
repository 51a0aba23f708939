#include "profile/meter.h"

#include "caches/models.h"
#include "profile/calls.h"
#include "profile/objects.h"
#include "profile/tables.h"

/* Who has had some misses. */
struct culprit {
    struct sl_site_counts *site; /* or NULL */
    uint64_t pc, address;
    unsigned size; /* 0 unless it was a load or a store */
};

/* Gives what a cache's misses have grown by, and adds their cost to CYCLES. */
SL_INLINE int64_t read_gauge(struct sl_gauge *gauge, int64_t *cycles)
{
    int64_t growth = gauge->counters->misses[0] + gauge->counters->misses[1] - gauge->misses;
    if (!growth)
        return 0;
    uint64_t stalls = sl_miss_cycles(gauge->cache, gauge->counters);
    *cycles += stalls - gauge->stalls;
    gauge->stalls = stalls;
    gauge->misses += growth;
    return growth;
}

/* The same for the cycles that the protocol has taken. */
SL_INLINE int64_t read_coherence(struct sl_watch *watch, const struct sl_own_caches *own)
{
    int64_t growth = own->coherence.stall_cycles - watch->coherence_stalls;
    watch->coherence_stalls += growth;
    return growth;
}

/* Sets MISSES, from the cycles on, to what the counters have grown by. Gives whether any has. */
static bool read_gauges(struct sl_watch *watch, int64_t *misses)
{
    const struct sl_cpu *cpu = watch->current->cpu;
    if (!cpu->caches)
        return false;
    int64_t *next = &misses[SL_FIRST_MISS_EVENT], cycles = read_coherence(watch, cpu->caches),
            any = 0;
    for (size_t i = 0; i < watch->gauge_count; i++) {
        struct sl_gauge *gauge = &watch->gauges[i];
        any |= *next++ = read_gauge(gauge, &cycles);
        for (size_t k = 0; SL_UNLIKELY(watch->events.has_classes[i]) && k < SL_MISS_CLASSES; k++) {
            any |= *next++ = gauge->counters->classes[k] - gauge->classes[k];
            gauge->classes[k] = gauge->counters->classes[k];
        }
    }
    return any | (misses[SL_EVENT_CYCLES] = cycles);
}

static void trigger(struct sl_watch *watch, const int64_t *misses, const struct culprit *culprit)
{
    struct sl_cpu *cpu = watch->current->cpu;
    SL_EACH (const struct sl_watched_event, wanted, &watch->triggers) {
        if (misses[wanted->event] <= 0)
            continue;
        sl_watch_note(watch, (struct sl_occurrence){wanted->tag, cpu->machine, culprit->pc,
                                                    culprit->address, culprit->size});
        cpu->requests |= SL_REQUEST_PAUSE;
    }
}

/* ADDRESS is NULL for a fetch. */
SL_INLINE int64_t *object_at(const struct sl_watch *watch, const uint64_t *address)
{
    return !watch->objects ? NULL
           : address       ? sl_objects_at(watch->objects, watch->current->cpu, *address)
                           : sl_objects_of_fetches(watch->objects);
}

static void charge(struct sl_watch *watch, int64_t *misses, const struct culprit *culprit)
{
    struct sl_watched_core *core = watch->current;
    const uint64_t *address = culprit->size ? &culprit->address : NULL;
    if (watch->events.count > watch->events.first_filter)
        sl_events_filter(&watch->events, misses, core->number, culprit->pc, address);

    sl_calls_catch_up(watch, core);

    int64_t spare[SL_MOST_EVENTS];
    int64_t *site = culprit->site ? culprit->site->counts : NULL;
    int64_t *object = object_at(watch, address);
    if (!site || !object)
        memset(spare, 0, sl_counts_size(&watch->events));
    site = site ? site : spare;
    object = object ? object : spare;
    core->misses[SL_EVENT_CYCLES] += misses[SL_EVENT_CYCLES];
    site[SL_EVENT_CYCLES] += misses[SL_EVENT_CYCLES];
    for (unsigned event = SL_FIRST_MISS_EVENT, end = watch->events.count; event < end; event++) {
        // NOLINTNEXTLINE(clang-analyzer-core.CallAndMessage): gauges and filters have set them all
        int64_t count = sl_opaque(misses[event]);
        core->misses[event] += count;
        site[event] += count;
        object[event] += count;
    }
    if (address && watch->tables)
        sl_tables_charge(watch, *address, misses);
    if (watch->triggers.size)
        trigger(watch, misses, culprit);
}

/* A miss counts as false sharing until a later access proves it true. The change is charged to the
 * access that missed. */
static void follow_sharing(struct sl_watch *watch, int64_t *misses, const struct culprit *culprit)
{
    const struct sl_hierarchy *hierarchy = watch->machine->model->hierarchy;
    for (size_t i = 0; i < hierarchy->count; i++) {
        unsigned first = watch->events.of_cache[i] + 1;
        int64_t suspected = watch->events.has_classes[i] ? misses[first + SL_FALSE_SHARING] : 0;
        struct culprit *earlier =
            suspected ? sl_map_obtain(&watch->sharing, &watch->pool,
                                      watch->current->number * SL_MAX_CACHES + i,
                                      culprit->address / hierarchy->caches[i].line, sizeof *earlier)
                      : NULL;
        if (earlier && suspected > 0) {
            *earlier = *culprit;
        } else if (earlier && earlier->size) {
            int64_t change[SL_MOST_EVENTS] = {0};
            change[first + SL_FALSE_SHARING] = suspected;
            change[first + SL_TRUE_SHARING] = -suspected;
            misses[first + SL_FALSE_SHARING] = 0;
            misses[first + SL_TRUE_SHARING] += suspected;
            charge(watch, change, earlier);
        }
    }
}

/* What read_gauges and `charge` come to where the watch `only_adds`. A plain profile spends much of
 * its time here. Gives false if there is nothing to add to. */
SL_INLINE bool add_misses(struct sl_watch *watch, struct sl_site_counts *site,
                          const uint64_t *address)
{
    struct sl_watched_core *core = watch->current;
    int64_t *object = object_at(watch, address);
    if (!site || !object)
        return false;
    sl_calls_catch_up(watch, core);
    int64_t cycles = read_coherence(watch, core->cpu->caches);
    for (size_t i = 0, end = watch->gauge_count; i < end; i++) {
        int64_t count = read_gauge(&watch->gauges[i], &cycles);
        if (!count)
            continue;
        core->misses[SL_FIRST_MISS_EVENT + i] += count;
        site->counts[SL_FIRST_MISS_EVENT + i] += count;
        object[SL_FIRST_MISS_EVENT + i] += count;
    }
    core->misses[SL_EVENT_CYCLES] += cycles;
    site->counts[SL_EVENT_CYCLES] += cycles;
    return true;
}

static SL_OUT_OF_LINE void meter(struct sl_watch *watch, struct culprit culprit)
{
    int64_t misses[SL_MOST_EVENTS];
    if (!read_gauges(watch, misses))
        return;
    if (culprit.size && watch->machine->options->classifies)
        follow_sharing(watch, misses, &culprit);
    charge(watch, misses, &culprit);
}

void sl_meter_access(struct sl_watch *watch, uint64_t address, unsigned size)
{
    const struct sl_cpu *cpu = watch->current->cpu;
    if (!watch->gauge_count)
        return;
    uint64_t pc = sl_cpu_pc(cpu);
    struct sl_site_counts *site = watch->legs ? sl_legs_site_at(cpu, pc) : NULL;
    if (!watch->only_adds || !add_misses(watch, site, &address))
        meter(watch, (struct culprit){site, pc, address, size});
}

void sl_meter_fetch(struct sl_watch *watch, uint64_t line)
{
    const struct sl_cpu *cpu = watch->current->cpu;
    struct sl_site_counts *site = watch->legs ? sl_legs_site_in_line(cpu, line) : NULL;
    if (watch->gauge_count && (!watch->only_adds || !add_misses(watch, site, NULL)))
        meter(watch, (struct culprit){site, cpu->pc, cpu->pc, 0});
}

void sl_meter_resume(struct sl_watch *watch, struct sl_cpu *cpu)
{
    const struct sl_hierarchy *hierarchy = watch->machine->model->hierarchy;
    int64_t ignored[SL_MOST_EVENTS];
    watch->current = sl_watched_core_of(cpu);
    watch->gauge_count = cpu->caches ? hierarchy->count : 0;
    for (size_t i = 0; i < watch->gauge_count; i++) {
        struct sl_gauge *gauge = &watch->gauges[i];
        gauge->cache = &hierarchy->caches[i];
        gauge->counters = sl_cache_counters(cpu, gauge->cache);
        gauge->stalls = sl_miss_cycles(gauge->cache, gauge->counters);
    }
    read_gauges(watch, ignored);
}

void sl_meter_pause(struct sl_watch *watch)
{
    struct sl_watched_core *core = watch->current;
    int64_t misses[SL_MOST_EVENTS];
    if (read_gauges(watch, misses))
        charge(watch, misses, &(struct culprit){.site = sl_calls_latest_site(core)});
    sl_meter_catch_up(core);
}

void sl_meter_catch_up(struct sl_watched_core *core)
{
    const struct sl_cpu *cpu = core->cpu;
    int64_t cycles = sl_cpu_cycles(cpu) - sl_core_of(cpu)->carried_cycles -
                     sl_meter_plain_cycles(core, cpu->instructions) - core->misses[SL_EVENT_CYCLES];
    struct sl_site_counts *site = sl_calls_latest_site(core);
    core->misses[SL_EVENT_CYCLES] += cycles;
    if (site)
        site->counts[SL_EVENT_CYCLES] += cycles;
}

void sl_meter_read(const struct sl_watch *watch, const struct sl_watched_core *core,
                   int64_t *counts)
{
    const struct sl_cpu *cpu = core->cpu;
    memcpy(counts, core->misses, sl_counts_size(&watch->events));
    counts[SL_EVENT_INSTRUCTIONS] = cpu->instructions;
    counts[SL_EVENT_CYCLES] += sl_meter_plain_cycles(core, cpu->instructions);
    counts[SL_EVENT_MISPREDICTED] = cpu->branches.mispredicted;
    counts[SL_EVENT_TARGET_MISPREDICTED] = cpu->branches.target_mispredicted;
}
