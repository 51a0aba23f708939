/* What one line means in each of the text formats. */
#ifndef SIMLOOM_REPLAY_LINES_H
#define SIMLOOM_REPLAY_LINES_H

#include "replay/formats.h"

/* Without its newline. */
struct sl_line {
    const uint8_t *at, *end;
};

/* Skips the blanks at the start. Gives false for a line that is empty or a comment. */
bool sl_line_has_content(struct sl_line *line);

/* Whether it could be a title, or the names of columns. */
bool sl_line_is_heading(struct sl_line line);

/* Takes a line that has content. Gives false if it is no record of FORMAT. */
bool sl_line_parse(struct sl_line line, enum sl_format format, struct sl_record *record);

/* How a line of FORMAT looks, for messages. */
const char *sl_line_syntax(enum sl_format format);

#endif
