#include "support/shell.h"

#include <ctype.h>
#include <string.h>

#define QUOTED_QUOTE "'\\''"

bool sl_shell_is_plain(char character)
{
    return isalnum((unsigned char)character) || (character && strchr("%+,-./:=@_", character));
}

const char *sl_shell_quote(char *out, size_t room, const char *text)
{
    bool needs_quotes = !*text;
    for (const char *at = text; *at; at++)
        needs_quotes |= !sl_shell_is_plain(*at);
    char *end = stpcpy(out, needs_quotes ? "'" : "");
    for (; *text && (size_t)(end - out) + sizeof(QUOTED_QUOTE "'") <= room; text++)
        end = stpcpy(end, *text == '\'' ? QUOTED_QUOTE : (char[]){*text, '\0'});
    stpcpy(end, needs_quotes ? "'" : "");
    return out;
}

struct sl_shell_word sl_shell_word(const char *text)
{
    struct sl_shell_word word;
    sl_shell_quote(word.text, sizeof word.text, text);
    return word;
}
