#include "assembler/scanner.h"

#include <ctype.h>
#include <string.h>

#include "support/text_file.h"

#define USUAL_MARKS "#!;"

/* The end of the string or the character constant at AT, or else of the one character there.
 * UNCLOSED remembers the two kinds of quote that nothing closes in the rest of the line. */
static char *skip_quoted(char *at, bool unclosed[2])
{
    char *end = at + 1;
    if ((*at != '"' && *at != '\'') || unclosed[*at == '"'])
        return end;
    for (; *end && *end != '\n' && *end != *at; end++)
        end += *end == '\\' && end[1] && end[1] != '\n';
    unclosed[*at == '"'] = *end != *at;
    return *end == *at ? end + 1 : at + 1;
}

/* Turns the comment that opens at AT into spaces. Its line breaks stay. */
static bool blank_block(char *at)
{
    char *end = strstr(at + 2, "*/");
    for (; *at && (!end || at < end + 2); at++)
        *at = *at == '\n' ? '\n' : ' ';
    return end;
}

/* A comment such as `#define the table` is told apart by its lower case. */
static bool is_for_preprocessor(const char *at)
{
    const char *end = scan_token(at), *next = scan_space(end);
    struct word word = scan_word(at, end);
    if (text_equal(word.text, "#include"))
        return *next == '<' || *next == '"';
    if (text_equal(word.text, "#if"))
        return (*next == '0' || *next == '1') && *scan_space(next + 1) == '\n';
    return (text_equal(word.text, "#define") || text_equal(word.text, "#ifdef") ||
            text_equal(word.text, "#ifndef")) &&
           (*next == '_' || (isupper((unsigned char)*next) && !islower((unsigned char)next[1])));
}

struct lines scan_lines(struct diagnostics *diagnostics, const struct source *source,
                        const char *marks)
{
    char *at = arena_format(diagnostics->arena, "%s\n", source->text);
    struct lines lines = {.copy = at};
    while (*at) {
        struct line line = {.text = at};
        const char *first = scan_space(at);
        bool unclosed[2] = {false};
        for (; *at != '\n' && !text_starts_with(at, "//") &&
               !strchr(at == first ? USUAL_MARKS : marks, *at);
             at = skip_quoted(at, unclosed)) {
            if (text_starts_with(at, "/*") && !blank_block(at))
                report_error(diagnostics, (struct location){source, at - lines.copy, 2},
                             "this comment has no end; close it with */");
        }
        if (at == first && is_for_preprocessor(at))
            report_error(diagnostics,
                         (struct location){source, at - lines.copy, scan_token(at) - at},
                         "no C preprocessor runs here; write constants as `.equ NAME, VALUE`, and "
                         "keep the program in one file");
        char *end = at + strcspn(at, "\n");
        if (*at == ';' && at != first) {
            line.remark = at + 1;
            at[1 + strcspn(at + 1, USUAL_MARKS "\n")] = '\0';
        }
        *at = '\0';
        at = end + 1;
        if (*scan_space(line.text))
            PUSH(diagnostics->arena, lines.all, line);
    }
    return lines;
}

struct word scan_word(const char *start, const char *end)
{
    struct word word;
    size_t length = end - start < MAX_NAME_LENGTH ? end - start : MAX_NAME_LENGTH;
    memcpy(word.text, start, length);
    word.text[length] = '\0';
    return word;
}

bool scan_is_name_character(char character)
{
    return isalnum((unsigned char)character) || (character && strchr("_.$", character));
}

const char *scan_space(const char *at)
{
    return sl_skip_blanks(at);
}

const char *scan_name(const char *at)
{
    while (scan_is_name_character(*at))
        at++;
    return at;
}

const char *scan_token(const char *at)
{
    if (!*at || scan_is_name_character(*at))
        return scan_name(at);
    if (strchr("%@#&-", *at))
        return scan_name(at + 1);
    do
        at++;
    while ((*at & 0xc0) == 0x80);
    return at;
}

bool scan_accept(const char **at, char character)
{
    *at = scan_space(*at);
    if (**at != character)
        return false;
    ++*at;
    return true;
}

static int digit_value(char digit)
{
    return isdigit((unsigned char)digit) ? digit - '0' : tolower((unsigned char)digit) - 'a' + 10;
}

bool scan_character(const char **at, char *byte)
{
    static const char letters[] = "abefnrtv\\'\"", meanings[] = "\a\b\033\f\n\r\t\v\\'\"";
    *byte = *(*at)++;
    if (*byte != '\\')
        return true;
    const char *letter = **at ? strchr(letters, **at) : NULL;
    if (letter) {
        *byte = meanings[letter - letters];
        ++*at;
        return true;
    }
    bool hex = **at == 'x';
    const char *first = *at += hex;
    int value = 0, base = hex ? 16 : 8;
    while (*at - first < (hex ? 2 : 3) && isxdigit((unsigned char)**at) && digit_value(**at) < base)
        value = value * base + digit_value(*(*at)++);
    *byte = (char)value;
    return *at != first;
}
