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

/* A run of pages that are alike. Address, length and offset are multiples of the page size. */
struct sl_mapping {
    uint64_t address, length;
    unsigned rights;
    bool shared;
    int file;         /* a host descriptor of a regular file, or -1 for zeroed memory */
    uint64_t offset;  /* in the file */
    const char *name; /* what to call the file */
};

struct sl_space;

/* Returns NULL if memory is short. */
struct sl_space *sl_space_create(struct sl_space_observer observer);
void sl_space_destroy(struct sl_space *space);

/* Describes the page that holds ADDRESS, if it grants RIGHT. */
enum sl_page_fault sl_space_translate(struct sl_space *space, uint64_t address, enum sl_right right,
                                      struct sl_page *page);

/* The functions below take whole pages. Those that return an int give 0 or a negated host errno. */

/* Replaces whatever the range held. The caller keeps the descriptor and the name. */
int sl_space_map(struct sl_space *space, const struct sl_mapping *mapping);
int sl_space_unmap(struct sl_space *space, uint64_t address, uint64_t length);
int sl_space_protect(struct sl_space *space, uint64_t address, uint64_t length, unsigned rights);

/* Gives the pages at FROM, contents and all, the address TO. The ranges must not overlap. */
int sl_space_move(struct sl_space *space, uint64_t from, uint64_t length, uint64_t to);

/* Continues the mapping that ends at END over LENGTH more bytes, which must be free. */
int sl_space_extend(struct sl_space *space, uint64_t end, uint64_t length);

/* Forgets private changes: the pages read as zeros, or as their file, again. */
int sl_space_discard(struct sl_space *space, uint64_t address, uint64_t length);

/* Waits until the changes to shared pages have reached their files' disks. */
int sl_space_flush(struct sl_space *space, uint64_t address, uint64_t length);

bool sl_space_is_free(const struct sl_space *space, uint64_t address, uint64_t length);
bool sl_space_is_mapped(const struct sl_space *space, uint64_t address, uint64_t length);

/* Finds the highest free range of LENGTH bytes between LOW and HIGH. */
bool sl_space_find_free(const struct sl_space *space, uint64_t low, uint64_t high, uint64_t length,
                        uint64_t *address);

/* Describes the first mapping that ends above ADDRESS. Its name and descriptor, which is good for
 * naming the file but not for reading it, last until the space changes. */
bool sl_space_next(const struct sl_space *space, uint64_t address, struct sl_mapping *mapping);

/* Withdraws the pages that mapped files have lost. Call it when one may have been truncated. */
void sl_space_check_files(struct sl_space *space);

/* Another host process can truncate a mapped file between two checks. This installs a handler for
 * the host's SIGBUS, under which the lost pages read as zeros until the next check. */
void sl_space_survive_truncation(void);

/* The functions below take any range of bytes. */

/* How many of the LENGTH bytes at ADDRESS grant RIGHT before the first that does not. */
uint64_t sl_space_accessible(struct sl_space *space, uint64_t address, uint64_t length,
                             enum sl_right right);

/* Copy with the guest's rights. They return false, having copied a part, if a page denies it. */
bool sl_space_read(struct sl_space *space, uint64_t address, void *bytes, size_t length);
bool sl_space_write(struct sl_space *space, uint64_t address, const void *bytes, size_t length);

#endif
