/* Checks expressions. */
#include <inttypes.h>

#include "behaviour/scope.h"
#include "model/isa.h"

#define MAX_INDEX_WIDTH 64

struct value *check_value(const struct scope *scope, const struct expression *expression)
{
    struct value *value = check_any(scope, expression);
    if (value_is_array(value))
        return scope_error(scope, expression->at,
                           "'%s' is an array; choose an element with [INDEX]",
                           value->storage->name.text);
    return value;
}

struct value *check_bits(const struct scope *scope, const struct expression *expression)
{
    struct value *value = check_value(scope, expression);
    return value->type.flavour == FLAVOUR_TIME ? settle(scope, value, BITS(64)) : value;
}

struct value *check_typed(const struct scope *scope, const struct expression *expression,
                          struct type type)
{
    struct value *value = check_value(scope, expression);
    return type.width ? settle(scope, value, type) : value_error(scope->arena);
}

bool check_range(const struct scope *scope, const struct expression *expression, const char *what,
                 uint64_t least, uint64_t most, uint64_t *number)
{
    const struct value *value = check_bits(scope, expression);
    *number = least;
    if (value->kind == VALUE_ERROR)
        return false;
    if (value->kind != VALUE_CONSTANT)
        return report_error(scope->component->diagnostics, expression->at, "%s must be a constant",
                            what);
    if (value->constant < least || value->constant > most)
        return report_error(scope->component->diagnostics, expression->at,
                            "%s must be from %" PRIu64 " to %" PRIu64 ", not %s", what, least, most,
                            value_describe_constant(scope->arena, value));
    *number = value->constant;
    return true;
}

/* An index or a shift count, which may have any width. */
static struct value *check_count(const struct scope *scope, const struct expression *expression)
{
    struct value *count = check_bits(scope, expression);
    if (is_open_constant(count) && (sl_signed_wide)count->constant < 0)
        return scope_error(scope, expression->at, "this cannot be negative, but it is %s",
                           value_describe_constant(scope->arena, count));
    if (count->kind != VALUE_ERROR && !count->type.width)
        count = count->kind == VALUE_OPERATION && count->natural
                    ? settle_alone(scope, count)
                    : settle(scope, count, BITS(MAX_INDEX_WIDTH));
    if (count->type.width > MAX_INDEX_WIDTH)
        return scope_error(scope, expression->at,
                           "an index or a shift count has at most %d bits; take a slice",
                           MAX_INDEX_WIDTH);
    return count;
}

static struct value *check_element(const struct scope *scope, const struct value *array,
                                   const struct expression *written)
{
    struct value *index = check_count(scope, written);
    uint64_t size = array->storage->dimensions.items[array->arguments.count];
    if (index->kind == VALUE_ERROR)
        return index;
    if (index->kind == VALUE_CONSTANT && index->constant >= size)
        return scope_error(scope, written->at, "the last index of '%s' is %" PRIu64 ", not %s",
                           array->storage->name.text, size - 1,
                           value_describe_constant(scope->arena, index));
    struct value *element = NEW(scope->arena, value, .kind = VALUE_STORAGE, .type = array->type,
                                .storage = array->storage,
                                .arguments = value_list_keep(scope->arena, array->arguments));
    PUSH(scope->arena, element->arguments, index);
    return element;
}

struct value *check_selection(const struct scope *scope, const struct expression *expression,
                              struct value *whole)
{
    struct expression *const *operands = expression->operands.items;
    if (value_is_array(whole) && expression->operation == OP_INDEX)
        return check_element(scope, whole, operands[1]);
    if (value_is_array(whole))
        return scope_error(scope, expression->at, "an array cannot be sliced; choose one element");
    whole = is_open_constant(whole)               ? settle(scope, whole, BITS(MAX_WIDTH))
            : whole->type.flavour == FLAVOUR_TIME ? settle(scope, whole, BITS(64))
                                                  : settle_alone(scope, whole);
    if (whole->kind == VALUE_ERROR)
        return whole;

    unsigned width = whole->type.width;
    if (expression->operation == OP_INDEX) {
        struct value *bit = check_count(scope, operands[1]);
        if (bit->kind != VALUE_CONSTANT) {
            whole = value_slice(scope->arena, whole, 0, width);
            whole = value_operation(scope->arena, OP_SHIFT_RIGHT, BITS(width), VALUES(whole, bit));
            return value_slice(scope->arena, whole, 0, 1);
        }
        if (bit->constant >= width)
            return scope_error(scope, operands[1]->at, "the highest bit here is %u, not %s",
                               width - 1, value_describe_constant(scope->arena, bit));
        return value_slice(scope->arena, whole, bit->constant, 1);
    }
    uint64_t high, low;
    if (!check_range(scope, operands[1], "the high bit of this slice", 0, width - 1, &high) ||
        !check_range(scope, operands[2], "the low bit of this slice", 0, width - 1, &low))
        return value_error(scope->arena);
    if (low > high)
        return scope_error(scope, location_span(operands[1]->at, operands[2]->at),
                           "a slice has its high bit first: write [%u:%u]", (unsigned)low,
                           (unsigned)high);
    return value_slice(scope->arena, whole, low, high - low + 1);
}

static struct value *check_shift(const struct scope *scope, const struct expression *expression)
{
    struct value *a = check_bits(scope, expression->operands.items[0]);
    struct value *count = check_count(scope, expression->operands.items[1]);
    if (is_open_constant(a) && count->kind == VALUE_CONSTANT)
        return combine(scope, expression->operation, a,
                       value_constant(scope->arena, count->constant, OPEN), expression->at);
    if (!a->type.width)
        return open_operation(scope, expression->operation, VALUES(a, count));
    return value_operation(scope->arena, expression->operation, a->type, VALUES(a, count));
}

static struct value *check_concatenation(const struct scope *scope,
                                         const struct expression *expression)
{
    struct value *parts[2];
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        parts[i] = check_bits(scope, expression->operands.items[i]);
        if (parts[i]->kind != VALUE_ERROR && !parts[i]->type.width)
            parts[i] = scope_error(scope, parts[i]->at,
                                   "each side of ++ needs a width of its own, as 0b01 and "
                                   "zext(x, 8) have");
    }
    unsigned width = parts[0]->type.width + parts[1]->type.width;
    if (width > MAX_WIDTH)
        return scope_error(scope, expression->at, "this has %u bits; a value has at most %d", width,
                           MAX_WIDTH);
    return value_operation(scope->arena, OP_CONCATENATE, BITS(width), VALUES(parts[0], parts[1]));
}

static struct value *check_unary(const struct scope *scope, const struct expression *expression)
{
    enum operation operation = expression->operation;
    struct value *a = check_bits(scope, expression->operands.items[0]);
    if (operation == OP_NOT)
        a = settle(scope, a, TRUTH);
    if (is_open_constant(a))
        return combine(scope, operation, a, a, expression->at);
    return a->type.width ? value_operation(scope->arena, operation, a->type, VALUES(a))
                         : open_operation(scope, operation, VALUES(a));
}

/* Puts the effects of each arm under CONDITION. Their results are declared before, so that they
 * outlive the arms. Gives what stands for the condition afterwards. */
static struct value *guard_effects(const struct scope *scope, struct value *condition,
                                   action_list when_true, action_list when_false)
{
    if (!when_true.count && !when_false.count)
        return condition;
    condition = scope_hoist(scope, condition);
    action_list arms[] = {when_true, when_false}, kept[2] = {0};
    for (size_t i = 0; i < COUNT_OF(arms); i++) {
        FOR_EACH (action, arms[i]) {
            if (action->kind == ACTION_DECLARE) {
                scope_act(scope, (struct action){.kind = ACTION_DECLARE, .target = action->target});
                action->kind = ACTION_ASSIGN;
            }
            if (action->value)
                PUSH(scope->arena, kept[i], action);
        }
    }
    scope_act(scope, (struct action){ACTION_IF, .value = condition, .body = kept[0],
                                     .otherwise = kept[1]});
    return condition;
}

static struct value *check_arm(struct scope scope, const struct expression *expression,
                               action_list *effects)
{
    scope.actions = effects;
    return check_value(&scope, expression);
}

/* A side that a constant rules out is not checked, so it may be for other widths. */
static struct value *check_logic(const struct scope *scope, const struct expression *expression)
{
    bool both = expression->operation == OP_BOTH;
    struct value *a = check_typed(scope, expression->operands.items[0], TRUTH);
    if (a->kind == VALUE_CONSTANT)
        return a->constant == both ? check_typed(scope, expression->operands.items[1], TRUTH) : a;
    if (a->kind == VALUE_ERROR) {
        check_value(scope, expression->operands.items[1]);
        return a;
    }
    action_list effects[2] = {0};
    struct value *b =
        settle(scope, check_arm(*scope, expression->operands.items[1], &effects[!both]), TRUTH);
    a = guard_effects(scope, a, effects[0], effects[1]);
    return value_operation(scope->arena, expression->operation, TRUTH, VALUES(a, b));
}

static struct value *check_choice(const struct scope *scope, const struct expression *expression)
{
    struct expression *const *operands = expression->operands.items;
    struct value *condition = check_typed(scope, operands[0], TRUTH);
    if (condition->kind == VALUE_CONSTANT)
        return check_value(scope, operands[condition->constant ? 1 : 2]);
    action_list effects[2] = {0};
    struct value *a = check_arm(*scope, operands[1], &effects[0]);
    struct value *b = check_arm(*scope, operands[2], &effects[1]);
    condition = guard_effects(scope, condition, effects[0], effects[1]);
    if (!a->type.width && !b->type.width)
        return open_operation(scope, OP_CHOICE, VALUES(condition, a, b));
    struct type type = a->type.width ? a->type : b->type;
    a = settle(scope, a, type);
    b = settle(scope, b, type);
    if (a->type.flavour != b->type.flavour)
        type.flavour = FLAVOUR_PLAIN;
    return value_operation(scope->arena, OP_CHOICE, type, VALUES(condition, a, b));
}

static struct value *check_operation(const struct scope *scope, const struct expression *expression)
{
    struct expression *const *operands = expression->operands.items;
    enum operation operation = expression->operation;
    switch (operation) {
    case OP_INDEX:
    case OP_SLICE:
        return check_selection(scope, expression, check_any(scope, operands[0]));
    case OP_SHIFT_LEFT:
    case OP_SHIFT_RIGHT:
        return check_shift(scope, expression);
    case OP_CONCATENATE:
        return check_concatenation(scope, expression);
    case OP_NEGATE:
    case OP_COMPLEMENT:
    case OP_NOT:
        return check_unary(scope, expression);
    case OP_BOTH:
    case OP_EITHER:
        return check_logic(scope, expression);
    case OP_CHOICE:
        return check_choice(scope, expression);
    default: {
        bool takes_times = operation >= OP_EQUAL && operation <= OP_GREATER_EQUAL;
        struct value *a = (takes_times ? check_value : check_bits)(scope, operands[0]);
        struct value *b = (takes_times ? check_value : check_bits)(scope, operands[1]);
        return combine(scope, operation, a, b, expression->at);
    }
    }
}

static struct value *check_kind(const struct scope *scope, const struct expression *expression)
{
    switch (expression->kind) {
    case EXPRESSION_NUMBER:
        return value_constant(scope->arena, expression->number.value,
                              BITS(expression->number.width));
    case EXPRESSION_NAME:
        return check_name(scope, expression->name,
                          scope->realm == REALM_DECODING ? USE_NUMBER : USE_READ);
    case EXPRESSION_CALL:
        return check_call(scope, expression, true);
    case EXPRESSION_OPERATION:
        return check_operation(scope, expression);
    default:
        return scope_error(scope, expression->at, "a number is needed here, not text");
    }
}

struct value *check_any(const struct scope *scope, const struct expression *expression)
{
    if (!scope_enter(scope, expression->at))
        return value_error(scope->arena);
    /* A name's value is shared among its uses, and each use has its own place. */
    struct value *value = arena_allocate(scope->arena, sizeof *value);
    *value = *check_kind(scope, expression);
    value->at = expression->at;
    scope_leave(scope);
    return value;
}

struct value *check_decoding(struct instruction *instruction, const struct expression *expression,
                             unsigned width)
{
    struct scope scope = scope_start(instruction->isa->component, REALM_DECODING);
    scope.instruction = instruction;
    return check_typed(&scope, expression, BITS(width));
}
