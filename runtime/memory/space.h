/* The address space of a process: which guest pages exist, their rights, and the host memory
 * behind them. Host memory is committed when it is written. Every change that could outdate a
 * translation or decoded code is told to the observer. */
#ifndef SIMLOOM_MEMORY_SPACE_H
#define SIMLOOM_MEMORY_SPACE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "simloom/page.h"

struct sl_memory;
struct sl_space;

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
    SL_PAGE_NO_MEMORY,   /* it needs a frame, and the limit or the host allows none */
};

/* What a fork does with a page, if not to share it. */
enum sl_inheritance {
    SL_NOT_INHERITED = 1,
    SL_INHERITED_EMPTY = 2,
};

struct sl_page {
    uint8_t *host;     /* the page's first byte */
    uint64_t physical; /* the address of that byte as the caches see it */
    unsigned rights;   /* without SL_WRITE if a write must ask first */
    bool aliased;      /* its bytes can change through another mapping or a file */
};

struct sl_space_observer {
    void *context;
    /* The pages of this range were unmapped, replaced, moved or given other rights. */
    void (*remapped)(void *context, struct sl_space *space, uint64_t address, uint64_t length);
    /* These bytes have been written by something other than a guest store. */
    void (*written)(void *context, struct sl_space *space, uint64_t address, uint64_t length);
    /* Its pages keep their contents, but every translation is outdated. */
    void (*shared)(void *context, struct sl_space *space);
    void (*destroyed)(void *context, struct sl_space *space);
    /* This range was free, and has pages now. */
    void (*mapped)(void *context, struct sl_space *space, uint64_t address, uint64_t length);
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

/* A byte of shared memory, under the one name that all its mappings agree on. */
struct sl_shared_place {
    uint64_t device, inode, offset;
};

/* These two return NULL if memory is short. A fork copies a private page when it is written. */
struct sl_space *sl_space_create(struct sl_memory *memory, struct sl_space_observer observer);
struct sl_space *sl_space_fork(struct sl_space *parent);
void sl_space_destroy(struct sl_space *space);

/* Describes the page that holds ADDRESS, if it grants RIGHT. */
enum sl_page_fault sl_space_translate(struct sl_space *space, uint64_t address, enum sl_right right,
                                      struct sl_page *page);

/* The physical address less the virtual one, for a page that has just granted RIGHT. */
uint64_t sl_space_offset(struct sl_space *space, uint64_t address, enum sl_right right);

/* Returns false if ADDRESS is not in a shared mapping. */
bool sl_space_shared_place(struct sl_space *space, uint64_t address, struct sl_shared_place *place);

/* The functions below take whole pages. Those that return an int give 0 or a negated host errno. */

/* Replaces whatever the range held. The caller keeps the descriptor and the name. */
int sl_space_map(struct sl_space *space, const struct sl_mapping *mapping);
int sl_space_unmap(struct sl_space *space, uint64_t address, uint64_t length);
int sl_space_protect(struct sl_space *space, uint64_t address, uint64_t length, unsigned rights);
int sl_space_bequeath(struct sl_space *space, uint64_t address, uint64_t length,
                      enum sl_inheritance how, bool wanted);

/* Gives the pages at FROM, contents and all, the address TO. The ranges must not overlap. */
int sl_space_move(struct sl_space *space, uint64_t from, uint64_t length, uint64_t to);

/* Continues the mapping that ends at END over LENGTH more bytes, which must be free. */
int sl_space_extend(struct sl_space *space, uint64_t end, uint64_t length);

/* Forgets private changes: the pages read as zeros, or as their file, again. */
void sl_space_discard(struct sl_space *space, uint64_t address, uint64_t length);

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

/* Withdraws from all spaces the pages that mapped files have lost. Call it when one may have been
 * truncated. */
void sl_space_check_files(struct sl_space *space);

/* The functions below take any range of bytes. */

/* How many of the LENGTH bytes at ADDRESS grant RIGHT before the first that does not. */
uint64_t sl_space_accessible(struct sl_space *space, uint64_t address, uint64_t length,
                             enum sl_right right);

/* Copy with the guest's rights. They return false, having copied a part, if a page denies it. */
bool sl_space_read(struct sl_space *space, uint64_t address, void *bytes, size_t length);
bool sl_space_write(struct sl_space *space, uint64_t address, const void *bytes, size_t length);

/* The same whatever the rights, for a debugger. */
bool sl_space_peek(struct sl_space *space, uint64_t address, void *bytes, size_t length);
bool sl_space_poke(struct sl_space *space, uint64_t address, const void *bytes, size_t length);

#endif
