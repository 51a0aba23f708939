#include "profile/watch.h"

#include <stdlib.h>
#include <string.h>

#include "engine/probe.h"
#include "engine/threaded.h"
#include "memory/access.h"
#include "memory/regions.h"
#include "profile/calls.h"
#include "profile/footprint.h"
#include "profile/meter.h"
#include "profile/objects.h"
#include "profile/tables.h"
#include "profile/timeline.h"
#include "profile/trees.h"
#include "record/recorder.h"
#include "system/system.h"

struct sl_watch *sl_watch_create(struct sl_machine *machine)
{
    unsigned cores = machine->model->cores, count = sl_machine_node_count(machine) * cores;
    struct sl_watch *watch = calloc(1, sizeof *watch);
    if (!watch || !(watch->cores = sl_pool_take(&watch->pool, count * sizeof *watch->cores))) {
        free(watch);
        return NULL;
    }
    watch->machine = machine;
    watch->core_count = count;
    for (unsigned i = 0; i < count; i++) {
        struct sl_machine *node = sl_machine_node(machine, i / cores);
        watch->cores[i].cpu = node->cores[i % cores].cpu;
        watch->cores[i].number = i;
        watch->cores[i].mispredict_penalty = machine->model->mispredict_penalty;
        node->watch = watch;
    }
    sl_events_start(&watch->events, machine, &watch->pool);
    sl_modules_start(&watch->modules, machine, &watch->pool);
    return watch;
}

void sl_watch_destroy(struct sl_watch *watch)
{
    if (!watch)
        return;
    for (unsigned node = 0; node < sl_machine_node_count(watch->machine); node++)
        sl_machine_node(watch->machine, node)->watch = NULL;
    sl_legs_end(watch->legs);
    sl_objects_end(watch->objects);
    sl_footprint_end(watch->footprint);
    sl_timeline_end(watch->timeline);
    sl_trees_end(watch->trees);
    sl_tables_end(watch->tables);
    sl_modules_end(&watch->modules);
    sl_buffer_free(&watch->ranges);
    sl_buffer_free(&watch->triggers);
    sl_buffer_free(&watch->occurrences);
    sl_map_free(&watch->sharing);
    sl_pool_free(&watch->pool);
    free(watch);
}

struct sl_watched_core *sl_watched_core_of(const struct sl_cpu *cpu)
{
    const struct sl_machine *node = cpu->machine;
    return &node->watch
                ->cores[(node->system ? node->system->node * node->model->cores : 0) + cpu->index];
}

/* A block tells nobody which of its instructions a fetch is for. */
void sl_watch_update(struct sl_watch *watch)
{
    const struct sl_events *events = &watch->events;
    watch->measures = watch->legs || watch->objects || watch->tables || watch->triggers.size ||
                      events->count > events->first_filter;
    watch->counts = watch->measures || watch->timeline || watch->trees;
    watch->only_adds =
        watch->legs && watch->objects && !watch->tables && !watch->triggers.size &&
        events->count == SL_FIRST_MISS_EVENT + watch->machine->model->hierarchy->count;
    watch->steps = false;
    for (unsigned event = events->first_filter; event < events->count; event++)
        watch->steps |=
            events->of_fetches[event] && events->filters[event - events->first_filter].needs_pc;
    SL_EACH (const struct sl_watched_event, trigger, &watch->triggers)
        watch->steps |= events->of_fetches[trigger->event];
    for (unsigned i = 0; watch->ranges.size && i < watch->core_count; i++)
        sl_stc_clear(sl_core_of(watch->cores[i].cpu));
}

void sl_watch_begin(struct sl_watch *watch)
{
    sl_watch_update(watch);
    for (unsigned i = 0; i < watch->core_count; i++)
        sl_meter_catch_up(&watch->cores[i]);
    watch->has_begun = true;
    sl_watch_reset(watch);
    sl_events_total(&watch->events, watch->machine, watch->earlier);
}

void sl_watch_settle(struct sl_watch *watch)
{
    for (unsigned i = 0; watch->has_begun && watch->counts && i < watch->core_count; i++)
        sl_meter_catch_up(&watch->cores[i]);
    if (watch->has_begun && watch->legs)
        sl_legs_settle(watch->legs);
    for (struct sl_tree *tree = watch->trees; tree; tree = tree->next)
        sl_tree_settle(tree);
}

void sl_watch_reset(struct sl_watch *watch)
{
    if (!watch->has_begun)
        return;
    sl_watch_settle(watch);
    memset(watch->earlier, 0, sizeof watch->earlier);
    sl_map_free(&watch->sharing);
    if (watch->legs)
        sl_legs_reset(watch->legs);
    if (watch->objects)
        sl_objects_reset(watch->objects);
    if (watch->footprint)
        sl_footprint_reset(watch->footprint);
    if (watch->timeline)
        sl_timeline_reset(watch->timeline);
    for (struct sl_tree *tree = watch->trees; tree; tree = tree->next)
        sl_tree_reset(tree);
    sl_tables_end(watch->tables);
}

void sl_watch_note(struct sl_watch *watch, struct sl_occurrence occurrence)
{
    watch->holds = true;
    sl_pool_append(&watch->pool, &watch->occurrences, &occurrence, sizeof occurrence);
}

/* ---- Accesses */

/* An access that spans granules comes in parts. */
static void note_access(struct sl_watch *watch, struct sl_occurrence access)
{
    SL_EACH (struct sl_occurrence, earlier, &watch->occurrences) {
        if (earlier->tag == access.tag && earlier->address + earlier->size == access.address) {
            earlier->size += access.size;
            return;
        }
    }
    sl_watch_note(watch, access);
}

static bool shares_granule(const struct sl_watched_bytes *range, uint64_t address, unsigned shift)
{
    return address >> shift >= range->first >> shift && address >> shift <= range->last >> shift;
}

static void withhold(struct sl_stc_entry *entry, bool of_stores)
{
    *(of_stores ? &entry->write_tag : &entry->read_tag) = 0;
}

/* A page with a range keeps no entry, so each access to it that the STC does not cover comes here,
 * and one to any other page costs nothing. A line gets its rights from the entry that is given. */
const struct sl_stc_entry *sl_watch_page(struct sl_cpu *cpu, const struct sl_stc_entry *page,
                                         uint64_t address, unsigned size, bool stores)
{
    struct sl_watch *watch = cpu->machine->watch;
    struct sl_stc_entry *once = &sl_core_of(cpu)->once;
    *once = *page;
    SL_EACH (const struct sl_watched_bytes, range, &watch->ranges) {
        if (shares_granule(range, address, SL_PAGE_SHIFT))
            withhold(&cpu->lender->pages[sl_page_index(address)], range->of_stores);
        if (shares_granule(range, address, cpu->memory.data_shift))
            withhold(once, range->of_stores);
        if (!watch->executes || range->of_stores != stores || address > range->last ||
            address + size - 1 < range->first)
            continue;
        note_access(
            watch, (struct sl_occurrence){range->tag, cpu->machine, sl_cpu_pc(cpu), address, size});
        cpu->requests |= SL_REQUEST_PAUSE;
    }
    return once;
}

/* The access has just filled the STC for its granule. */
SL_INLINE void follow(struct sl_watch *watch, struct sl_cpu *cpu, uint64_t address, unsigned size,
                      bool stores)
{
    if (watch->measures)
        sl_meter_access(watch, address, size);
    if (!watch->footprint)
        return;
    unsigned lines = cpu->memory.data_entries;
    struct sl_stc_entry *entry =
        lines ? &cpu->lines[sl_line_index(address, cpu->memory.data_shift, lines)]
              : &cpu->pages[sl_page_index(address)];
    entry->read_tag = entry->write_tag = 0;
    sl_footprint_access(watch->footprint, cpu, address, size, stores);
}

static uint8_t *watched_read(struct sl_cpu *cpu, uint64_t address)
{
    struct sl_watch *watch = cpu->machine->watch;
    sl_legs_warm_host(cpu);
    sl_threaded_warm_host(cpu);
    uint8_t *host = watch->path.read(cpu, address);
    follow(watch, cpu, address, cpu->read_size, false);
    return host;
}

static uint8_t *watched_write(struct sl_cpu *cpu, uint64_t address, unsigned size)
{
    struct sl_watch *watch = cpu->machine->watch;
    sl_legs_warm_host(cpu);
    sl_threaded_warm_host(cpu);
    uint8_t *host = watch->path.write(cpu, address, size);
    follow(watch, cpu, address, size, true);
    return host;
}

static void watched_fetch(struct sl_cpu *cpu, uint64_t address)
{
    struct sl_watch *watch = cpu->machine->watch;
    sl_legs_warm_host(cpu);
    watch->path.fetch(cpu, address);
    sl_meter_fetch(watch, address);
}

/* ---- Running */

/* Blocks can count where only misses and mispredicted jumps cost more than a cycle, and only the
 * first fetch from a line can miss. */
static bool blocks_can_count(const struct sl_machine *node)
{
    const struct sl_hierarchy *hierarchy = node->model->hierarchy;
    bool can = !sl_is_timed(node->mode) && node->options->engine != SL_ENGINE_REFERENCE &&
               !sl_recorder_watches(node) && !node->cpu->memory.fetch_every_instruction;
    for (size_t i = 0; node->mode != SL_MODE_FAST && i < hierarchy->count; i++)
        can &= !hierarchy->caches[i].serves || !hierarchy->caches[i].latency;
    return can;
}

static void count_and_execute(struct sl_watch *watch, struct sl_machine *node, uint64_t count)
{
    struct sl_legs *legs = watch->legs;
    sl_meter_resume(watch, node->cpu);
    if (legs) {
        sl_calls_resume(legs, watch->current);
        node->legs = !watch->steps && blocks_can_count(node) ? legs : NULL;
        if (!node->legs)
            sl_legs_step(legs, node);
    }
    sl_engine_execute(node, watch->steps || (legs && !node->legs) ? 1 : count);
    node->legs = NULL;
    if (legs)
        sl_calls_pause(legs, watch->current);
    sl_meter_pause(watch);
}

void sl_watch_execute(struct sl_machine *node, uint64_t count)
{
    struct sl_watch *watch = node->watch;
    struct sl_cpu *cpu = node->cpu;
    watch->path = cpu->memory;
    if (watch->measures || watch->footprint) {
        cpu->memory.read = watched_read;
        cpu->memory.write = watched_write;
    }
    if (watch->measures && cpu->memory.fetch)
        cpu->memory.fetch = watched_fetch;
    watch->executes = true;
    if (watch->counts)
        count_and_execute(watch, node, count);
    else
        sl_engine_execute(node, count);
    watch->executes = false;
    cpu->memory = watch->path;
    if (watch->listener.trapping && (node->trap.raised || cpu->requests & SL_REQUEST_SYSTEM_CALL))
        watch->listener.trapping(watch->listener.context, node);
}

void sl_watch_interrupted(struct sl_machine *node, uint64_t pc)
{
    const struct sl_listener *listener = &node->watch->listener;
    if (listener->interrupted)
        listener->interrupted(listener->context, node, pc);
}

/* ---- Changes of a process's memory */

void sl_watch_mapped(struct sl_watch *watch, struct sl_space *space, uint64_t address,
                     uint64_t length)
{
    if (watch->objects)
        sl_objects_forget_places(watch->objects);
    if (watch->footprint)
        sl_footprint_mapped(watch->footprint, space, address, length);
    if (!watch->listener.mapped)
        return;
    struct sl_instance instance = sl_modules_at(&watch->modules, space, address);
    if (instance.module && instance.bias + instance.module->low == address)
        watch->listener.mapped(watch->listener.context, instance);
}

void sl_watch_written(struct sl_watch *watch, struct sl_space *space, uint64_t address,
                      uint64_t length)
{
    if (watch->footprint)
        sl_footprint_define(watch->footprint, space, address, length);
}

void sl_watch_destroyed(struct sl_watch *watch, struct sl_space *space)
{
    if (watch->listener.ending && LIST_FIRST(&space->memory->spaces) == space &&
        !LIST_NEXT(space, link))
        watch->listener.ending(watch->listener.context, watch->machine);
    if (watch->objects)
        sl_objects_forget_places(watch->objects);
    if (watch->footprint)
        sl_footprint_destroyed(watch->footprint, space);
}
