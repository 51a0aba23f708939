/* Stands between a machine and its engines, for profiles and scripts. It sees the accesses that the
 * STC does not cover, and withholds the entries of those that it must see. It never changes what
 * the machine does or counts.
 *
 * Set it up, call sl_watch_begin, and then run the machine. */
#ifndef SIMLOOM_PROFILE_WATCH_H
#define SIMLOOM_PROFILE_WATCH_H

#include "profile/events.h"
#include "profile/modules.h"

/* These ask for an occurrence with their TAG. */
struct sl_watched_bytes {
    void *tag;
    uint64_t first, last;
    bool of_stores;
};

struct sl_watched_event {
    void *tag;
    unsigned event;
};

struct sl_occurrence {
    void *tag;
    struct sl_machine *node;
    uint64_t pc, address;
    unsigned size;
};

/* Any function may be NULL. */
struct sl_listener {
    void *context;
    /* The current core is about to take a trap or make a system call. */
    void (*trapping)(void *context, struct sl_machine *node);
    /* It has taken an interrupt in place of the instruction at PC. */
    void (*interrupted)(void *context, struct sl_machine *node, uint64_t pc);
    void (*hears)(void *context, struct sl_machine *node, const uint8_t *bytes, size_t length);
    void (*mapped)(void *context, struct sl_instance instance);
    /* The last process is ending, and still has its memory. */
    void (*ending)(void *context, struct sl_machine *node);
};

struct sl_watched_core {
    struct sl_cpu *cpu;
    unsigned number; /* among those of all nodes */
    uint64_t mispredict_penalty;
    struct sl_strand *strand; /* that ran on it last: see calls.h */

    /* Of the cycles, it has those that neither an instruction nor a mispredicted jump accounts for.
     */
    int64_t misses[SL_MOST_EVENTS];
};

struct sl_watch {
    struct sl_machine *machine;
    struct sl_pool pool;
    struct sl_events events;
    struct sl_modules modules;
    bool has_begun;
    bool holds; /* the machine does not run until this has been cleared */

    /* Each is NULL or empty unless it was asked for. */
    struct sl_legs *legs;
    struct sl_objects *objects;
    struct sl_footprint *footprint;
    struct sl_timeline *timeline;
    struct sl_tree *trees;
    struct sl_address_table *tables;
    struct sl_buffer ranges, triggers; /* of struct sl_watched_bytes and sl_watched_event */
    struct sl_listener listener;

    struct sl_buffer occurrences;    /* which hold the machine, after their instruction */
    int64_t earlier[SL_MOST_EVENTS]; /* what the statistics had before a restored run */

    /* For meter.c and watch.c. */
    bool counts;    /* the cores' `misses` are kept */
    bool measures;  /* and that for each access */
    bool only_adds; /* a miss has no class, and goes to no filter, table or trigger */
    bool steps, executes;
    unsigned core_count;
    struct sl_watched_core *cores, *current;
    struct sl_memory_path path; /* the current core's own */
    struct sl_gauge {
        const struct sl_cache_counters *counters;
        const struct sl_cache_summary *cache;
        uint64_t misses, stalls, classes[SL_MISS_CLASSES];
    } gauges[SL_MAX_CACHES];
    size_t gauge_count;
    uint64_t coherence_stalls;
    struct sl_map sharing;
};

/* Gives NULL if memory is short. Destroy it before the machine. */
struct sl_watch *sl_watch_create(struct sl_machine *machine);
void sl_watch_destroy(struct sl_watch *watch);

/* From here on there can be no new events, trees or tables. */
void sl_watch_begin(struct sl_watch *watch);

/* After a change of `ranges` or `triggers`. */
void sl_watch_update(struct sl_watch *watch);

/* Forgets all counts, as the statistics just have. */
void sl_watch_reset(struct sl_watch *watch);

/* Brings every record up to date, between instructions. */
void sl_watch_settle(struct sl_watch *watch);

void sl_watch_note(struct sl_watch *watch, struct sl_occurrence occurrence);

struct sl_watched_core *sl_watched_core_of(const struct sl_cpu *cpu);

/* ---- For the machine */

void sl_watch_execute(struct sl_machine *node, uint64_t count);

/* PAGE has just been found for an access of SIZE bytes. Gives the entry to use for that alone. */
const struct sl_stc_entry *sl_watch_page(struct sl_cpu *cpu, const struct sl_stc_entry *page,
                                         uint64_t address, unsigned size, bool stores);

void sl_watch_interrupted(struct sl_machine *node, uint64_t pc);
void sl_watch_mapped(struct sl_watch *watch, struct sl_space *space, uint64_t address,
                     uint64_t length);
void sl_watch_written(struct sl_watch *watch, struct sl_space *space, uint64_t address,
                      uint64_t length);
void sl_watch_destroyed(struct sl_watch *watch, struct sl_space *space);

/* The guest has written to its console. */
static inline void sl_watch_hear(struct sl_machine *node, const uint8_t *bytes, size_t length)
{
    if (node->watch && node->watch->listener.hears)
        node->watch->listener.hears(node->watch->listener.context, node, bytes, length);
}

#endif
