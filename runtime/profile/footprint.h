/* Which bytes of memory loads and stores have touched, and which hold nothing yet.
 *
 * Memory is uninitialised if it is the stack of a program, or was mapped during a call of malloc,
 * until something writes it. Only code with line numbers is blamed for reading it, since a C
 * library copies and scans such bytes on purpose. */
#ifndef SIMLOOM_PROFILE_FOOTPRINT_H
#define SIMLOOM_PROFILE_FOOTPRINT_H

#include "profile/watch.h"

#define SL_FOOTPRINT_LINE 64

struct sl_footprint {
    struct sl_watch *watch;
    struct sl_map spaces, pages;
    uint64_t space_count;

    uint64_t bytes_read, bytes_written;
    uint64_t distinct_bytes_written, lines, touched_pages;

    bool checks;
    bool has_found; /* an uninitialised read, which holds the machine */
    struct sl_error finding;
};

/* One that CHECKS for uninitialised reads needs a machine that has just loaded a process. */
bool sl_footprint_start(struct sl_watch *watch, bool checks);
void sl_footprint_end(struct sl_footprint *footprint);
void sl_footprint_reset(struct sl_footprint *footprint);

/* The bytes lie in one page. */
void sl_footprint_access(struct sl_footprint *footprint, struct sl_cpu *cpu, uint64_t address,
                         unsigned size, bool stores);

void sl_footprint_mapped(struct sl_footprint *footprint, struct sl_space *space, uint64_t address,
                         uint64_t length);

/* Something other than a store has written these bytes. */
void sl_footprint_define(struct sl_footprint *footprint, const struct sl_space *space,
                         uint64_t address, uint64_t length);

void sl_footprint_destroyed(struct sl_footprint *footprint, const struct sl_space *space);

#endif
