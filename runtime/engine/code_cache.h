/* The decoded blocks of every address space, the links between them, and the cores' jump caches.
 * An address is one of the current core's space, unless a function is given another. That of a
 * complete machine is its physical memory, so there a block's `start` differs from its pc, and a
 * block lies within one page.
 *
 * A dropped block can no longer be reached, but its memory stays until sl_code_make_room, so the
 * handler that caused the drop can finish. */
#ifndef SIMLOOM_ENGINE_CODE_CACHE_H
#define SIMLOOM_ENGINE_CODE_CACHE_H

#include "engine/machine.h"
#include "engine/note.h"
#include "simloom/native.h"

#define SL_MAX_BLOCK_INSTRUCTIONS 96

/* An instruction can touch three of the smallest lines. So can the copy of its delay slot, which
 * has an op after it. Each can start a leg. A continuation may follow the last. */
#define SL_MAX_BLOCK_OPS (11 * SL_MAX_BLOCK_INSTRUCTIONS + 1)

struct sl_block {
    const struct sl_space *space;
    uint64_t pc, start, end;
    struct sl_op *ops;
    const struct sl_native_page *native; /* that its page had when it was decoded, or NULL */
    bool is_native; /* it enters that, and so is decoded from all that it covers */
    struct sl_block *next_in_bucket;
    struct sl_block *next_in_page[2]; /* for the page of its first byte, and of its last if other */
    struct sl_incoming_link *incoming;
};

struct sl_code_cache;

/* Returns NULL if memory is short. */
struct sl_code_cache *sl_code_create(struct sl_machine *machine);
void sl_code_destroy(struct sl_code_cache *code);

/* Drops everything. From now on blocks are spliced from the templates of HANDLERS, unless that is
 * NULL. */
void sl_code_restart(struct sl_code_cache *code, const struct sl_handlers *handlers);

/* What a core's `jump_skew` is in CONTEXT. */
static inline uint64_t sl_jump_skew(uint64_t context)
{
    return context * (2 * SL_JUMP_ENTRIES / SL_MAX_CONTEXTS);
}

/* Empties a core's jump cache, or only of the pcs from LOW to HIGH. */
void sl_code_clear_jumps(struct sl_cpu *cpu);
void sl_code_forget_jumps(struct sl_cpu *cpu, uint64_t low, uint64_t high);

/* Makes sure that one more block and link fit. Returns true if it had to drop everything. */
bool sl_code_make_room(struct sl_code_cache *code);

/* Notes a visit to START, which has no block. Gives whether stepping it is still the better bet. */
bool sl_code_is_cold(struct sl_code_cache *code, uint64_t start);

/* Where the next block's ops go. sl_code_add then claims them, up to OPS_END, for a block with the
 * addresses and the native page of OUTLINE. */
struct sl_op *sl_code_free_ops(struct sl_code_cache *code);
const struct sl_block *sl_code_add(struct sl_code_cache *code, struct sl_block outline,
                                   struct sl_op *ops_end);

struct sl_op_note *sl_code_note(struct sl_code_cache *code, const struct sl_op *op);
const struct sl_block *sl_code_find(const struct sl_code_cache *code, uint64_t pc, uint64_t start);
bool sl_code_has_page(const struct sl_code_cache *code, uint64_t address);

/* Lets the direct jump at ORIGIN, or with NULL any indirect jump, go straight to BLOCK. */
void sl_code_link(struct sl_code_cache *code, const struct sl_op *origin,
                  const struct sl_block *block);

/* Links ORIGIN to ops that are no block, and claims them. */
void sl_code_link_far(struct sl_code_cache *code, const struct sl_op *origin,
                      struct sl_op *ops_end);

/* Drops the blocks decoded from any of these bytes. Returns true if there were some. */
bool sl_code_drop(struct sl_code_cache *code, const struct sl_space *space, uint64_t address,
                  uint64_t length);

#endif
