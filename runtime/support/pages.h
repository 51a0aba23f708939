/* Large zeroed allocations that cost memory only where they are touched. */
#ifndef SIMLOOM_SUPPORT_PAGES_H
#define SIMLOOM_SUPPORT_PAGES_H

#include <stddef.h>

#define SL_HUGE_PAGE_SIZE ((size_t)2 << 20)

/* The most that an allocation can have in as many pages as one of SIZE takes. */
size_t sl_pages_fill(size_t size);

/* Returns memory in huge pages where the host has them, or NULL. */
void *sl_pages_allocate(size_t size);

/* Asks for huge pages, which save the host TLB misses but are committed 2 MiB at a time. */
void sl_pages_prefer_huge(void *pages, size_t size);

/* PAGES may be NULL. */
void sl_pages_free(void *pages, size_t size);

#endif
