#include "support/table.h"

#include <string.h>
#include <xxhash.h>

struct table_slot {
    const char *key;
    void *value;
};

static struct table_slot *find(const struct table *table, const char *key)
{
    size_t index = XXH3_64bits(key, strlen(key));
    for (;; index++) {
        struct table_slot *slot = &table->slots[index & (table->capacity - 1)];
        if (!slot->key || strcmp(slot->key, key) == 0)
            return slot;
    }
}

void *table_get(const struct table *table, const char *key)
{
    return table->capacity ? find(table, key)->value : NULL;
}

void table_set(struct arena *arena, struct table *table, const char *key, void *value)
{
    if (2 * table->count >= table->capacity) {
        struct table old = *table;
        table->capacity = old.capacity ? 2 * old.capacity : 8;
        table->slots = arena_allocate(arena, table->capacity * sizeof *table->slots);
        for (size_t i = 0; i < old.capacity; i++)
            if (old.slots[i].key)
                *find(table, old.slots[i].key) = old.slots[i];
    }
    struct table_slot *slot = find(table, key);
    table->count += !slot->key;
    *slot = (struct table_slot){key, value};
}
