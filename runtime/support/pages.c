#include "support/pages.h"

#include <sys/mman.h>

void *sl_pages_allocate(size_t size)
{
    void *pages = mmap(NULL, size ? size : 1, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    return pages == MAP_FAILED ? NULL : pages;
}

void sl_pages_prefer_huge(void *pages, size_t size)
{
    madvise(pages, size, MADV_HUGEPAGE);
}

void sl_pages_free(void *pages, size_t size)
{
    if (pages)
        munmap(pages, size ? size : 1);
}
