/* Keeps what one node has done to memory and which jumps it has made, in a form that does not
 * depend on any cache or predictor. docs/sampling.md has the method. */
#ifndef SIMLOOM_RECORD_RECORDER_H
#define SIMLOOM_RECORD_RECORDER_H

#include <limits.h>

#include "record/jump_log.h"
#include "record/mtr.h"
#include "record/packer.h"

/* The most instructions between two calls of sl_recorder_pause. */
#define SL_RECORDER_SLICE SL_PACKER_ROOM

/* Hears of the jumps of a core, which had retired FIRST instructions before these. */
struct sl_jump_listener {
    void (*hear)(void *context, const struct sl_bpc_record *jumps, size_t count, uint64_t first);
    void *context;
};

/* What makes one core's way into the record quick. */
struct sl_recorder_core {
    uint64_t filled[2][SL_LINE_ENTRIES / 64];    /* its STC's entries for data, and for fetches */
    struct sl_mtr_page *recent[SL_PAGE_ENTRIES]; /* by virtual page */
};

struct sl_recorder {
    struct sl_recorder_core *cores;
    struct sl_mtr mtr;
    struct sl_jump_log log;
    struct sl_jump_listener listener;
    struct sl_memory_path watched; /* the detailed mode's own */
    uint64_t lost_times[2];        /* for those that are not kept */

    /* In the first node: the latest checkpoint, for the next of a series to follow. */
    struct sl_record_link {
        char path[PATH_MAX];
        uint64_t identity, instructions;
    } latest;

    struct sl_cpu *running; /* or NULL */
    uint64_t first_instruction;
    struct sl_bpc_record *jumps; /* of the slice: in the log's packer, or else in `spare` */
    struct sl_bpc_record spare[];
};

/* Does nothing if the machine has one. Returns false if memory is short. */
bool sl_recorder_create(struct sl_machine *machine);
void sl_recorder_destroy(struct sl_recorder *recorder);

/* Whether what runs in MODE is recorded. */
static inline bool sl_is_recorded(const struct sl_machine *machine, enum sl_mode mode)
{
    enum sl_recording recording = machine->options->recording;
    return recording && (mode == SL_MODE_FAST || recording != SL_RECORDING_GAPS);
}

/* A detailed mode is recorded by stepping through it. */
static inline bool sl_recorder_watches(const struct sl_machine *machine)
{
    return machine->mode != SL_MODE_FAST && sl_is_recorded(machine, machine->mode);
}

/* Around a slice of the current core's turn. To pause twice does no harm. */
void sl_recorder_resume(struct sl_machine *machine);
void sl_recorder_pause(struct sl_machine *machine);

/* Before a change of mode or a checkpoint: notes what the models have seen for themselves. */
void sl_recorder_settle(struct sl_machine *machine);

void sl_recorder_note_dma(struct sl_machine *machine, uint64_t address, uint64_t length,
                          bool write);

static inline bool sl_recorder_is_complete(const struct sl_recorder *recorder)
{
    return !recorder || !(recorder->mtr.incomplete || recorder->log.incomplete);
}

#endif
