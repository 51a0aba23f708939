#include "syntax/source.h"

#include <errno.h>
#include <iconv.h>
#include <string.h>

#include "support/file.h"

/* Gives NULL unless all of BYTES is valid in ENCODING. */
static char *convert(struct arena *arena, const char *encoding, struct text bytes, size_t *length)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if (converter == (iconv_t)-1)
        return NULL;
    size_t room = 2 * bytes.length;
    char *converted = arena_allocate(arena, room + 1), *end = converted;
    size_t result = iconv(converter, &bytes.data, &bytes.length, &end, &room);
    iconv_close(converter);
    *length = end - converted;
    return result == (size_t)-1 ? NULL : converted;
}

/* A description starts with an ASCII character, so a zero byte shows UTF-16 that has no mark. */
static const char *decode(struct arena *arena, struct text bytes)
{
    const char *encoding = "UTF-8";
    if (bytes.length >= 2 && (text_starts_with(bytes.data, "\xff\xfe") || !bytes.data[1]))
        encoding = "UTF-16LE";
    else if (bytes.length >= 2 && (text_starts_with(bytes.data, "\xfe\xff") || !bytes.data[0]))
        encoding = "UTF-16BE";
    size_t length = 0;
    const char *text = convert(arena, encoding, bytes, &length);
    if (!text && text_equal(encoding, "UTF-8"))
        text = convert(arena, "ISO-8859-1", bytes, &length);
    return text && strlen(text) == length ? text : NULL;
}

struct source *source_read(struct arena *arena, const char *path, const char **problem)
{
    struct text bytes = text_start(arena);
    if (!file_read(path, SOURCE_MAX_MEBIBYTES << 20, &bytes)) {
        *problem = errno == EFBIG ? arena_format(arena, "a source file can have at most %d MiB",
                                                 SOURCE_MAX_MEBIBYTES)
                                  : strerror(errno);
        return NULL;
    }
    const char *text = decode(arena, bytes);
    *problem = "it is not a text file";
    return text ? source_from_text(arena, path, text) : NULL;
}

struct source *source_from_text(struct arena *arena, const char *name, const char *text)
{
    static const char byte_order_mark[] = "\xef\xbb\xbf";
    if (text_starts_with(text, byte_order_mark))
        text += strlen(byte_order_mark);

    char *clean = arena_allocate(arena, strlen(text) + 1);
    struct source *source = NEW(arena, source, .path = name, .text = clean);
    PUSH(arena, source->line_starts, 0);
    for (uint32_t length = 0; *text; text++) {
        if (text[0] == '\r' && text[1] == '\n')
            continue;
        clean[length++] = *text == '\r' ? '\n' : *text;
        if (clean[length - 1] == '\n')
            PUSH(arena, source->line_starts, length);
    }
    return source;
}

unsigned location_line(struct location at)
{
    size_t low = 0, high = at.source->line_starts.count;
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        *(at.source->line_starts.items[middle] <= at.offset ? &low : &high) = middle;
    }
    return low + 1;
}

unsigned location_column(struct location at)
{
    unsigned column = 1;
    for (uint32_t i = at.source->line_starts.items[location_line(at) - 1]; i < at.offset; i++)
        column += (at.source->text[i] & 0xc0) != 0x80;
    return column;
}

struct location location_span(struct location first, struct location last)
{
    first.length = last.offset + last.length - first.offset;
    return first;
}

const char *location_text(struct arena *arena, struct location at)
{
    return arena_copy(arena, at.source->text + at.offset, at.length);
}
