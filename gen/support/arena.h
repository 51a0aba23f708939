/* The generator's memory: zeroed, never moved, and freed all at once. Allocation does not fail. */
#ifndef SIMLOOM_SUPPORT_ARENA_H
#define SIMLOOM_SUPPORT_ARENA_H

#include <stdarg.h>
#include <stddef.h>

#define PRINTF_LIKE(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))
#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

struct arena {
    void (*exhausted)(void); /* must not return */
    struct arena_chunk *chunks;
    char *free;
    size_t room;
};

void *arena_allocate(struct arena *arena, size_t wanted) __attribute__((returns_nonnull));
void arena_release(struct arena *arena);

/* Strings, each with its terminator. */
char *arena_copy(struct arena *arena, const char *text, size_t length);
char *arena_format(struct arena *arena, const char *format, ...) PRINTF_LIKE(2);
char *arena_format_list(struct arena *arena, const char *format, va_list arguments);

/* A new `struct TAG` with the given initialisers. */
#define NEW(arena, tag, ...)                                                                       \
    ((struct tag *)__builtin_memcpy(arena_allocate(arena, sizeof(struct tag)),                     \
                                    &(struct tag){__VA_ARGS__}, sizeof(struct tag)))

/* A growing array. A zeroed one is empty. */
/* NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types and declared names. */
#define VECTOR(type)                                                                               \
    struct {                                                                                       \
        type *items;                                                                               \
        size_t count;                                                                              \
    }

/* Visits a copy of each element. The vector must not grow meanwhile. */
#define FOR_EACH(item, vector)                                                                     \
    for (__typeof__(*(vector).items) item, *item##_at = (vector).items;                            \
         item##_at && item##_at < (vector).items + (vector).count && (item = *item##_at, 1);       \
         item##_at++)
/* NOLINTEND(bugprone-macro-parentheses) */

#define PUSH(arena, vector, ...)                                                                   \
    do {                                                                                           \
        __typeof__(*(vector).items) pushed_ = __VA_ARGS__;                                         \
        (vector).items = arena_grow(arena, (vector).items, (vector).count, sizeof pushed_);        \
        (vector).items[(vector).count++] = pushed_;                                                \
    } while (0)

/* Room for one more element. A vector's capacity is its count rounded up to a power of two. */
void *arena_grow(struct arena *arena, void *items, size_t count, size_t size)
    __attribute__((returns_nonnull));

typedef VECTOR(const char *) string_list;

#endif
