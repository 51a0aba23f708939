#include "behaviour/scope.h"

#include "support/symbol.h"

/* These bound the generator's time and stack, whatever a description unrolls or chains. */
#define MAX_STEPS 1000000
#define MAX_DEPTH 1000
#define MAX_BINDINGS 1024

struct scope scope_start(struct component *component, enum realm realm)
{
    return (struct scope){.arena = component->arena, .component = component, .realm = realm};
}

void scope_bind(struct scope *scope, struct name name, struct value *value)
{
    unsigned count = scope->bindings ? scope->bindings->count + 1 : 1;
    scope->bindings = NEW(scope->arena, binding, name, value, scope->bindings, count);
    if (count == MAX_BINDINGS + 1) {
        scope_error(scope, name.at,
                    "at most %d variables can be in sight; move some into functions", MAX_BINDINGS);
        scope->component->behaviour.steps = MAX_STEPS;
    }
}

/* Past the limit nothing more is checked, so there is no need to look. */
struct value *scope_local(const struct scope *scope, const char *name)
{
    if (scope->bindings && scope->bindings->count > MAX_BINDINGS)
        return NULL;
    for (const struct binding *binding = scope->bindings; binding; binding = binding->outer)
        if (text_equal(binding->name.text, name))
            return binding->value;
    return NULL;
}

struct value *scope_error(const struct scope *scope, struct location at, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    report_error(scope->component->diagnostics, at, "%s",
                 arena_format_list(scope->arena, format, arguments));
    va_end(arguments);
    return value_error(scope->arena);
}

bool scope_charge(const struct scope *scope, struct location at, size_t steps)
{
    struct behaviour *behaviour = &scope->component->behaviour;
    if (behaviour->steps >= MAX_STEPS || diagnostics_give_up(scope->component->diagnostics))
        return false;
    return (behaviour->steps += steps) < MAX_STEPS ||
           report_error(scope->component->diagnostics, at,
                        "with its calls and loops written out, this description passes %d "
                        "operations here",
                        MAX_STEPS);
}

bool scope_enter(const struct scope *scope, struct location at)
{
    struct behaviour *behaviour = &scope->component->behaviour;
    if (!scope_charge(scope, at, 1))
        return false;
    if (behaviour->depth >= MAX_DEPTH)
        return report_error(scope->component->diagnostics, at,
                            "blocks, calls and definitions nest more than %d deep here, where each "
                            "arm and value of a `match` is a level",
                            MAX_DEPTH);
    behaviour->depth++;
    return true;
}

void scope_leave(const struct scope *scope)
{
    scope->component->behaviour.depth--;
}

struct action *scope_act(const struct scope *scope, struct action action)
{
    struct action *kept = arena_allocate(scope->arena, sizeof *kept);
    *kept = action;
    PUSH(scope->arena, *scope->actions, kept);
    return kept;
}

struct value *scope_variable(const struct scope *scope, const char *name, struct type type)
{
    const char *symbol = symbol_claim(scope->arena, &scope->function->symbols, name);
    return value_variable(scope->arena,
                          NEW(scope->arena, variable, .symbol = symbol, .type = type));
}

static const char *temporary_name(const struct value *value)
{
    if (value->kind == VALUE_CALL)
        return value->function->name.text;
    return value->kind == VALUE_PRIMITIVE && value->primitive == PRIMITIVE_LOAD ? "loaded"
                                                                                : "value";
}

struct value *scope_hoist(const struct scope *scope, struct value *value)
{
    if (value->kind == VALUE_ERROR || value->kind == VALUE_CONSTANT)
        return value;
    if (!value->type.width) {
        scope_act(scope, (struct action){.kind = ACTION_PERFORM, .value = value});
        return value;
    }
    struct value *result = scope_variable(scope, temporary_name(value), value->type);
    result->variable->definition = value;
    result->at = value->at;
    scope_act(scope, (struct action){.kind = ACTION_DECLARE, .target = result, .value = value});
    return result;
}
