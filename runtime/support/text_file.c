#include "support/text_file.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define FIRST_ROOM (1 << 15)

/* These give an errno, or 0. The caller frees BYTES whatever the result. */
static int read_stream(FILE *stream, char **bytes, size_t *size)
{
    for (size_t room = FIRST_ROOM; room <= SL_LARGEST_TEXT_FILE; room *= 2) {
        char *grown = realloc(*bytes, room + 1);
        if (!grown)
            return ENOMEM;
        *bytes = grown;
        *size += fread(grown + *size, 1, room + 1 - *size, stream);
        if (*size <= room)
            return ferror(stream) ? errno : 0;
    }
    return EFBIG;
}

static int decode(struct sl_text_file *file, FILE *stream, const char *bytes, size_t size)
{
    struct stat status;
    struct sl_decoded_text decoded = sl_decode_text(bytes, size);
    *file = (struct sl_text_file){
        .text = decoded.text,
        .size = decoded.size,
        .is_guessed = decoded.is_guessed,
        .is_plain = !decoded.is_guessed && sl_encoding_of(bytes, size).width == 1 &&
                    fstat(fileno(stream), &status) == 0 && S_ISREG(status.st_mode),
    };
    return file->text ? 0 : ENOMEM;
}

bool sl_text_file_read(struct sl_text_file *file, const char *path)
{
    *file = (struct sl_text_file){0};
    FILE *stream = fopen(path, "re");
    if (!stream)
        return false;
    char *bytes = NULL;
    size_t size = 0;
    int cause = read_stream(stream, &bytes, &size);
    if (!cause)
        cause = decode(file, stream, bytes, size);
    free(bytes);
    fclose(stream);
    errno = cause;
    return !cause;
}

const char *sl_text_file_problem(void)
{
    _Static_assert(SL_LARGEST_TEXT_FILE == 16 << 20, "the message gives the size");
    return errno == EFBIG ? "a text file can have at most 16 MiB" : strerror(errno);
}

const char *sl_text_file_line(struct sl_text_file *file)
{
    if (file->next >= file->size)
        return NULL;
    char *line = file->text + file->next, *end = line + strcspn(line, "\n");
    file->line++;
    file->is_binary = !*end && end < file->text + file->size;
    if (file->is_binary)
        return NULL;
    file->next = end + 1 - file->text;
    *end = '\0';
    return line;
}

const char *sl_skip_blanks(const char *text)
{
    for (;; text += strlen(SL_NO_BREAK_SPACE)) {
        text += strspn(text, " \t\f\v");
        if (strncmp(text, SL_NO_BREAK_SPACE, strlen(SL_NO_BREAK_SPACE)) != 0)
            return text;
    }
}

bool sl_says_nothing(const char *text)
{
    text = sl_skip_blanks(text);
    return !*text || *text == '#';
}
