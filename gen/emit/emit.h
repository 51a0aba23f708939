/* Writes a machine as C. A file holds only what it depends on, so a change of cache geometry leaves
 * the handlers' text, and with it their cached objects, as they were. */
#ifndef SIMLOOM_EMIT_EMIT_H
#define SIMLOOM_EMIT_EMIT_H

#include "model/machine.h"

struct emitted_file {
    const char *name;
    struct text text;
    VECTOR(const struct emitted_file *) includes; /* the emitted headers that it names */
};

typedef VECTOR(struct emitted_file *) emitted_list;

/* MACHINE must have an ISA and an ABI. */
emitted_list emit_machine(struct arena *arena, const struct machine *machine);

/* Whether TEXT opens as an emitted file does. */
bool emit_is_generated(const char *text);

#endif
