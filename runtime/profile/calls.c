#include "profile/calls.h"

#include "process/kernel.h"
#include "profile/meter.h"

/* Calls that never return would otherwise pile up, and make each return that matches none slow. */
#define DEEPEST_STACK (1 << 16)
#define DEEPEST_SEARCH 256
#define MOST_JUMPS_IN_A_ROW 16

/* A call may return to just after its delay slot, or skip a word that follows that. */
#define RETURN_SLACK 4

struct frame {
    struct sl_arc *arc;
    uint64_t return_pc;
    unsigned jumps; /* since the latest real call */
};

/* A thread. Its counts are its `base` plus those of its core, while it has one. The arc of a call
 * that is under way has had the thread's counts at its start taken off. */
struct sl_strand {
    struct sl_buffer frames;
    struct sl_watched_core *core;
    struct sl_whole_leg *leg, *delayed;
    struct sl_site_counts *latest;
    uint64_t retired; /* by its core, at the call or return that is being followed */
    int64_t base[];
};

static size_t depth_of(const struct sl_strand *strand)
{
    return strand->frames.size / sizeof(struct frame);
}

static struct frame *frame_at(const struct sl_strand *strand, size_t depth)
{
    return (struct frame *)strand->frames.bytes + depth;
}

/* Adds SIGN times the counts of a thread that is running to those of an arc. */
SL_INLINE void book(const struct sl_watch *watch, const struct sl_strand *strand,
                    struct sl_arc *arc, int64_t sign)
{
    const struct sl_watched_core *core = strand->core;
    const struct sl_branch_counters *jumps = &core->cpu->branches;
    const int64_t own[SL_FIRST_MISS_EVENT] = {strand->retired,
                                              sl_meter_cycles(core, strand->retired),
                                              jumps->mispredicted, jumps->target_mispredicted};
#pragma GCC unroll 4
    for (unsigned i = 0; i < SL_FIRST_MISS_EVENT; i++)
        arc->counts[i] += sign * (int64_t)sl_opaque(own[i] + strand->base[i]);
    for (unsigned i = SL_FIRST_MISS_EVENT, end = watch->events.count; i < end; i++)
        arc->counts[i] += sign * (int64_t)sl_opaque(core->misses[i] + strand->base[i]);
}

SL_INLINE void return_to(const struct sl_watch *watch, struct sl_strand *strand, size_t depth)
{
    for (const struct frame *frame = frame_at(strand, depth),
                            *end = frame_at(strand, depth_of(strand));
         frame < end; frame++)
        book(watch, strand, frame->arc, 1);
    strand->frames.size = depth * sizeof(struct frame);
}

SL_INLINE void follow_return(const struct sl_watch *watch, struct sl_strand *strand,
                             const struct sl_whole_leg *jump, uint64_t pc)
{
    size_t top = depth_of(strand);
    for (size_t depth = top; depth-- > 0 && top - depth < DEEPEST_SEARCH;) {
        const struct frame *frame = frame_at(strand, depth);
        if (!frame->jumps && pc - frame->return_pc <= (jump->is_delayed ? RETURN_SLACK : 0)) {
            return_to(watch, strand, depth);
            return;
        }
    }
}

SL_INLINE void follow_call(struct sl_legs *legs, struct sl_strand *strand,
                           struct sl_whole_leg *jump, const struct sl_function *callee)
{
    struct sl_watch *watch = legs->watch;
    const struct sl_site_counts *from = jump->members[jump->count - 1].site;
    struct sl_arc *arc = jump->latest_arc;
    if (!arc || arc->to != callee) {
        if (!(arc = sl_map_obtain(&legs->arcs, &watch->pool, (uintptr_t)from, (uintptr_t)callee,
                                  sizeof *arc + sl_counts_size(&watch->events))))
            return;
        arc->from = from;
        arc->to = callee;
        jump->latest_arc = arc;
    }
    size_t depth = depth_of(strand);
    struct frame frame = {arc, jump->fall_through, 0};
    if (!(jump->flags & SL_BRANCH_CALL))
        frame.jumps = 1 + (depth ? frame_at(strand, depth - 1)->jumps : 0);
    if (depth == DEEPEST_STACK || frame.jumps > MOST_JUMPS_IN_A_ROW)
        return_to(watch, strand, depth == DEEPEST_STACK ? 0 : depth - 1);
    if (strand->frames.size + sizeof frame > strand->frames.capacity) {
        if (!sl_pool_append(&watch->pool, &strand->frames, NULL, sizeof frame))
            return;
    } else {
        strand->frames.size += sizeof frame;
    }
    *frame_at(strand, depth_of(strand) - 1) = frame;
    book(watch, strand, arc, -1);
    arc->calls++;
}

void sl_leg_link(struct sl_cpu *cpu, struct sl_leg *next, uint64_t retired)
{
    struct sl_watch *watch = cpu->machine->watch;
    struct sl_strand *strand = watch->current->strand;
    struct sl_whole_leg *from = (struct sl_whole_leg *)cpu->leg, *to = (struct sl_whole_leg *)next;
    if (!strand || !from->count || !to->count)
        return;
    strand->retired = retired;
    if (from->in_slot && strand->delayed)
        from = strand->delayed;
    strand->delayed = to->in_slot ? from : NULL;
    const struct sl_leg_member *target = &to->members[0];
    const struct sl_function *function = target->site->function;
    if (to->in_slot || (from->flags & SL_BRANCH_CONDITIONAL && target->pc <= from->fall_through &&
                        target->pc >= from->end))
        return;
    if (from->flags & SL_BRANCH_RETURN)
        follow_return(watch, strand, from, target->pc);
    if (from->flags & SL_BRANCH_CALL ||
        (!(from->flags & SL_BRANCH_RETURN) && from->leg.function != next->function &&
         (target->site->address == function->address || !function->has_symbol)))
        follow_call(watch->legs, strand, from, function);
}

static void part_from_core(const struct sl_watch *watch, struct sl_strand *strand)
{
    int64_t counts[SL_MOST_EVENTS];
    if (!strand || !strand->core)
        return;
    sl_meter_read(watch, strand->core, counts);
    sl_counts_add(&watch->events, strand->base, counts, 1);
    strand->core->strand = NULL;
    strand->core = NULL;
}

static struct sl_strand *current_strand(struct sl_legs *legs, const struct sl_watched_core *core)
{
    const struct sl_cpu *cpu = core->cpu;
    const struct sl_machine *node = cpu->machine;
    bool is_user = node->system && cpu->fetch_context == node->model->isa->privileged->user_context;
    uint64_t number = node->kernel ? sl_kernel_thread_id(node->kernel)
                      : is_user    ? cpu->space
                                   : core->number;
    return sl_map_obtain(&legs->strands, &legs->watch->pool, (uintptr_t)node + is_user, number,
                         sizeof(struct sl_strand) + sl_counts_size(&legs->watch->events));
}

void sl_calls_resume(struct sl_legs *legs, struct sl_watched_core *core)
{
    const struct sl_watch *watch = legs->watch;
    struct sl_strand *strand = current_strand(legs, core);
    if (strand && strand != core->strand) {
        int64_t counts[SL_MOST_EVENTS];
        part_from_core(watch, core->strand);
        part_from_core(watch, strand);
        sl_meter_read(watch, core, counts);
        sl_counts_add(&watch->events, strand->base, counts, -1);
        strand->core = core;
        core->strand = strand;
    }
    if (strand && strand->leg)
        sl_leg_change(core->cpu, &strand->leg->leg);
}

void sl_calls_pause(struct sl_legs *legs, struct sl_watched_core *core)
{
    struct sl_cpu *cpu = core->cpu;
    const struct sl_whole_leg *leg = (struct sl_whole_leg *)cpu->leg;
    if (core->strand && leg->count)
        core->strand->latest = leg->members[leg->count - 1].site;
    if (cpu->machine->trap.raised)
        sl_legs_cut(cpu, cpu->pc);
    if (core->strand)
        core->strand->leg = (struct sl_whole_leg *)cpu->leg;
    sl_leg_change(cpu, &legs->idle->leg);
}

struct sl_site_counts *sl_calls_latest_site(const struct sl_watched_core *core)
{
    return core->strand ? core->strand->latest : NULL;
}

bool sl_calls_include(const struct sl_watched_core *core, const char *name)
{
    for (size_t i = 0; core->strand && i < depth_of(core->strand); i++)
        if (strcmp(frame_at(core->strand, i)->arc->to->name, name) == 0)
            return true;
    return false;
}

/* The thread's counts start again from 0, and so those calls count as begun now. */
void sl_calls_settle(struct sl_legs *legs)
{
    const struct sl_events *events = &legs->watch->events;
    SL_EACH_IN_MAP (struct sl_strand, strand, &legs->strands) {
        int64_t now[SL_MOST_EVENTS] = {0};
        if (strand->core)
            sl_meter_read(legs->watch, strand->core, now);
        sl_counts_add(events, now, strand->base, 1);
        for (size_t i = 0; i < depth_of(strand); i++)
            sl_counts_add(events, frame_at(strand, i)->arc->counts, now, 1);
        sl_counts_add(events, strand->base, now, -1);
    }
}

void sl_calls_end(struct sl_legs *legs)
{
    SL_EACH_IN_MAP (struct sl_strand, strand, &legs->strands)
        sl_buffer_free(&strand->frames);
    sl_map_free(&legs->strands);
    sl_map_free(&legs->arcs);
}
