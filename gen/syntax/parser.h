/* Reads sources into syntax trees. After an error the parser goes on with the next statement or
 * member, so one run finds several. A tree with errors is incomplete. */
#ifndef SIMLOOM_SYNTAX_PARSER_H
#define SIMLOOM_SYNTAX_PARSER_H

#include "syntax/diagnostics.h"
#include "syntax/tree.h"

struct syntax_file parse_file(struct diagnostics *diagnostics, const struct source *source);

/* Reads `key = value, ...`. Gives NULL after an error. */
struct member *parse_setting(struct diagnostics *diagnostics, const struct source *source);

#endif
