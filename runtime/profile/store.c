#include "profile/store.h"

#include <jansson.h>
#include <stdlib.h>
#include <string.h>

#include "support/pages.h"

#define FIRST_CAPACITY 64
#define DELETE 0x7f

/* It is in huge pages, since a profile's records are met in no order. */
struct sl_pool_part {
    struct sl_pool_part *next;
    size_t size;
    _Alignas(SL_HOST_LINE) char bytes[];
};

static bool add_part(struct sl_pool *pool, size_t room)
{
    size_t size = sl_pages_fill(sizeof(struct sl_pool_part) + room);
    struct sl_pool_part *part = sl_pages_allocate(size);
    pool->lacks_memory |= !part;
    if (!part)
        return false;
    *part = (struct sl_pool_part){pool->parts, size};
    pool->parts = part;
    pool->low = 0;
    pool->high = size - sizeof *part;
    return true;
}

void *sl_pool_take(struct sl_pool *pool, size_t size)
{
    if (size >= pool->high - pool->low && !add_part(pool, size))
        return NULL;
    if (size % SL_HOST_LINE == 0) {
        pool->low += size;
        return pool->parts->bytes + pool->low - size;
    }
    pool->high = (pool->high - size) / _Alignof(max_align_t) * _Alignof(max_align_t);
    return pool->parts->bytes + pool->high;
}

const char *sl_pool_name(struct sl_pool *pool, const char *text)
{
    char *name = sl_pool_take(pool, strlen(text) + 1);
    json_t *as_utf8 = json_string(text);
    for (size_t i = 0; name && text[i]; i++) {
        unsigned char byte = text[i];
        name[i] = byte < ' ' || byte == DELETE || (byte > DELETE && !as_utf8) ? '?' : text[i];
    }
    json_decref(as_utf8);
    return name ? name : "?";
}

bool sl_is_pool_name(const char *name, const char *text)
{
    for (; *name && *text; name++, text++)
        if (*name != *text && (*name != '?' || (*text >= ' ' && (unsigned char)*text < DELETE)))
            return false;
    return *name == *text;
}

void *sl_pool_append(struct sl_pool *pool, struct sl_buffer *buffer, const void *bytes, size_t size)
{
    void *place = sl_buffer_append(buffer, bytes, size);
    pool->lacks_memory |= !place;
    return place;
}

void sl_pool_free(struct sl_pool *pool)
{
    for (struct sl_pool_part *next; pool->parts; pool->parts = next) {
        next = pool->parts->next;
        sl_pages_free(pool->parts, pool->parts->size);
    }
    pool->low = pool->high = 0;
}

static struct sl_map_slot *slot_for(const struct sl_map *map, uint64_t first, uint64_t second)
{
    const uint64_t golden = UINT64_C(0x9e3779b97f4a7c15);
    for (size_t index = (first * golden + second) * golden >> 32;; index++) {
        struct sl_map_slot *slot = &map->slots[index & (map->capacity - 1)];
        if (!slot->value || (slot->first == first && slot->second == second))
            return slot;
    }
}

void *sl_map_find(const struct sl_map *map, uint64_t first, uint64_t second)
{
    return map->capacity ? slot_for(map, first, second)->value : NULL;
}

static bool grow(struct sl_map *map)
{
    struct sl_map larger = {NULL, map->count, map->capacity ? 2 * map->capacity : FIRST_CAPACITY};
    if (!(larger.slots = calloc(larger.capacity, sizeof *larger.slots)))
        return false;
    for (size_t i = 0; i < map->capacity; i++)
        if (map->slots[i].value)
            *slot_for(&larger, map->slots[i].first, map->slots[i].second) = map->slots[i];
    free(map->slots);
    *map = larger;
    return true;
}

void *sl_map_obtain(struct sl_map *map, struct sl_pool *pool, uint64_t first, uint64_t second,
                    size_t size)
{
    void *record = sl_map_find(map, first, second);
    if (record)
        return record;
    if (2 * map->count >= map->capacity && !grow(map)) {
        pool->lacks_memory = true;
    } else if ((record = sl_pool_take(pool, size))) {
        *slot_for(map, first, second) = (struct sl_map_slot){first, second, record};
        map->count++;
    }
    return record;
}

void sl_map_free(struct sl_map *map)
{
    free(map->slots);
    *map = (struct sl_map){0};
}
