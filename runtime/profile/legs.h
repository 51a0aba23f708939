/* Counts by instruction. An instruction of a file is one site, whichever processes map it. The
 * threaded engine counts whole legs, which sl_legs_settle shares out; what is stepped is a leg of
 * one instruction. */
#ifndef SIMLOOM_PROFILE_LEGS_H
#define SIMLOOM_PROFILE_LEGS_H

#include "engine/code_cache.h"
#include "profile/watch.h"
#include "simloom/jumps.h"
#include "simloom/leg.h"

struct sl_function {
    const char *name;
    struct sl_module *module; /* or NULL */
    uint64_t address;         /* as linked */
    uint32_t number;
    bool has_symbol; /* else it is all the code of its module that has none */
};

struct sl_site_counts {
    const struct sl_function *function;
    uint64_t address, pc; /* as linked, and where it ran first */
    struct sl_site_counts *older;
    int64_t counts[];
};

struct sl_leg_member {
    struct sl_site_counts *site;
    uint64_t pc;
};

/* A leg as the profile knows it. */
struct sl_whole_leg {
    struct sl_leg leg;
    unsigned count;
    uint8_t flags; /* those of enum sl_branch_flag that its jump has */
    bool is_delayed, in_slot;
    uint64_t end;
    struct sl_leg_member members[];
};

struct sl_leg_draft {
    unsigned count;
    uint8_t flags;
    bool is_delayed, in_slot, is_closed;
    uint64_t end, fall_through;
    struct sl_leg_member members[SL_MAX_BLOCK_INSTRUCTIONS];
};

struct sl_legs {
    struct sl_watch *watch;
    struct sl_map functions, rows, legs, strands, arcs;
    struct sl_site_counts *sites;  /* the newest */
    struct sl_whole_leg *idle;     /* has no instruction; a core is in it while it does not run */
    struct sl_call_stack no_stack; /* has no room; for a thread that memory was short for */
    struct sl_call_frame no_frame;
};

// NOLINTBEGIN(bugprone-macro-parentheses)
#define SL_EACH_SITE(site, legs)                                                                   \
    for (struct sl_site_counts *site = (legs)->sites; site; site = site->older)
// NOLINTEND(bugprone-macro-parentheses)

/* Gives the watch its legs, unless it has them. Returns false if memory is short. */
bool sl_legs_start(struct sl_watch *watch);
void sl_legs_end(struct sl_legs *legs);

/* The second gives false, and adds nothing, if the instruction must start another leg. */
void sl_leg_draft_start(struct sl_leg_draft *draft, bool in_slot);
bool sl_leg_draft_add(struct sl_leg_draft *draft, struct sl_machine *node, uint64_t pc,
                      const struct sl_decoded *decoded);
struct sl_leg *sl_legs_find(struct sl_legs *legs, const struct sl_leg_draft *draft);

/* Before the node's current core steps an instruction. */
void sl_legs_step(struct sl_legs *legs, struct sl_machine *node);

/* The core has left its leg before the instruction at PC. */
void sl_legs_cut(struct sl_cpu *cpu, uint64_t pc);

/* Starts the host's misses on the members of the core's leg, if it has one. */
static inline void sl_legs_warm_host(const struct sl_cpu *cpu)
{
    uintptr_t rest = (uintptr_t)cpu->leg + sizeof *cpu->leg;
    SL_PREFETCH((const void *)rest);
    SL_PREFETCH((const void *)(rest + SL_HOST_LINE));
}

/* Of the core's leg: the instruction at PC, and the first with a byte in a LINE that is fetched. */
static inline struct sl_site_counts *sl_legs_site_at(const struct sl_cpu *cpu, uint64_t pc)
{
    const struct sl_whole_leg *leg = (const struct sl_whole_leg *)cpu->leg;
    for (unsigned i = 0; i < leg->count; i++)
        if (leg->members[i].pc == pc)
            return leg->members[i].site;
    return NULL;
}

struct sl_site_counts *sl_legs_site_in_line(const struct sl_cpu *cpu, uint64_t line);

void sl_legs_settle(struct sl_legs *legs);
void sl_legs_reset(struct sl_legs *legs);

#endif
