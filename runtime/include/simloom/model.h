/* A machine, as generated code hands it to the runtime. */
#ifndef SIMLOOM_MODEL_H
#define SIMLOOM_MODEL_H

#include "simloom/abi.h"
#include "simloom/board.h"
#include "simloom/cpu.h"
#include "simloom/hierarchy.h"
#include "simloom/isa.h"
#include "simloom/native.h"
#include "simloom/op.h"
#include "simloom/pipeline.h"

#ifdef __AVX2__
#define SL_NEEDS_X86_64_V3 true
#else
#define SL_NEEDS_X86_64_V3 false
#endif

enum sl_mode {
    SL_MODE_FAST,
    SL_MODE_CACHE,
    SL_MODE_INORDER, /* from here on they are timed, and have no handlers */
    SL_MODE_OOO,
    SL_MODE_COUNT,
};

/* The first two are those of the modes. */
enum sl_handler_set {
    SL_HANDLERS_FAST,
    SL_HANDLERS_CACHE,
    SL_HANDLERS_RECORD, /* `fast` mode, with a record */
    SL_HANDLER_SETS,
};

struct sl_predictors {
    const char *direction, *targets, *returns; /* their names, or NULL where there is none */
    uint64_t direction_bits, targets_bits, returns_bits; /* their storage, in one core */
    bool counts_jumps;                                   /* false if `only` leaves all three out */
    size_t state_size;
    const struct sl_state_part *state_parts; /* ends with one that has no name */
    void (*reset)(void *state);              /* takes zeroed state */
    void (*jump)(struct sl_cpu *cpu, unsigned traits, unsigned linkage, uint64_t pc,
                 uint64_t next_pc, bool taken, uint64_t target);
};

enum sl_setting_type {
    SL_SETTING_NUMBER,
    SL_SETTING_TRUTH,
    SL_SETTING_TEXT,
};

struct sl_setting {
    const char *key;
    enum sl_setting_type type;
    int64_t number;
    const char *text;
};

struct sl_model {
    const char *name;
    const struct sl_setting *settings;
    size_t setting_count;
    unsigned cores;
    uint64_t quantum, time_slice; /* in instructions */
    uint64_t frequency;           /* in hertz */
    uint64_t mispredict_penalty;
    const struct sl_isa *isa;
    const struct sl_abi *abi;     /* NULL unless the machine runs Linux processes */
    uint64_t memory_size;         /* of a machine without an ABI */
    const struct sl_board *board; /* NULL unless the machine is complete */
    const struct sl_hierarchy *hierarchy;
    const struct sl_predictors *predictors;
    const struct sl_pipeline_plan *pipeline;
    const struct sl_handlers *handlers[SL_HANDLER_SETS]; /* the last may be NULL */
    const struct sl_native_kit *kit;                     /* NULL if it cannot translate */
    unsigned record_shift;                               /* of a block of the record */
    bool needs_x86_64_v3; /* the generated code was compiled for that level of host */
};

/* The main function of a built simulator. */
int sl_main(const struct sl_model *model, int argc, char **argv);

/* That of a simulator for `simloom replay`, whose model has no ISA and no handlers. */
int sl_replay_main(const struct sl_model *model, int argc, char **argv);

#endif
