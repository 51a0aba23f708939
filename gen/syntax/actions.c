#include "syntax/actions.h"

#include <string.h>

/* Bounds the recursion of every later pass. */
#define MAX_EXPRESSION_DEPTH 256

void parser_too_deep(struct parser *parser)
{
    if (!parser->abandoned)
        report_error(parser->diagnostics, parser->token.name.at,
                     "this is nested too deeply; move parts of it into `let` values or functions");
    parser->abandoned = true;
}

struct name tree_title(struct parser *parser, struct name start, struct name end)
{
    struct name title = {arena_format(parser->arena, "%s-%s", start.text, end.text),
                         location_span(start.at, end.at)};
    if (strlen(title.text) > LONGEST_NAME) {
        report_error(parser->diagnostics, title.at, "a name can have at most %d bytes",
                     LONGEST_NAME);
        parser->abandoned = true;
    }
    return title;
}

struct expression *tree_leaf(struct parser *parser, enum expression_kind kind, struct token token)
{
    struct expression *leaf = NEW(parser->arena, expression, .kind = kind, .at = token.name.at);
    if (kind == EXPRESSION_NUMBER)
        leaf->number = token.number;
    else
        leaf->name = token.name;
    return leaf;
}

static void add_operand(struct parser *parser, struct expression *node, struct expression *operand)
{
    PUSH(parser->arena, node->operands, operand);
    if (operand->depth >= node->depth)
        node->depth = operand->depth + 1;
    if (node->depth > MAX_EXPRESSION_DEPTH)
        parser_too_deep(parser);
}

struct expression *tree_call(struct parser *parser, struct name name, expression_list arguments,
                             struct location end)
{
    struct expression *call = NEW(parser->arena, expression, .kind = EXPRESSION_CALL,
                                  .at = location_span(name.at, end), .name = name);
    FOR_EACH (argument, arguments)
        add_operand(parser, call, argument);
    return call;
}

struct expression *tree_operation(struct parser *parser, enum operation operation,
                                  struct expression *first, struct expression *second,
                                  struct expression *third)
{
    struct expression *node =
        NEW(parser->arena, expression, .kind = EXPRESSION_OPERATION, .operation = operation);
    struct expression *operands[] = {first, second, third};
    for (size_t i = 0; i < COUNT_OF(operands) && operands[i]; i++) {
        add_operand(parser, node, operands[i]);
        node->at = location_span(operands[0]->at, operands[i]->at);
    }
    return node;
}

member_list tree_members(struct parser *parser, name_list names, struct member pattern)
{
    member_list members = {0};
    FOR_EACH (name, names) {
        struct member *member = arena_allocate(parser->arena, sizeof *member);
        *member = pattern;
        member->name = name;
        PUSH(parser->arena, members, member);
    }
    return members;
}

member_list tree_member(struct parser *parser, struct member member)
{
    return tree_members(parser, (name_list){&member.name, 1}, member);
}
