#include "model/plain_access.h"

#include "behaviour/effects.h"
#include "model/usage.h"

static void count_ways_out(const struct action *action, void *count)
{
    *(unsigned *)count +=
        action->kind == ACTION_RETURN || (action->value && effects_may_miss(action->value));
}

static const struct value *find_access(action_list actions)
{
    FOR_EACH (action, actions) {
        const struct value *value = action->value;
        if (value && value->kind == VALUE_PRIMITIVE &&
            (value->primitive == PRIMITIVE_LOAD ||
             (value->primitive == PRIMITIVE_STORE && value->arguments.count == 2)))
            return value;
    }
    return NULL;
}

struct plain_access plain_access_infer(const struct instruction *operation)
{
    const struct value *access = find_access(operation->body->body);
    unsigned ways_out = 0;
    effects_visit(operation->body->body, count_ways_out, &ways_out);
    if (!access || ways_out != 1 || operation->traits ||
        operation->body->effects & EFFECT_CAREFUL ||
        !value_is_operation(access->arguments.items[0], OP_ADD))
        return (struct plain_access){0};

    struct value *const *terms = access->arguments.items[0]->arguments.items;
    const struct value *base = terms[0], *offset = terms[1];
    if (value_is_operation(offset, OP_SIGN_EXTEND))
        offset = offset->arguments.items[0];
    if (base->kind != VALUE_REGISTER || base->field->operand->pair ||
        base->type.width != operation->isa->address_width ||
        storage_resources(base->field->operand->registers) == 1 || offset->kind != VALUE_OPERAND ||
        offset->field->operand->type.flavour != FLAVOUR_SIGNED || offset->type.width > 32)
        return (struct plain_access){0};
    bool writes = access->primitive == PRIMITIVE_STORE;
    return (struct plain_access){base->field->operand, offset->field->operand,
                                 (writes ? access->arguments.items[1] : access)->type.width / 8,
                                 writes};
}
