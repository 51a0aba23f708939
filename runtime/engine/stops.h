/* Pauses a machine just before the instructions at chosen places, on every core of every node and
 * in every engine. No block holds such an instruction, so all others run at full speed. A pause
 * changes nothing that the machine does, and gdb does not see it. */
#ifndef SIMLOOM_ENGINE_STOPS_H
#define SIMLOOM_ENGINE_STOPS_H

#include "debug/buffer.h"
#include "engine/machine.h"

/* A byte of one of the host's files, wherever a process maps it. With a device and an inode of 0,
 * the offset is a pc in any address space. */
struct sl_place {
    uint64_t device, inode, offset;
};

struct sl_stops {
    struct sl_machine *machine;
    struct sl_stops *next; /* the machine's next set */
    struct sl_buffer places;
    const bool *operations;                   /* or NULL; see sl_stops_choose */
    uint64_t page_offsets[SL_PAGE_SIZE / 64]; /* a bit for each that some place has */

    /* sl_machine_next sets this in place of giving a node. The next call goes on from there. */
    bool reached;

    /* A process has mapped something at ADDRESS, and has not run it yet. It may be NULL. */
    void (*mapped)(void *context, const struct sl_space *space, uint64_t address);
    void *context;
};

/* STOPS starts as zeros, and is one of the machine's sets until sl_stops_clear makes it so again. A
 * core that is still where it last paused does not pause there again, even for another set. */
void sl_stops_attach(struct sl_stops *stops, struct sl_machine *machine);
void sl_stops_clear(struct sl_stops *stops);

/* Returns false if memory is short. */
bool sl_stops_add(struct sl_stops *stops, struct sl_place place);
void sl_stops_forget_file(struct sl_stops *stops, uint64_t device, uint64_t inode);

/* Makes a place of every instruction whose operation is true in OPERATIONS, which must last. */
void sl_stops_choose(struct sl_stops *stops, const bool *operations);

/* The name of PC in the file that the node's current core has mapped there, or else PC. */
struct sl_place sl_place_in_file(const struct sl_machine *node, uint64_t pc);

/* That of the instruction at PC, or UINT_MAX if there is none. */
unsigned sl_operation_at(const struct sl_machine *node, uint64_t pc);

/* Whether the node's current core may have a place in the LENGTH bytes from PC, which lie in one
 * page. For one byte it is exact. */
bool sl_stops_search(const struct sl_machine *node, uint64_t pc, uint64_t length);

/* Whether PC of the node's current core is at one of the places. */
static inline bool sl_stops_include(const struct sl_machine *node, uint64_t pc)
{
    for (const struct sl_stops *stops = node->stops; stops; stops = stops->next)
        if (stops->page_offsets[(pc & SL_PAGE_MASK) / 64] >> pc % 64 & 1)
            return sl_stops_search(node, pc, 1);
    return false;
}

/* Whether that core must pause before its next instruction. */
static inline bool sl_stop_is_due(const struct sl_machine *node)
{
    const struct sl_cpu *cpu = node->cpu;
    if (!sl_stops_include(node, cpu->pc))
        return false;
    const struct sl_core *core = sl_core_of(cpu);
    return core->stop_ordinal != cpu->instructions + 1 || core->stop_pc != cpu->pc;
}

/* Pauses it if so, and gives whether it has. */
bool sl_stops_pause(struct sl_machine *node);

#endif
