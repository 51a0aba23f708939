/* For the commands that Simloom prints, which a user may paste. It starts no shell itself. */
#ifndef SIMLOOM_SUPPORT_SHELL_H
#define SIMLOOM_SUPPORT_SHELL_H

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>

/* The room that is enough to quote LENGTH bytes. */
#define SL_QUOTED_SIZE(length) (4 * (size_t)(length) + sizeof "''")

/* Whether a shell finds nothing special in CHARACTER. */
bool sl_shell_is_plain(char character);

/* Writes TEXT as one word, in quotes if it needs them. One that lacks room is cut short within its
 * quotes. Gives OUT. */
const char *sl_shell_quote(char *out, size_t room, const char *text);

struct sl_shell_word {
    char text[SL_QUOTED_SIZE(PATH_MAX)];
};

struct sl_shell_word sl_shell_word(const char *text);

#endif
