/* Where a watch keeps its records: memory that is freed all at once, and tables by pairs of
 * numbers. A shortage is noted in the pool, so that the run can go on and fail at its end. */
#ifndef SIMLOOM_PROFILE_STORE_H
#define SIMLOOM_PROFILE_STORE_H

#include "debug/buffer.h"
#include "simloom/compiler.h"

/* All zeros is an empty one of each. */
struct sl_pool {
    struct sl_pool_part *parts;
    size_t low, high; /* what is free in the first */
    bool lacks_memory;
};

struct sl_map {
    struct sl_map_slot {
        uint64_t first, second;
        void *value; /* NULL in a free slot */
    } * slots;
    size_t count, capacity;
};

/* Gives zeros, or NULL. Records that are whole lines of the host's caches start at one, and lie
 * together. */
void *sl_pool_take(struct sl_pool *pool, size_t size);

static inline size_t sl_whole_lines(size_t size)
{
    return (size + SL_HOST_LINE - 1) / SL_HOST_LINE * SL_HOST_LINE;
}

/* A copy of TEXT that is UTF-8 without control characters, whatever a guest has put in it. It is
 * never NULL. */
const char *sl_pool_name(struct sl_pool *pool, const char *text);

/* Whether NAME is what sl_pool_name makes of TEXT. */
bool sl_is_pool_name(const char *name, const char *text);

/* sl_buffer_append, with a shortage noted. */
void *sl_pool_append(struct sl_pool *pool, struct sl_buffer *buffer, const void *bytes,
                     size_t size);

void sl_pool_free(struct sl_pool *pool);

void *sl_map_find(const struct sl_map *map, uint64_t first, uint64_t second);

/* Gives the record, which is SIZE zeros from POOL if it is new; or NULL. */
void *sl_map_obtain(struct sl_map *map, struct sl_pool *pool, uint64_t first, uint64_t second,
                    size_t size);

void sl_map_free(struct sl_map *map);

// NOLINTBEGIN(bugprone-macro-parentheses)
#define SL_EACH_IN_MAP(type, record, map)                                                          \
    for (size_t record##_at = 0; record##_at < (map)->capacity; record##_at++)                     \
        for (type *record = (map)->slots[record##_at].value; record; record = NULL)
// NOLINTEND(bugprone-macro-parentheses)

#endif
