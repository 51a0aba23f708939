/* The constant description of a hierarchy. Generated code gives each cache a shape and inlines the
 * functions of this directory over it, so geometry and policy cost no loads and no indirect calls,
 * and what a machine does not have costs nothing. Where a shape names a function, that is the
 * generated copy of one here, which is not to be inlined. */
#ifndef SIMLOOM_CACHES_SHAPE_H
#define SIMLOOM_CACHES_SHAPE_H

#include <stddef.h>

#include "simloom/bits.h"
#include "simloom/hierarchy.h"

/* The shapes say the same, but the compiler sees those only after it has worked through all that a
 * function could do. So generated code defines these first, which halves the time to compile it. */
#ifndef SL_MAY_BE_COHERENT
#define SL_MAY_BE_COHERENT true
#define SL_MAY_PREFETCH true
#define SL_MAY_HAVE_TLBS true
#endif

/* A function of the models, and a generated one into which all those are inlined. GCC would
 * otherwise optimise each anew at every level of calls, before it knows any shape. */
#ifdef __clang__
#define SL_MODEL SL_INLINE
#else
#define SL_MODEL static inline SL_UNUSED
#endif
#define SL_WHOLE static __attribute__((flatten))

/* Which lines may be in the STC, as the generator derived it from the policy's `hit`. */
enum sl_bypass {
    SL_BYPASS_NEVER,
    SL_BYPASS_RESIDENT, /* a hit changes nothing */
    SL_BYPASS_STAMPED,  /* a hit only notes the time for its way, which a quick step can do */
    SL_BYPASS_SETTLED,  /* only a set's latest line, if another hit would change nothing */
};

/* The kind of an access, as a set of these. */
enum sl_access {
    SL_ACCESS_WRITE = 1,
    SL_ACCESS_WAITED = 2,      /* the processor stalls for it */
    SL_ACCESS_WHOLE_LINE = 4,  /* it leaves nothing of the line to be read first */
    SL_ACCESS_VICTIM = 8,      /* it hands an evicted line to an exclusive cache */
    SL_ACCESS_TAKES_DIRT = 16, /* the reader can keep a line that is dirty */
    SL_ACCESS_SUPPLIED = 32,   /* another core has sent the line */
    SL_ACCESS_PREFETCH = 64,
    SL_ACCESS_NOTED = 128,     /* --classify has seen it */
    SL_ACCESS_FOR_STORE = 256, /* a read that a store waits for */
};

enum sl_prefetcher_hook {
    SL_ON_MISS,
    SL_ON_FIRST_HIT, /* of a line that was prefetched */
    SL_ON_HIT,
    SL_PREFETCHER_HOOKS,
};

/* What the hooks of a policy or a prefetcher see besides their state. */
struct sl_policy_context {
    uint64_t now;
    uint64_t *random;
    struct sl_own_caches *own;
    unsigned cache;
};

struct sl_translation {
    unsigned shift;
    bool global;
};

struct sl_cache_shape {
    const struct sl_levels *levels;
    unsigned number, serves;
    uint64_t sets, ways;
    unsigned line_shift;
    bool shared, write_back, write_allocate;
    enum sl_inclusion inclusion;
    bool loses_lines;   /* its ways can become empty again */
    bool counts_passed; /* see struct sl_cache_counters */
    bool reads_first;   /* a read from below can empty or dirty a way, or ask what one holds */

    /* Offsets into the core's storage, or the hierarchy's if it is shared. Arrays are by set, then
     * by way. */
    size_t counters;       /* struct sl_cache_counters */
    size_t tags;           /* uint64_t: line number + 1, or 0 for an empty way */
    size_t dirty;          /* bool */
    size_t entries;        /* uint16_t: the STC entry that the way had last */
    size_t policy;         /* one structure a set */
    size_t sampled_misses; /* uint64_t for each sampled granule of the period */

    size_t policy_size;
    void (*hit)(void *state, const struct sl_policy_context *context, uint64_t way);
    void (*fill)(void *state, const struct sl_policy_context *context, uint64_t way);
    uint64_t (*victim)(void *state, const struct sl_policy_context *context);
    enum sl_bypass bypass;
    size_t stamps; /* with SL_BYPASS_STAMPED: the offset of the times in a set's policy state */

    size_t prefetcher; /* its state; 0 if there is none */
    size_t prefetched; /* bool: the line has not been used since it was prefetched */
    void (*train[SL_PREFETCHER_HOOKS])(void *state, const struct sl_policy_context *context,
                                       uint64_t pc, uint64_t address);

    const struct sl_cache_shape *next; /* NULL for memory */
    bool (*access)(struct sl_own_caches *own, uint64_t address, unsigned access);

    /* Of an inclusive cache, all those in front of it; of an exclusive one, those just in front. */
    unsigned front_count;
    const struct sl_cache_shape *front[SL_MAX_CACHES];
    bool (*recall)(struct sl_own_caches *own, uint64_t line);
    void (*purge)(struct sl_own_caches *own, uint64_t line);

    /* Of a coherent cache. Only a bus has filters. */
    size_t states;                     /* uint8_t; 0 if it is not coherent */
    unsigned filter_bits, filter_size; /* of a row's number; of an entry, in bytes */
    size_t filter;                     /* in the hierarchy's storage */
    size_t rows;                       /* uint16_t: the filter's row for each way's line */

    /* Of a TLB, whose tags are a page's address plus the logarithm of its size. */
    bool tagged, large_pages;
    size_t spaces;  /* uint32_t, or SL_EVERY_SPACE for a global page */
    size_t sizes;   /* one uint64_t, with a bit for each size that it has held */
    size_t touched; /* uint64_t[2]: which 64ths of the page have had STC entries, for each side */
    struct sl_translation (*translate)(struct sl_own_caches *own, uint64_t address,
                                       enum sl_purpose purpose);
};

/* What a core may do with a line after asking for it. As bits, it stays in one register. */
struct sl_grant {
    unsigned state : 8;
    unsigned supplied : 1;
    unsigned has_dirt : 1;    /* it has taken over changes that the shared level lacks */
    unsigned writes_back : 1; /* and must pass them on at once */
};

/* The first level of one side. Either part may be NULL. */
struct sl_side {
    const struct sl_cache_shape *cache, *tlb;
    unsigned shift, entries; /* of its lines in the STC */
};

struct sl_levels {
    unsigned cores;
    size_t own_size;
    bool has_devices, has_prefetchers, has_store_surcharge;
    bool fetch_is_virtual; /* see struct sl_memory_path */
    unsigned page_shift;   /* of a machine without devices */
    struct sl_side instructions, data;
    struct sl_set_sample sample;

    void (*read_table)(struct sl_own_caches *own, uint64_t address, unsigned size);
    void (*prefetch)(struct sl_own_caches *own);

    /* The private caches that data passes, from the first down, and any that lead into them. */
    unsigned coherent_count;
    const struct sl_cache_shape *coherent[SL_MAX_CACHES];
    const struct sl_cache_shape *boundary; /* the last of them */
    const struct sl_protocol *protocol;
    const struct sl_interconnect *interconnect;
    struct sl_grant (*acquire)(struct sl_own_caches *own, uint64_t unit, unsigned state,
                               unsigned access);
    void (*settle)(struct sl_own_caches *own, uint64_t unit, unsigned state);
    void (*discharge)(struct sl_own_caches *own, uint64_t unit, struct sl_grant grant);
};

/* NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types and declared names. */
#define SL_CACHE_PART(type, storage, offset) ((type *)((char *)(storage) + (offset)))

/* A member of SHAPE's storage for the core of OWN; and the elements for SET of such an array. */
#define SL_PART(type, shape, own, part) SL_CACHE_PART(type, sl_storage(shape, own), (shape)->part)
#define SL_WAYS(type, shape, own, part, set)                                                       \
    (SL_PART(type, shape, own, part) + (set) * (shape)->ways)

/* A loop over a constant list of shapes. Each turn gets its own constants. */
#define SL_EACH_SHAPE(index, count)                                                                \
    _Pragma("GCC unroll 32") for (unsigned index = 0; index < (count); index++)
/* NOLINTEND(bugprone-macro-parentheses) */

/* The first core's storage starts where the hierarchy's does. */
SL_INLINE void *sl_storage(const struct sl_cache_shape *shape, struct sl_own_caches *own)
{
    return shape->shared && shape->levels->cores > 1 ? own->shared : own;
}

SL_INLINE struct sl_own_caches *sl_caches_of(const struct sl_levels *levels, void *shared,
                                             unsigned core)
{
    return SL_CACHE_PART(struct sl_own_caches, shared, core * levels->own_size);
}

SL_INLINE struct sl_cache_counters *sl_counters(const struct sl_cache_shape *shape,
                                                struct sl_own_caches *own)
{
    return SL_PART(struct sl_cache_counters, shape, own, counters);
}

SL_INLINE void *sl_policy_state(const struct sl_cache_shape *shape, struct sl_own_caches *own,
                                uint64_t set)
{
    return SL_PART(char, shape, own, policy) + set * shape->policy_size;
}

SL_INLINE struct sl_policy_context sl_context_at(const struct sl_cache_shape *shape,
                                                 struct sl_own_caches *own, uint64_t now)
{
    return (struct sl_policy_context){now, &sl_counters(shape, own)->random, own, shape->number};
}

#endif
