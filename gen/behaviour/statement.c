/* Checks statements, and lowers `match` and `for`. */
#include "behaviour/scope.h"
#include "model/isa.h"

#define MAX_UNROLLED 64
#define MAX_LOOP_LIMIT (UINT64_C(1) << 32)

static action_list check_nested(struct scope scope, statement_list statements)
{
    action_list actions = {0};
    scope.actions = &actions;
    check_block(scope, statements);
    return actions;
}

/* Without a type, an open constant stays one. */
static void check_let(struct scope *scope, const struct statement *statement)
{
    struct value *value;
    struct type type;
    if (statement->target) {
        type = check_type(scope, statement->target);
        value = check_typed(scope, statement->value, type);
    } else {
        value = check_value(scope, statement->value);
        if (!is_open_constant(value))
            value = settle_alone(scope, value);
        type = value->type;
    }
    if (type.width) {
        struct value *variable = scope_variable(scope, statement->name.text, type);
        variable->variable->definition = value;
        scope_act(scope, (struct action){ACTION_DECLARE, .target = variable, .value = value});
        value = variable;
    }
    scope_bind(scope, statement->name, value);
}

struct value *check_target(const struct scope *scope, const struct expression *written)
{
    if (written->kind == EXPRESSION_NAME)
        return check_name(scope, written->name, USE_WRITE);
    if (written->kind == EXPRESSION_OPERATION &&
        (written->operation == OP_INDEX || written->operation == OP_SLICE))
        return check_selection(scope, written, check_target(scope, written->operands.items[0]));
    return check_any(scope, written);
}

/* WHOLE with VALUE in place of its bits from LOW up. */
static struct value *insert(struct arena *arena, struct value *whole, struct value *value,
                            struct value *low)
{
    struct type type = BITS(whole->type.width);
    struct value *mask = value_constant(arena, sl_wide_ones(value->type.width), type);
    mask = value_operation(arena, OP_SHIFT_LEFT, type, VALUES(mask, low));
    mask = value_operation(arena, OP_COMPLEMENT, type, VALUES(mask));
    value = value_operation(arena, OP_ZERO_EXTEND, type, VALUES(value));
    value = value_operation(arena, OP_SHIFT_LEFT, type, VALUES(value, low));
    whole = value_operation(arena, OP_AND, type, VALUES(whole, mask));
    return value_operation(arena, OP_OR, type, VALUES(whole, value));
}

void assign(const struct scope *scope, struct value *target, struct value *value,
            struct location at)
{
    if (value_is_operation(target, OP_SLICE)) {
        struct value *whole = target->arguments.items[0];
        struct value *low = value_constant(scope->arena, target->low, BITS(64));
        if (value_is_operation(whole, OP_SHIFT_RIGHT) && target->type.width == 1 &&
            target->low == 0) {
            /* A bit that is chosen as the machine runs. */
            low = whole->arguments.items[1];
            whole = whole->arguments.items[0];
        }
        if (whole->kind == VALUE_REGISTER)
            whole->field->read = true;
        if (whole->kind == VALUE_PRIMITIVE && whole->primitive == PRIMITIVE_READ_CONTROL)
            scope_error(scope, at, "a control register can be assigned only as a whole");
        else
            assign(scope, whole, insert(scope->arena, whole, value, low), at);
    } else if (target->kind == VALUE_PRIMITIVE && target->primitive == PRIMITIVE_READ_CONTROL) {
        access_control(scope, target->arguments.items[0], value, at);
    } else if (target->kind == VALUE_PRIMITIVE && target->primitive == PRIMITIVE_FLOAT_FLAGS) {
        scope_hoist(scope, make_primitive(scope, PRIMITIVE_SET_FLOAT_FLAGS, OPEN, VALUES(value)));
    } else if (target->kind == VALUE_PRIMITIVE && target->primitive <= PRIMITIVE_NEXT_PC) {
        enum primitive set =
            target->primitive == PRIMITIVE_PC ? PRIMITIVE_SET_PC : PRIMITIVE_SET_NEXT_PC;
        if (scope->realm == REALM_PAUSED)
            scope_hoist(scope, make_primitive(scope, set, OPEN, VALUES(value)));
        else
            scope_error(scope, at, "the pc cannot be assigned; write jump(TARGET);");
    } else if (target->kind == VALUE_VARIABLE || target->kind == VALUE_REGISTER ||
               (target->kind == VALUE_STORAGE && !value_is_array(target))) {
        if (target->kind == VALUE_VARIABLE)
            target->variable->assigned = true;
        scope_act(scope, (struct action){ACTION_ASSIGN, .target = target, .value = value});
    } else if (target->kind != VALUE_ERROR) {
        scope_error(
            scope, at, "this cannot be assigned%s",
            target->kind == VALUE_CONSTANT
                ? ": it is a constant. A variable needs a type, as in `let x: bits(8) = 0;`, "
                  "and a value that lasts is `state x: bits(8);`"
            : value_is_array(target) ? " as a whole; assign its elements"
                                     : "; only registers, state and `let` values can");
    }
}

static void check_assignment(struct scope *scope, const struct statement *statement)
{
    struct value *target = check_target(scope, statement->target);
    /* A missing `let` is one mistake, however often the name is used. */
    if (target->kind == VALUE_ERROR && statement->target->kind == EXPRESSION_NAME)
        scope_bind(scope, statement->target->name, target);
    assign(scope, target, check_typed(scope, statement->value, target->type), statement->at);
}

/* The side that a constant rules out is not checked, so it may be for other widths. */
static void check_if(const struct scope *scope, const struct statement *statement)
{
    struct value *condition = check_typed(scope, statement->value, TRUTH);
    if (condition->kind == VALUE_CONSTANT) {
        check_block(*scope, condition->constant ? statement->body : statement->otherwise);
        return;
    }
    struct action *action = scope_act(scope, (struct action){ACTION_IF, .value = condition});
    action->body = check_nested(*scope, statement->body);
    action->otherwise = check_nested(*scope, statement->otherwise);
}

/* Whether SUBJECT is one of the arm's values. SEEN has those of the earlier arms. */
static struct value *check_arm_values(const struct scope *scope, struct value *subject,
                                      const struct statement *arm, struct table *seen)
{
    struct value *matches = NULL;
    FOR_EACH (written, arm->values) {
        struct value *value = check_bits(scope, written);
        if (subject->type.width)
            value = settle(scope, value, subject->type);
        if (value->kind == VALUE_CONSTANT) {
            const char *key = value_describe_constant(scope->arena, value);
            if (table_get(seen, key))
                scope_error(scope, written->at, "an earlier arm already matches %s", key);
            table_set(scope->arena, seen, key, value);
        } else if (value->kind != VALUE_ERROR) {
            scope_error(scope, written->at, "an arm of `match` takes constants");
        }
        value = combine(scope, OP_EQUAL, subject, value, written->at);
        matches = matches ? value_operation(scope->arena, OP_EITHER, TRUTH, VALUES(matches, value))
                          : value;
    }
    return matches;
}

static void check_match(struct scope scope, const struct statement *statement)
{
    struct value *subject = check_bits(&scope, statement->value);
    if (subject->kind != VALUE_CONSTANT)
        subject = scope_hoist(&scope, settle_alone(&scope, subject));
    struct table seen = {0};
    unsigned depth = 0, width = subject->type.width;
    FOR_EACH (arm, statement->body) {
        if (!scope_enter(&scope, arm->at))
            break;
        depth += 1 + arm->values.count;
        scope.component->behaviour.depth += arm->values.count;
        struct value *matches = check_arm_values(&scope, subject, arm, &seen);
        bool last = arm == statement->body.items[statement->body.count - 1];
        if (!matches && !last)
            scope_error(&scope, arm->at, "`else` must be the last arm");
        bool exhausts = width && width < 32 && seen.count == 1U << width;
        if (!matches || exhausts || (matches->kind == VALUE_CONSTANT && matches->constant)) {
            check_block(scope, arm->body);
            break;
        }
        if (matches->kind != VALUE_CONSTANT) {
            struct action *action = scope_act(&scope, (struct action){ACTION_IF, .value = matches});
            action->body = check_nested(scope, arm->body);
            scope.actions = &action->otherwise;
        }
    }
    scope.component->behaviour.depth -= depth;
}

/* A short loop is unrolled, which makes its variable a constant. */
static void check_for(const struct scope *scope, const struct statement *statement)
{
    uint64_t first, limit;
    if (!check_range(scope, statement->values.items[0], "the start of a loop", 0, MAX_LOOP_LIMIT,
                     &first) ||
        !check_range(scope, statement->values.items[1], "the end of a loop", 0, MAX_LOOP_LIMIT,
                     &limit))
        return;
    struct scope inner = *scope;
    if (limit > first + MAX_UNROLLED) {
        struct value *counter = scope_variable(scope, statement->name.text, BITS(width_for(limit)));
        scope_bind(&inner, statement->name, natural(scope, counter));
        scope_act(scope,
                  (struct action){ACTION_LOOP, .target = counter, .first = first, .limit = limit,
                                  .body = check_nested(inner, statement->body)});
        return;
    }
    size_t errors = scope->component->diagnostics->errors;
    for (uint64_t i = first; i < limit && scope->component->diagnostics->errors == errors; i++) {
        inner.bindings = scope->bindings;
        scope_bind(&inner, statement->name, value_constant(scope->arena, i, OPEN));
        check_block(inner, statement->body);
    }
}

static void check_return(const struct scope *scope, const struct statement *statement)
{
    const struct function *function = scope->function;
    struct value *value = NULL;
    if (!statement->value != !function->result.width) {
        scope_error(scope, statement->at, "'%s' %s", function->name.text,
                    statement->value ? "has no result to return" : "must return a value");
    } else if (function->result.width == ANY_WIDTH) {
        value = check_bits(scope, statement->value);
        if (value->type.width)
            value = open_operation(scope, OP_ZERO_EXTEND, VALUES(value));
        value->at = statement->value->at;
        value = settle(scope, value, BITS(64));
    } else if (statement->value) {
        value = check_typed(scope, statement->value, function->result);
    }
    scope_act(scope, (struct action){ACTION_RETURN, .value = value});
}

void check_block(struct scope scope, statement_list statements)
{
    FOR_EACH (statement, statements) {
        if (!scope_enter(&scope, statement->at))
            return;
        switch (statement->kind) {
        case STATEMENT_LET:
            check_let(&scope, statement);
            break;
        case STATEMENT_ASSIGN:
            check_assignment(&scope, statement);
            break;
        case STATEMENT_CALL:
            check_call(&scope, statement->value, false);
            break;
        case STATEMENT_IF:
            check_if(&scope, statement);
            break;
        case STATEMENT_MATCH:
        case STATEMENT_ARM:
            check_match(scope, statement);
            break;
        case STATEMENT_FOR:
            check_for(&scope, statement);
            break;
        case STATEMENT_RETURN:
            check_return(&scope, statement);
            break;
        }
        scope_leave(&scope);
    }
}
