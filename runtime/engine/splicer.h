/* Copies the templates of simloom/splice.h into executable memory and fills their holes.
 *
 * Splicing only replaces each op's handler with a faster one that does the same. The ordinary
 * handlers go on from any op into spliced code, and spliced code falls back on them. */
#ifndef SIMLOOM_ENGINE_SPLICER_H
#define SIMLOOM_ENGINE_SPLICER_H

#include "engine/note.h"
#include "simloom/splice.h"

struct sl_splicer;

/* HANDLERS must have templates. Gives NULL if HANDLERS is, or if the host has no executable memory
 * to give. */
struct sl_splicer *sl_splicer_create(const struct sl_handlers *handlers);
void sl_splicer_destroy(struct sl_splicer *splicer);

void sl_splicer_use(struct sl_splicer *splicer, const struct sl_handlers *handlers);

/* Whether half of its memory is used. A block that does not fit the rest stays as it is. */
bool sl_splicer_is_full(const struct sl_splicer *splicer);
void sl_splicer_clear(struct sl_splicer *splicer);

/* Splices the ops of one block, which have their ordinary handlers and may be linked to each other.
 * NOTES[i] belongs to OPS[i]. */
void sl_splice(struct sl_splicer *splicer, struct sl_op *ops, const struct sl_op *end,
               struct sl_op_note *notes);

/* Points the direct jump of ORIGIN at TARGET, or with NULL back at the engine. */
void sl_splicer_link(const struct sl_splicer *splicer, const struct sl_op *origin,
                     const struct sl_op_note *note, const struct sl_op *target);

#endif
