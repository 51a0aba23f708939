/* Reads a small file that a person may have typed, line by line: ASCII, UTF-8, or UTF-16 that
 * starts with its mark, with any system's ends of lines. */
#ifndef SIMLOOM_SUPPORT_TEXT_FILE_H
#define SIMLOOM_SUPPORT_TEXT_FILE_H

#include <stdbool.h>
#include <stddef.h>

#define SL_LARGEST_TEXT_FILE (1 << 24)

struct sl_text_file {
    char *text; /* to be freed whatever happens */
    size_t size, next;
    unsigned line;  /* the number of the latest, from 1 */
    bool is_binary; /* that one has a zero byte */
};

/* On failure errno has the reason, which is EFBIG for a file that is too large. */
bool sl_text_file_read(struct sl_text_file *file, const char *path);

/* The next line without its end, in UTF-8 unless the file is in some code page. Gives NULL after
 * the last, and for one that is binary. */
const char *sl_text_file_line(struct sl_text_file *file);

/* Also skips byte-order marks, which files that were joined have in the middle. */
const char *sl_skip_blanks(const char *text);

/* Whether the rest of a line is blank or a comment. */
bool sl_says_nothing(const char *text);

#endif
