#include "support/arena.h"

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "support/pages.h"
#include "support/sanitizer.h"

#define CHUNK_BYTES (1 << 16) /* so that malloc reuses chunks, and does not map each anew */
#define ALIGNMENT 16

struct arena_chunk {
    struct arena_chunk *next;
    size_t size, earlier; /* with this header; and the sum of those of the next ones */
    _Alignas(ALIGNMENT) char bytes[];
};

/* An arena that has outgrown a huge page takes those. A sweep forks for each job, and would
 * otherwise copy page tables that grow with the number of jobs. */
static bool is_huge(size_t earlier)
{
    return earlier >= SL_HUGE_PAGE_SIZE;
}

static void add_chunk(struct arena *arena, size_t room)
{
    struct arena_chunk *next = arena->chunks;
    size_t earlier = next ? next->earlier + next->size : 0, size = sizeof *next + room;
    if (is_huge(earlier))
        size = sl_pages_fill(size);
    else if (size < CHUNK_BYTES)
        size = CHUNK_BYTES;
    struct arena_chunk *chunk = is_huge(earlier) ? sl_pages_allocate(size) : calloc(1, size);
    if (!chunk) {
        arena->exhausted();
        abort();
    }
    *chunk = (struct arena_chunk){next, size, earlier};
    arena->chunks = chunk;
    arena->free = chunk->bytes;
    arena->room = size - sizeof *chunk;
    SL_POISON(chunk->bytes, arena->room);
}

void *arena_allocate(struct arena *arena, size_t wanted)
{
    size_t size = (wanted / ALIGNMENT + 1) * ALIGNMENT;
    if (size > arena->room)
        add_chunk(arena, size);
    SL_UNPOISON(arena->free, wanted);
    arena->room -= size;
    arena->free += size;
    return arena->free - size;
}

void arena_release(struct arena *arena)
{
    while (arena->chunks) {
        struct arena_chunk *chunk = arena->chunks;
        arena->chunks = chunk->next;
        SL_UNPOISON(chunk, chunk->size);
        if (is_huge(chunk->earlier))
            sl_pages_free(chunk, chunk->size);
        else
            free(chunk);
    }
    arena->room = 0;
}

void *arena_grow(struct arena *arena, void *items, size_t count, size_t size)
{
    if (count & (count - 1))
        return items;
    void *grown = arena_allocate(arena, (count ? 2 * count : 1) * size);
    return count ? memcpy(grown, items, count * size) : grown;
}

char *arena_copy(struct arena *arena, const char *text, size_t length)
{
    return memcpy(arena_allocate(arena, length + 1), text, length);
}

char *arena_format_list(struct arena *arena, const char *format, va_list arguments)
{
    char first_try[256];
    va_list again;
    va_copy(again, arguments);
    size_t length = vsnprintf(first_try, sizeof first_try, format, arguments);
    char *text = arena_allocate(arena, length + 1);
    if (length < sizeof first_try)
        memcpy(text, first_try, length + 1);
    else
        vsnprintf(text, length + 1, format, again);
    va_end(again);
    return text;
}

char *arena_format(struct arena *arena, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = arena_format_list(arena, format, arguments);
    va_end(arguments);
    return text;
}
