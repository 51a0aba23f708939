/* Reads a file that a person may have typed, whole or line by line, however it is encoded. */
#ifndef SIMLOOM_SUPPORT_TEXT_FILE_H
#define SIMLOOM_SUPPORT_TEXT_FILE_H

#include "support/encoding.h"

#define SL_LARGEST_TEXT_FILE (1 << 24)

struct sl_text_file {
    char *text; /* as sl_decode_text gives it; to be freed whatever happens */
    size_t size, next;
    bool is_guessed;
    bool is_plain;  /* a regular file in UTF-8, which other code can read again */
    unsigned line;  /* the number of the latest, from 1 */
    bool is_binary; /* that one has a zero byte */
};

/* On failure errno has the reason, which is EFBIG for a file that is too large. */
bool sl_text_file_read(struct sl_text_file *file, const char *path);

/* Why sl_text_file_read has just failed. */
const char *sl_text_file_problem(void);

/* The next line without its end. Gives NULL after the last, and for one that is binary. */
const char *sl_text_file_line(struct sl_text_file *file);

/* Skips no-break spaces too, which text has that was pasted from a page. */
const char *sl_skip_blanks(const char *text);

/* Whether the rest of a line is blank or a comment. */
bool sl_says_nothing(const char *text);

#endif
