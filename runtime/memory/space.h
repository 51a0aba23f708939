/* The address space of a process: which guest pages exist, their rights, and the host memory
 * behind them. Host memory is committed when it is touched. Every change that could outdate a
 * translation or decoded code is told to the observer. */
#ifndef SIMLOOM_MEMORY_SPACE_H
#define SIMLOOM_MEMORY_SPACE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "simloom/page.h"

enum sl_right {
    SL_READ = 1,
    SL_WRITE = 2,
    SL_EXECUTE = 4,
};

enum sl_page_fault {
    SL_PAGE_PRESENT,
    SL_PAGE_UNMAPPED,
    SL_PAGE_FORBIDDEN,
    SL_PAGE_BEYOND_FILE, /* mapped, but past the end of its file */
};

struct sl_page {
    uint8_t *host;     /* the page's first byte */
    uint64_t physical; /* the address of that byte as the caches see it */
    unsigned rights;
    bool aliased; /* its bytes can change through another mapping or a file */
};

struct sl_space_observer {
    void *context;
    /* The pages of this range were unmapped, replaced, moved or given other rights. */
    void (*remapped)(void *context, uint64_t address, uint64_t length);
    /* These bytes are written by something other than a guest store. */
    void (*written)(void *context, uint64_t address, uint64_t length);
};

struct sl_space;

/* Returns NULL if memory is short. */
struct sl_space *sl_space_create(struct sl_space_observer observer);
void sl_space_destroy(struct sl_space *space);

/* Describes the page that holds ADDRESS, if it grants RIGHT. */
enum sl_page_fault sl_space_translate(struct sl_space *space, uint64_t address, enum sl_right right,
                                      struct sl_page *page);

#endif
