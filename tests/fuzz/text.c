/* Changes text by whole words and lines. A changed byte seldom gets past a parser. */
#include <ctype.h>
#include <string.h>

#include "fuzz.h"
#include "simloom/bits.h"

struct span {
    size_t start, end;
};

struct text {
    uint8_t *bytes;
    size_t size, room;
    uint64_t random;
};

static const char *const numbers[] = {
    "0",
    "1",
    "2",
    "3",
    "7",
    "8",
    "31",
    "32",
    "33",
    "63",
    "64",
    "65",
    "127",
    "128",
    "129",
    "256",
    "4096",
    "65536",
    "-1",
    "0x7fffffff",
    "0x80000000",
    "0xffffffff",
    "0x100000000",
    "0x7fffffffffffffff",
    "0x8000000000000000",
    "0xffffffffffffffff",
    "ffffffffffffffff",
};

static const char *const operators[] = {" + ", " - ", " * ", " / ", " % ",  " << ", " >> ",
                                        " & ", " | ", " ^ ", " < ", " == ", ", "};

#define ANY(text, list) (list)[sl_random(&(text)->random, sizeof(list) / sizeof *(list))]

static int is_in_word(int byte)
{
    return isalnum(byte) || byte == '_';
}

static int is_in_line(int byte)
{
    return byte != '\n';
}

/* The run of bytes that BELONG around the next one that LEADS, from a random place on. */
static struct span find(struct text *text, int (*leads)(int), int (*belong)(int))
{
    size_t start = sl_random(&text->random, text->size);
    while (start < text->size && !leads(text->bytes[start]))
        start++;
    size_t end = start;
    while (start && belong(text->bytes[start - 1]))
        start--;
    while (end < text->size && belong(text->bytes[end]))
        end++;
    return (struct span){start, end};
}

static void replace(struct text *text, struct span old, const void *bytes, size_t length)
{
    uint8_t copy[256];
    size_t size = text->size - (old.end - old.start) + length;
    if (length > sizeof copy || size > text->room)
        return;
    memcpy(copy, bytes, length);
    memmove(text->bytes + old.start + length, text->bytes + old.end, text->size - old.end);
    memcpy(text->bytes + old.start, copy, length);
    text->size = size;
}

static void replace_with_text(struct text *text, struct span old, const char *new)
{
    replace(text, old, new, strlen(new));
}

static void replace_with_span(struct text *text, struct span old, struct span new)
{
    replace(text, old, text->bytes + new.start, new.end - new.start);
}

static void append_operation(struct text *text, struct span word)
{
    struct span end = {word.end, word.end};
    replace_with_text(text, end, ANY(text, numbers));
    replace_with_text(text, end, ANY(text, operators));
}

size_t fuzz_change_text(uint8_t *bytes, size_t size, size_t room, unsigned seed)
{
    struct text text = {bytes, size, room, seed};
    struct span word = find(&text, isalpha, is_in_word), number = find(&text, isdigit, is_in_word);
    struct span line = find(&text, is_in_line, is_in_line);
    switch (sl_random(&text.random, 8)) {
    case 0:
    case 1:
        replace_with_span(&text, word, find(&text, isalpha, is_in_word));
        break;
    case 2:
    case 3:
        replace_with_text(&text, number, ANY(&text, numbers));
        break;
    case 4:
        append_operation(&text, seed % 2 ? word : number);
        break;
    case 5:
        replace_with_text(&text, seed % 2 ? word : line, "");
        break;
    case 6:
        replace_with_span(&text, number, word);
        break;
    default:
        replace_with_span(&text, (struct span){line.end, line.end},
                          find(&text, is_in_line, is_in_line));
        replace_with_text(&text, (struct span){line.end, line.end}, "\n");
    }
    return text.size;
}
