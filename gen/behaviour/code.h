/* Checked behaviour. Every name is resolved, every width is known and constants are folded.
 *
 * Whatever has an effect is the whole value of its own action, so the order of actions is the order
 * of effects, and any other value can be evaluated at will. */
#ifndef SIMLOOM_BEHAVIOUR_CODE_H
#define SIMLOOM_BEHAVIOUR_CODE_H

#include "support/table.h"
#include "syntax/tree.h"

#define MAX_WIDTH 128

enum flavour {
    FLAVOUR_PLAIN,
    FLAVOUR_SIGNED,
    FLAVOUR_TIME, /* it can only be kept and compared, so engines may count it differently */
};

/* While it is being checked, a value of width 0 is open: it takes its width from its context. */
struct type {
    unsigned width;
    enum flavour flavour;
};

/* State, or a file of registers. */
struct storage {
    struct name name;
    const char *symbol;
    struct type type;
    VECTOR(uint64_t) dimensions;
    sl_wide initial;

    bool is_registers, has_zero;
    uint64_t zero;
    bool has_low_pairs;
    bool has_high_pairs; /* then register N is kept at N ^ 1, so that a pair is one host word */
    VECTOR(uint64_t) links;
    string_list register_names;
    const char *prefix; /* of those names in assembly */
};

struct variable {
    const char *symbol;
    struct type type;
    const struct value *definition; /* its first value, if that is known */
    bool assigned;                  /* it may have another */
    bool is_pc;                     /* a predictor's parameter that is always the jump's address */
};

enum primitive {
    PRIMITIVE_PC,
    PRIMITIVE_NEXT_PC,
    PRIMITIVE_SET_PC, /* (address), like the next only between instructions */
    PRIMITIVE_SET_NEXT_PC,
    PRIMITIVE_NOW,
    PRIMITIVE_CORE,
    PRIMITIVE_INSTRUCTIONS,
    PRIMITIVE_CYCLES,
    PRIMITIVE_NANOSECONDS,
    PRIMITIVE_FLOAT_FLAGS,
    PRIMITIVE_SET_FLOAT_FLAGS, /* (flags) */
    PRIMITIVE_READ_CONTROL,    /* (number) */
    PRIMITIVE_WRITE_CONTROL,   /* (number, value) */
    PRIMITIVE_LOAD,            /* (address) */
    PRIMITIVE_STORE,           /* (address, value), or with a mask after them */
    PRIMITIVE_JUMP,            /* (target) */
    PRIMITIVE_RAISE,           /* (value), with the trap in `detail` */
    PRIMITIVE_SYSTEM_CALL,
    PRIMITIVE_ANNUL,
    PRIMITIVE_HALT, /* (status) */
    PRIMITIVE_CONSOLE_READ,
    PRIMITIVE_CONSOLE_WRITE, /* (byte) */
    PRIMITIVE_RARELY,        /* (condition) */
    PRIMITIVE_RANDOM,        /* (bound) */
    PRIMITIVE_PREFETCH,      /* (address) */
    PRIMITIVE_INDEX_OF_MIN,  /* (array) */
    PRIMITIVE_FLOAT,         /* (numbers..., rounding), with the operation in `detail` */
    PRIMITIVE_FLOAT_CONVERT,

    /* Functions of simloom/privileged.h, by what they do. The name is in `detail`. */
    PRIMITIVE_ASK_BOARD,   /* about what never changes */
    PRIMITIVE_READ_DEVICE, /* what does */
    PRIMITIVE_WALK,
    PRIMITIVE_REQUEST,
    PRIMITIVE_PEEK, /* it takes a virtual address */
    PRIMITIVE_WILL_STORE,
};

enum value_kind {
    VALUE_ERROR, /* already reported */
    VALUE_CONSTANT,
    VALUE_VARIABLE,
    VALUE_STORAGE,  /* the arguments are indexes; with too few, it is an array */
    VALUE_OPERAND,  /* an immediate, or the number of a register */
    VALUE_REGISTER, /* the register that an operand selects */
    VALUE_OPERATION,
    VALUE_CALL,
    VALUE_PRIMITIVE,
};

typedef VECTOR(struct value *) value_list;

struct value {
    enum value_kind kind;
    struct type type;
    struct location at;
    union {
        sl_wide constant; /* zero-extended; in two's complement if it is open */
        struct variable *variable;
        struct storage *storage;
        struct field *field;
        struct function *function;
        struct {
            enum operation operation;
            unsigned low; /* of a slice */
            bool natural; /* an extension that was not written, and so needs no context */
        };
        struct {
            enum primitive primitive;
            const char *detail;
        };
    };
    value_list arguments;
};

enum action_kind {
    ACTION_DECLARE, /* target = value, or zero without one */
    ACTION_ASSIGN,
    ACTION_PERFORM,
    ACTION_IF,
    ACTION_LOOP, /* target runs from first up to but not including limit */
    ACTION_RETURN,
};

typedef VECTOR(struct action *) action_list;

struct action {
    enum action_kind kind;
    struct value *target, *value;
    action_list body, otherwise;
    uint64_t first, limit;
};

enum effect {
    EFFECT_USES_STATE = 1 << 0, /* directly, not through a call */
    EFFECT_WRITES = 1 << 1,     /* state or memory */
    EFFECT_MAY_MISS = 1 << 2,   /* a quick step may have to give up */
    EFFECT_CAREFUL = 1 << 3,    /* a quick step cannot do it, or could miss after a write */
    EFFECT_USES_PC = 1 << 4,
    EFFECT_JUMPS = 1 << 5,
    EFFECT_RANDOM = 1 << 6,
    EFFECT_USES_TIME = 1 << 7,
    EFFECT_ANNULS = 1 << 8,
    EFFECT_CALLS_SYSTEM = 1 << 9,
    EFFECT_CHANGES = 1 << 10,  /* anything but memory, however rarely */
    EFFECT_ACCESSES = 1 << 11, /* memory, by a virtual address */
    EFFECT_RAISES = 1 << 12,
    EFFECT_WALKS = 1 << 13,  /* it does what only `translate` can */
    EFFECT_VARIES = 1 << 14, /* it reads a counter or a device */
};

/* The body of a `fn` at one set of widths, of a hook, or of an instruction. */
struct function {
    struct name name;
    const char *symbol;
    VECTOR(struct variable *) parameters;
    struct type result; /* of width 0 if there is none */
    action_list body;
    unsigned effects;
    size_t weight; /* its values and actions, with those of what it calls */
    struct table symbols;
};

typedef VECTOR(struct function *) function_list;

/* All the state and code of one component. A function comes after those that it calls. */
struct behaviour {
    VECTOR(struct storage *) storages;
    function_list functions;
    struct table symbols;
    size_t steps;   /* taken in checking it, against a limit */
    unsigned depth; /* of the checker's recursion */
};

struct value *value_error(struct arena *arena);
struct value *value_constant(struct arena *arena, sl_wide constant, struct type type);
struct value *value_variable(struct arena *arena, struct variable *variable);

/* Folds it if its arguments are constant. They must have settled widths. */
struct value *value_operation(struct arena *arena, enum operation operation, struct type type,
                              value_list arguments);
struct value *value_slice(struct arena *arena, struct value *whole, unsigned low, unsigned width);

#define VALUES(...)                                                                                \
    ((value_list){(struct value *[]){__VA_ARGS__},                                                 \
                  sizeof((struct value *[]){__VA_ARGS__}) / sizeof(struct value *)})

/* A copy in the arena, for a list made by VALUES. */
value_list value_list_keep(struct arena *arena, value_list list);

/* Of a tree of constants, operations and operands. An operand's value is OPERAND(field, context).
 */
sl_wide value_evaluate(const struct value *value,
                       uint64_t (*operand)(const struct field *field, const void *context),
                       const void *context);

/* OPERATION on open constants. Gives false if the result needs more than 128 bits. */
bool value_fold_open(enum operation operation, sl_signed_wide a, sl_signed_wide b,
                     sl_signed_wide *result);

const char *value_describe_constant(struct arena *arena, const struct value *value);
bool value_is_array(const struct value *value);
bool value_is_operation(const struct value *value, enum operation operation);

/* The width that holds every number below COUNT, at least 1. */
unsigned width_for(uint64_t count);

/* Of the C integer that holds WIDTH bits. */
unsigned width_in_bytes(unsigned width);

#endif
