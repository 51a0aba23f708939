/* What profiles, selectors, tables and trees count. Each of their records ends with an array that
 * has a count for every event. An event has the name of its statistic. */
#ifndef SIMLOOM_PROFILE_EVENTS_H
#define SIMLOOM_PROFILE_EVENTS_H

#include "engine/machine.h"
#include "profile/store.h"

enum {
    SL_EVENT_INSTRUCTIONS,
    SL_EVENT_CYCLES,
    SL_EVENT_MISPREDICTED,
    SL_EVENT_TARGET_MISPREDICTED,
    SL_FIRST_MISS_EVENT, /* each cache's misses, with their classes after them; then the filters */

    SL_MOST_FILTERS = 16,
    SL_MOST_EVENTS = SL_FIRST_MISS_EVENT + SL_MAX_CACHES * (1 + SL_MISS_CLASSES) + SL_MOST_FILTERS,
};

/* Passes on those misses whose instruction, address and core are among the chosen ones. */
struct sl_filter {
    unsigned source;
    uint64_t code[2], data[2]; /* the first and the last */
    bool needs_pc, needs_address;
    int core; /* or -1 */
};

struct sl_events {
    unsigned count, first_filter;
    const char *names[SL_MOST_EVENTS];
    bool of_fetches[SL_MOST_EVENTS]; /* a fetch can cause it */
    unsigned of_cache[SL_MAX_CACHES];
    bool has_classes[SL_MAX_CACHES];
    struct sl_filter filters[SL_MOST_FILTERS];
};

void sl_events_start(struct sl_events *events, const struct sl_machine *machine,
                     struct sl_pool *pool);

/* Gives `count` if there is none. */
unsigned sl_event_named(const struct sl_events *events, const char *name);

/* Finds an event that accesses cause. The name of a cache stands for its misses. */
bool sl_miss_event_named(const struct sl_events *events, const char *name, unsigned *event,
                         struct sl_error *error);

/* Whether the run has such a statistic, or it is a filter's. */
bool sl_event_is_shown(const struct sl_events *events, const struct sl_machine *machine,
                       unsigned event);

/* The statistics as they stand. */
void sl_events_total(const struct sl_events *events, const struct sl_machine *machine,
                     int64_t *counts);

/* Sets the filters' counts in MISSES, which one access has had. ADDRESS is NULL for a fetch. */
void sl_events_filter(const struct sl_events *events, int64_t *misses, unsigned core, uint64_t pc,
                      const uint64_t *address);

static inline size_t sl_counts_size(const struct sl_events *events)
{
    return events->count * sizeof(int64_t);
}

static inline void sl_counts_add(const struct sl_events *events, int64_t *sum, const int64_t *term,
                                 int factor)
{
    for (unsigned i = 0; i < events->count; i++)
        sum[i] += term[i] * factor;
}

bool sl_counts_are_zero(const struct sl_events *events, const int64_t *counts);

#endif
