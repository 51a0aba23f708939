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
    struct token first; /* of the statement, member or declaration */
    size_t position;    /* of the current token in it, from 0 */
    VECTOR(struct location) open_braces;
    bool in_sweep;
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
           (after == TOKEN_ASSIGN && reader->parser.token.kind != TOKEN_ELSE) ||
           (after == TOKEN_LEFT_BRACE && before == TOKEN_NAME) ||
           (after == TOKEN_LEFT_PAREN && before == TOKEN_COLON);
}

/* `feature` is a keyword only where it starts a member and a string follows. */
static bool starts_feature(const struct reader *reader)
{
    const struct token *token = &reader->parser.token;
    return token->kind == TOKEN_NAME && text_equal(token->name.text, "feature") &&
           reader->next.kind == TOKEN_STRING &&
           (reader->position == 0 || reader->previous.kind == TOKEN_OVERRIDE);
}

/* These are keywords only where they start a line of a sweep. */
static int sweep_keyword(const struct token *token)
{
    return token->kind != TOKEN_NAME                 ? token->kind
           : text_equal(token->name.text, "set")     ? TOKEN_SET
           : text_equal(token->name.text, "vary")    ? TOKEN_VARY
           : text_equal(token->name.text, "exclude") ? TOKEN_EXCLUDE
                                                     : TOKEN_NAME;
}

static void advance(struct reader *reader)
{
    struct token *token = &reader->parser.token;
    reader->previous = *token;
    *token = reader->next;
    reader->next = lexer_next(&reader->lexer);
    if (token->keyword && serves_as_name(reader))
        token->kind = TOKEN_NAME;
    int before = reader->previous.kind;
    reader->position++;
    if (before == TOKEN_SEMICOLON || before == TOKEN_LEFT_BRACE || before == TOKEN_RIGHT_BRACE) {
        reader->first = *token;
        reader->position = 0;
    }
    if (starts_feature(reader))
        token->kind = TOKEN_FEATURE;
    if (!reader->open_braces.count && (!reader->position || before == TOKEN_FILE_START))
        reader->in_sweep = token->kind == TOKEN_NAME && text_equal(token->name.text, "sweep");
    else if (reader->in_sweep && !reader->position)
        token->kind = sweep_keyword(token);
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

#define LOOP_ADVICE "a loop is written `for i in 0..N { ... }`, with a constant N"

/* Advice on a construct that starts with a word of another language, or NULL. */
static const char *foreign_word(const struct reader *reader)
{
    const struct parser *parser = &reader->parser;
    const char *word = reader->first.name.text;
    int kind = parser->token.kind;
    if (reader->first.kind != TOKEN_NAME)
        return NULL;
    if (kind == TOKEN_ASSIGN)
        return reader->open_braces.count && reader->position == 2 &&
                       reader->previous.kind == TOKEN_NAME && reader->next.kind != TOKEN_LEFT_BRACE
                   ? arena_format(parser->arena,
                                  "'%.40s' is no keyword; write `insn`, `param` or `state`", word)
                   : NULL;
    if (!parser->expected[TOKEN_ASSIGN])
        return NULL;
    if (text_equal(word, "while") || text_equal(word, "do"))
        return LOOP_ADVICE;
    if (text_equal(word, "elif"))
        return "write `else if`";
    if (text_equal(word, "switch"))
        return "a choice is written `match VALUE { 0 => { ... } else => { ... } }`";
    if (reader->position == 1 && kind == TOKEN_NAME && reader->next.kind == TOKEN_ASSIGN)
        return arena_format(parser->arena, "a variable is declared as `let %.40s = VALUE;`",
                            parser->token.name.text);
    return NULL;
}

/* Advice on a refused token that another language would take there, or NULL. */
static const char *foreign_token(const struct reader *reader)
{
    const bool *expected = reader->parser.expected;
    int kind = reader->parser.token.kind, first = reader->first.kind;
    if (kind == TOKEN_LEFT_PAREN && reader->previous.kind == TOKEN_FOR)
        return LOOP_ADVICE;
    if (kind == TOKEN_CONCATENATE && reader->next.kind == TOKEN_SEMICOLON)
        return "'++' joins bits; to count, write x = x + 1";
    if (kind == TOKEN_ASSIGN && (first == TOKEN_IF || first == TOKEN_ELSE) &&
        !expected[TOKEN_TILDE])
        return "'=' assigns; to compare, write '=='";
    if (kind == TOKEN_SEMICOLON && reader->previous.kind == TOKEN_RIGHT_BRACE)
        return "no ';' follows a '}'; remove it";
    if (kind == TOKEN_COMMA && first == TOKEN_INSN && expected[TOKEN_AS])
        return "spaces separate the fields of an encoding, not commas";
    /* After two operands of a comparison, the grammar refuses only another comparison. */
    if (kind >= TOKEN_EQUAL && kind <= TOKEN_GREATER_EQUAL && expected[TOKEN_PLUS] &&
        expected[TOKEN_IMPORT])
        return "comparisons cannot be chained; join them with &&";
    if (kind == TOKEN_COLON && first == TOKEN_LET && expected[TOKEN_ASSIGN])
        return "a variable belongs in a body; a value that lasts is `state NAME: bits(WIDTH);`";
    return NULL;
}

/* Gives whether all that is wrong is a missing semicolon. */
static bool report_refusal(struct reader *reader)
{
    const struct parser *parser = &reader->parser;
    const struct token *token = &parser->token;
    if (token->after_open_string)
        return false;
    struct location end = reader->previous.name.at;
    end = (struct location){token->name.at.source, end.offset + end.length, 1};
    if (parser->expected[TOKEN_SEMICOLON] &&
        (token->kind == TOKEN_RIGHT_BRACE || location_line(token->name.at) > location_line(end))) {
        report_error(parser->diagnostics, end, "expected ';' after '%.40s'",
                     reader->previous.name.text);
        return true;
    }
    const char *on_word = foreign_word(reader), *on_token = foreign_token(reader);
    if (token->kind == TOKEN_END && reader->open_braces.count)
        report_error(parser->diagnostics, reader->open_braces.items[reader->open_braces.count - 1],
                     "this '{' is never closed");
    else if (token->kind == TOKEN_END)
        report_error(parser->diagnostics, end, "expected %s before the end",
                     describe_expected(parser));
    else if (on_word)
        report_error(parser->diagnostics, reader->first.name.at, "%s", on_word);
    else if (on_token)
        report_error(parser->diagnostics, token->name.at, "%s", on_token);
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
    bool in_loop_head = reader->previous.kind == TOKEN_FOR; /* C's has semicolons */
    for (size_t depth = 0; token->kind != TOKEN_END;) {
        int kind = token->kind;
        if (kind == TOKEN_SEMICOLON && in_loop_head) {
            advance(reader);
            continue;
        }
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
