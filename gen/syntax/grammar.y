// The grammar of the description language, for Lemon. Each list between braces has an `error`
// rule: after a mistake parser.c skips the rest of the construct and sends RESUME.
%name grammar
%token_prefix TOKEN_
%token_type { struct token }
%extra_context { struct parser *parser }
%stack_size 1024

%include {
#include <stdlib.h>
#include <string.h>

#include "syntax/actions.h"

#pragma GCC diagnostic ignored "-Wunused-parameter"
#pragma GCC diagnostic ignored "-Wunused-variable"
#pragma GCC diagnostic ignored "-Wmissing-prototypes"

#define EMPTY(list) memset(&(list), 0, sizeof(list))
#define ADD(list, ...) PUSH(parser->arena, list, __VA_ARGS__)
#define MEMBER(...) tree_member(parser, (struct member){__VA_ARGS__})
#define STATEMENT(...) NEW(parser->arena, statement, __VA_ARGS__)
#define BINARY(operation, a, b) tree_operation(parser, operation, a, b, NULL)

/* Lemon would keep quiet about errors in the next three tokens. */
#define RESUMED() (yypParser->yyerrcnt = -1)
}

%syntax_error {
    parser->refused = true;
    for (int kind = 1; kind < TOKEN_RESUME; kind++)
        parser->expected[kind] =
            yy_find_shift_action(kind, yypParser->yytos->stateno) != YY_ERROR_ACTION;
}
%parse_failure { parser->abandoned = true; }
%stack_overflow { parser_too_deep(parser); }

// parser.c relies on this order: the binary operators run from QUESTION to PERCENT, and RESUME is
// the last token.
%token FILE_START SETTING_START NAME NUMBER STRING SEMICOLON COMMA ASSIGN ARROW DOTS LEFT_BRACE
    RIGHT_BRACE LEFT_PAREN RIGHT_PAREN RIGHT_BRACKET COLON AS CONTROL ELSE EXTENDS FN FOR FORMAT FUSE
    GROUP IF IMPORT IN INSN LET MATCH OPERAND OVER OVERRIDE PARAM PSEUDO REGISTERS REMOVE RETURN STATE
    TRAP WHEN FEATURE SET VARY EXCLUDE.
%right QUESTION.
%left EITHER.
%left BOTH.
%nonassoc EQUAL NOT_EQUAL LESS LESS_EQUAL GREATER GREATER_EQUAL.
%left CONCATENATE.
%left BAR.
%left CARET.
%left AMPERSAND.
%left SHIFT_LEFT SHIFT_RIGHT.
%left PLUS MINUS.
%left STAR SLASH PERCENT.
%right TILDE BANG.
%left LEFT_BRACKET.
%token RESUME.

input ::= FILE_START items.
input ::= SETTING_START name(N) ASSIGN values(V). {
    parser->setting = NEW(parser->arena, member, .kind = MEMBER_SETTING, .name = N, .values = V);
}

// ---- Declarations

items ::= .
items ::= items error RESUME. { RESUMED(); }
items ::= items IMPORT STRING(S) SEMICOLON. { ADD(parser->file.imports, S.name); }
items ::= items name(K) title(N) parents(P) member_block(M). {
    ADD(parser->file.declarations, NEW(parser->arena, declaration, K, N, P, M));
}

%type parents { name_list }
parents(A) ::= . { EMPTY(A); }
parents(A) ::= EXTENDS titles(B). { A = B; }

// The name of a declaration can have hyphens.
%type title { struct name }
title(A) ::= name(A).
title(A) ::= title(B) MINUS name(C). { A = tree_title(parser, B, C); }

%type titles { name_list }
titles(A) ::= title(N). { EMPTY(A); ADD(A, N); }
titles(A) ::= titles(A) COMMA title(N). { ADD(A, N); }

%type name { struct name }
name(A) ::= NAME(T). { A = T.name; }

%type names { name_list }
names(A) ::= name(N). { EMPTY(A); ADD(A, N); }
names(A) ::= names(A) COMMA name(N). { ADD(A, N); }

// ---- Members. One rule can declare several.

%type member_block { member_list }
member_block(A) ::= LEFT_BRACE members(B) RIGHT_BRACE. { A = B; }

%type members { member_list }
members(A) ::= . { EMPTY(A); }
members(A) ::= members(A) error RESUME. { RESUMED(); }
members(A) ::= members(A) conditional(B). { ADD(A, B.items[0]); }
members(A) ::= members(A) member(B). { FOR_EACH (member, B) ADD(A, member); }
members(A) ::= members(A) OVERRIDE member(B). {
    FOR_EACH (member, B) {
        member->overrides = true;
        ADD(A, member);
    }
}

%type conditional { member_list }
conditional(A) ::= IF(T) expression(C) member_block(B) other_members(O). {
    A = MEMBER(MEMBER_IF, T.name, .nested = {.value = C, .members = B, .otherwise = O});
}

%type other_members { member_list }
other_members(A) ::= . { EMPTY(A); }
other_members(A) ::= ELSE member_block(B). { A = B; }
other_members(A) ::= ELSE conditional(B). { A = B; }

%type member { member_list }
member(A) ::= PARAM name(N) ASSIGN values(V) SEMICOLON. { A = MEMBER(MEMBER_PARAM, N, .values = V); }
member(A) ::= LET name(N) ASSIGN values(V) SEMICOLON. {
    A = MEMBER(MEMBER_PARAM, N, .fixed = true, .values = V);
}
member(A) ::= name(N) ASSIGN values(V) SEMICOLON. { A = MEMBER(MEMBER_SETTING, N, .values = V); }
member(A) ::= name(K) name(N) member_block(B). {
    A = MEMBER(MEMBER_BLOCK, N, .nested = {.kind = K, .members = B});
}
member(A) ::= names(S) COLON names(E) ARROW values(V) SEMICOLON. {
    A = MEMBER(MEMBER_TRANSITION, S.items[0], .transition = {S, E, V});
}
member(A) ::= name(N) code(C). { A = MEMBER(MEMBER_HOOK, N, .code = C); }
member(A) ::= FN name(N) code(C). { A = MEMBER(MEMBER_FUNCTION, N, .code = C); }
member(A) ::= STATE name(N) dimensions(D) COLON type(T) initial(I) SEMICOLON. {
    A = MEMBER(MEMBER_STATE, N, .data = {.dimensions = D, .type = T, .initial = I});
}
member(A) ::= REGISTERS name(N) dimensions(D) COLON type(T) attributes(R) SEMICOLON. {
    A = MEMBER(MEMBER_REGISTERS, N, .data = {.dimensions = D, .type = T, .attributes = R});
}
member(A) ::= OPERAND names(N) COLON type(T) attributes(R) SEMICOLON. {
    A = tree_members(parser, N, (struct member){MEMBER_OPERAND, .data = {.type = T, .attributes = R}});
}
member(A) ::= FORMAT name(N) optional_parameters(P) forms(F). {
    for (struct encoding_syntax *form = F; form; form = form->otherwise)
        form->parameters = P;
    A = MEMBER(MEMBER_FORMAT, N, .encoding = *F);
}
member(A) ::= PSEUDO name(N) assembly(S) guard(G) block(B). {
    A = MEMBER(MEMBER_PSEUDO, N, .encoding = {.assembly = S, .guard = G, .body = B});
}
member(A) ::= INSN name(N) encoding(E) block(B). {
    E.body = B;
    A = MEMBER(MEMBER_INSTRUCTION, N, .encoding = E);
}
member(A) ::= INSN name(N) encoding(E) AS call(C) SEMICOLON. {
    E.expansion = C;
    A = MEMBER(MEMBER_INSTRUCTION, N, .encoding = E);
}
member(A) ::= TRAP names(N) SEMICOLON. {
    A = tree_members(parser, N, (struct member){.kind = MEMBER_TRAP});
}
member(A) ::= CONTROL name(N) ASSIGN expression(V) member_block(B). {
    A = MEMBER(MEMBER_CONTROL, N, .nested = {.value = V, .members = B});
}
member(A) ::= CONTROL name(N) row(R) ASSIGN expression(V) member_block(B). {
    R->stem = N.text;
    N.text = arena_format(parser->arena, "%s%s", R->stem, R->suffix);
    A = MEMBER(MEMBER_CONTROL, N, .nested = {.value = V, .members = B, .row = R});
}
member(A) ::= GROUP name(N) ASSIGN names(L) SEMICOLON. {
    A = MEMBER(.kind = MEMBER_GROUP, .name = N);
    ADD(A.items[0]->lists, L);
}
member(A) ::= FUSE(T) positions(L) SEMICOLON. { A = MEMBER(MEMBER_FUSE, T.name, .lists = L); }
member(A) ::= FEATURE STRING(S) LEFT_BRACE views(V) RIGHT_BRACE. {
    A = MEMBER(MEMBER_FEATURE, S.name, .views = V);
}
member(A) ::= REMOVE names(N) SEMICOLON. {
    A = tree_members(parser, N, (struct member){.kind = MEMBER_REMOVE});
}
member(A) ::= SET name(N) ASSIGN values(V) SEMICOLON. { A = MEMBER(MEMBER_SET, N, .values = V); }
member(A) ::= VARY name(N) ASSIGN choices(V) SEMICOLON. { A = MEMBER(MEMBER_VARY, N, .values = V); }
member(A) ::= EXCLUDE(T) values(V) SEMICOLON. { A = MEMBER(MEMBER_EXCLUDE, T.name, .values = V); }

%type choices { expression_list }
choices(A) ::= choice(E). { EMPTY(A); ADD(A, E); }
choices(A) ::= choices(A) COMMA choice(E). { ADD(A, E); }

// A sweep reads a range from its text, as it does one from the command line.
%type choice { struct expression * }
choice(A) ::= expression(A).
choice(A) ::= expression(A) DOTS expression(L). { A->at = location_span(A->at, L->at); }
choice(A) ::= expression(A) DOTS expression COLON subject(S). { A->at = location_span(A->at, S->at); }

%type row { struct row_syntax * }
row(A) ::= LEFT_BRACKET name(I) IN expression(F) DOTS expression(L) RIGHT_BRACKET suffix(S). {
    A = NEW(parser->arena, row_syntax, .suffix = S, .index = I, .first = F, .limit = L);
}

%type suffix { const char * }
suffix(A) ::= . { A = ""; }
suffix(A) ::= name(N). { A = N.text; }

%type views { view_list }
views(A) ::= . { EMPTY(A); }
views(A) ::= views(A) error RESUME. { RESUMED(); }
views(A) ::= views(A) view(V) SEMICOLON. { ADD(A, V); }
views(A) ::= views(A) view(V) member_block(B). {
    V->hooks = B;
    ADD(A, V);
}

%type view { struct view_syntax * }
view(A) ::= name(N) dimensions(D) optional_type(T) initial(I) attributes(R). {
    A = NEW(parser->arena, view_syntax, .name = N, .data = {D, T, I, R});
}

%type positions { name_lists }
positions(A) ::= LEFT_PAREN names(N) RIGHT_PAREN. { EMPTY(A); ADD(A, N); }
positions(A) ::= positions(A) LEFT_PAREN names(N) RIGHT_PAREN. { ADD(A, N); }

%type dimensions { expression_list }
dimensions(A) ::= . { EMPTY(A); }
dimensions(A) ::= dimensions(A) LEFT_BRACKET expression(E) RIGHT_BRACKET. { ADD(A, E); }

%type initial { struct expression * }
initial(A) ::= . { A = NULL; }
initial(A) ::= ASSIGN expression(E). { A = E; }

%type type { struct expression * }
type(A) ::= postfix(A).

%type optional_type { struct expression * }
optional_type(A) ::= . { A = NULL; }
optional_type(A) ::= COLON type(T). { A = T; }

%type attributes { attribute_list }
attributes(A) ::= . { EMPTY(A); }
attributes(A) ::= attributes(A) name(N). { ADD(A, {.name = N}); }
attributes(A) ::= attributes(A) name(N) literals(V). { ADD(A, {N, V}); }

%type literals { expression_list }
literals(A) ::= literal(E). { EMPTY(A); ADD(A, E); }
literals(A) ::= literals(A) COMMA literal(E). { ADD(A, E); }

%type code { struct code_syntax }
code(A) ::= parameters(P) optional_type(T) block(B). { A = (struct code_syntax){P, T, B}; }

%type optional_parameters { parameter_list }
optional_parameters(A) ::= . { EMPTY(A); }
optional_parameters(A) ::= parameters(A).

%type parameters { parameter_list }
parameters(A) ::= LEFT_PAREN RIGHT_PAREN. { EMPTY(A); }
parameters(A) ::= LEFT_PAREN some_parameters(B) RIGHT_PAREN. { A = B; }

%type some_parameters { parameter_list }
some_parameters(A) ::= name(N) optional_type(T). { EMPTY(A); ADD(A, {N, T}); }
some_parameters(A) ::= some_parameters(A) COMMA name(N) optional_type(T). { ADD(A, {N, T}); }

// ---- Encodings

%type encoding { struct encoding_syntax }
encoding(A) ::= assembly(S) ASSIGN pieces(P) guard(G) losers(O). {
    A = (struct encoding_syntax){.assembly = S, .pieces = P, .guard = G, .over = O};
}
encoding(A) ::= assembly(S) ASSIGN call(F) guard(G) losers(O). {
    A = (struct encoding_syntax){.assembly = S, .format = F, .guard = G, .over = O};
}

%type forms { struct encoding_syntax * }
forms(A) ::= form(A) SEMICOLON.
forms(A) ::= form(A) block(B). { A->body = B; }
forms(A) ::= form(A) block(B) ELSE forms(O). {
    A->body = B;
    A->otherwise = O;
}

%type form { struct encoding_syntax * }
form(A) ::= assembly(S) ASSIGN pieces(P) guard(G). {
    A = NEW(parser->arena, encoding_syntax, .assembly = S, .pieces = P, .guard = G);
}

%type assembly { struct name }
assembly(A) ::= . { EMPTY(A); }
assembly(A) ::= STRING(S). { A = S.name; }

%type guard { struct expression * }
guard(A) ::= . { A = NULL; }
guard(A) ::= WHEN expression(E). { A = E; }

%type losers { name_list }
losers(A) ::= . { EMPTY(A); }
losers(A) ::= OVER names(N). { A = N; }

%type pieces { piece_list }
pieces(A) ::= piece(P). { EMPTY(A); ADD(A, P); }
pieces(A) ::= pieces(A) piece(P). { ADD(A, P); }

%type piece { struct piece }
piece(A) ::= subject(S). { A = (struct piece){.subject = S}; }
piece(A) ::= subject(S) COLON bound(W). { A = (struct piece){.subject = S, .width = W}; }
piece(A) ::= subject(S) LEFT_BRACKET ranges(R) RIGHT_BRACKET. {
    A = (struct piece){.subject = S, .ranges = R};
}

%type subject { struct expression * }
subject(A) ::= NUMBER(T). { A = tree_leaf(parser, EXPRESSION_NUMBER, T); }
subject(A) ::= NAME(T). { A = tree_leaf(parser, EXPRESSION_NAME, T); }

%type ranges { bit_range_list }
ranges(A) ::= range(R). { EMPTY(A); ADD(A, R); }
ranges(A) ::= ranges(A) BAR range(R). { ADD(A, R); }

%type range { struct bit_range }
range(A) ::= bound(B). { A = (struct bit_range){B, B}; }
range(A) ::= bound(H) COLON bound(L). { A = (struct bit_range){H, L}; }

%type bound { struct expression * }
bound(A) ::= subject(A).
bound(A) ::= LEFT_PAREN expression(E) RIGHT_PAREN. { A = E; }

// ---- Statements

%type block { statement_list }
block(A) ::= LEFT_BRACE statements(B) RIGHT_BRACE. { A = B; }

%type statements { statement_list }
statements(A) ::= . { EMPTY(A); }
statements(A) ::= statements(A) error RESUME. { RESUMED(); }
statements(A) ::= statements(A) statement(S). { ADD(A, S); }

%type statement { struct statement * }
statement(A) ::= LET name(N) optional_type(T) ASSIGN expression(V) SEMICOLON. {
    A = STATEMENT(STATEMENT_LET, N.at, N, .target = T, .value = V);
}
statement(A) ::= postfix(T) ASSIGN expression(V) SEMICOLON. {
    A = STATEMENT(STATEMENT_ASSIGN, T->at, .target = T, .value = V);
}
statement(A) ::= call(C) SEMICOLON. { A = STATEMENT(STATEMENT_CALL, C->at, .value = C); }
statement(A) ::= if_statement(A).
statement(A) ::= MATCH(T) expression(V) LEFT_BRACE arms(B) RIGHT_BRACE. {
    A = STATEMENT(STATEMENT_MATCH, T.name.at, .value = V, .body = B);
}
statement(A) ::= FOR(T) name(N) IN expression(F) DOTS expression(L) block(B). {
    A = STATEMENT(STATEMENT_FOR, T.name.at, N, .body = B);
    ADD(A->values, F);
    ADD(A->values, L);
}
statement(A) ::= RETURN(T) SEMICOLON. { A = STATEMENT(.kind = STATEMENT_RETURN, .at = T.name.at); }
statement(A) ::= RETURN(T) expression(V) SEMICOLON. {
    A = STATEMENT(STATEMENT_RETURN, T.name.at, .value = V);
}

%type if_statement { struct statement * }
if_statement(A) ::= IF(T) expression(C) block(B) otherwise(O). {
    A = STATEMENT(STATEMENT_IF, T.name.at, .value = C, .body = B, .otherwise = O);
}

%type otherwise { statement_list }
otherwise(A) ::= . { EMPTY(A); }
otherwise(A) ::= ELSE block(B). { A = B; }
otherwise(A) ::= ELSE if_statement(S). { EMPTY(A); ADD(A, S); }

%type arms { statement_list }
arms(A) ::= . { EMPTY(A); }
arms(A) ::= arms(A) error RESUME. { RESUMED(); }
arms(A) ::= arms(A) values(V) ARROW(T) block(B). {
    ADD(A, STATEMENT(STATEMENT_ARM, T.name.at, .values = V, .body = B));
}
arms(A) ::= arms(A) ELSE(T) ARROW block(B). {
    ADD(A, STATEMENT(STATEMENT_ARM, T.name.at, .body = B));
}

// ---- Expressions

%type values { expression_list }
values(A) ::= expression(E). { EMPTY(A); ADD(A, E); }
values(A) ::= values(A) COMMA expression(E). { ADD(A, E); }

%type literal { struct expression * }
literal(A) ::= NUMBER(T). { A = tree_leaf(parser, EXPRESSION_NUMBER, T); }
literal(A) ::= STRING(T). { A = tree_leaf(parser, EXPRESSION_STRING, T); }

%type call { struct expression * }
call(A) ::= NAME(N) LEFT_PAREN RIGHT_PAREN(R). {
    A = tree_call(parser, N.name, (expression_list){0}, R.name.at);
}
call(A) ::= NAME(N) LEFT_PAREN values(V) RIGHT_PAREN(R). {
    A = tree_call(parser, N.name, V, R.name.at);
}

%type postfix { struct expression * }
postfix(A) ::= literal(A).
postfix(A) ::= call(A).
postfix(A) ::= NAME(T). { A = tree_leaf(parser, EXPRESSION_NAME, T); }
postfix(A) ::= LEFT_PAREN(L) expression(E) RIGHT_PAREN(R). {
    E->at = location_span(L.name.at, R.name.at);
    A = E;
}
postfix(A) ::= postfix(B) LEFT_BRACKET expression(I) RIGHT_BRACKET(R). {
    A = BINARY(OP_INDEX, B, I);
    A->at = location_span(A->at, R.name.at);
}
postfix(A) ::= postfix(B) LEFT_BRACKET expression(H) COLON expression(L) RIGHT_BRACKET(R). {
    A = tree_operation(parser, OP_SLICE, B, H, L);
    A->at = location_span(A->at, R.name.at);
}

%type expression { struct expression * }
expression(A) ::= postfix(A).
expression(A) ::= MINUS|TILDE|BANG(T) expression(B). [TILDE] {
    A = BINARY(T.kind == TOKEN_MINUS ? OP_NEGATE : T.kind == TOKEN_TILDE ? OP_COMPLEMENT : OP_NOT, B, NULL);
    A->at = location_span(T.name.at, A->at);
}
expression(A) ::= expression(C) QUESTION expression(B) COLON expression(D). [QUESTION] {
    A = tree_operation(parser, OP_CHOICE, C, B, D);
}
expression(A) ::= expression(B) EITHER expression(C). { A = BINARY(OP_EITHER, B, C); }
expression(A) ::= expression(B) BOTH expression(C). { A = BINARY(OP_BOTH, B, C); }
expression(A) ::= expression(B) EQUAL expression(C). { A = BINARY(OP_EQUAL, B, C); }
expression(A) ::= expression(B) NOT_EQUAL expression(C). { A = BINARY(OP_NOT_EQUAL, B, C); }
expression(A) ::= expression(B) LESS expression(C). { A = BINARY(OP_LESS, B, C); }
expression(A) ::= expression(B) LESS_EQUAL expression(C). { A = BINARY(OP_LESS_EQUAL, B, C); }
expression(A) ::= expression(B) GREATER expression(C). { A = BINARY(OP_GREATER, B, C); }
expression(A) ::= expression(B) GREATER_EQUAL expression(C). { A = BINARY(OP_GREATER_EQUAL, B, C); }
expression(A) ::= expression(B) CONCATENATE expression(C). { A = BINARY(OP_CONCATENATE, B, C); }
expression(A) ::= expression(B) BAR expression(C). { A = BINARY(OP_OR, B, C); }
expression(A) ::= expression(B) CARET expression(C). { A = BINARY(OP_XOR, B, C); }
expression(A) ::= expression(B) AMPERSAND expression(C). { A = BINARY(OP_AND, B, C); }
expression(A) ::= expression(B) SHIFT_LEFT expression(C). { A = BINARY(OP_SHIFT_LEFT, B, C); }
expression(A) ::= expression(B) SHIFT_RIGHT expression(C). { A = BINARY(OP_SHIFT_RIGHT, B, C); }
expression(A) ::= expression(B) PLUS expression(C). { A = BINARY(OP_ADD, B, C); }
expression(A) ::= expression(B) MINUS expression(C). { A = BINARY(OP_SUBTRACT, B, C); }
expression(A) ::= expression(B) STAR expression(C). { A = BINARY(OP_MULTIPLY, B, C); }
expression(A) ::= expression(B) SLASH expression(C). { A = BINARY(OP_DIVIDE, B, C); }
expression(A) ::= expression(B) PERCENT expression(C). { A = BINARY(OP_REMAINDER, B, C); }
