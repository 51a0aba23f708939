/* Evaluates what must be known when the simulator is generated. */
#include <string.h>

#include "behaviour/scope.h"

struct value *check_constant(struct component *component, const struct expression *expression)
{
    struct scope scope = scope_start(component, REALM_CONSTANT);
    struct value *value = check_bits(&scope, expression);
    return value->kind == VALUE_CONSTANT ? value : settle_alone(&scope, value);
}

bool check_constant_truth(struct component *component, const struct expression *expression,
                          bool *truth)
{
    struct scope scope = scope_start(component, REALM_CONSTANT);
    const struct value *value = check_typed(&scope, expression, TRUTH);
    *truth = value->constant;
    return value->kind == VALUE_CONSTANT;
}

bool check_constant_range(struct component *component, const struct expression *expression,
                          const char *what, uint64_t least, uint64_t most, uint64_t *number)
{
    struct scope scope = scope_start(component, REALM_CONSTANT);
    return check_range(&scope, expression, what, least, most, number);
}

bool check_single(const struct setting *setting)
{
    return setting->values.count == 1 ||
           report_error(setting->home->diagnostics, setting->values.items[1]->at,
                        "'%s' takes one value, not a list", setting->key.text);
}

struct value *check_setting(struct setting *setting)
{
    struct scope scope = scope_start(setting->home, REALM_CONSTANT);
    if (setting->value)
        return setting->value;
    if (setting->evaluating)
        return scope_error(&scope, setting->key.at, "the value of '%s' depends on itself",
                           setting->key.text);
    const char *dot = strrchr(setting->key.text, '.');
    if (dot)
        scope.block = arena_copy(scope.arena, setting->key.text, dot + 1 - setting->key.text);

    setting->evaluating = true;
    struct value *value = check_single(setting) ? check_bits(&scope, setting->values.items[0])
                                                : value_error(scope.arena);
    setting->value = value->kind == VALUE_CONSTANT ? value : settle_alone(&scope, value);
    setting->evaluating = false;
    return setting->value;
}
