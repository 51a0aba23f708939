#include "syntax/source.h"

#include <stdlib.h>
#include <string.h>

#include "support/text_file.h"

struct source *source_from_text(struct arena *arena, const char *name, const char *text)
{
    struct source *source =
        NEW(arena, source, .path = name, .text = arena_copy(arena, text, strlen(text)));
    PUSH(arena, source->line_starts, 0);
    for (const char *end = strchr(text, '\n'); end; end = strchr(end + 1, '\n'))
        PUSH(arena, source->line_starts, end + 1 - text);
    return source;
}

struct source *source_read(struct arena *arena, const char *path, const char **problem)
{
    struct sl_text_file file;
    struct source *source = NULL;
    if (!sl_text_file_read(&file, path)) {
        *problem = sl_text_file_problem();
    } else if (strlen(file.text) != file.size) {
        *problem = "it is not a text file";
    } else {
        source = source_from_text(arena, path, file.text);
        source->is_guessed = file.is_guessed;
    }
    free(file.text);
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
