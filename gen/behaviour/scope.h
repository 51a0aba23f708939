/* What the parts of the checker share. */
#ifndef SIMLOOM_BEHAVIOUR_SCOPE_H
#define SIMLOOM_BEHAVIOUR_SCOPE_H

#include "behaviour/check.h"

#define TRUTH ((struct type){1, FLAVOUR_PLAIN})
#define OPEN ((struct type){0, FLAVOUR_PLAIN})
#define BITS(width) ((struct type){width, FLAVOUR_PLAIN})

/* The kinds of places where expressions stand. Each has its own built-in names. */
enum realm {
    REALM_CONSTANT = 1 << 0,
    REALM_DECODING = 1 << 1,
    REALM_INSTRUCTION = 1 << 2,
    REALM_ISA = 1 << 3, /* its functions and control registers */
    REALM_ABI = 1 << 4,
    REALM_PREDICTOR = 1 << 5,
    REALM_POLICY = 1 << 6,
    REALM_PAUSED = 1 << 7, /* an ISA's code that runs between instructions */
    REALM_PREFETCHER = 1 << 8,
};

#define REALMS_OF_ISA (REALM_INSTRUCTION | REALM_ISA)
#define REALMS_OUTSIDE (REALM_ABI | REALM_PAUSED)
#define REALMS_OF_MODELS (REALM_PREDICTOR | REALM_POLICY | REALM_PREFETCHER)
#define REALMS_OF_CODE (REALMS_OF_ISA | REALMS_OUTSIDE | REALMS_OF_MODELS)
#define ALL_REALMS (REALMS_OF_CODE | REALM_CONSTANT | REALM_DECODING)

struct binding {
    struct name name;
    struct value *value;
    const struct binding *outer;
    unsigned count; /* of this one and the outer ones */
};

/* A block copies its scope, so that its bindings end with it. */
struct scope {
    struct arena *arena;
    struct component *component;
    enum realm realm;
    const char *block; /* "name." while a setting of that block is evaluated */
    const struct binding *bindings;
    struct instruction *instruction; /* whose operands are in sight */
    struct function *function;
    action_list *actions; /* where effects go */
};

/* ---- scope.c */

struct scope scope_start(struct component *component, enum realm realm);
void scope_bind(struct scope *scope, struct name name, struct value *value);
struct value *scope_local(const struct scope *scope, const char *name);

/* Reports an error and gives a VALUE_ERROR. */
struct value *scope_error(const struct scope *scope, struct location at, const char *format, ...)
    PRINTF_LIKE(3);

/* Counts STEPS of work. Gives false past the limit, when nothing more is checked. */
bool scope_charge(const struct scope *scope, struct location at, size_t steps);

/* Counts a step of work one level down. If it gives true, call scope_leave afterwards. */
bool scope_enter(const struct scope *scope, struct location at);
void scope_leave(const struct scope *scope);

struct action *scope_act(const struct scope *scope, struct action action);
struct value *scope_variable(const struct scope *scope, const char *name, struct type type);

/* Evaluates VALUE now, and gives what stands for its result. */
struct value *scope_hoist(const struct scope *scope, struct value *value);

/* ---- width.c */

/* Gives VALUE the width of TYPE if it is open, and else requires that width. */
struct value *settle(const struct scope *scope, struct value *value, struct type type);

/* The same without a context. */
struct value *settle_alone(const struct scope *scope, struct value *value);

/* An operation whose arguments and result have one width, open or not; or a comparison. */
struct value *combine(const struct scope *scope, enum operation operation, struct value *a,
                      struct value *b, struct location at);

struct value *open_operation(const struct scope *scope, enum operation operation,
                             value_list arguments);

/* A count or an index, which widens to whatever its context needs. */
struct value *natural(const struct scope *scope, struct value *value);

bool is_open_constant(const struct value *value);

/* ---- expression.c */

/* It may be an array. */
struct value *check_any(const struct scope *scope, const struct expression *expression);
struct value *check_value(const struct scope *scope, const struct expression *expression);

/* A value that is no time. */
struct value *check_bits(const struct scope *scope, const struct expression *expression);
struct value *check_typed(const struct scope *scope, const struct expression *expression,
                          struct type type);
bool check_range(const struct scope *scope, const struct expression *expression, const char *what,
                 uint64_t least, uint64_t most, uint64_t *number);

/* Applies the index or slice of EXPRESSION to WHOLE. */
struct value *check_selection(const struct scope *scope, const struct expression *expression,
                              struct value *whole);

/* ---- name.c */

enum use {
    USE_READ,
    USE_WRITE,
    USE_NUMBER, /* a register stands for its number */
};

struct value *check_name(const struct scope *scope, struct name name, enum use use);

/* Writes VALUE to the control register with that NUMBER, or reads it if VALUE is NULL. */
struct value *access_control(const struct scope *scope, struct value *number, struct value *value,
                             struct location at);

/* ---- builtin.c. These give NULL if there is no such built-in. */

struct value *check_builtin_call(const struct scope *scope, const struct expression *call);
struct value *check_builtin_name(const struct scope *scope, struct name name);
struct value *report_misplaced_name(const struct scope *scope, struct name name);
void suggest_builtins(const struct scope *scope, bool calls, struct suggestion *suggestion);
struct value *make_primitive(const struct scope *scope, enum primitive primitive, struct type type,
                             value_list arguments);

/* ---- function.c */

/* Without WANTS_RESULT, the call is a statement. */
struct value *check_call(const struct scope *scope, const struct expression *call,
                         bool wants_result);
bool check_argument_count(const struct scope *scope, const struct expression *call, size_t least,
                          size_t most, const char *usage);

/* ---- statement.c and storage.c */

void check_block(struct scope scope, statement_list statements);

/* The left side of an assignment, and the assignment itself. */
struct value *check_target(const struct scope *scope, const struct expression *written);
void assign(const struct scope *scope, struct value *target, struct value *value,
            struct location at);

/* Gives width 0 after an error. */
struct type check_type(const struct scope *scope, const struct expression *type);

#endif
