/* The state of a machine's caches, TLBs and predictors: generated code's, and the runtime's. */
#ifndef SIMLOOM_CACHES_MODELS_H
#define SIMLOOM_CACHES_MODELS_H

#include "caches/sparse.h"
#include "engine/machine.h"

/* A record of the directory. */
enum {
    SL_SHARERS, /* a bit for each group of cores that may hold the line without owning it */
    SL_OWNER,   /* a bit for the core that may own it */
    SL_DIRECTORY_WORDS,
};

/* What grows with the memory that the guest touches. */
struct sl_ledgers {
    struct sl_sparse directory; /* by unit */
    struct sl_sparse frames;    /* by page: where first touch has placed it, plus 1 */
    uint64_t placed_pages, placement_seed;
    struct sl_classifier *classifier; /* or NULL */
};

/* Makes them, if the machine has never been in a mode that has them. Returns false if memory is
 * short. */
bool sl_models_create(struct sl_machine *machine);
void sl_models_destroy(struct sl_machine *machine);

/* Fails if the counts of some node are wrong because memory ran short. */
bool sl_models_check(const struct sl_machine *machine, struct sl_error *error);

static inline const struct sl_hierarchy *sl_hierarchy_of(const struct sl_own_caches *own)
{
    return own->cpu->machine->model->hierarchy;
}

/* Where the offsets of CACHE's summary count from, for the core of CPU. */
static inline char *sl_cache_storage(const struct sl_cpu *cpu, const struct sl_cache_summary *cache)
{
    return cache->shared ? cpu->machine->caches : cpu->caches;
}

static inline struct sl_cache_counters *sl_cache_counters(const struct sl_cpu *cpu,
                                                          const struct sl_cache_summary *cache)
{
    return (void *)(sl_cache_storage(cpu, cache) + cache->counters);
}

/* What the misses of CACHE have cost, where nothing overlaps and nothing is in the way. */
static inline uint64_t sl_miss_cycles(const struct sl_cache_summary *cache,
                                      const struct sl_cache_counters *counters)
{
    return counters->waited_misses * cache->miss_latency +
           counters->waited_stores * cache->store_surcharge;
}

/* The first core has the shared caches too. */
static inline bool sl_core_has(unsigned core, const struct sl_cache_summary *cache)
{
    return core == 0 || !cache->shared;
}

/* The misses in each sampled group of sets, if CORE has CACHE and it is sampled; else NULL. */
static inline uint64_t *sl_sampled_misses(const struct sl_machine *machine, unsigned core,
                                          const struct sl_cache_summary *cache)
{
    return machine->caches && cache->sampled_misses && sl_core_has(core, cache)
               ? (void *)(sl_cache_storage(machine->cores[core].cpu, cache) + cache->sampled_misses)
               : NULL;
}

#endif
