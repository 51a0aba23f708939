#include "syntax/diagnostics.h"

#include <string.h>

#define MAX_ERRORS 25
#define MAX_REPEATS 1000
#define CONTEXT_BYTES 120 /* of a long line, on each side of the place */

struct diagnostics diagnostics_start(struct arena *arena)
{
    return (struct diagnostics){.arena = arena, .text = text_start(arena)};
}

static bool continues_character(char byte)
{
    return (byte & 0xc0) == 0x80;
}

/* Shows the line with a caret under the place. Tabs are repeated, so any tab width lines up. */
static void show_line(struct text *text, struct location at)
{
    const char *place = at.source->text + at.offset;
    const char *start = at.source->text + at.source->line_starts.items[location_line(at) - 1];
    const char *end = place + strcspn(place, "\n");
    if (place - start > CONTEXT_BYTES)
        for (start = place - CONTEXT_BYTES; continues_character(*start);)
            start++;
    if (end - place > CONTEXT_BYTES)
        for (end = place + CONTEXT_BYTES; continues_character(*end);)
            end--;

    for (const char *byte = start; byte < end; byte++)
        text_append(text, (unsigned char)*byte < ' ' && *byte != '\t' ? "?" : byte, 1);
    text_append(text, "\n", 1);
    for (const char *byte = start; byte < place; byte++)
        text_append(text, *byte == '\t' ? "\t" : " ", !continues_character(*byte));
    text_append(text, "^", 1);
    for (const char *byte = place + 1; byte < end && byte < place + at.length; byte++)
        text_append(text, "~", !continues_character(*byte));
    text_append(text, "\n", 1);
}

static const char *heading(struct arena *arena, struct location at, const char *severity,
                           const char *format, va_list arguments)
{
    const char *message = arena_format_list(arena, format, arguments);
    if (!at.source)
        return arena_format(arena, "simloom: %s", message);
    return arena_format(arena, "%s:%u:%u: %s: %s", at.source->path, location_line(at),
                        location_column(at), severity, message);
}

static void show(struct diagnostics *diagnostics, struct location at, const char *line)
{
    text_add(&diagnostics->text, "%s\n", line);
    if (at.source)
        show_line(&diagnostics->text, at);
}

/* A part is checked alone and again in each machine, where its settings have other names. */
static bool was_found_before(struct diagnostics *diagnostics, struct location at)
{
    if (!at.source || !diagnostics->subject)
        return false;
    const char *place = arena_format(diagnostics->arena, "%s:%u:%u", at.source->path,
                                     location_line(at), location_column(at));
    const void *finder = table_get(&diagnostics->places, place);
    if (!finder)
        table_set(diagnostics->arena, &diagnostics->places, place, (void *)diagnostics->subject);
    return finder && finder != diagnostics->subject;
}

static bool is_full(const struct diagnostics *diagnostics)
{
    return diagnostics->seen.count > MAX_ERRORS || diagnostics->errors > MAX_REPEATS;
}

bool report_error(struct diagnostics *diagnostics, struct location at, const char *format, ...)
{
    diagnostics->errors++;
    diagnostics->hiding = true;
    if (is_full(diagnostics))
        return false;
    va_list arguments;
    va_start(arguments, format);
    const char *line = heading(diagnostics->arena, at, "error", format, arguments);
    va_end(arguments);
    if (table_get(&diagnostics->seen, line) || was_found_before(diagnostics, at))
        return false;
    table_set(diagnostics->arena, &diagnostics->seen, line, diagnostics);

    diagnostics->hiding = diagnostics->seen.count > MAX_ERRORS;
    if (diagnostics->hiding)
        show(diagnostics, NOWHERE, "simloom: there are more errors; mend these first");
    else
        show(diagnostics, at, line);
    return false;
}

bool diagnostics_give_up(struct diagnostics *diagnostics)
{
    diagnostics->errors += is_full(diagnostics);
    return is_full(diagnostics);
}

void report_note(struct diagnostics *diagnostics, struct location at, const char *format, ...)
{
    if (diagnostics->hiding)
        return;
    va_list arguments;
    va_start(arguments, format);
    show(diagnostics, at, heading(diagnostics->arena, at, "note", format, arguments));
    va_end(arguments);
}
