#include "engine/stops.h"

#include <limits.h>
#include <string.h>

#include "engine/code_cache.h"
#include "engine/fetch.h"
#include "memory/regions.h"

static void tell_nodes(const struct sl_machine *machine, struct sl_stops *stops)
{
    for (unsigned node = 0; node < sl_machine_node_count(machine); node++)
        sl_machine_node(machine, node)->stops = stops;
}

void sl_stops_attach(struct sl_stops *stops, struct sl_machine *machine)
{
    stops->machine = machine;
    stops->next = machine->stops;
    tell_nodes(machine, stops);
}

void sl_stops_clear(struct sl_stops *stops)
{
    if (stops->machine) {
        struct sl_stops **link = &stops->machine->stops;
        while (*link != stops)
            link = &(*link)->next;
        *link = stops->next;
        tell_nodes(stops->machine, stops->machine->stops);
    }
    sl_buffer_free(&stops->places);
    *stops = (struct sl_stops){0};
}

static void drop_code(const struct sl_machine *machine)
{
    for (unsigned i = 0; i < sl_machine_node_count(machine); i++) {
        const struct sl_machine *node = sl_machine_node(machine, i);
        const struct sl_space *space;
        LIST_FOREACH (space, &node->memory.spaces, link)
            sl_code_drop(node->code, space, 0, UINT64_MAX);
    }
}

bool sl_stops_add(struct sl_stops *stops, struct sl_place place)
{
    if (!sl_buffer_append(&stops->places, &place, sizeof place))
        return false;
    stops->page_offsets[(place.offset & SL_PAGE_MASK) / 64] |= UINT64_C(1) << place.offset % 64;
    drop_code(stops->machine);
    return true;
}

void sl_stops_forget_file(struct sl_stops *stops, uint64_t device, uint64_t inode)
{
    struct sl_place *places = (struct sl_place *)stops->places.bytes;
    for (size_t i = stops->places.size / sizeof *places; i-- > 0;)
        if (places[i].device == device && places[i].inode == inode)
            sl_buffer_remove(&stops->places, &places[i], sizeof *places);
}

void sl_stops_choose(struct sl_stops *stops, const bool *operations)
{
    stops->operations = operations;
    memset(stops->page_offsets, UINT8_MAX, sizeof stops->page_offsets);
    drop_code(stops->machine);
}

struct sl_place sl_place_in_file(const struct sl_machine *node, uint64_t pc)
{
    const struct sl_region *region = sl_region_at(sl_current_space(node), pc);
    if (!region || !region->backing)
        return (struct sl_place){.offset = pc};
    return (struct sl_place){region->backing->device, region->backing->inode,
                             region->offset + (pc - region->start)};
}

/* To look ahead into another page could change the guest's page tables. */
unsigned sl_operation_at(const struct sl_machine *node, uint64_t pc)
{
    struct sl_fetched fetched;
    bool confined = node->system && pc != node->cpu->pc;
    return (confined ? sl_fetch_within_page : sl_fetch)(node->cpu->machine, pc, &fetched)
               ? fetched.decoded.operation
               : UINT_MAX;
}

static bool search_set(const struct sl_stops *stops, const struct sl_machine *node, uint64_t pc,
                       uint64_t length)
{
    const struct sl_place names[] = {{.offset = pc}, sl_place_in_file(node, pc)};
    SL_EACH (const struct sl_place, place, &stops->places)
        for (size_t i = 0; i < sizeof names / sizeof *names; i++)
            if (place->offset - names[i].offset < length && place->inode == names[i].inode &&
                place->device == names[i].device)
                return true;
    if (!stops->operations || length > 1)
        return stops->operations;
    unsigned operation = sl_operation_at(node, pc);
    return operation != UINT_MAX && stops->operations[operation];
}

bool sl_stops_search(const struct sl_machine *node, uint64_t pc, uint64_t length)
{
    for (const struct sl_stops *stops = node->stops; stops; stops = stops->next)
        if (search_set(stops, node, pc, length))
            return true;
    return false;
}

bool sl_stops_pause(struct sl_machine *node)
{
    if (!sl_stop_is_due(node))
        return false;
    struct sl_core *core = sl_core_of(node->cpu);
    core->stop_ordinal = node->cpu->instructions + 1;
    core->stop_pc = node->cpu->pc;
    for (struct sl_stops *stops = node->stops; stops; stops = stops->next)
        stops->reached |= search_set(stops, node, node->cpu->pc, 1);
    return true;
}
