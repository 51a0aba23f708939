#include "script/expression.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "script/places.h"
#include "support/text_file.h"

struct parser {
    struct sl_interpreter *interpreter;
    const char *text, *at;
    char object[SL_LONGEST_PLACE], name[SL_LONGEST_PLACE]; /* the second is the latest word */
    struct sl_datum *datum;
    struct sl_error *error;
    bool found;
};

static bool accept(struct parser *parser, const char *token)
{
    parser->at = sl_skip_blanks(parser->at);
    bool is_there = strncmp(parser->at, token, strlen(token)) == 0;
    parser->at += is_there ? strlen(token) : 0;
    return is_there;
}

static bool expected(const struct parser *parser, const char *what)
{
    return sl_fail(parser->error, "'%s' needs %s %s%s%s", parser->text, what,
                   *parser->at ? "before '" : "at its end", parser->at, *parser->at ? "'" : "");
}

static bool accept_word(struct parser *parser)
{
    size_t length = 0;
    parser->at = sl_skip_blanks(parser->at);
    while (isalpha((unsigned char)parser->at[length]) || parser->at[length] == '_' ||
           (length && isdigit((unsigned char)parser->at[length])))
        length++;
    if (length)
        snprintf(parser->name, sizeof parser->name, "%.*s", (int)length, parser->at);
    parser->at += length;
    return length;
}

static bool accept_number(struct parser *parser, uint64_t *number)
{
    char *end;
    *number = strtoull(parser->at, &end, 0);
    bool is_there = end != parser->at;
    parser->at = end;
    return is_there;
}

static bool is_meant(const struct parser *parser, const struct sl_module *module)
{
    return !*parser->object || sl_module_is_called(module, parser->object);
}

static bool look_for_variable(void *context, struct sl_instance instance)
{
    struct parser *parser = context;
    struct sl_watch *watch = parser->interpreter->watch;
    struct sl_module *module = instance.module;
    struct sl_datum *datum = parser->datum;
    if (!is_meant(parser, module))
        return true;
    SL_EACH (const struct sl_symbol, symbol, &module->symbols) {
        if (!sl_symbol_is_called(symbol, parser->name))
            continue;
        *datum = (struct sl_datum){.address = symbol->address + instance.bias};
        if (symbol->is_code || !sl_dwarf_open(&watch->modules, module) ||
            !sl_dwarf_type_of(module, symbol, &datum->type))
            datum->type = (struct sl_data_type){.size = symbol->size, .module = module};
        parser->found = true;
        break;
    }
    return !parser->found;
}

static bool look_for_type(void *context, struct sl_instance instance)
{
    struct parser *parser = context;
    struct sl_module *module = instance.module;
    struct sl_data_type *type = &parser->datum->type;
    parser->found = is_meant(parser, module) &&
                    ((module->btf && sl_btf_reader.named(module, parser->name, type)) ||
                     (sl_dwarf_open(&parser->interpreter->watch->modules, module) &&
                      sl_dwarf_reader.named(module, parser->name, type)));
    return !parser->found;
}

static bool look(struct parser *parser, bool (*visit)(void *context, struct sl_instance instance))
{
    parser->found = false;
    sl_modules_visit(&parser->interpreter->watch->modules, visit, parser);
    parser->datum->is_missing = !parser->found;
    return parser->found;
}

static bool lacks(const struct parser *parser, const char *what)
{
    const char *failure = parser->interpreter->watch->modules.dwarf_failure.message;
    if (parser->datum->type.reader)
        return sl_fail(parser->error, "in '%s', '%s' is not %s", parser->text, parser->name, what);
    return sl_fail(parser->error, "in '%s', the type of '%s' is not known; %s", parser->text,
                   parser->name, *failure ? failure : "compile with -g, or use a cast");
}

/* Goes to what a pointer or an array leads to, and then INDEX elements on. */
static bool follow(struct parser *parser, uint64_t index)
{
    struct sl_datum *datum = parser->datum;
    struct sl_data_type type = datum->type;
    if (!datum->is_address) {
        if ((type.kind != SL_DATA_POINTER && type.kind != SL_DATA_ARRAY) ||
            !type.reader->target(&type, &datum->type))
            return lacks(parser, "an array or a pointer to a known type");
        if (type.kind == SL_DATA_POINTER &&
            !sl_interpreter_copy_number(parser->interpreter, datum->address, &datum->address,
                                        type.size, false, parser->error))
            return false;
    }
    datum->address += index * datum->type.size;
    datum->is_address = false;
    return true;
}

static bool select_member(struct parser *parser)
{
    struct sl_datum *datum = parser->datum;
    struct sl_data_member member;
    if (datum->type.kind != SL_DATA_RECORD || datum->is_address)
        return lacks(parser, "a structure");
    if (!accept_word(parser))
        return expected(parser, "the name of a field");
    if (!datum->type.reader->member(&datum->type, parser->name, &member))
        return sl_fail(parser->error, "in '%s', there is no field '%s'", parser->text,
                       parser->name);
    *datum = (struct sl_datum){member.type, datum->address + member.offset / 8,
                               .bit = member.offset % 8, .width = member.width};
    return true;
}

static bool parse_unary(struct parser *parser);

/* postfix = (NAME | NUMBER | "(" unary ")") {"." NAME | "->" NAME | "[" NUMBER "]"} */
static bool parse_postfix(struct parser *parser)
{
    uint64_t number;
    if (accept(parser, "(")) {
        if (!parse_unary(parser) || !(accept(parser, ")") || expected(parser, "')'")))
            return false;
    } else if (accept_word(parser)) {
        if (!look(parser, look_for_variable))
            return sl_fail_for_symbol(parser->interpreter, parser->object, parser->name,
                                      parser->error);
    } else if (accept_number(parser, &number)) {
        *parser->datum = (struct sl_datum){.address = number, .is_address = true};
    } else {
        return expected(parser, "a name or a number");
    }
    for (bool done = true; done;) {
        if (accept(parser, "."))
            done = select_member(parser);
        else if (accept(parser, "->"))
            done = follow(parser, 0) && select_member(parser);
        else if (!accept(parser, "["))
            return true;
        else if (accept_number(parser, &number) && accept(parser, "]"))
            done = follow(parser, number);
        else
            done = expected(parser, "a number and ']'");
    }
    return false;
}

/* cast = "(" ["struct" | "union"] NAME "*" ")" */
static bool accept_cast(struct parser *parser)
{
    const char *start = parser->at;
    if (accept(parser, "(") && accept_word(parser) &&
        ((strcmp(parser->name, "struct") != 0 && strcmp(parser->name, "union") != 0) ||
         accept_word(parser)) &&
        accept(parser, "*") && accept(parser, ")"))
        return true;
    parser->at = start;
    return false;
}

/* A pointer that is cast gives its value, and anything else its address. */
static bool parse_cast(struct parser *parser)
{
    struct sl_datum *datum = parser->datum;
    if (!look(parser, look_for_type))
        return sl_fail(parser->error, "there is no type '%s'; compile with -g, or load BTF",
                       parser->name);
    struct sl_data_type type = datum->type;
    if (!parse_unary(parser) ||
        (!datum->is_address && datum->type.kind == SL_DATA_POINTER &&
         !sl_interpreter_copy_number(parser->interpreter, datum->address, &datum->address,
                                     datum->type.size, false, parser->error)))
        return false;
    *datum = (struct sl_datum){type, datum->address, .is_address = true};
    return true;
}

/* unary = "*" unary | "&" unary | cast unary | postfix */
static bool parse_unary(struct parser *parser)
{
    if (accept(parser, "*"))
        return parse_unary(parser) && follow(parser, 0);
    if (!accept(parser, "&"))
        return accept_cast(parser) ? parse_cast(parser) : parse_postfix(parser);
    bool parsed = parse_unary(parser);
    parser->datum->is_address = true;
    return parsed;
}

bool sl_expression_evaluate(struct sl_interpreter *interpreter, const char *text,
                            struct sl_datum *datum, struct sl_error *error)
{
    struct parser parser = {
        .interpreter = interpreter, .text = text, .datum = datum, .error = error};
    *datum = (struct sl_datum){0};
    if (strlen(text) >= SL_LONGEST_PLACE)
        return sl_fail(error, "an expression has fewer than %d characters", SL_LONGEST_PLACE);
    parser.at = sl_split_object(text, parser.object);
    return parse_unary(&parser) && (!*parser.at || expected(&parser, "'.', '->' or '['"));
}

bool sl_expression_range(struct sl_interpreter *interpreter, Tcl_Obj *text, uint64_t range[2],
                         bool *is_missing, struct sl_error *error)
{
    struct sl_datum datum = {0};
    Tcl_Obj **words;
    int count = 0;
    sl_tcl.Tcl_ListObjGetElements(NULL, text, &count, &words);
    bool found =
        count == 2 && sl_tcl_number(words[0], &datum.address, error)
            ? sl_tcl_number(words[1], &datum.type.size, error)
            : sl_expression_evaluate(interpreter, sl_tcl.Tcl_GetString(text), &datum, error);
    *is_missing = datum.is_missing;
    range[0] = datum.address;
    range[1] = sl_sat_add(datum.address, sl_sat_sub(datum.type.size, 1, 64), 64);
    return found;
}
