/* Runs a protocol's table over the cores' private caches.
 *
 * A core has one state for each unit, the longest of its lines. Every line of the unit that it
 * holds carries that state, or 0 if it has just come from another of its caches. The protocol runs
 * before an access enters the caches, and hears of an eviction when the unit's last line has left.
 * A write entry of the STC needs a writable state, so quick steps need nothing more. */
#ifndef SIMLOOM_CACHES_COHERENCE_H
#define SIMLOOM_CACHES_COHERENCE_H

#include "simloom/caches/cache.h"

/* NOLINTBEGIN(bugprone-macro-parentheses): the arguments are declared names. */

/* A loop over the lines of UNIT that a core holds, which declares their cache, set and way. */
#define SL_EACH_HELD(shape, line, set, way, levels, own, unit)                                     \
    SL_EACH_SHAPE (shape##_index, (levels)->coherent_count)                                        \
        for (const struct sl_cache_shape *shape = (levels)->coherent[shape##_index]; shape;        \
             shape = NULL)                                                                         \
            SL_EACH_PART (line, shape, unit, (levels)->interconnect->unit_shift)                   \
                for (uint64_t set = line % shape->sets, way = sl_find_line(shape, own, line);      \
                     way < shape->ways; way = shape->ways)

/* NOLINTEND(bugprone-macro-parentheses) */

SL_MODEL unsigned sl_state_of(const struct sl_levels *levels, struct sl_own_caches *own,
                              uint64_t unit)
{
    SL_EACH_HELD (shape, line, set, way, levels, own, unit)
        if (sl_state_in(shape, own, set, way))
            return sl_state_in(shape, own, set, way);
    return 0;
}

/* Gives STATE to the lines of UNIT that the core holds. With none, the unit has been evicted. */
SL_MODEL void sl_settle(const struct sl_levels *levels, struct sl_own_caches *own, uint64_t unit,
                        unsigned state)
{
    bool held = false;
    SL_EACH_HELD (shape, line, set, way, levels, own, unit) {
        SL_WAYS(uint8_t, shape, own, states, set)[way] = state;
        held = true;
    }
    if (!held && levels->interconnect->has_directory)
        sl_directory_evict(own, unit, state);
}

SL_MODEL void sl_write_unit(const struct sl_levels *levels, struct sl_own_caches *own,
                            uint64_t unit)
{
    SL_EACH_PART (line, levels->boundary, unit, levels->interconnect->unit_shift)
        sl_pass_line(levels->boundary, own, line, SL_ACCESS_WRITE);
}

/* Makes the core's lines of UNIT clean, and gives whether any was dirty. */
SL_MODEL bool sl_clean_unit(const struct sl_levels *levels, struct sl_own_caches *own,
                            uint64_t unit, bool counts)
{
    bool any = false;
    SL_EACH_HELD (shape, line, set, way, levels, own, unit) {
        bool dirty = sl_clean_way(shape, own, set, way);
        sl_count(levels, &sl_counters(shape, own)->writebacks, dirty && counts);
        any |= dirty;
    }
    return any;
}

SL_MODEL void sl_change_state(const struct sl_levels *levels, struct sl_own_caches *own,
                              uint64_t unit, unsigned state)
{
    SL_EACH_HELD (shape, line, set, way, levels, own, unit) {
        if (state) {
            SL_WAYS(uint8_t, shape, own, states, set)[way] = state;
            sl_forget_way(shape, own, own->cpu, set, way);
        } else {
            sl_empty_way(shape, own, set, way);
            sl_count(levels, &sl_counters(shape, own)->invalidations, true);
            sl_note_line(shape, own, line, SL_LINE_TAKEN);
        }
    }
}

/* Lets the core of OTHER answer the request of the core of OWN. */
SL_MODEL void sl_answer(const struct sl_levels *levels, struct sl_own_caches *own,
                        struct sl_own_caches *other, struct sl_transaction *transaction)
{
    const struct sl_protocol *protocol = levels->protocol;
    uint64_t unit = transaction->unit, bit = UINT64_C(1) << other->core;
    unsigned state = sl_state_of(levels, other, unit);
    if (!state)
        return;
    const struct sl_rule *rule = &protocol->rules[state][transaction->rule->request];
    unsigned next = rule->next[0];
    bool writes_back = rule->actions & SL_WRITE_BACK;
    if ((writes_back || !(protocol->dirty >> next & 1)) &&
        sl_clean_unit(levels, other, unit, writes_back)) {
        transaction->leaves_dirt |= !writes_back;
        if (writes_back)
            sl_write_unit(levels, other, unit);
    }
    if (next != state)
        sl_change_state(levels, other, unit, next);

    sl_count(levels, &own->coherence.updates, rule->actions & SL_UPDATE);
    if (transaction->wants_data && rule->actions & SL_SUPPLY &&
        (protocol->owning >> state & 1 || !levels->interconnect->has_directory))
        transaction->suppliers |= bit;
    transaction->keepers |= next ? bit : 0;
    transaction->owners |= protocol->owning >> next & 1 ? bit : 0;
}

/* The other cores that may hold UNIT, by the filters of a bus. */
SL_MODEL uint64_t sl_listeners(const struct sl_levels *levels, struct sl_own_caches *own,
                               uint64_t unit)
{
    uint64_t cores = 0;
    SL_EACH_SHAPE (i, levels->coherent_count)
        SL_EACH_PART (line, levels->coherent[i], unit, levels->interconnect->unit_shift)
            cores |= sl_filter_ask(levels->coherent[i], own, line);
    return cores & ~(UINT64_C(1) << own->core);
}

SL_MODEL void sl_count_request(const struct sl_levels *levels, struct sl_own_caches *own,
                               const struct sl_rule *rule, bool waited, bool supplied)
{
    const struct sl_interconnect *interconnect = levels->interconnect;
    struct sl_coherence_counters *counters = &own->coherence;
    sl_count(levels, &counters->requests[rule->request - SL_FIRST_REQUEST], true);
    sl_count(levels, &counters->transfers, supplied);
    counters->stall_cycles += waited * levels->sample.weight *
                              (interconnect->latency + supplied * interconnect->transfer_latency);
}

/* Sends a request, and gives whether the line counts as shared afterwards. */
SL_MODEL bool sl_send(const struct sl_levels *levels, struct sl_own_caches *own,
                      struct sl_transaction *transaction)
{
    bool has_directory = levels->interconnect->has_directory;
    bool for_sharers = levels->protocol->for_sharers >> transaction->rule->request & 1;
    transaction->asked = has_directory ? sl_directory_route(own, transaction->unit, for_sharers)
                                       : sl_listeners(levels, own, transaction->unit);
    for (uint64_t cores = transaction->asked; cores; cores &= cores - 1)
        sl_answer(levels, own, sl_caches_of(levels, own->shared, __builtin_ctzll(cores)),
                  transaction);
    sl_count_request(levels, own, transaction->rule, transaction->waited, transaction->suppliers);
    return has_directory ? sl_directory_conclude(own, transaction) : transaction->keepers;
}

/* Follows the table for an ACCESS to a unit that the core has in STATE. */
SL_MODEL struct sl_grant sl_acquire(const struct sl_levels *levels, struct sl_own_caches *own,
                                    uint64_t unit, unsigned state, unsigned access)
{
    struct sl_grant grant = {.state = state};
    const struct sl_rule *rule;
    do {
        rule = &levels->protocol->rules[grant.state][access & SL_ACCESS_WRITE];
        struct sl_transaction transaction = {.unit = unit,
                                             .rule = rule,
                                             .wants_data = !grant.state,
                                             .waited = access & SL_ACCESS_WAITED};
        grant.state = rule->next[rule->request && sl_send(levels, own, &transaction)];
        grant.supplied |= transaction.suppliers != 0;
        grant.has_dirt |= transaction.leaves_dirt;
        grant.writes_back |= !!(rule->actions & SL_WRITE_BACK);
    } while (rule->actions & SL_RETRY);
    return grant;
}

/* After the access, keeps or passes on the changes that the core has made or taken over. */
SL_MODEL void sl_discharge(const struct sl_levels *levels, struct sl_own_caches *own, uint64_t unit,
                           struct sl_grant grant)
{
    bool owes = grant.has_dirt;
    if (grant.writes_back) {
        owes |= sl_clean_unit(levels, own, unit, true);
    } else if (levels->protocol->dirty >> grant.state & 1) {
        SL_EACH_HELD (shape, line, set, way, levels, own, unit) {
            if (shape->write_back && shape->line_shift == levels->interconnect->unit_shift) {
                SL_WAYS(bool, shape, own, dirty, set)[way] = true;
                return;
            }
        }
    }
    if (owes)
        sl_write_unit(levels, own, unit);
}

/* sl_acquire, but quick for a miss on a bus that no other core would answer. */
SL_MODEL struct sl_grant sl_ask(const struct sl_levels *levels, struct sl_own_caches *own,
                                uint64_t unit, unsigned state, unsigned access)
{
    const struct sl_rule *rule = &levels->protocol->rules[0][access & SL_ACCESS_WRITE];
    if (state || levels->interconnect->has_directory || rule->actions ||
        SL_UNLIKELY(sl_listeners(levels, own, unit)))
        return levels->acquire(own, unit, state, access);
    sl_count_request(levels, own, rule, access & SL_ACCESS_WAITED, false);
    return (struct sl_grant){.state = rule->next[0]};
}

SL_MODEL bool sl_is_writable(const struct sl_cache_shape *shape, struct sl_own_caches *own,
                             uint64_t set, uint64_t way)
{
    return !shape->states ||
           shape->levels->protocol->writable >> sl_state_in(shape, own, set, way) & 1;
}

/* sl_cache_access for an access that enters the hierarchy at this cache. */
SL_MODEL uint64_t sl_enter(const struct sl_cache_shape *shape, struct sl_own_caches *own,
                           uint64_t address, unsigned access, uint64_t now)
{
    const struct sl_levels *levels = shape->levels;
    uint64_t line = address >> shape->line_shift, set = line % shape->sets;
    uint64_t way = sl_find_line(shape, own, line);
    if (!SL_MAY_BE_COHERENT || !shape->states ||
        (way < shape->ways &&
         (!(access & SL_ACCESS_WRITE) || sl_is_writable(shape, own, set, way))))
        return sl_cache_access(shape, own, address, access, now, way);

    bool alone = levels->coherent_count == 1;
    uint64_t unit = sl_unit_of(shape, line);
    unsigned state = way < shape->ways ? sl_state_in(shape, own, set, way)
                     : alone           ? 0
                                       : sl_state_of(levels, own, unit);
    struct sl_grant grant = sl_ask(levels, own, unit, state, access);
    way = sl_cache_access(shape, own, address, access | (grant.supplied ? SL_ACCESS_SUPPLIED : 0),
                          now, way);
    if (alone && way < shape->ways)
        SL_WAYS(uint8_t, shape, own, states, set)[way] = grant.state;
    else
        levels->settle(own, unit, grant.state);
    if (SL_UNLIKELY(grant.has_dirt || grant.writes_back))
        levels->discharge(own, unit, grant);
    return way;
}

#endif
