#include "support/pages.h"

#include <stdint.h>
#include <sys/mman.h>

#include "support/sanitizer.h"

/* There is always a byte to spare, so that a sanitizer sees an overrun. */
static size_t whole_huge_pages(size_t size)
{
    return (size / SL_HUGE_PAGE_SIZE + 1) * SL_HUGE_PAGE_SIZE;
}

size_t sl_pages_fill(size_t size)
{
    return whole_huge_pages(size) - 1;
}

/* It maps one huge page more than it needs, and gives back what lies outside an aligned range. */
void *sl_pages_allocate(size_t size)
{
    size_t whole = whole_huge_pages(size);
    char *mapped = mmap(NULL, whole + SL_HUGE_PAGE_SIZE, PROT_READ | PROT_WRITE,
                        MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (mapped == MAP_FAILED)
        return NULL;
    size_t skipped = -(uintptr_t)mapped % SL_HUGE_PAGE_SIZE;
    if (skipped)
        munmap(mapped, skipped);
    munmap(mapped + skipped + whole, SL_HUGE_PAGE_SIZE - skipped);
    sl_pages_prefer_huge(mapped + skipped, whole);
    SL_POISON(mapped + skipped + size, whole - size);
    return mapped + skipped;
}

void sl_pages_prefer_huge(void *pages, size_t size)
{
    madvise(pages, size, MADV_HUGEPAGE);
}

void sl_pages_free(void *pages, size_t size)
{
    if (!pages)
        return;
    SL_UNPOISON((char *)pages + size, whole_huge_pages(size) - size);
    munmap(pages, whole_huge_pages(size));
}
