#include "needs.h"

#include "behaviour/effects.h"

#define ACCESSES (PRIMITIVE_SET(PRIMITIVE_LOAD) | PRIMITIVE_SET(PRIMITIVE_STORE))

static bool value_performs(const struct value *value, unsigned primitives)
{
    if ((value->kind == VALUE_PRIMITIVE && PRIMITIVE_SET(value->primitive) & primitives) ||
        (value->kind == VALUE_CALL && performs(value->function, primitives)))
        return true;
    FOR_EACH (argument, value->arguments)
        if (value_performs(argument, primitives))
            return true;
    return false;
}

struct search {
    unsigned primitives;
    const struct value *found;
};

static void visit(const struct action *action, void *context)
{
    struct search *search = context;
    if (!search->found && action->value && value_performs(action->value, search->primitives))
        search->found = action->value;
}

static const struct value *first_performing(const struct function *function, unsigned primitives)
{
    struct search search = {primitives, NULL};
    effects_visit(function->body, visit, &search);
    return search.found;
}

bool performs(const struct function *function, unsigned primitives)
{
    return function && first_performing(function, primitives);
}

/* The first argument of the first of PRIMITIVES, in terms of the operation's operands. */
static const struct value *first_argument(const struct function *function, unsigned primitives)
{
    const struct value *found = first_performing(function, primitives);
    if (!found || found->kind != VALUE_CALL)
        return found ? found->arguments.items[0] : NULL;
    effects_bind_parameters(found);
    return first_argument(found->function, primitives);
}

struct needs needs_of(const struct instruction *operation)
{
    return (struct needs){
        .address = first_argument(operation->body, ACCESSES),
        .target = first_argument(operation->body, PRIMITIVE_SET(PRIMITIVE_JUMP)),
        .may_skip_access =
            effects_paths_without(operation->body->body, ACCESSES | PRIMITIVE_SET(PRIMITIVE_RAISE)),
        .may_trap = performs(operation->body, PRIMITIVE_SET(PRIMITIVE_RAISE)),
    };
}

const struct field *register_in(const struct value *value)
{
    if (value->kind == VALUE_VARIABLE && value->variable->definition)
        return register_in(value->variable->definition);
    if (value->kind == VALUE_REGISTER)
        return value->field;
    FOR_EACH (argument, value->arguments) {
        const struct field *field = register_in(argument);
        if (field)
            return field;
    }
    return NULL;
}
