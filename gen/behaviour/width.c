/* The rules of widths. A literal, `sext` and `zext` are open, and so is an operation on open values
 * alone, until a context settles them from the outside in. */
#include "behaviour/scope.h"

#define DEFAULT_WIDTH 64

bool is_open_constant(const struct value *value)
{
    return value->kind == VALUE_CONSTANT && !value->type.width;
}

struct value *open_operation(const struct scope *scope, enum operation operation,
                             value_list arguments)
{
    FOR_EACH (argument, arguments)
        if (argument->kind == VALUE_ERROR)
            return argument;
    return NEW(scope->arena, value, .kind = VALUE_OPERATION, .operation = operation,
               .arguments = value_list_keep(scope->arena, arguments));
}

struct value *natural(const struct scope *scope, struct value *value)
{
    struct value *open = open_operation(scope, OP_ZERO_EXTEND, VALUES(value));
    if (open->kind == VALUE_OPERATION)
        open->natural = true;
    return open;
}

static bool is_extension(const struct value *value)
{
    return value->kind == VALUE_OPERATION &&
           (value->operation == OP_ZERO_EXTEND || value->operation == OP_SIGN_EXTEND);
}

static const char *plural(unsigned count)
{
    return count == 1 ? "" : "s";
}

static struct value *settle_constant(const struct scope *scope, const struct value *value,
                                     struct type type)
{
    sl_signed_wide above = (sl_signed_wide)value->constant >> (type.width - 1);
    if (above < -1 || above > 1)
        return scope_error(scope, value->at, "%s does not fit in %u bit%s",
                           value_describe_constant(scope->arena, value), type.width,
                           plural(type.width));
    return value_constant(scope->arena, value->constant, type);
}

static struct value *report_mismatch(const struct scope *scope, const struct value *value,
                                     struct type type)
{
    unsigned has = value->type.width;
    const char *advice =
        has < type.width ? "widen it with sext or zext"
        : type.width == 1
            ? "compare it, as in `x != 0`, or take one bit, as in `x[0]`"
            : arena_format(scope->arena, "take a slice such as [%u:0]", type.width - 1);
    return scope_error(scope, value->at, "this has %u bit%s where %u %s needed; %s", has,
                       plural(has), type.width, type.width == 1 ? "is" : "are", advice);
}

static struct value *settle_operation(const struct scope *scope, const struct value *value,
                                      struct type type)
{
    value_list arguments = value_list_keep(scope->arena, value->arguments);
    if (is_extension(value)) {
        unsigned from = arguments.items[0]->type.width;
        if (from > type.width)
            return scope_error(scope, value->at,
                               "this has %u bits and cannot be widened to %u; take a slice", from,
                               type.width);
    } else {
        bool shift = value->operation == OP_SHIFT_LEFT || value->operation == OP_SHIFT_RIGHT;
        for (size_t i = value->operation == OP_CHOICE; i < (shift ? 1 : arguments.count); i++)
            arguments.items[i] = settle(scope, arguments.items[i], type);
    }
    return value_operation(scope->arena, value->operation, type, arguments);
}

struct value *settle(const struct scope *scope, struct value *value, struct type type)
{
    if (value->kind == VALUE_ERROR)
        return value;
    if (type.flavour == FLAVOUR_TIME && value->type.flavour != FLAVOUR_TIME)
        return scope_error(scope, value->at, "a time is needed here: `now`, or one kept earlier");
    if (type.flavour != FLAVOUR_TIME && value->type.flavour == FLAVOUR_TIME)
        return scope_error(scope, value->at,
                           "a time can only be kept in state of type `time` and compared with "
                           "other times");
    if (value->type.width)
        return value->type.width == type.width ? value : report_mismatch(scope, value, type);
    struct value *settled = value->kind == VALUE_CONSTANT ? settle_constant(scope, value, type)
                                                          : settle_operation(scope, value, type);
    settled->at = value->at;
    return settled;
}

/* The written extension that leaves VALUE open, if there is one. */
static const struct value *open_extension(const struct value *value)
{
    if (value->type.width)
        return NULL;
    if (is_extension(value))
        return value->natural ? NULL : value;
    FOR_EACH (argument, value->arguments) {
        const struct value *extension = open_extension(argument);
        if (extension)
            return extension;
    }
    return NULL;
}

static struct value *settle_by_default(const struct scope *scope, struct value *value)
{
    const struct value *extension = open_extension(value);
    if (extension)
        return scope_error(scope, extension->at,
                           "nothing here tells how wide this should be; say it, as in %s(x, 64)",
                           extension->operation == OP_SIGN_EXTEND ? "sext" : "zext");
    return settle(scope, value, BITS(DEFAULT_WIDTH));
}

struct value *settle_alone(const struct scope *scope, struct value *value)
{
    if (value->kind == VALUE_ERROR || value->type.width)
        return value;
    if (is_extension(value) && value->natural)
        return settle(scope, value, value->arguments.items[0]->type);
    return settle_by_default(scope, value);
}

static bool is_comparison(enum operation operation)
{
    return operation >= OP_EQUAL && operation <= OP_GREATER_EQUAL;
}

static bool depends_on_sign(enum operation operation)
{
    return operation == OP_DIVIDE || operation == OP_REMAINDER ||
           (operation >= OP_LESS && operation <= OP_GREATER_EQUAL) ||
           (operation >= OP_MIN && operation <= OP_SATURATING_SUBTRACT);
}

static struct value *combine_constants(const struct scope *scope, enum operation operation,
                                       const struct value *a, const struct value *b,
                                       struct location at)
{
    sl_signed_wide result;
    if ((operation == OP_DIVIDE || operation == OP_REMAINDER) && b->constant == 0)
        return scope_error(scope, at, "this divides a constant by zero");
    if (!value_fold_open(operation, a->constant, b->constant, &result))
        return scope_error(scope, at, "this constant needs more than %d bits", MAX_WIDTH);
    return value_constant(scope->arena, result, is_comparison(operation) ? TRUTH : OPEN);
}

struct value *combine(const struct scope *scope, enum operation operation, struct value *a,
                      struct value *b, struct location at)
{
    if (a->kind == VALUE_ERROR || b->kind == VALUE_ERROR)
        return value_error(scope->arena);
    bool saturates = operation == OP_SATURATING_ADD || operation == OP_SATURATING_SUBTRACT;
    if (is_open_constant(a) && is_open_constant(b) && !saturates)
        return combine_constants(scope, operation, a, b, at);
    if (!a->type.width && !b->type.width) {
        if (!is_comparison(operation))
            return open_operation(scope, operation, VALUES(a, b));
        a = settle_by_default(scope, a);
        b = a->kind == VALUE_ERROR ? a : settle_by_default(scope, b);
    }
    if (a->type.width && b->type.width && a->type.width != b->type.width)
        return scope_error(scope, at,
                           "the left side has %u bit%s and the right side has %u; widen one with "
                           "sext or zext, or slice the other",
                           a->type.width, plural(a->type.width), b->type.width);

    struct type type = a->type.width ? a->type : b->type;
    a = settle(scope, a, type);
    b = settle(scope, b, type);
    if (a->kind == VALUE_ERROR || b->kind == VALUE_ERROR)
        return value_error(scope->arena);
    if (a->type.flavour != b->type.flavour) {
        if (depends_on_sign(operation))
            return scope_error(scope, at,
                               "one side is signed and the other is not; put signed() around the "
                               "other, or unsigned() around this one");
        type.flavour = FLAVOUR_PLAIN;
    }
    return value_operation(scope->arena, operation, is_comparison(operation) ? TRUTH : type,
                           VALUES(a, b));
}
