/* Checks the code through which a debugger reads and writes a register. */
#include "behaviour/effects.h"
#include "behaviour/scope.h"
#include "model/isa.h"
#include "support/symbol.h"

#define MAX_VIEWED 4096

static struct scope begin_accessor(struct component *component, const char *verb, struct name name)
{
    struct scope scope = scope_start(component, REALM_PAUSED);
    const char *symbol = symbol_claim_suffix(scope.arena, &component->behaviour.symbols,
                                             arena_format(scope.arena, "%s_%s", verb, name.text));
    scope.function = NEW(scope.arena, function, .name = name, .symbol = symbol);
    scope.actions = &scope.function->body;
    return scope;
}

static struct value *take_parameter(const struct scope *scope, const char *name, struct type type)
{
    struct value *parameter = scope_variable(scope, name, type);
    PUSH(scope->arena, scope->function->parameters, parameter->variable);
    return parameter;
}

/* The element of ARRAY that the accessor's first parameter selects. */
static struct value *take_element(const struct scope *scope, const struct value *array)
{
    struct value *element = NEW(scope->arena, value, .kind = VALUE_STORAGE, .type = array->type,
                                .at = array->at, .storage = array->storage);
    FOR_EACH (index, array->arguments)
        PUSH(scope->arena, element->arguments, index);
    PUSH(scope->arena, element->arguments, take_parameter(scope, "index", BITS(32)));
    return element;
}

static bool is_writable(const struct isa *isa, const struct value *target)
{
    if (target->kind == VALUE_PRIMITIVE && target->primitive == PRIMITIVE_READ_CONTROL) {
        FOR_EACH (control, isa->controls)
            if (control.number == target->arguments.items[0]->constant)
                return control.write;
    }
    while (value_is_operation(target, OP_SLICE))
        target = target->arguments.items[0];
    return target->kind == VALUE_STORAGE ||
           (target->kind == VALUE_PRIMITIVE &&
            (target->primitive <= PRIMITIVE_NEXT_PC || target->primitive == PRIMITIVE_FLOAT_FLAGS));
}

static void derive_write(struct component *component, struct name name,
                         const struct expression *expression, struct view *view)
{
    struct scope scope = begin_accessor(component, "write", name);
    struct value *target = check_target(&scope, expression);
    if (!is_writable(component->isa, target))
        return;
    if (value_is_array(target))
        target = take_element(&scope, target);
    assign(&scope, target, take_parameter(&scope, "value", target->type), name.at);
    effects_infer(scope.function);
    view->write = scope.function;
}

/* Without a width, the view takes the value's, or else that of an address. */
static bool derive_read(struct component *component, struct name name,
                        const struct expression *expression, struct view *view)
{
    struct scope scope = begin_accessor(component, "read", name);
    struct value *value = check_any(&scope, expression);
    if (value_is_array(value)) {
        view->array = value->storage;
        uint64_t count = view->array->dimensions.items[value->arguments.count];
        if (value->arguments.count + 1 != view->array->dimensions.count || count > MAX_VIEWED)
            return report_error(component->diagnostics, expression->at,
                                "gdb can be shown one row of at most %d elements", MAX_VIEWED);
        if (view->count && view->count != count)
            return report_error(component->diagnostics, expression->at,
                                "this has %u elements; the count can be left out", (unsigned)count);
        view->count = count;
        value = take_element(&scope, value);
    }
    if (!view->width)
        view->width = value->type.width ? value->type.width : component->isa->address_width;
    value = settle(&scope, value, BITS(view->width));
    scope_act(&scope, (struct action){ACTION_RETURN, .value = value});
    scope.function->result = BITS(view->width);
    if (value->kind == VALUE_ERROR)
        return false;
    effects_infer(scope.function);
    view->read = scope.function;
    return true;
}

bool check_view(struct component *component, const struct view_syntax *syntax, struct view *view)
{
    size_t errors = component->diagnostics->errors;
    struct scope scope = scope_start(component, REALM_CONSTANT);
    const struct data_syntax *data = &syntax->data;
    *view = (struct view){.width = data->type ? check_type(&scope, data->type).width : 0};
    if (data->dimensions.count > 1)
        scope_error(&scope, data->dimensions.items[1]->at, "gdb's registers come in one row");
    else if (data->dimensions.count)
        check_range(&scope, data->dimensions.items[0], "the count", 1, MAX_VIEWED, &view->count);

    bool has_read = false;
    FOR_EACH (hook, syntax->hooks)
        has_read |= text_equal(hook->name.text, "read");
    if (has_read && data->initial)
        return report_error(component->diagnostics, data->initial->at,
                            "give either this value or read()");
    struct expression own = {EXPRESSION_NAME, syntax->name.at, .name = syntax->name};
    const struct expression *shown = data->initial ? data->initial : &own;
    if (has_read && !view->width)
        view->width = component->isa->address_width;
    if (!has_read && !derive_read(component, syntax->name, shown, view))
        return false;
    if (view->count && syntax->hooks.count)
        return report_error(component->diagnostics, syntax->name.at,
                            "only a single register can have hooks");

    const struct hook_rule rules[] = {
        {"read", "read()", .result_width = view->width, .paused = true},
        {"write", "write(value)", false, 1, {view->width}, .paused = true},
    };
    struct function *hooks[COUNT_OF(rules)] = {view->read};
    check_hooks(component, syntax->name, syntax->hooks, rules, COUNT_OF(rules), hooks);
    view->read = hooks[0];
    view->write = hooks[1];
    if (!has_read && !view->write && component->diagnostics->errors == errors)
        derive_write(component, syntax->name, shown, view);
    return component->diagnostics->errors == errors;
}
