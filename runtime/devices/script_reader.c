/* Reads a script. A line is empty, `wait "TEXT"`, `type "TEXT"` or `node N`, and # starts a
 * comment.
 */
#include <ctype.h>
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "devices/script.h"
#include "support/text_file.h"

enum {
    LONGEST_QUOTATION = 60,
};

struct reader {
    struct sl_script *script;
    struct sl_error *error;
    struct sl_text_file file;
    unsigned nodes, node;
    const char *at; /* in a line that ends with a zero */
};

__attribute__((format(printf, 2, 3))) static bool refuse(const struct reader *reader,
                                                         const char *format, ...)
{
    char problem[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(problem, sizeof problem, format, arguments);
    va_end(arguments);
    return sl_fail(reader->error, "%s:%u: %s", reader->script->path, reader->file.line, problem);
}

static bool lack_memory(const struct reader *reader)
{
    return sl_fail(reader->error, "there is not enough memory to read %s", reader->script->path);
}

static bool skip(struct reader *reader, const char *text)
{
    bool found = strncmp(reader->at, text, strlen(text)) == 0;
    reader->at += found ? strlen(text) : 0;
    return found;
}

/* Gives whether the line has no more to say. */
static bool skip_blanks(struct reader *reader)
{
    reader->at = sl_skip_blanks(reader->at);
    return sl_says_nothing(reader->at);
}

/* Gives -1 if there is no digit. */
static int read_digits(struct reader *reader, unsigned base, unsigned most)
{
    static const char digits[] = "0123456789abcdef";
    int value = -1;
    for (const char *digit;
         most-- && (digit = memchr(digits, tolower((unsigned char)*reader->at), base));
         reader->at++)
        value = (value < 0 ? 0 : value * (int)base) + (int)(digit - digits);
    return value;
}

/* After a backslash. Gives the byte, or -1. */
static int read_escape(struct reader *reader)
{
    static const char letters[] = "abefnrtv\\\"'?", bytes[] = "\a\b\033\f\n\r\t\v\\\"'?";
    const char *letter = memchr(letters, *reader->at, sizeof letters - 1);
    if (letter) {
        reader->at++;
        return bytes[letter - letters];
    }
    int value = skip(reader, "x") ? read_digits(reader, 16, 2) : read_digits(reader, 8, 3);
    return value <= UINT8_MAX ? value : -1;
}

/* A code page cannot be told from the bytes, so the guest would get what nobody typed. */
static bool is_certain(const struct reader *reader, const char *text)
{
    while (text < reader->at && (isascii(*text) || !reader->file.is_guessed))
        text++;
    return text == reader->at;
}

static bool read_text(struct reader *reader, struct sl_script_command *command)
{
    const char *start = reader->at;
    if (!skip(reader, "\""))
        return refuse(reader, "the text must be in straight double quotes, as in %s",
                      command->waits ? "wait \"login: \"" : "type \"root\\n\"");
    if (!(command->text = malloc(strlen(start))))
        return lack_memory(reader);
    while (!skip(reader, "\"")) {
        if (!*reader->at)
            return refuse(reader, "the text has no closing quote; write \\n for a new line");
        int byte = skip(reader, "\\") ? read_escape(reader) : (uint8_t)*reader->at++;
        if (byte < 0)
            return refuse(reader, "a backslash starts one of C's escapes, such as \\n, \\\" or "
                                  "\\x1b; write \\\\ for the backslash itself");
        command->text[command->length++] = byte;
    }
    if (!is_certain(reader, start))
        return refuse(reader, "the text is not UTF-8; save the file as that, or write such a byte "
                              "as \\xe9");
    if (!command->length)
        return refuse(reader, "the text is empty; give some, or remove the line");
    bool whole = reader->at - start <= LONGEST_QUOTATION;
    if (asprintf(&command->written, "%.*s%s", whole ? (int)(reader->at - start) : LONGEST_QUOTATION,
                 start, whole ? "" : "...\"") >= 0)
        return true;
    command->written = NULL;
    return lack_memory(reader);
}

static bool read_command(struct reader *reader, bool waits)
{
    struct sl_script *script = reader->script;
    if (!(script->count & (script->count + 1))) {
        void *grown =
            reallocarray(script->commands, 2 * script->count + 1, sizeof *script->commands);
        if (!grown)
            return lack_memory(reader);
        script->commands = grown;
    }
    struct sl_script_command *command = &script->commands[script->count++];
    *command = (struct sl_script_command){.waits = waits, reader->node, reader->file.line};
    return read_text(reader, command);
}

static bool read_node(struct reader *reader)
{
    char *end = NULL;
    unsigned long node = isdigit((unsigned char)*reader->at) ? strtoul(reader->at, &end, 10) : 0;
    if (!end)
        return refuse(reader, "`node` takes a number, as in node 1");
    if (node >= reader->nodes)
        return refuse(reader,
                      "there is no node %lu, since the machine has %u and they count from 0; "
                      "change the number, or --set nodes",
                      node, reader->nodes);
    reader->node = node;
    reader->at = end;
    return true;
}

static bool read_word(struct reader *reader, const char *word)
{
    size_t length = strlen(word);
    if (strncasecmp(reader->at, word, length) != 0 || isalpha((unsigned char)reader->at[length]))
        return false;
    reader->at += length;
    skip_blanks(reader);
    return true;
}

static bool read_line(struct reader *reader)
{
    if (skip_blanks(reader))
        return true;
    bool waits = read_word(reader, "wait"), good;
    if (waits || read_word(reader, "type"))
        good = read_command(reader, waits);
    else if (read_word(reader, "node"))
        good = read_node(reader);
    else
        good =
            refuse(reader, "this is no command; a line is wait \"TEXT\", type \"TEXT\" or node N");
    return good && (skip_blanks(reader) ||
                    refuse(reader, "there is more after the command; give each its own line, and "
                                   "write \\\" for a quote within the text"));
}

static bool read_lines(struct reader *reader)
{
    while ((reader->at = sl_text_file_line(&reader->file)))
        if (!read_line(reader))
            return false;
    return !reader->file.is_binary ||
           refuse(reader, "this is not text; a script has lines such as wait \"login: \"");
}

static bool cannot_read(const char *path, struct sl_error *error)
{
    if (errno == EFBIG)
        return sl_fail(error,
                       "%s has more than %d MiB, which is too much for a console script; put the "
                       "data on a disk",
                       path, SL_LARGEST_TEXT_FILE >> 20);
    return sl_fail(error, "cannot read %s: %s; give the path of a console script", path,
                   strerror(errno));
}

bool sl_script_read(struct sl_script *script, const char *path, unsigned nodes,
                    struct sl_error *error)
{
    *script = (struct sl_script){.path = path};
    struct reader reader = {.script = script, .error = error, .nodes = nodes};
    bool good =
        sl_text_file_read(&reader.file, path) ? read_lines(&reader) : cannot_read(path, error);
    free(reader.file.text);
    return good;
}

void sl_script_free(struct sl_script *script)
{
    for (size_t i = 0; i < script->count; i++) {
        free(script->commands[i].text);
        free(script->commands[i].written);
    }
    free(script->commands);
}
