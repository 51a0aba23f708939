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

/* A function that accesses memory is taken to have the address as its first argument. */
struct needs needs_of(const struct instruction *operation)
{
    const struct value *access = first_performing(operation->body, ACCESSES);
    const struct value *jump = first_performing(operation->body, PRIMITIVE_SET(PRIMITIVE_JUMP));
    return (struct needs){
        .address = access ? access->arguments.items[0] : NULL,
        .target = jump ? jump->arguments.items[0] : NULL,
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
