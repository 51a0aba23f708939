#include "support/text.h"

#include <string.h>

#define INDENT "    "

struct text text_start(struct arena *arena)
{
    return (struct text){.arena = arena, .data = arena_allocate(arena, 64), .capacity = 64};
}

/* Gives where the LENGTH new bytes go. */
static char *extend(struct text *text, size_t length)
{
    if (text->length + length >= text->capacity) {
        text->capacity = 2 * text->length + length + 1;
        text->data = memcpy(arena_allocate(text->arena, text->capacity), text->data, text->length);
    }
    text->length += length;
    return text->data + text->length - length;
}

void text_append(struct text *text, const char *bytes, size_t length)
{
    memcpy(extend(text, length), bytes, length);
}

void text_repeat(struct text *text, char byte, size_t count)
{
    memset(extend(text, count), byte, count);
}

static void add_list(struct text *text, const char *format, va_list arguments)
{
    const char *added = arena_format_list(text->arena, format, arguments);
    text_append(text, added, strlen(added));
}

void text_add(struct text *text, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    add_list(text, format, arguments);
    va_end(arguments);
}

void text_item(struct text *text, const char *separator, const char *format, ...)
{
    if (text->length)
        text_append(text, separator, strlen(separator));
    va_list arguments;
    va_start(arguments, format);
    add_list(text, format, arguments);
    va_end(arguments);
}

static void add_line(struct text *text, const char *line, size_t length)
{
    text->depth -= length && line[0] == '}' && text->depth;
    bool label = text_starts_with(line, "case ") || text_starts_with(line, "default:");
    for (unsigned i = label; length && i < text->depth; i++)
        text_append(text, INDENT, strlen(INDENT));
    text_append(text, line, length);
    text_append(text, "\n", 1);
    text->depth += length && line[length - 1] == '{';
}

void text_line(struct text *text, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *lines = arena_format_list(text->arena, format, arguments);
    va_end(arguments);
    do {
        size_t length = strcspn(lines, "\n");
        add_line(text, lines, length);
        lines += length;
    } while (*lines++);
}

const char *text_enumerate(struct arena *arena, string_list items, const char *conjunction)
{
    struct text text = text_start(arena);
    const char *last = arena_format(arena, " %s ", conjunction);
    for (size_t i = 0; i < items.count; i++)
        text_item(&text, i + 1 < items.count ? ", " : last, "%s", items.items[i]);
    return text.data;
}

bool text_equal(const char *first, const char *second)
{
    return strcmp(first, second) == 0;
}

bool text_starts_with(const char *text, const char *prefix)
{
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

bool text_ends_with(const char *text, const char *suffix)
{
    size_t length = strlen(text), suffix_length = strlen(suffix);
    return length >= suffix_length && text_equal(text + length - suffix_length, suffix);
}

string_list text_words(struct arena *arena, const char *text)
{
    static const char space[] = " \t\n";
    string_list words = {0};
    for (text += strspn(text, space); *text; text += strspn(text, space)) {
        size_t length = strcspn(text, space);
        PUSH(arena, words, arena_copy(arena, text, length));
        text += length;
    }
    return words;
}
