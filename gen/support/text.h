/* Text that grows at its end. */
#ifndef SIMLOOM_SUPPORT_TEXT_H
#define SIMLOOM_SUPPORT_TEXT_H

#include <stdbool.h>

#include "support/arena.h"

struct text {
    struct arena *arena;
    char *data; /* always terminated */
    size_t length, capacity;
    unsigned depth;
};

struct text text_start(struct arena *arena);
void text_append(struct text *text, const char *bytes, size_t length);
void text_repeat(struct text *text, char byte, size_t count);
void text_add(struct text *text, const char *format, ...) PRINTF_LIKE(2);

/* Adds to a list, after SEPARATOR unless the text is empty. */
void text_item(struct text *text, const char *separator, const char *format, ...) PRINTF_LIKE(3);

/* Adds whole lines, indented by the braces that end and start earlier lines. */
void text_line(struct text *text, const char *format, ...) PRINTF_LIKE(2);

/* "a", "a or b", "a, b or c", with CONJUNCTION for "or". */
const char *text_enumerate(struct arena *arena, string_list items, const char *conjunction);

bool text_equal(const char *first, const char *second);
bool text_starts_with(const char *text, const char *prefix);
bool text_ends_with(const char *text, const char *suffix);

/* The words of TEXT, which white space separates. */
string_list text_words(struct arena *arena, const char *text);

#endif
