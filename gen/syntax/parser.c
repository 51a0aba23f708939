#include "syntax/parser.h"

#include <stdlib.h>

#include "syntax/actions.h"

/* A longer list of what could have come helps nobody. */
#define MAX_LISTED 5

struct reader {
    struct parser parser;
    struct lexer lexer;
    void *state;
    struct token previous, next;
    VECTOR(struct location) open_braces;
};

static const char *const token_names[TOKEN_RESUME] = {
    [TOKEN_NAME] = "a name",       [TOKEN_NUMBER] = "a number", [TOKEN_STRING] = "a string",
    [TOKEN_SEMICOLON] = "';'",     [TOKEN_COMMA] = "','",       [TOKEN_ASSIGN] = "'='",
    [TOKEN_ARROW] = "'=>'",        [TOKEN_DOTS] = "'..'",       [TOKEN_LEFT_BRACE] = "'{'",
    [TOKEN_RIGHT_BRACE] = "'}'",   [TOKEN_LEFT_PAREN] = "'('",  [TOKEN_RIGHT_PAREN] = "')'",
    [TOKEN_RIGHT_BRACKET] = "']'", [TOKEN_COLON] = "':'",       [TOKEN_AS] = "'as'",
    [TOKEN_IN] = "'in'",
};

/* A keyword is a plain name where only a name can stand, as in `insn trap`, `state = 4;`,
 * `table trap {` and `: control(12)`. */
static bool serves_as_name(const struct reader *reader)
{
    int before = reader->previous.kind, after = reader->next.kind;
    return before == TOKEN_INSN || before == TOKEN_PSEUDO || before == TOKEN_REMOVE ||
           after == TOKEN_ASSIGN || (after == TOKEN_LEFT_BRACE && before == TOKEN_NAME) ||
           (after == TOKEN_LEFT_PAREN && before == TOKEN_COLON);
}

static void advance(struct reader *reader)
{
    struct token *token = &reader->parser.token;
    reader->previous = *token;
    *token = reader->next;
    reader->next = lexer_next(&reader->lexer);
    if (token->keyword && serves_as_name(reader))
        token->kind = TOKEN_NAME;
}

static const char *describe_expected(const struct parser *parser)
{
    const bool *expected = parser->expected;
    if (expected[TOKEN_IMPORT])
        return "a declaration, such as `machine NAME { ... }`";
    if (expected[TOKEN_PARAM])
        return "a setting, such as `NAME = VALUE;`, or another member";
    if (expected[TOKEN_LET])
        return "a statement";
    if (expected[TOKEN_TILDE])
        return "a value";
    string_list names = {0};
    for (int kind = 0; kind < TOKEN_RESUME; kind++)
        if (expected[kind] && token_names[kind])
            PUSH(parser->arena, names, token_names[kind]);
    return names.count && names.count <= MAX_LISTED ? text_enumerate(parser->arena, names, "or")
                                                    : "something else";
}

/* Gives whether all that is wrong is a missing semicolon. */
static bool report_refusal(struct reader *reader)
{
    const struct parser *parser = &reader->parser;
    const struct token *token = &parser->token;
    struct location end = reader->previous.name.at;
    end = (struct location){token->name.at.source, end.offset + end.length, 1};
    if (parser->expected[TOKEN_SEMICOLON] &&
        (token->kind == TOKEN_RIGHT_BRACE || location_line(token->name.at) > location_line(end))) {
        report_error(parser->diagnostics, end, "expected ';' after '%.40s'",
                     reader->previous.name.text);
        return true;
    }
    if (token->kind == TOKEN_END && reader->open_braces.count)
        report_error(parser->diagnostics, reader->open_braces.items[reader->open_braces.count - 1],
                     "this '{' is never closed");
    else if (token->kind == TOKEN_END)
        report_error(parser->diagnostics, end, "expected %s before the end",
                     describe_expected(parser));
    else
        report_error(parser->diagnostics, token->name.at, "expected %s, not %s'%.40s'",
                     describe_expected(parser), token->keyword ? "the keyword " : "",
                     token->name.text);
    return false;
}

/* Skips to the end of the statement, member or declaration that the current token is in. */
static void skip_construct(struct reader *reader)
{
    const struct token *token = &reader->parser.token;
    for (size_t depth = 0; token->kind != TOKEN_END;) {
        int kind = token->kind;
        if (kind == TOKEN_RIGHT_BRACE && depth == 0 && reader->open_braces.count)
            return;
        depth += (kind == TOKEN_LEFT_BRACE) - (kind == TOKEN_RIGHT_BRACE && depth);
        advance(reader);
        if (depth == 0 && (kind == TOKEN_SEMICOLON || kind == TOKEN_RIGHT_BRACE) &&
            token->kind != TOKEN_ELSE)
            return;
    }
}

/* Offers the current token to the grammar. Gives false when there is no more to read. */
static bool feed(struct reader *reader)
{
    struct parser *parser = &reader->parser;
    int kind = parser->token.kind;
    parser->refused = false;
    grammar(reader->state, kind, parser->token);
    if (parser->refused) {
        bool resume_here = report_refusal(reader);
        if (kind == TOKEN_END || parser->abandoned)
            return false;
        if (!resume_here)
            skip_construct(reader);
        grammar(reader->state, TOKEN_RESUME, parser->token);
        return parser->token.kind != TOKEN_END;
    }
    if (kind == TOKEN_LEFT_BRACE)
        PUSH(parser->arena, reader->open_braces, parser->token.name.at);
    reader->open_braces.count -= kind == TOKEN_RIGHT_BRACE;
    advance(reader);
    return kind != TOKEN_END && !parser->abandoned;
}

static struct parser parse(struct diagnostics *diagnostics, const struct source *source, int start)
{
    struct reader reader = {
        .parser = {.arena = diagnostics->arena, .diagnostics = diagnostics, .token.kind = start},
        .lexer = {diagnostics, source, source->text},
    };
    reader.next = lexer_next(&reader.lexer);
    reader.state = grammarAlloc(malloc, &reader.parser);
    if (!reader.state)
        diagnostics->arena->exhausted();
    while (feed(&reader))
        continue;
    grammarFree(reader.state, free);
    return reader.parser;
}

struct syntax_file parse_file(struct diagnostics *diagnostics, const struct source *source)
{
    return parse(diagnostics, source, TOKEN_FILE_START).file;
}

struct member *parse_setting(struct diagnostics *diagnostics, const struct source *source)
{
    size_t errors = diagnostics->errors;
    struct member *setting = parse(diagnostics, source, TOKEN_SETTING_START).setting;
    return diagnostics->errors == errors ? setting : NULL;
}
