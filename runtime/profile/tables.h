/* Address tables: counts for each granule of a range of code or of data. */
#ifndef SIMLOOM_PROFILE_TABLES_H
#define SIMLOOM_PROFILE_TABLES_H

#include "profile/watch.h"

struct sl_table_row {
    uint64_t address;
    int64_t counts[];
};

struct sl_address_table {
    struct sl_address_table *next;
    const char *name;
    bool is_code;
    uint64_t first, last, granule;
    struct sl_instance home; /* whose symbols name its rows */
    struct sl_map rows;
};

/* Adds a copy of PLAN. Returns false if memory is short. */
bool sl_table_add(struct sl_watch *watch, struct sl_address_table plan);

/* Empties all from FIRST on. */
void sl_tables_end(struct sl_address_table *first);

/* Gives the tables of data the MISSES of an access. */
void sl_tables_charge(struct sl_watch *watch, uint64_t address, const int64_t *misses);

/* Fills ROWS with pointers to those that have any count, by address. The watch must be settled. */
void sl_table_list(struct sl_watch *watch, struct sl_address_table *table, struct sl_buffer *rows);

#endif
