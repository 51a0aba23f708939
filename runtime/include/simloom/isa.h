/* An instruction set, as generated from an `.isa` description.
 *
 * A form is one encoding. An operation is one behaviour: a compressed form decodes to the operation
 * that it expands to. */
#ifndef SIMLOOM_ISA_H
#define SIMLOOM_ISA_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "simloom/privileged.h"

#include "simloom/bits.h"

#define SL_MAX_INSTRUCTION_BYTES 8
#define SL_MAX_OPERANDS 8

struct sl_cpu;
struct sl_step;

/* What the generator inferred from an operation's body. */
enum sl_trait {
    SL_USES_PC = 1,
    SL_JUMPS = 2,
    SL_CONDITIONAL = 4, /* it may or may not jump */
    SL_INDIRECT = 8,    /* its target depends on state */
    SL_MAY_CALL = 16,   /* it can write a link register */
    SL_ENDS_BLOCK = 32,
    SL_DELAYED = 64, /* its jump takes effect after the next instruction */
    SL_ANNULS = 128, /* it may skip the next instruction */

    SL_IS_NATIVE = 256, /* of a jump in native code, which counts the conditional ones itself */
};

/* What a jump does with the link registers. */
enum sl_linkage {
    SL_CALL = 1,
    SL_RETURN = 2,
};

/* What an operation mostly does. Of those that it has some part of, it is the last. */
enum sl_kind {
    SL_KIND_INTEGER,
    SL_KIND_MULTIPLY,
    SL_KIND_DIVIDE,
    SL_KIND_FLOAT,
    SL_KIND_FLOAT_MULTIPLY,
    SL_KIND_FLOAT_DIVIDE,
    SL_KIND_FLOAT_SQRT,
    SL_KIND_BRANCH,
    SL_KIND_JUMP,
    SL_KIND_LOAD, /* from here on, other cores can notice it */
    SL_KIND_STORE,
    SL_KIND_ATOMIC,
    SL_KIND_SYSTEM,
    SL_KINDS,
};

/* What it does with the state that the hook `switched` changes. */
enum sl_reservation {
    SL_NO_RESERVATION,
    SL_RESERVES,
    SL_USES_RESERVATION,
};

#define SL_MAX_USES 72

/* The registers and the state that an instruction reads and writes, each by a number. */
struct sl_usage {
    unsigned source_count, target_count;
    uint16_t sources[SL_MAX_USES], targets[SL_MAX_USES];
};

/* These add COUNT of them, from FIRST on. */
void sl_note_sources(struct sl_usage *usage, unsigned first, unsigned count);
void sl_note_targets(struct sl_usage *usage, unsigned first, unsigned count);

struct sl_operation {
    const char *name;
    enum sl_kind kind;
    enum sl_reservation reservation;
    unsigned traits;
    unsigned operand_size; /* of its operand structure */

    bool never_misses;

    /* A careful step. Without SL_USES_PC, it reads only the CPU of STEP and changes nothing there.
     */
    void (*perform)(struct sl_step *step, const void *operands);
};

struct sl_decoded {
    unsigned form, operation;
    unsigned length; /* in bytes */
    unsigned linkage;
    uint64_t operands[2 * SL_MAX_OPERANDS]; /* room for any operation's operand structure */
};

/* A load or a store at a register plus an offset, whose quick step misses only if the STC does. */
struct sl_plain_access {
    unsigned base;  /* the register's number in struct sl_usage */
    unsigned place; /* and its offset in the state */
    int64_t offset;
    unsigned size;
    bool writes;
};

enum sl_operand_style {
    SL_OPERAND_UNSIGNED,
    SL_OPERAND_SIGNED,
    SL_OPERAND_HEX,
    SL_OPERAND_RELATIVE, /* an offset from the instruction, shown as an address */
    SL_OPERAND_REGION,   /* the low bits of an address whose others are the next instruction's */
};

struct sl_operand_name {
    uint64_t value;
    const char *name;
};

/* How an operand is written in assembly: by its name if it has one, else in its style. */
struct sl_operand_syntax {
    enum sl_operand_style style;
    unsigned width;
    const struct sl_operand_name *names;
    size_t name_count;
};

struct sl_form {
    const char *text; /* the assembly, with {} for each operand */
    const struct sl_operand_syntax *operands[SL_MAX_OPERANDS];
};

/* The bits that all instructions of one length share. */
struct sl_length_class {
    unsigned length;
    uint64_t mask, match;
};

/* An instruction that the ISA lacks, and a shipped extension has. */
struct sl_absent_form {
    uint64_t mask, match;
    const char *name, *extension;
};

/* One register or one piece of state, or an array of them, for traces and checkpoints. */
struct sl_state_part {
    const char *name;
    size_t offset, element_size, count; /* a count of 0 for one that is no array */
    const char *const *names;           /* of the elements, or NULL */
    unsigned width;                     /* of an element, in bits */
};

/* The attributes of a <reg> in a target description, and the name of its <feature>. */
struct sl_gdb_register {
    const char *name, *feature, *type;
    unsigned bits; /* 8, 16, 32, 64 or 128 */
};

/* A register's index is its number in the remote protocol, and so its place in a `g` packet. Those
 * of one feature need not be adjacent. */
struct sl_gdb_target {
    const char *architecture; /* as gdb names it, or NULL */
    bool stops_after_access;  /* gdb expects that of a watchpoint, and not a stop before it */
    const struct sl_gdb_register *registers;
    size_t register_count;

    /* For a core that is between instructions, with the host FPU's flags collected. A number past
     * the end reads as 0. A write to it, or to a register that cannot change, is ignored. */
    sl_wide (*read)(struct sl_cpu *cpu, size_t number);
    void (*write)(struct sl_cpu *cpu, size_t number, sl_wide value);
};

/* A word holds `longest` bytes from an instruction's address on, in the ISA's byte order. */
struct sl_isa {
    const char *name;
    bool big_endian;
    unsigned address_width;
    unsigned elf_machine;
    unsigned shortest, longest; /* instruction lengths, in bytes */
    unsigned alignment;
    const struct sl_length_class *lengths; /* ascending, up to `longest` */
    size_t state_size;
    const char *const *trap_names; /* by number, the built-in ones included; then NULL */
    unsigned operation_count, resource_count;
    const struct sl_operation *operations;
    const struct sl_form *forms;
    const struct sl_absent_form *absent_forms; /* these two end with one that has no name */
    const struct sl_state_part *state_parts;
    const struct sl_gdb_target *gdb;

    const struct sl_privileged *privileged; /* NULL unless it has the hook `translate` */

    void (*reset)(void *state);
    bool (*decode)(uint64_t word, struct sl_decoded *decoded);
    void (*find_usage)(const struct sl_decoded *decoded, struct sl_usage *usage); /* adds to it */
    bool (*find_plain_access)(const struct sl_decoded *decoded, struct sl_plain_access *access);
    /* The operands of a form in the order of its text, signed ones sign-extended. */
    void (*extract)(unsigned form, uint64_t word, uint64_t *values);
    /* To be called before a core goes on after another core, another thread or a signal handler may
     * have run. It may be NULL. */
    void (*switched)(struct sl_cpu *cpu);
};

#endif
