/* What parser.c and the grammar share. */
#ifndef SIMLOOM_SYNTAX_ACTIONS_H
#define SIMLOOM_SYNTAX_ACTIONS_H

#include "syntax/lexer.h"

struct parser {
    struct arena *arena;
    struct diagnostics *diagnostics;
    struct syntax_file file;
    struct member *setting;
    struct token token; /* the one being read */

    bool refused;   /* the grammar did not take the token */
    bool abandoned; /* it cannot go on */
    bool expected[TOKEN_RESUME + 1];
};

/* Lemon writes these three from grammar.y. */
void *grammarAlloc(void *(*allocate)(size_t size), struct parser *parser);
void grammar(void *state, int kind, struct token token);
void grammarFree(void *state, void (*release)(void *pointer));

/* Reports nesting past the parser's limits, and abandons the file. */
void parser_too_deep(struct parser *parser);

/* START and END, joined by a hyphen. */
struct name tree_title(struct parser *parser, struct name start, struct name end);

struct expression *tree_leaf(struct parser *parser, enum expression_kind kind, struct token token);
struct expression *tree_call(struct parser *parser, struct name name, expression_list arguments,
                             struct location end);

/* SECOND and THIRD may be NULL. */
struct expression *tree_operation(struct parser *parser, enum operation operation,
                                  struct expression *first, struct expression *second,
                                  struct expression *third);

/* A copy of PATTERN for each of NAMES. */
member_list tree_members(struct parser *parser, name_list names, struct member pattern);
member_list tree_member(struct parser *parser, struct member member);

#endif
