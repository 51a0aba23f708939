/* The tokens of the description language, for re2c. */
#include "syntax/lexer.h"

#include "syntax/number.h"

#define MAX_STRING_BYTES 65536

static struct location since(const struct lexer *lexer, const char *start)
{
    return (struct location){lexer->source, start - lexer->source->text, lexer->cursor - start};
}

static struct token make(const struct lexer *lexer, const char *start, int kind)
{
    struct location at = since(lexer, start);
    return (struct token){.kind = kind, .name = {location_text(lexer->diagnostics->arena, at), at}};
}

static struct token keyword(const struct lexer *lexer, const char *start, int kind)
{
    struct token token = make(lexer, start, kind);
    token.keyword = true;
    return token;
}

static struct token truth(const struct lexer *lexer, const char *start, bool value)
{
    struct token token = make(lexer, start, TOKEN_NUMBER);
    token.number = (struct number){value, 1, UNIT_NONE};
    return token;
}

static struct token number(struct lexer *lexer, const char *start)
{
    struct number value = {0};
    const char *problem = number_read(start, &lexer->cursor, &value);
    struct token token = make(lexer, start, TOKEN_NUMBER);
    token.number = value;
    if (problem)
        report_error(lexer->diagnostics, token.name.at, "%s", problem);
    return token;
}

/* QUOTE is the length of each quotation mark in bytes. */
static struct token string(const struct lexer *lexer, const char *start, size_t quote)
{
    struct token token = make(lexer, start, TOKEN_STRING);
    token.name.text =
        arena_copy(lexer->diagnostics->arena, start + quote, token.name.at.length - 2 * quote);
    return token;
}

static void complain(const struct lexer *lexer, const char *start, const char *message)
{
    report_error(lexer->diagnostics, since(lexer, start), "%s", message);
}

static struct token scan(struct lexer *lexer, bool *open_string)
{
    for (;;) {
        const char *start = lexer->cursor, *marker = start;
        if (diagnostics_give_up(lexer->diagnostics))
            return make(lexer, start, TOKEN_END);
        /*!re2c
        re2c:api = custom;
        re2c:api:style = free-form;
        re2c:define:YYCTYPE = "unsigned char";
        re2c:define:YYPEEK = "(unsigned char)*lexer->cursor";
        re2c:define:YYSKIP = "lexer->cursor++;";
        re2c:define:YYBACKUP = "marker = lexer->cursor;";
        re2c:define:YYRESTORE = "lexer->cursor = marker;";
        re2c:yyfill:enable = 0;

        letter = [A-Za-z0-9_];
        rest = [^\n\x00]*;
        no_break_space = "\xc2\xa0";

        "\x00" { lexer->cursor--; return make(lexer, start, TOKEN_END); }
        ([ \t\r\n\f\v] | no_break_space)+ | "#" rest { continue; }

        "as"        { return keyword(lexer, start, TOKEN_AS); }
        "control"   { return keyword(lexer, start, TOKEN_CONTROL); }
        "else"      { return keyword(lexer, start, TOKEN_ELSE); }
        "extends"   { return keyword(lexer, start, TOKEN_EXTENDS); }
        "fn"        { return keyword(lexer, start, TOKEN_FN); }
        "for"       { return keyword(lexer, start, TOKEN_FOR); }
        "format"    { return keyword(lexer, start, TOKEN_FORMAT); }
        "fuse"      { return keyword(lexer, start, TOKEN_FUSE); }
        "group"     { return keyword(lexer, start, TOKEN_GROUP); }
        "if"        { return keyword(lexer, start, TOKEN_IF); }
        "import"    { return keyword(lexer, start, TOKEN_IMPORT); }
        "in"        { return keyword(lexer, start, TOKEN_IN); }
        "insn"      { return keyword(lexer, start, TOKEN_INSN); }
        "let"       { return keyword(lexer, start, TOKEN_LET); }
        "match"     { return keyword(lexer, start, TOKEN_MATCH); }
        "operand"   { return keyword(lexer, start, TOKEN_OPERAND); }
        "over"      { return keyword(lexer, start, TOKEN_OVER); }
        "override"  { return keyword(lexer, start, TOKEN_OVERRIDE); }
        "param"     { return keyword(lexer, start, TOKEN_PARAM); }
        "pseudo"    { return keyword(lexer, start, TOKEN_PSEUDO); }
        "registers" { return keyword(lexer, start, TOKEN_REGISTERS); }
        "remove"    { return keyword(lexer, start, TOKEN_REMOVE); }
        "return"    { return keyword(lexer, start, TOKEN_RETURN); }
        "state"     { return keyword(lexer, start, TOKEN_STATE); }
        "trap"      { return keyword(lexer, start, TOKEN_TRAP); }
        "when"      { return keyword(lexer, start, TOKEN_WHEN); }
        "true"      { return truth(lexer, start, true); }
        "false"     { return truth(lexer, start, false); }

        [A-Za-z_] letter* ("." letter+)*   { return make(lexer, start, TOKEN_NAME); }
        [0-9] letter* ("." [0-9] letter*)? { return number(lexer, start); }
        ["] [^"\x00]* ["]                  { return string(lexer, start, 1); }

        "{"  { return make(lexer, start, TOKEN_LEFT_BRACE); }
        "}"  { return make(lexer, start, TOKEN_RIGHT_BRACE); }
        "("  { return make(lexer, start, TOKEN_LEFT_PAREN); }
        ")"  { return make(lexer, start, TOKEN_RIGHT_PAREN); }
        "["  { return make(lexer, start, TOKEN_LEFT_BRACKET); }
        "]"  { return make(lexer, start, TOKEN_RIGHT_BRACKET); }
        ";"  { return make(lexer, start, TOKEN_SEMICOLON); }
        ","  { return make(lexer, start, TOKEN_COMMA); }
        ":"  { return make(lexer, start, TOKEN_COLON); }
        "?"  { return make(lexer, start, TOKEN_QUESTION); }
        "="  { return make(lexer, start, TOKEN_ASSIGN); }
        "=>" { return make(lexer, start, TOKEN_ARROW); }
        ".." { return make(lexer, start, TOKEN_DOTS); }
        "||" { return make(lexer, start, TOKEN_EITHER); }
        "&&" { return make(lexer, start, TOKEN_BOTH); }
        "==" { return make(lexer, start, TOKEN_EQUAL); }
        "!=" { return make(lexer, start, TOKEN_NOT_EQUAL); }
        "<"  { return make(lexer, start, TOKEN_LESS); }
        "<=" { return make(lexer, start, TOKEN_LESS_EQUAL); }
        ">"  { return make(lexer, start, TOKEN_GREATER); }
        ">=" { return make(lexer, start, TOKEN_GREATER_EQUAL); }
        "++" { return make(lexer, start, TOKEN_CONCATENATE); }
        "|"  { return make(lexer, start, TOKEN_BAR); }
        "^"  { return make(lexer, start, TOKEN_CARET); }
        "&"  { return make(lexer, start, TOKEN_AMPERSAND); }
        "<<" { return make(lexer, start, TOKEN_SHIFT_LEFT); }
        ">>" { return make(lexer, start, TOKEN_SHIFT_RIGHT); }
        "+"  { return make(lexer, start, TOKEN_PLUS); }
        "-"  { return make(lexer, start, TOKEN_MINUS); }
        "*"  { return make(lexer, start, TOKEN_STAR); }
        "/"  { return make(lexer, start, TOKEN_SLASH); }
        "%"  { return make(lexer, start, TOKEN_PERCENT); }
        "~"  { return make(lexer, start, TOKEN_TILDE); }
        "!"  { return make(lexer, start, TOKEN_BANG); }

        ([-+*/%&|^] | "<<" | ">>") "=" {
            complain(lexer, start, "there is no compound assignment; write it out, as in x = x + 1");
            return make(lexer, start, TOKEN_ASSIGN);
        }
        "//" rest | "/*" ([^*\x00] | "*"+ [^*/\x00])* ("*"+ "/")? {
            complain(lexer, start, "a comment starts with # and runs to the end of its line");
            continue;
        }
        ["] [^"\n\x00]* {
            complain(lexer, start, "this string has no closing quote");
            *open_string = true;
            continue;
        }
        "'" ([^'\n\x00] | "\\" [^\n\x00]) "'" {
            complain(lexer, start, "write a character as its code, such as 65 for A");
            return make(lexer, start, TOKEN_NUMBER);
        }
        "'" [^'\n\x00]* "'" | "\xe2\x80\x9c" [^\xe2\n\x00]* "\xe2\x80\x9d" {
            complain(lexer, start, "a string is written between plain double quotes (\")");
            return string(lexer, start, *start == '\'' ? 1 : 3);
        }
        "\xe2\x80" [\x98\x99\x9c\x9d] | "'" {
            complain(lexer, start, "a string is written between plain double quotes (\")");
            continue;
        }
        [\x80-\xff]+ | [^] {
            complain(lexer, start, "this character has no meaning here");
            continue;
        }
        */
    }
}

struct token lexer_next(struct lexer *lexer)
{
    bool open_string = false;
    struct token token = scan(lexer, &open_string);
    token.after_open_string = open_string;
    size_t most = token.kind == TOKEN_STRING ? MAX_STRING_BYTES : LONGEST_NAME;
    if (token.name.at.length > most)
        report_error(lexer->diagnostics, token.name.at, "a %s can have at most %zu bytes",
                     token.kind == TOKEN_STRING ? "string" : "name or a number", most);
    return token;
}
