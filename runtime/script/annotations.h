/* Scripts that run when something happens. annotation_commands.c makes them, and annotations.c runs
 * them, in the order in which they were set. None costs anything where the machine is quick: they
 * rest on stops, on entries withheld from the STC, and on what misses and traps do anyway. */
#ifndef SIMLOOM_SCRIPT_ANNOTATIONS_H
#define SIMLOOM_SCRIPT_ANNOTATIONS_H

#include "script/state.h"

enum sl_annotation_type {
    SL_ON_PC,
    SL_ON_LOAD,
    SL_ON_STORE,
    SL_ON_EXCEPTION,
    SL_ON_OPCODE,
    SL_ON_CYCLE,
    SL_ON_INSTRUCTION,
    SL_ON_CACHE_MISS,
    SL_ON_CONSOLE,
    SL_ON_SIM,
    SL_ON_OWN_TYPE,
};

struct sl_annotation {
    struct sl_annotation *next;
    unsigned id;
    enum sl_annotation_type type;
    Tcl_Obj *type_name, *where, *script, *file;
    int line;
    bool is_removed;
    bool is_missing; /* its symbol is in nothing that has been loaded */

    uint64_t number;         /* its count, or its event */
    struct sl_buffer places; /* of a pc; or for each node, how much of a text has been heard */
};

/* Makes the machine tell of ANNOTATION. It fails for a missing symbol too, and notes that. */
bool sl_annotation_arm(struct sl_interpreter *interpreter, struct sl_annotation *annotation,
                       struct sl_error *error);
void sl_annotation_remove(struct sl_interpreter *interpreter, struct sl_annotation *annotation);

/* Whether the script has declared a TYPE with that NAME. */
bool sl_annotation_check_own(struct sl_interpreter *interpreter, const char *type, const char *name,
                             struct sl_error *error);

/* What annotations of `cycle` or of `instruction` go by. */
uint64_t sl_annotation_clock(const struct sl_interpreter *interpreter,
                             enum sl_annotation_type type);

/* Makes the watch pass on what annotations of TYPE need. */
void sl_annotations_listen(struct sl_interpreter *interpreter, enum sl_annotation_type type);

/* Runs those of a TYPE for NAME, as the variables are. */
void sl_annotations_execute(struct sl_interpreter *interpreter, const char *type, const char *name);

void sl_annotations_of_sim(struct sl_interpreter *interpreter, struct sl_occurrence now,
                           const char *name);
void sl_annotations_follow(struct sl_interpreter *interpreter, struct sl_occurrence now);

/* The count of instructions by which a `cycle` or an `instruction` may have come. */
uint64_t sl_annotations_due(const struct sl_interpreter *interpreter);

/* Looks in a module that a process has just mapped, for the places that the annotations of
 * CONTEXT, an interpreter, name. */
void sl_annotations_search(void *context, struct sl_instance instance);

void sl_annotations_warn(struct sl_interpreter *interpreter);
void sl_annotations_end(struct sl_interpreter *interpreter);

#endif
