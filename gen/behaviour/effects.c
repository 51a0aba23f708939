#include "behaviour/effects.h"

struct summary {
    unsigned effects;
    size_t weight;
};

unsigned primitive_effects(enum primitive primitive)
{
    switch (primitive) {
    case PRIMITIVE_PC:
    case PRIMITIVE_NEXT_PC:
        return EFFECT_USES_PC;
    case PRIMITIVE_JUMP:
        return EFFECT_USES_PC | EFFECT_JUMPS;
    case PRIMITIVE_ANNUL:
        return EFFECT_USES_PC | EFFECT_ANNULS;
    case PRIMITIVE_RARELY:
    case PRIMITIVE_FLOAT:
    case PRIMITIVE_FLOAT_CONVERT:
        return EFFECT_MAY_MISS;
    case PRIMITIVE_RAISE:
        return EFFECT_MAY_MISS | EFFECT_RAISES;
    case PRIMITIVE_LOAD:
    case PRIMITIVE_WILL_STORE:
        return EFFECT_MAY_MISS | EFFECT_ACCESSES;
    case PRIMITIVE_STORE:
        return EFFECT_MAY_MISS | EFFECT_ACCESSES | EFFECT_WRITES;
    case PRIMITIVE_RANDOM:
        return EFFECT_RANDOM;
    case PRIMITIVE_PREFETCH:
        return EFFECT_WRITES;
    case PRIMITIVE_NOW:
        return EFFECT_USES_TIME;
    case PRIMITIVE_CORE:
    case PRIMITIVE_INDEX_OF_MIN:
        return 0;
    case PRIMITIVE_SET_PC:
    case PRIMITIVE_SET_NEXT_PC:
    case PRIMITIVE_READ_CONTROL:
    case PRIMITIVE_WRITE_CONTROL:
        return EFFECT_CAREFUL | EFFECT_WRITES | EFFECT_USES_PC;
    case PRIMITIVE_SYSTEM_CALL:
        return EFFECT_CAREFUL | EFFECT_WRITES | EFFECT_CALLS_SYSTEM;
    case PRIMITIVE_SET_FLOAT_FLAGS:
    case PRIMITIVE_HALT:
    case PRIMITIVE_CONSOLE_READ:
    case PRIMITIVE_CONSOLE_WRITE:
    case PRIMITIVE_REQUEST:
        return EFFECT_CAREFUL | EFFECT_WRITES | EFFECT_CHANGES;
    case PRIMITIVE_PEEK:
        return EFFECT_CAREFUL | EFFECT_ACCESSES;
    case PRIMITIVE_WALK:
        return EFFECT_CAREFUL | EFFECT_WALKS;
    case PRIMITIVE_INSTRUCTIONS:
    case PRIMITIVE_CYCLES:
    case PRIMITIVE_NANOSECONDS:
    case PRIMITIVE_READ_DEVICE:
        return EFFECT_CAREFUL | EFFECT_VARIES;
    default:
        return EFFECT_CAREFUL;
    }
}

static void add(struct summary *summary, unsigned effects)
{
    if (summary->effects & EFFECT_WRITES && effects & EFFECT_MAY_MISS)
        effects |= EFFECT_CAREFUL;
    summary->effects |= effects;
}

static void add_value(struct summary *summary, const struct value *value)
{
    if (!value)
        return;
    summary->weight++;
    FOR_EACH (argument, value->arguments)
        add_value(summary, argument);
    if (value->kind == VALUE_STORAGE || value->kind == VALUE_REGISTER)
        add(summary, EFFECT_USES_STATE);
    if (value->kind == VALUE_PRIMITIVE)
        add(summary, primitive_effects(value->primitive));
    if (value->kind == VALUE_CALL) {
        add(summary, value->function->effects & ~EFFECT_USES_STATE);
        summary->weight += value->function->weight;
    }
}

bool effects_may_miss(const struct value *value)
{
    if (value->kind == VALUE_CALL)
        return value->function->effects & EFFECT_MAY_MISS;
    return value->kind == VALUE_PRIMITIVE && primitive_effects(value->primitive) & EFFECT_MAY_MISS;
}

bool effects_is_rare(const struct value *condition)
{
    const struct value *definition =
        condition->kind == VALUE_VARIABLE && !condition->variable->assigned
            ? condition->variable->definition
            : NULL;
    return definition && definition->kind == VALUE_PRIMITIVE &&
           definition->primitive == PRIMITIVE_RARELY;
}

static void add_actions(struct summary *summary, action_list actions)
{
    FOR_EACH (action, actions) {
        add_value(summary, action->value);
        add_value(summary, action->target);
        if (action->kind == ACTION_ASSIGN && action->target->kind != VALUE_VARIABLE)
            add(summary, EFFECT_WRITES | EFFECT_CHANGES);

        struct summary other = {.effects = summary->effects};
        add_actions(&other, action->otherwise);
        struct summary body = {0};
        add_actions(&body, action->body);
        if (action->kind == ACTION_IF && effects_is_rare(action->value))
            body.effects &= ~(EFFECT_CAREFUL | EFFECT_WRITES);
        add(summary, body.effects);
        if (action->kind == ACTION_LOOP)
            add(summary, body.effects);
        summary->effects |= other.effects;
        summary->weight += 1 + body.weight + other.weight;
    }
}

void effects_infer(struct function *function)
{
    struct summary summary = {0};
    add_actions(&summary, function->body);
    function->effects = summary.effects;
    function->weight = summary.weight;
}

static bool performs(const struct action *action, uint64_t primitives)
{
    const struct value *value = action->value;
    if (value && value->kind == VALUE_CALL)
        return !effects_paths_without(value->function->body, primitives);
    return value && value->kind == VALUE_PRIMITIVE && PRIMITIVE_SET(value->primitive) & primitives;
}

unsigned effects_paths_without(action_list actions, uint64_t primitives)
{
    unsigned returns = 0;
    FOR_EACH (action, actions) {
        unsigned endings = ENDING_FALLS;
        if (performs(action, primitives))
            endings = 0;
        else if (action->kind == ACTION_RETURN)
            endings = ENDING_RETURNS;
        else if (action->kind == ACTION_IF || action->kind == ACTION_LOOP)
            endings = effects_paths_without(action->body, primitives) |
                      effects_paths_without(action->otherwise, primitives);
        returns |= endings & ENDING_RETURNS;
        if (!(endings & ENDING_FALLS))
            return returns;
    }
    return returns | ENDING_FALLS;
}

void effects_bind_parameters(const struct value *call)
{
    for (size_t i = 0; i < call->function->parameters.count; i++)
        call->function->parameters.items[i]->definition = call->arguments.items[i];
}

void effects_visit(action_list actions, void (*visit)(const struct action *action, void *context),
                   void *context)
{
    FOR_EACH (action, actions) {
        visit(action, context);
        effects_visit(action->body, visit, context);
        effects_visit(action->otherwise, visit, context);
    }
}
