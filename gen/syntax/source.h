/* The text of a description, and places in it. */
#ifndef SIMLOOM_SYNTAX_SOURCE_H
#define SIMLOOM_SYNTAX_SOURCE_H

#include <stdbool.h>
#include <stdint.h>

#include "support/arena.h"

/* Whatever the file's encoding, the text is UTF-8, ends its lines with \n and has no NUL. */
struct source {
    const char *path, *text;
    VECTOR(uint32_t) line_starts;
    bool is_guessed; /* the file was not Unicode, so only its ASCII is certain */
};

struct location {
    const struct source *source; /* NULL for an error that has no place */
    uint32_t offset, length;
};

/* Gives NULL and sets *PROBLEM if the file cannot be read as text. */
struct source *source_read(struct arena *arena, const char *path, const char **problem);
struct source *source_from_text(struct arena *arena, const char *name, const char *text);

/* Both count from 1, and columns count characters. */
unsigned location_line(struct location at);
unsigned location_column(struct location at);

/* From the start of FIRST to the end of LAST. */
struct location location_span(struct location first, struct location last);

const char *location_text(struct arena *arena, struct location at);

#endif
