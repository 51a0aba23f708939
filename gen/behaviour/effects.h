/* What checked code does, inferred from its actions. */
#ifndef SIMLOOM_BEHAVIOUR_EFFECTS_H
#define SIMLOOM_BEHAVIOUR_EFFECTS_H

#include "behaviour/code.h"

/* Sets the function's `effects` and `weight`. Those of what it calls must be set. */
void effects_infer(struct function *function);

/* A set of enum effect. */
unsigned primitive_effects(enum primitive primitive);

#define PRIMITIVE_SET(primitive) (UINT64_C(1) << (primitive))

#define EFFECTS_OF_INSTRUCTIONS (EFFECT_JUMPS | EFFECT_ANNULS | EFFECT_CALLS_SYSTEM)

enum ending {
    ENDING_FALLS = 1, /* off the end */
    ENDING_RETURNS = 2,
};

/* How the paths through ACTIONS end that perform none of the set PRIMITIVES. */
unsigned effects_paths_without(action_list actions, uint64_t primitives);

/* Makes the arguments of CALL the definitions of its function's parameters, until the next time. */
void effects_bind_parameters(const struct value *call);

/* Calls VISIT for each action, nested ones included. */
void effects_visit(action_list actions, void (*visit)(const struct action *action, void *context),
                   void *context);

/* Of an action's value. The checker gives whatever can miss an action of its own. */
bool effects_may_miss(const struct value *value);

/* Whether CONDITION is `rarely(...)`. A quick step has given up before it could find that true. */
bool effects_is_rare(const struct value *condition);

#endif
