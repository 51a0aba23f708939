/* Makes values, and folds them with the same functions that generated code runs. */
#include <inttypes.h>

#include "behaviour/code.h"

struct value *value_error(struct arena *arena)
{
    return NEW(arena, value, .kind = VALUE_ERROR);
}

struct value *value_constant(struct arena *arena, sl_wide constant, struct type type)
{
    return NEW(arena, value, .kind = VALUE_CONSTANT, .type = type,
               .constant = type.width ? sl_wide_low(constant, type.width) : constant);
}

struct value *value_variable(struct arena *arena, struct variable *variable)
{
    return NEW(arena, value, .kind = VALUE_VARIABLE, .type = variable->type, .variable = variable);
}

value_list value_list_keep(struct arena *arena, value_list list)
{
    value_list kept = {0};
    FOR_EACH (value, list)
        PUSH(arena, kept, value);
    return kept;
}

/* The result may have bits above its width. A, B and C are the values of its arguments. */
static sl_wide apply(const struct value *value, sl_wide a, sl_wide b, sl_wide c)
{
    struct type type = value->arguments.items[0]->type;
    unsigned width = type.width ? type.width : MAX_WIDTH; /* an open constant has them all */
    bool is_signed = type.flavour == FLAVOUR_SIGNED;
    sl_wide sign = (sl_wide)is_signed << (width - 1);
    bool less = (a ^ sign) < (b ^ sign);
    switch (value->operation) {
    case OP_ADD:
        return a + b;
    case OP_SUBTRACT:
        return a - b;
    case OP_MULTIPLY:
        return a * b;
    case OP_DIVIDE:
        return is_signed ? sl_wide_divide_signed(a, b, width) : sl_wide_divide(a, b, width);
    case OP_REMAINDER:
        return is_signed ? sl_wide_remainder_signed(a, b, width) : sl_wide_remainder(a, b, width);
    case OP_AND:
    case OP_BOTH:
        return a & b;
    case OP_OR:
    case OP_EITHER:
        return a | b;
    case OP_XOR:
        return a ^ b;
    case OP_SHIFT_LEFT:
        return sl_wide_shift_left(a, b, width);
    case OP_SHIFT_RIGHT:
        return is_signed ? sl_wide_shift_right_signed(a, b, width)
                         : sl_wide_shift_right(a, b, width);
    case OP_EQUAL:
        return a == b;
    case OP_NOT_EQUAL:
        return a != b;
    case OP_LESS:
        return less;
    case OP_LESS_EQUAL:
        return less || a == b;
    case OP_GREATER:
        return !less && a != b;
    case OP_GREATER_EQUAL:
        return !less;
    case OP_CONCATENATE:
        return a << (value->type.width - width) | b;
    case OP_NEGATE:
        return -a;
    case OP_COMPLEMENT:
    case OP_NOT:
        return ~a;
    case OP_CHOICE:
        return a ? b : c;
    case OP_INDEX:
    case OP_SLICE:
        return a >> value->low;
    case OP_ZERO_EXTEND:
        return a;
    case OP_SIGN_EXTEND:
        return sl_wide_signed(a, width);
    case OP_MIN:
        return less ? a : b;
    case OP_MAX:
        return less ? b : a;
    case OP_SATURATING_ADD:
        return is_signed ? sl_wide_sat_add_signed(a, b, width) : sl_wide_sat_add(a, b, width);
    case OP_SATURATING_SUBTRACT:
        return is_signed ? sl_wide_sat_sub_signed(a, b, width) : sl_wide_sat_sub(a, b, width);
    case OP_LEADING_ZEROS:
        return sl_wide_leading_zeros(a, width);
    case OP_TRAILING_ZEROS:
        return sl_wide_trailing_zeros(a, width);
    case OP_COUNT_ONES:
        return sl_wide_count_ones(a, width);
    }
    return 0;
}

sl_wide value_evaluate(const struct value *value,
                       uint64_t (*operand)(const struct field *field, const void *context),
                       const void *context)
{
    if (value->kind == VALUE_OPERAND && operand)
        return operand(value->field, context);
    if (value->kind != VALUE_OPERATION)
        return value->constant;
    sl_wide arguments[3] = {0};
    for (size_t i = 0; i < value->arguments.count; i++)
        arguments[i] = value_evaluate(value->arguments.items[i], operand, context);
    return sl_wide_low(apply(value, arguments[0], arguments[1], arguments[2]), value->type.width);
}

static struct value *fold(struct arena *arena, struct value *value)
{
    FOR_EACH (argument, value->arguments)
        if (argument->kind != VALUE_CONSTANT)
            return value;
    return value_constant(arena, value_evaluate(value, NULL, NULL), value->type);
}

struct value *value_operation(struct arena *arena, enum operation operation, struct type type,
                              value_list arguments)
{
    FOR_EACH (argument, arguments)
        if (argument->kind == VALUE_ERROR)
            return argument;
    return fold(arena, NEW(arena, value, .kind = VALUE_OPERATION, .type = type,
                           .operation = operation, .arguments = value_list_keep(arena, arguments)));
}

struct value *value_slice(struct arena *arena, struct value *whole, unsigned low, unsigned width)
{
    if (whole->kind == VALUE_ERROR)
        return whole;
    return fold(arena, NEW(arena, value, .kind = VALUE_OPERATION, .type.width = width,
                           .operation = OP_SLICE, .low = low,
                           .arguments = value_list_keep(arena, VALUES(whole))));
}

static bool fold_open_shift(bool left, sl_signed_wide a, sl_signed_wide b, sl_signed_wide *result)
{
    unsigned count = (sl_wide)b < MAX_WIDTH ? b : MAX_WIDTH - 1;
    *result = left ? (sl_signed_wide)((sl_wide)a << count) : a >> count;
    return !left || (*result >> count == a && (a == 0 || count == b));
}

bool value_fold_open(enum operation operation, sl_signed_wide a, sl_signed_wide b,
                     sl_signed_wide *result)
{
    switch (operation) {
    case OP_ADD:
        return !__builtin_add_overflow(a, b, result);
    case OP_SUBTRACT:
        return !__builtin_sub_overflow(a, b, result);
    case OP_NEGATE:
        return !__builtin_sub_overflow(0, a, result);
    case OP_MULTIPLY:
        return !__builtin_mul_overflow(a, b, result);
    case OP_SHIFT_LEFT:
    case OP_SHIFT_RIGHT:
        return fold_open_shift(operation == OP_SHIFT_LEFT, a, b, result);
    default: {
        /* The rest cannot grow, so they are the operations on the widest signed values. */
        struct value argument = {.type.flavour = FLAVOUR_SIGNED};
        struct value whole = {.operation = operation, .arguments = VALUES(&argument)};
        *result = apply(&whole, a, b, 0);
        return true;
    }
    }
}

const char *value_describe_constant(struct arena *arena, const struct value *value)
{
    bool negative = !value->type.width && (sl_signed_wide)value->constant < 0;
    sl_wide size = negative ? -value->constant : value->constant;
    const char *sign = negative ? "-" : "";
    if (size >> 64)
        return arena_format(arena, "%s%#" PRIx64 "%016" PRIx64, sign, (uint64_t)(size >> 64),
                            (uint64_t)size);
    return arena_format(arena, size >> 32 ? "%s%#" PRIx64 : "%s%" PRIu64, sign, (uint64_t)size);
}

bool value_is_operation(const struct value *value, enum operation operation)
{
    return value->kind == VALUE_OPERATION && value->operation == operation;
}

bool value_is_array(const struct value *value)
{
    return value->kind == VALUE_STORAGE &&
           value->arguments.count < value->storage->dimensions.count;
}

unsigned width_for(uint64_t count)
{
    return count <= 2 ? 1 : 64 - __builtin_clzll(count - 1);
}

unsigned width_in_bytes(unsigned width)
{
    return width <= 8 ? 1 : 1U << (width_for(width) - 3);
}
