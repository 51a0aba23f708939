/* Splits assembly source into lines without comments, and reads the small things in a line. */
#ifndef SIMLOOM_ASSEMBLER_SCANNER_H
#define SIMLOOM_ASSEMBLER_SCANNER_H

#include "syntax/diagnostics.h"

#define MAX_NAME_LENGTH 255

/* Both point into a copy of the source in which everything keeps its offset. */
struct line {
    const char *text;
    const char *remark; /* the comment after `text ;`, or NULL */
};

struct lines {
    const char *copy;
    VECTOR(struct line) all;
};

/* Each of MARKS starts a comment. The other usual marks do so only at the start of a line. */
struct lines scan_lines(struct diagnostics *diagnostics, const struct source *source,
                        const char *marks);

/* A name, cut to MAX_NAME_LENGTH. */
struct word {
    char text[MAX_NAME_LENGTH + 1];
};

struct word scan_word(const char *start, const char *end);

bool scan_is_name_character(char character);

/* These give the end of what starts at AT, which is AT itself if there is no such thing. */
const char *scan_space(const char *at);
const char *scan_name(const char *at);
const char *scan_token(const char *at); /* a name with any sigil, a number, or one character */

/* Moves *AT past space, and past CHARACTER if that is next. */
bool scan_accept(const char **at, char character);

/* Reads one byte of a string or a character constant. Gives false for an unknown escape. */
bool scan_character(const char **at, char *byte);

#endif
