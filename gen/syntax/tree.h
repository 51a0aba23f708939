/* A description as it was written. Nothing here is resolved or checked beyond the grammar. */
#ifndef SIMLOOM_SYNTAX_TREE_H
#define SIMLOOM_SYNTAX_TREE_H

#include <stdbool.h>

#include "simloom/bits.h"
#include "syntax/source.h"

struct name {
    const char *text; /* NULL where an optional one is absent */
    struct location at;
};

typedef VECTOR(struct name) name_list;
typedef VECTOR(struct expression *) expression_list;
typedef VECTOR(struct statement *) statement_list;
typedef VECTOR(struct member *) member_list;

enum unit {
    UNIT_NONE,
    UNIT_BYTES,
    UNIT_HERTZ,
    UNIT_NANOSECONDS,
    UNIT_BIT_RATE,
};

struct number {
    sl_wide value;
    unsigned width; /* of a binary literal or a truth value, else 0 */
    enum unit unit;
};

enum operation {
    OP_ADD,
    OP_SUBTRACT,
    OP_MULTIPLY,
    OP_DIVIDE,
    OP_REMAINDER,
    OP_AND,
    OP_OR,
    OP_XOR,
    OP_SHIFT_LEFT,
    OP_SHIFT_RIGHT,
    OP_EQUAL,
    OP_NOT_EQUAL,
    OP_LESS,
    OP_LESS_EQUAL,
    OP_GREATER,
    OP_GREATER_EQUAL,
    OP_BOTH,
    OP_EITHER,
    OP_CONCATENATE,
    OP_NEGATE,
    OP_COMPLEMENT,
    OP_NOT,
    OP_CHOICE,
    OP_INDEX,
    OP_SLICE,
    /* These are written as calls. */
    OP_ZERO_EXTEND,
    OP_SIGN_EXTEND,
    OP_MIN,
    OP_MAX,
    OP_SATURATING_ADD,
    OP_SATURATING_SUBTRACT,
    OP_LEADING_ZEROS,
    OP_TRAILING_ZEROS,
    OP_COUNT_ONES,
};

enum expression_kind {
    EXPRESSION_NUMBER,
    EXPRESSION_STRING,
    EXPRESSION_NAME,
    EXPRESSION_CALL,
    EXPRESSION_OPERATION,
};

struct expression {
    enum expression_kind kind;
    struct location at;
    unsigned depth;
    union {
        struct number number;
        struct name name; /* of a string, a name or what is called */
        enum operation operation;
    };
    expression_list operands;
};

enum statement_kind {
    STATEMENT_LET,    /* let name: target = value; */
    STATEMENT_ASSIGN, /* target = value; */
    STATEMENT_CALL,   /* value; */
    STATEMENT_IF,     /* if value { body } else { otherwise } */
    STATEMENT_MATCH,  /* match value { body }, where the body has only arms */
    STATEMENT_ARM,    /* values => { body }, with no values for `else` */
    STATEMENT_FOR,    /* for name in values[0]..values[1] { body } */
    STATEMENT_RETURN, /* return value; */
};

struct statement {
    enum statement_kind kind;
    struct location at;
    struct name name;
    struct expression *target, *value;
    expression_list values;
    statement_list body, otherwise;
};

struct parameter {
    struct name name;
    struct expression *type; /* or NULL */
};

/* `relative`, `link 1, 5` */
struct attribute {
    struct name name;
    expression_list values;
};

struct bit_range {
    struct expression *high, *low;
};

typedef VECTOR(struct parameter) parameter_list;
typedef VECTOR(struct attribute) attribute_list;
typedef VECTOR(struct bit_range) bit_range_list;

/* Part of an encoding: `0b01`, `rd`, `funct3:3` or `imm[11|4:1]`. */
struct piece {
    struct expression *subject; /* a number or a name */
    struct expression *width;   /* or NULL */
    bit_range_list ranges;
};

typedef VECTOR(struct piece) piece_list;

/* A `state`, `registers` or `operand` member. */
struct data_syntax {
    expression_list dimensions;
    struct expression *type, *initial;
    attribute_list attributes;
};

/* A line of a `feature`. Its `initial` is the value that it shows. */
struct view_syntax {
    struct name name;
    struct data_syntax data;
    member_list hooks;
};

typedef VECTOR(struct view_syntax *) view_list;

/* A `fn` or a hook. */
struct code_syntax {
    parameter_list parameters;
    struct expression *result; /* its type, or NULL */
    statement_list body;
};

/* A `format`, an `insn` or a `pseudo`. */
struct encoding_syntax {
    parameter_list parameters;
    struct name assembly;
    struct expression *format; /* a call, in place of the pieces */
    piece_list pieces;
    struct expression *guard;
    name_list over;
    struct expression *expansion; /* a call, in place of the body */
    statement_list body;
    struct encoding_syntax *otherwise; /* a format's next form */
};

/* `STEM[INDEX in FIRST..LIMIT]SUFFIX`, which names a row of control registers. */
struct row_syntax {
    const char *stem, *suffix;
    struct name index;
    struct expression *first, *limit;
};

/* A block, a `control` or an `if`. */
struct nested_syntax {
    struct name kind;         /* of a block */
    struct expression *value; /* a control register's number, or the condition */
    member_list members, otherwise;
    struct row_syntax *row; /* or NULL */
};

/* `STATES: EVENTS => NEXT, ACTIONS;`, a row of a protocol's table. */
struct transition_syntax {
    name_list states, events;
    expression_list outcome;
};

enum member_kind {
    MEMBER_PARAM,
    MEMBER_SETTING,
    MEMBER_BLOCK,
    MEMBER_HOOK,
    MEMBER_STATE,
    MEMBER_FUNCTION,
    MEMBER_REGISTERS,
    MEMBER_OPERAND,
    MEMBER_FORMAT,
    MEMBER_INSTRUCTION,
    MEMBER_PSEUDO,
    MEMBER_TRAP,
    MEMBER_CONTROL,
    MEMBER_GROUP,
    MEMBER_FUSE,
    MEMBER_FEATURE,
    MEMBER_TRANSITION,
    MEMBER_REMOVE,
    MEMBER_SET, /* these three are of a sweep */
    MEMBER_VARY,
    MEMBER_EXCLUDE,
    MEMBER_IF,
};

#define MEMBER_KINDS (MEMBER_IF + 1)

typedef VECTOR(name_list) name_lists;

struct member {
    enum member_kind kind;
    struct name name;
    bool overrides;
    bool fixed; /* a param that is written `let`, and that nothing can set */
    union {
        expression_list values; /* of a param, a setting or a line of a sweep */
        struct data_syntax data;
        struct code_syntax code;
        struct encoding_syntax encoding;
        struct nested_syntax nested;
        struct transition_syntax transition;
        name_lists lists; /* one for a group, one a position for a fuse */
        view_list views;  /* of a feature */
    };
};

struct declaration {
    struct name kind, name;
    name_list parents;
    member_list members;
};

struct syntax_file {
    name_list imports;
    VECTOR(struct declaration *) declarations;
};

#endif
