/* A jump as traces and records have it. */
#ifndef SIMLOOM_JUMPS_H
#define SIMLOOM_JUMPS_H

#include "simloom/bits.h"
#include "simloom/cpu.h"
#include "simloom/isa.h"

/* How a predictor takes bits of the jump's address. In a template they are a constant. */
#define SL_PC_BITS(pc, first, width) sl_low((pc) >> (first), width)

enum sl_branch_flag {
    SL_BRANCH_TAKEN = 0x01,
    SL_BRANCH_RETURN = 0x02,
    SL_BRANCH_CALL = 0x04,
    SL_BRANCH_CONDITIONAL = 0x08,
    SL_BRANCH_INDIRECT = 0x10,
    SL_BRANCH_FLAGS = 0x1f,
};

struct sl_bpc_record {
    uint64_t pc, fall_through, target; /* a call returns to the second */
    uint8_t flags;                     /* enum sl_branch_flag, and any other bits */
    uint8_t core;                      /* below SL_BPC_CORES */
    uint16_t retired; /* the low bits of the core's count of instructions; BPC leaves it out */
    uint32_t layout;  /* how it is written as text; see bpc/layout.h */
};

/* The flags say what the predictors make of it: see branch.h. */
SL_INLINE struct sl_bpc_record sl_jump_record(unsigned traits, unsigned linkage, uint64_t pc,
                                              uint64_t next_pc, bool taken, uint64_t target)
{
    return (struct sl_bpc_record){
        .pc = pc,
        .fall_through = traits & SL_DELAYED ? 2 * next_pc - pc : next_pc,
        .target = taken ? target : 0,
        .flags = (taken ? SL_BRANCH_TAKEN : 0) |
                 (traits & SL_CONDITIONAL ? SL_BRANCH_CONDITIONAL : 0) |
                 (traits & SL_INDIRECT ? SL_BRANCH_INDIRECT : 0) |
                 (traits & SL_INDIRECT && linkage & SL_RETURN ? SL_BRANCH_RETURN : 0) |
                 (traits & SL_MAY_CALL && linkage & SL_CALL ? SL_BRANCH_CALL : 0),
    };
}

/* RETIRED includes the jump. The recorder has left room, and fills in the rest. */
SL_INLINE void sl_record_jump(struct sl_cpu *cpu, struct sl_bpc_record jump, uint64_t retired)
{
    struct sl_bpc_record *next = cpu->record.next_jump++;
    next->pc = jump.pc;
    next->fall_through = jump.fall_through;
    next->target = jump.target;
    next->flags = jump.flags;
    next->retired = retired;
}

/* For the files of a mode. LEFT is what the budget would be if the block ended with this jump.
 * Gives what sl_predict does. */
#define SL_NOTE_JUMP(cpu, traits, linkage, pc, next_pc, taken, target, left)                       \
    ({                                                                                             \
        bool surprises_ = false;                                                                   \
        if (SL_RECORDS)                                                                            \
            sl_record_jump(cpu, sl_jump_record(traits, linkage, pc, next_pc, taken, target),       \
                           (cpu)->record.budget_end - (left));                                     \
        else                                                                                       \
            surprises_ = SL_PREDICT(cpu, traits, linkage, pc, next_pc, taken, target);             \
        surprises_;                                                                                \
    })

#endif
