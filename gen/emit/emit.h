/* Writes a machine as C. A file holds only what it depends on, so a change of cache geometry leaves
 * the handlers' text, and with it their cached objects, as they were. */
#ifndef SIMLOOM_EMIT_EMIT_H
#define SIMLOOM_EMIT_EMIT_H

#include "model/machine.h"
#include "simloom/model.h"

struct emitted_file {
    const char *name;
    struct text text;
    VECTOR(const struct emitted_file *) includes; /* the emitted headers that it names */

    /* A file of templates is not linked. These functions are cut from it into this array. An
     * empty name leaves a gap. */
    string_list templates;
    const char *template_table;

    bool is_native; /* it is a translation, or is compiled as one */
    bool is_model;  /* it has semantics, caches or predictors as ordinary functions */
};

static const char *const handler_set_names[SL_HANDLER_SETS] = {
    [SL_HANDLERS_FAST] = "fast",
    [SL_HANDLERS_CACHE] = "cache",
    [SL_HANDLERS_RECORD] = "record",
};

typedef VECTOR(struct emitted_file *) emitted_list;

/* MACHINE must have an ISA. A PORTABLE simulator, and any for a host other than x86-64,
 * fuses the sequences that the ISA lists. Any other has templates, and splices whole blocks. Only
 * one that RECORDS has the handlers for that. */
emitted_list emit_machine(struct arena *arena, const struct machine *machine, bool portable,
                          bool records);

/* The caches and predictors alone, for `simloom replay`. MACHINE needs no ISA. */
emitted_list emit_replayer(struct arena *arena, const struct machine *machine);

/* Whether TEXT opens as an emitted file does. */
bool emit_is_generated(const char *text);

#endif
