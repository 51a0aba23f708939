/* Checked pseudo-instructions. Only the commands that deal with assembly check them. */
#ifndef SIMLOOM_ASSEMBLER_PSEUDO_H
#define SIMLOOM_ASSEMBLER_PSEUDO_H

#include "model/isa.h"

#define PSEUDO_MAX_VALUES 32 /* its operands and its `let` values */

/* An instruction as assembly sees it: a real one, or a pseudo-instruction. The `instruction` of the
 * latter has a name, fields, assembly and a guard, but no bits. */
struct form {
    struct instruction *instruction;
    struct pseudo *pseudo; /* or NULL */
};

typedef VECTOR(struct form) form_list;
typedef VECTOR(struct pseudo_step *) pseudo_step_list;

struct pseudo_step {
    enum {
        PSEUDO_LET,  /* the value in `slot` becomes `value` */
        PSEUDO_IF,   /* on `value` */
        PSEUDO_EMIT, /* the first of `forms` that accepts `arguments` */
    } kind;
    struct value *value;
    size_t slot;
    pseudo_step_list body, otherwise;
    form_list forms;
    value_list arguments;
};

enum pseudo_role {
    PSEUDO_INSTRUCTION,
    PSEUDO_OPERATOR, /* `%name(x)` in an expression gives `result` */
    PSEUDO_ALIAS,    /* another name for `alias` */
};

struct pseudo {
    enum pseudo_role role;
    struct instruction *instruction;
    field_list slots; /* its fields, and then one for each `let` */
    pseudo_step_list steps;
    struct value *result;
    const struct named_register *alias;
    bool unusable; /* it needs an instruction or a control register that was removed */
};

typedef VECTOR(struct pseudo *) pseudo_list;

/* In the order of their declarations. They are sound only if no error was reported. */
pseudo_list pseudos_check(struct isa *isa);

/* VALUE, given the VALUES of the pseudo-instruction's slots. */
uint64_t pseudo_evaluate(const struct pseudo *pseudo, const struct value *value,
                         const uint64_t *values);

/* The form's assembly with the names of its operands, as in `name rd, imm(rs)`. */
const char *form_usage(struct arena *arena, const struct instruction *instruction);

#endif
