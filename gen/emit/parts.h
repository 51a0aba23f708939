/* What the emitters share. */
#ifndef SIMLOOM_EMIT_PARTS_H
#define SIMLOOM_EMIT_PARTS_H

#include <inttypes.h>

#include "emit/emit.h"
#include "support/symbol.h"

struct emitter {
    struct arena *arena;
    const struct machine *machine;
    bool splices, records;
    emitted_list files;
    struct emitted_file *file; /* the one being written */
    struct text *out;          /* its text */
};

/* Starts a file. A header needs no guard, since only one path includes it. */
void emit_begin(struct emitter *emitter, const char *name, const char *purpose);
void emit_include(struct emitter *emitter, const char *name);

/* "add, rvi.isa:50", fit for a comment. */
const char *emit_origin(struct arena *arena, struct name name);

void emit_isa_header(struct emitter *emitter);
void emit_decoder(struct emitter *emitter);                /* a part of the next */
void emit_paused(struct text *out, const struct isa *isa); /* likewise */
void emit_privileged(struct text *out, const struct isa *isa);
void emit_usage(struct text *out, const struct isa *isa);
void emit_plain_accesses(struct text *out, const struct isa *isa);
void emit_operation_case(struct text *out, const struct instruction *operation); /* opens one */
void emit_isa(struct emitter *emitter);
void emit_board(struct emitter *emitter);
void emit_abi(struct emitter *emitter);
void emit_predictors(struct emitter *emitter);
void emit_caches(struct emitter *emitter);
void emit_pipeline(struct text *out, const struct machine *machine);
void emit_common_handlers(struct emitter *emitter); /* of a simulator that splices */
void emit_handlers(struct emitter *emitter, enum sl_handler_set set);
void emit_native(struct emitter *emitter, enum sl_handler_set set,
                 const char *mode_header); /* a part */

/* Whether it has no quick step. */
static inline bool is_careful(const struct instruction *operation)
{
    return operation->body->effects & EFFECT_CAREFUL;
}

static inline bool has_careful_handler(const struct instruction *operation)
{
    return operation->body->effects & (EFFECT_CAREFUL | EFFECT_MAY_MISS);
}

/* Of a line of the STC; 0 for a side that is not modelled. */
unsigned side_shift(struct side side);

/* These three are as in struct sl_memory_path. */
bool notices_repeats(const struct hierarchy *hierarchy); /* `fetch_every_instruction` */
bool fetch_is_virtual(const struct machine *machine);
const char *emit_data_entries(const struct machine *machine);

/* Whether handlers hold the predictors' code, or call it. */
bool predictors_are_inlined(const struct machine *machine);

/* As a C expression. */
const char *emit_traits(struct arena *arena, unsigned traits);

/* Whether the op holds the register's number with its low bit flipped. */
bool operand_is_mirrored(const struct operand *operand);

/* Whether the register is both read and written through FIELD, which then needs two numbers. */
bool field_is_split(const struct field *field);

/* ---- Behaviour */

/* How the functions of one component reach what is around them. */
struct dialect {
    const char *prefix;                 /* of their names */
    const char *parameters, *arguments; /* that come before their own */
    const char *state;                  /* declares `state`, unless it is a parameter */
    const char *random;                 /* the sequence to draw from */
    const char *load, *store;           /* the functions that reach the guest's memory */
    const struct isa *isa;              /* or NULL */
    bool decoding;                      /* operands are locals, not in `operands` */
    bool outside; /* of any instruction: `step` is an sl_abi_step, and a trap is a miss */
};

struct dialect isa_dialect(const struct isa *isa);
struct dialect outside_dialect(const struct isa *isa, const char *prefix); /* without memory */

const char *emit_integer_type(unsigned width);
const char *emit_value(struct arena *arena, const struct dialect *dialect,
                       const struct value *value);

const char *emit_assignment(struct arena *arena, const struct dialect *dialect,
                            const struct value *target, const char *value);

void emit_body(struct text *out, const struct dialect *dialect, const struct function *function);
void emit_functions(struct text *out, const struct dialect *dialect,
                    const struct behaviour *behaviour);

/* ROOTS and all that they call, whichever component that belongs to. */
void emit_reachable(struct text *out, const struct dialect *dialect, function_list roots);

/* `struct TAG`, and the statements that give a zeroed one, at `state`, its initial values. */
void emit_state(struct text *out, const char *tag, const struct behaviour *behaviour);
void emit_initial_values(struct text *out, const struct behaviour *behaviour);

/* An array of struct sl_state_part for all of `struct STRUCT_TAG`, ended by one without a name. */
void emit_state_parts(struct text *out, const char *table_name, const char *struct_tag,
                      const struct behaviour *behaviour);

/* Only the entries, for state that lies in the struct at PATH, such as "member.". */
void emit_state_entries(struct text *out, const char *struct_tag, const char *path,
                        const struct behaviour *behaviour);

#endif
