/* Checks functions, hooks and calls. A function is checked once for each set of argument widths. */
#include <string.h>

#include "behaviour/effects.h"
#include "behaviour/scope.h"
#include "model/isa.h"
#include "support/symbol.h"

/* Calls are inlined, so this bounds the C compiler's work. */
#define MAX_WEIGHT 200000

static struct scope code_scope(struct component *component)
{
    static const enum realm realms[KIND_COUNT] = {[KIND_ISA] = REALM_ISA,
                                                  [KIND_ABI] = REALM_ABI,
                                                  [KIND_POLICY] = REALM_POLICY,
                                                  [KIND_PREFETCHER] = REALM_PREFETCHER};
    return scope_start(component,
                       realms[component->kind] ? realms[component->kind] : REALM_PREDICTOR);
}

static void begin_function(struct scope *scope, struct name name, const char *symbol)
{
    scope->function = NEW(scope->arena, function, .name = name, .symbol = symbol);
    scope->actions = &scope->function->body;
}

/* An ABI's functions are written beside those that it calls of its ISA. */
static const char *claim_symbol(const struct scope *scope, const char *name)
{
    struct component *owner =
        scope->component->isa ? scope->component->isa->component : scope->component;
    return symbol_claim_suffix(scope->arena, &owner->behaviour.symbols, name);
}

static void add_parameter(struct scope *scope, struct name name, struct type type)
{
    if (scope_local(scope, name.text))
        scope_error(scope, name.at, "'%s' is already the name of a parameter or of its width",
                    name.text);
    struct value *parameter = scope_variable(scope, name.text, type);
    PUSH(scope->arena, scope->function->parameters, parameter->variable);
    scope_bind(scope, name, parameter);
}

static struct function *finish_function(const struct scope *scope, statement_list body)
{
    struct function *function = scope->function;
    struct diagnostics *diagnostics = scope->component->diagnostics;
    size_t errors = diagnostics->errors;
    check_block(*scope, body);
    effects_infer(function);
    if (function->weight > MAX_WEIGHT) {
        scope_error(scope, function->name.at,
                    "with its calls and loops written out, '%s' has more than %d operations",
                    function->name.text, MAX_WEIGHT);
        *function = (struct function){.name = function->name, .result = function->result};
    } else if (function->result.width && diagnostics->errors == errors &&
               effects_paths_without(function->body, PRIMITIVE_SET(PRIMITIVE_RAISE)) &
                   ENDING_FALLS) {
        scope_error(scope, function->name.at, "'%s' can reach its end without returning a value",
                    function->name.text);
    }
    return function;
}

/* The name in `bits(w)`, if it means nothing yet and so stands for the argument's width. */
static const struct name *generic_width(const struct scope *scope, const struct expression *type)
{
    if (!type || type->kind != EXPRESSION_CALL || type->operands.count != 1 ||
        type->operands.items[0]->kind != EXPRESSION_NAME)
        return NULL;
    const struct name *name = &type->operands.items[0]->name;
    const struct component *component = scope->component;
    bool known = scope_local(scope, name->text) || component_setting(component, name->text) ||
                 (component->given_name && text_equal(name->text, component->given_name)) ||
                 (component->isa && component_setting(component->isa->component, name->text));
    return known ? NULL : name;
}

static bool has_types(const struct function *function, const struct type *types)
{
    for (size_t i = 0; i < function->parameters.count; i++)
        if (function->parameters.items[i]->type.width != types[i].width)
            return false;
    return true;
}

/* INNER has the generic widths bound. Gives NULL after an error in the signature. */
static struct function *instantiate(struct scope inner, struct entry *entry, struct type **types)
{
    const struct member *member = entry->member;
    parameter_list parameters = member->code.parameters;
    *types = arena_allocate(inner.arena, parameters.count * sizeof **types);
    bool typed = true;
    for (size_t i = 0; i < parameters.count; i++) {
        if (parameters.items[i].type)
            (*types)[i] = check_type(&inner, parameters.items[i].type);
        else
            scope_error(&inner, parameters.items[i].name.at,
                        "a function's parameter needs a type, as in `%s: bits(64)`",
                        parameters.items[i].name.text);
        typed &= (*types)[i].width != 0;
    }
    struct type result = member->code.result ? check_type(&inner, member->code.result) : OPEN;
    if (!typed || (member->code.result && !result.width))
        return NULL;
    FOR_EACH (instance, entry->instances)
        if (has_types(instance, *types))
            return instance;

    begin_function(&inner, member->name,
                   claim_symbol(&inner, arena_format(inner.arena, "fn_%s", member->name.text)));
    inner.function->result = result;
    for (size_t i = 0; i < parameters.count; i++)
        add_parameter(&inner, parameters.items[i].name, (*types)[i]);
    entry->checking = true;
    struct function *function = finish_function(&inner, member->code.body);
    entry->checking = false;
    PUSH(inner.arena, entry->instances, function);
    PUSH(inner.arena, inner.component->behaviour.functions, function);
    return function;
}

bool check_argument_count(const struct scope *scope, const struct expression *call, size_t least,
                          size_t most, const char *usage)
{
    size_t count = call->operands.count;
    return (count >= least && count <= most) ||
           report_error(scope->component->diagnostics, call->at,
                        "this call has too %s arguments; write %s(%s)",
                        count < least ? "few" : "many", call->name.text, usage);
}

/* Binds each generic width in INNER, from the arguments that have a width and then the others. */
static bool infer_widths(const struct scope *scope, struct scope *inner, parameter_list parameters,
                         value_list arguments)
{
    for (int pass = 0; pass < 2; pass++) {
        for (size_t i = 0; i < arguments.count; i++) {
            const struct name *width = generic_width(inner, parameters.items[i].type);
            if (!width || (pass == 0 && !arguments.items[i]->type.width))
                continue;
            arguments.items[i] = settle_alone(scope, arguments.items[i]);
            if (arguments.items[i]->kind == VALUE_ERROR)
                return false;
            scope_bind(inner, *width,
                       value_constant(scope->arena, arguments.items[i]->type.width, OPEN));
        }
    }
    return true;
}

static struct value *call_function(const struct scope *scope, struct component *owner,
                                   struct entry *entry, const struct expression *call,
                                   bool wants_result)
{
    parameter_list parameters = entry->member->code.parameters;
    struct text usage = text_start(scope->arena);
    FOR_EACH (parameter, parameters)
        text_item(&usage, ", ", "%s", parameter.name.text);
    if (!(scope->realm & REALMS_OF_CODE))
        return scope_error(scope, call->at, "a function can be called only from code");
    if (entry->checking)
        return scope_error(scope, call->at, "'%s' cannot call itself; use a loop", call->name.text);
    if (!check_argument_count(scope, call, parameters.count, parameters.count, usage.data))
        return value_error(scope->arena);

    value_list arguments = {0};
    FOR_EACH (written, call->operands)
        PUSH(scope->arena, arguments, check_value(scope, written));
    struct scope inner = code_scope(owner);
    struct type *types = NULL;
    struct function *function = infer_widths(scope, &inner, parameters, arguments)
                                    ? instantiate(inner, entry, &types)
                                    : NULL;
    if (!function)
        return value_error(scope->arena);
    if (scope->realm & REALMS_OUTSIDE && function->effects & EFFECTS_OF_INSTRUCTIONS)
        return scope_error(
            scope, call->at,
            "'%s' jumps, annuls or makes a system call, which only an instruction can",
            call->name.text);
    for (size_t i = 0; i < arguments.count; i++)
        arguments.items[i] = settle(scope, arguments.items[i], types[i]);

    struct value *value = NEW(scope->arena, value, .kind = VALUE_CALL, .function = function,
                              .type = function->result, .arguments = arguments);
    if (!wants_result)
        scope_act(scope, (struct action){ACTION_PERFORM, .value = value});
    else if (function->result.width &&
             function->effects & ~(EFFECT_USES_STATE | EFFECT_USES_PC | EFFECT_USES_TIME))
        return scope_hoist(scope, value);
    return value;
}

/* Gives NULL unless CALL is an ABI's, of one of its ISA's functions. */
static struct value *call_into_isa(const struct scope *scope, const struct expression *call,
                                   bool wants_result)
{
    if (scope->realm != REALM_ABI || !text_starts_with(call->name.text, ISA_PREFIX))
        return NULL;
    struct component *owner = scope->component->isa->component;
    struct name name = {call->name.text + strlen(ISA_PREFIX), call->name.at};
    struct entry *entry = component_find(owner, SPACE_FUNCTION, name.text);
    if (entry)
        return call_function(scope, owner, entry, call, wants_result);
    component_report_unknown(owner, SPACE_FUNCTION, "function of the ISA", name);
    return value_error(scope->arena);
}

struct value *check_call(const struct scope *scope, const struct expression *call,
                         bool wants_result)
{
    struct entry *entry = component_find(scope->component, SPACE_FUNCTION, call->name.text);
    size_t actions = scope->actions ? scope->actions->count : 0;
    struct value *value = entry ? call_function(scope, scope->component, entry, call, wants_result)
                                : check_builtin_call(scope, call);
    if (!value)
        value = call_into_isa(scope, call, wants_result);
    if (!value) {
        struct suggestion suggestion = {.wanted = call->name.text};
        component_suggest(scope->component, SPACE_FUNCTION, &suggestion);
        suggest_builtins(scope, true, &suggestion);
        return scope_error(scope, call->name.at, "there is no function named '%s'%s",
                           call->name.text, suggestion_text(scope->arena, &suggestion, ""));
    }
    if (wants_result && !value->type.width &&
        (value->kind == VALUE_CALL || value->kind == VALUE_PRIMITIVE))
        return scope_error(scope, call->at, "'%s' gives no value", call->name.text);
    if (!wants_result && value->kind != VALUE_ERROR && scope->actions &&
        scope->actions->count == actions)
        return scope_error(scope, call->at, "'%s' changes nothing; assign its result",
                           call->name.text);
    return value;
}

static struct function *check_hook(struct component *component, struct name owner,
                                   const struct member *member, const struct hook_rule *rule)
{
    struct scope scope =
        rule->paused ? scope_start(component, REALM_PAUSED) : code_scope(component);
    const struct code_syntax *code = &member->code;
    if (code->parameters.count != rule->parameter_count) {
        scope_error(&scope, member->name.at, "this hook is written %s", rule->usage);
        return NULL;
    }
    const char *name = component->kind == KIND_ISA
                           ? arena_format(scope.arena, "%s_%s", rule->name, owner.text)
                           : rule->name;
    begin_function(&scope, member->name, claim_symbol(&scope, name));
    if (rule->index.name)
        scope_bind(&scope, *rule->index.name, value_constant(scope.arena, rule->index.value, OPEN));
    for (size_t i = 0; i <= rule->parameter_count; i++) {
        bool result = i == rule->parameter_count;
        const struct expression *type = result ? code->result : code->parameters.items[i].type;
        unsigned width = result ? rule->result_width : rule->parameter_widths[i];
        unsigned written = type ? check_type(&scope, type).width : 0;
        if (written && written != width && width != ANY_WIDTH)
            scope_error(&scope, type->at, "this has %u bits in %s; the type can be left out", width,
                        rule->usage);
        if (!result)
            add_parameter(&scope, code->parameters.items[i].name, BITS(width));
    }
    scope.function->result = BITS(rule->result_width);
    struct function *function = finish_function(&scope, code->body);
    if (rule->result_width == ANY_WIDTH)
        function->result = BITS(64);
    if (!rule->paused)
        PUSH(scope.arena, component->behaviour.functions, function);
    return function;
}

void check_hooks(struct component *component, struct name owner, member_list members,
                 const struct hook_rule *rules, size_t count, struct function **hooks)
{
    string_list usages = {0};
    for (size_t i = 0; i < count; i++)
        PUSH(component->arena, usages, rules[i].usage);
    bool *present = arena_allocate(component->arena, count + 1);
    FOR_EACH (member, members) {
        struct suggestion suggestion = {.wanted = member->name.text};
        size_t i = 0;
        while (i < count && !text_equal(rules[i].name, member->name.text))
            suggestion_offer(&suggestion, rules[i++].name);
        /* A trap can have the name of another hook, and its rule comes later. */
        for (size_t k = i; k < count && member->kind == MEMBER_HOOK; k++)
            if (text_equal(rules[k].name, member->name.text) &&
                rules[k].parameter_count == member->code.parameters.count)
                i = k;
        if (i == count || member->kind != MEMBER_HOOK)
            report_error(
                component->diagnostics, member->name.at,
                "'%s' is not a hook here, where there are %s%s", member->name.text,
                text_enumerate(component->arena, usages, "and"),
                suggestion_text(component->arena, &suggestion, ". A function starts with `fn`"));
        else if (present[i])
            report_error(component->diagnostics, member->name.at, "'%s' is given twice",
                         member->name.text);
        else
            hooks[i] = check_hook(component, owner, member, &rules[i]);
        present[i] = true;
    }
    for (size_t i = 0; i < count; i++)
        if (rules[i].required && !present[i])
            report_error(component->diagnostics, owner.at, "'%s' needs the hook %s { ... }",
                         owner.text, rules[i].usage);
}

/* One with generic widths has no meaning until it is called. */
static void check_unused_function(struct component *component, struct entry *entry)
{
    struct scope scope = code_scope(component);
    FOR_EACH (parameter, entry->member->code.parameters)
        if (generic_width(&scope, parameter.type))
            return;
    struct type *types;
    instantiate(scope, entry, &types);
}

void check_unused_functions(struct component *component)
{
    FOR_EACH (entry, component->entries)
        if (!entry->removed && entry->member->kind == MEMBER_FUNCTION && !entry->instances.count)
            check_unused_function(component, entry);
}

static bool has_hook(const struct component *component, const char *name)
{
    FOR_EACH (entry, component->entries)
        if (!entry->removed && entry->member->kind == MEMBER_HOOK &&
            text_equal(entry->member->name.text, name))
            return true;
    return false;
}

void check_component_hooks(struct component *component, const struct hook_rule *rules, size_t count,
                           struct function **hooks)
{
    member_list members = {0};
    FOR_EACH (entry, component->entries) {
        if (!entry->removed && entry->member->kind == MEMBER_HOOK)
            PUSH(component->arena, members, (struct member *)entry->member);
        if (entry->removed || entry->member->kind != MEMBER_FUNCTION)
            continue;
        for (size_t i = 0; i < count; i++) {
            if (!rules[i].shares_name && text_equal(entry->member->name.text, rules[i].name) &&
                !has_hook(component, rules[i].name)) {
                report_error(component->diagnostics, entry->member->name.at,
                             "a hook has no `fn`; write %s { ... }", rules[i].usage);
                return;
            }
        }
    }
    check_hooks(component, component->declaration->name, members, rules, count, hooks);
    check_unused_functions(component);
}

struct function *check_instruction_body(struct instruction *instruction, statement_list body)
{
    struct scope scope = scope_start(instruction->isa->component, REALM_INSTRUCTION);
    scope.instruction = instruction;
    begin_function(&scope, instruction->name, instruction->symbol);
    struct function *function = finish_function(&scope, body);
    scope_charge(&scope, instruction->name.at, function->weight);
    return function;
}
