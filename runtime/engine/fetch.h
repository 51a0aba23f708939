/* Reads and decodes the instruction at an address, without touching any model. */
#ifndef SIMLOOM_ENGINE_FETCH_H
#define SIMLOOM_ENGINE_FETCH_H

#include "engine/machine.h"

struct sl_fetched {
    uint64_t word;
    struct sl_decoded
        decoded;  /* of an illegal instruction, only the length that it seems to have */
    bool aliased; /* its bytes can change unseen, so it must not be kept */
    uint64_t
        offsets[2]; /* from a pc to its address in the core's space, in this page and the next */
    const uint8_t *host; /* its first byte */
    struct sl_trap_record trap;
};

/* Returns false, with the trap that running it would raise, if there is no instruction at PC. */
bool sl_fetch(struct sl_machine *machine, uint64_t pc, struct sl_fetched *fetched);

/* The same, but it fails rather than translate a second page, which a guest could notice. */
bool sl_fetch_within_page(struct sl_machine *machine, uint64_t pc, struct sl_fetched *fetched);

/* Decodes SL_MAX_INSTRUCTION_BYTES bytes into `word` and `decoded`. Gives whether they are legal.
 */
bool sl_decode(const struct sl_isa *isa, const uint8_t *bytes, struct sl_fetched *fetched);

/* The instruction's own bits: the word without the bytes that follow it. */
uint64_t sl_fetched_bits(const struct sl_isa *isa, const struct sl_fetched *fetched);

#endif
