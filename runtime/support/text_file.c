#include "support/text_file.h"

#include <errno.h>
#include <iconv.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define BYTE_ORDER_MARK "\xef\xbb\xbf"
#define NO_BREAK_SPACE "\xc2\xa0"

/* Rewrites UTF-16 that starts with its mark as UTF-8. TEXT has room for the largest file. */
static size_t narrow(char *text, size_t size)
{
    if (size < 2 || (memcmp(text, "\xff\xfe", 2) != 0 && memcmp(text, "\xfe\xff", 2) != 0))
        return size;
    iconv_t converter = iconv_open("UTF-8", "UTF-16");
    if ((intptr_t)converter == -1)
        return size;
    char *narrowed = malloc(SL_LARGEST_TEXT_FILE), *from = text, *to = narrowed;
    size_t left = size, room = SL_LARGEST_TEXT_FILE;
    if (narrowed && iconv(converter, &from, &left, &to, &room) != (size_t)-1)
        memcpy(text, narrowed, size = SL_LARGEST_TEXT_FILE - room);
    free(narrowed);
    iconv_close(converter);
    return size;
}

bool sl_text_file_read(struct sl_text_file *file, const char *path)
{
    *file = (struct sl_text_file){.text = malloc(SL_LARGEST_TEXT_FILE + 1)};
    FILE *stream = file->text ? fopen(path, "re") : NULL;
    if (!stream)
        return false;
    size_t size = fread(file->text, 1, SL_LARGEST_TEXT_FILE + 1, stream);
    int cause = ferror(stream) ? errno : size > SL_LARGEST_TEXT_FILE ? EFBIG : 0;
    fclose(stream);
    errno = cause;
    if (cause)
        return false;
    file->size = narrow(file->text, size);
    file->text[file->size] = '\0';
    return true;
}

const char *sl_text_file_line(struct sl_text_file *file)
{
    if (file->next >= file->size)
        return NULL;
    char *line = file->text + file->next, *end = line + strcspn(line, "\r\n");
    file->line++;
    file->is_binary = !*end && end < file->text + file->size;
    if (file->is_binary)
        return NULL;
    file->next = end - file->text + (end[0] == '\r' && end[1] == '\n' ? 2 : 1);
    *end = '\0';
    return line;
}

static size_t length_if_first(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0 ? strlen(start) : 0;
}

const char *sl_skip_blanks(const char *text)
{
    for (size_t length = 1; length; text += length)
        length = strspn(text, " \t\f\v") + length_if_first(text, NO_BREAK_SPACE) +
                 length_if_first(text, BYTE_ORDER_MARK);
    return text;
}

bool sl_says_nothing(const char *text)
{
    text = sl_skip_blanks(text);
    return !*text || *text == '#';
}
