/* Splits a source into tokens. */
#ifndef SIMLOOM_SYNTAX_LEXER_H
#define SIMLOOM_SYNTAX_LEXER_H

#include "syntax/diagnostics.h"
#include "syntax/grammar.h"
#include "syntax/tree.h"

#define LONGEST_NAME 255

#define TOKEN_END 0

struct token {
    int kind;
    struct name name; /* as written; a string without its quotes */
    struct number number;
    bool keyword;
    bool after_open_string; /* the rest of that line is lost, so this may not fit */
};

struct lexer {
    struct diagnostics *diagnostics;
    const struct source *source;
    const char *cursor;
};

/* Reports and skips what is no token. At the end it keeps giving TOKEN_END. */
struct token lexer_next(struct lexer *lexer);

#endif
