/* A map from strings to pointers. A zeroed one is empty. It keeps the keys that it is given. */
#ifndef SIMLOOM_SUPPORT_TABLE_H
#define SIMLOOM_SUPPORT_TABLE_H

#include "support/arena.h"

struct table {
    struct table_slot *slots;
    size_t count, capacity;
};

/* NULL for an absent key. */
void *table_get(const struct table *table, const char *key);
void table_set(struct arena *arena, struct table *table, const char *key, void *value);

#endif
