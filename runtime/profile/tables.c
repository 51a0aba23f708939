#include "profile/tables.h"

#include <stdlib.h>
#include <string.h>

#include "profile/legs.h"

bool sl_table_add(struct sl_watch *watch, struct sl_address_table plan)
{
    struct sl_address_table **end = &watch->tables;
    while (*end)
        end = &(*end)->next;
    if ((plan.is_code && !sl_legs_start(watch)) ||
        !(*end = sl_pool_take(&watch->pool, sizeof plan)))
        return false;
    **end = plan;
    return true;
}

void sl_tables_end(struct sl_address_table *first)
{
    for (; first; first = first->next)
        sl_map_free(&first->rows);
}

static void charge(struct sl_watch *watch, struct sl_address_table *table, uint64_t address,
                   const int64_t *counts)
{
    if (address < table->first || address > table->last)
        return;
    address -= (address - table->first) % table->granule;
    struct sl_table_row *row = sl_map_obtain(&table->rows, &watch->pool, 0, address,
                                             sizeof *row + sl_counts_size(&watch->events));
    if (!row)
        return;
    row->address = address;
    for (unsigned event = table->is_code ? 0 : SL_FIRST_MISS_EVENT; event < watch->events.count;
         event++)
        row->counts[event] += counts[event];
}

void sl_tables_charge(struct sl_watch *watch, uint64_t address, const int64_t *misses)
{
    for (struct sl_address_table *table = watch->tables; table; table = table->next)
        if (!table->is_code)
            charge(watch, table, address, misses);
}

static int compare(const void *left, const void *right)
{
    const struct sl_table_row *const *first = left, *const *second = right;
    return ((*first)->address > (*second)->address) - ((*first)->address < (*second)->address);
}

/* A table of code is made afresh from the counts of the instructions. */
void sl_table_list(struct sl_watch *watch, struct sl_address_table *table, struct sl_buffer *rows)
{
    if (table->is_code) {
        SL_EACH_IN_MAP (struct sl_table_row, row, &table->rows)
            memset(row->counts, 0, sl_counts_size(&watch->events));
        SL_EACH_SITE (site, watch->legs)
            charge(watch, table, site->pc, site->counts);
    }
    SL_EACH_IN_MAP (struct sl_table_row, row, &table->rows)
        if (!sl_counts_are_zero(&watch->events, row->counts))
            sl_pool_append(&watch->pool, rows, &row, sizeof row);
    if (rows->size)
        qsort(rows->bytes, rows->size / sizeof(void *), sizeof(void *), compare);
}
