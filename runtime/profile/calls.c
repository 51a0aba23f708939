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
 * that is under way has had the thread's counts at its start taken off. Most calls have no
 * miss, so that part of the counts is taken off only when it is about to change. */
struct sl_strand {
    struct sl_buffer frames;
    size_t room;   /* the size up to which those can grow as they are */
    size_t booked; /* and that of the ones that have had all their counts taken off */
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

/* These two add SIGN times the counts of a thread that is running to those of an arc. The first has
 * the part that always grows, and the second the part that changes only with a miss or a pause. */

SL_INLINE void book_progress(const struct sl_strand *strand, struct sl_arc *arc, int64_t sign)
{
    const struct sl_branch_counters *jumps = &strand->core->cpu->branches;
    const int64_t own[SL_FIRST_MISS_EVENT] = {strand->retired,
                                              sl_meter_plain_cycles(strand->core, strand->retired),
                                              jumps->mispredicted, jumps->target_mispredicted};
#pragma GCC unroll 4
    for (unsigned i = 0; i < SL_FIRST_MISS_EVENT; i++)
        arc->counts[i] = sl_opaque(arc->counts[i] + sign * own[i]);
}

static void book_rest(const struct sl_watch *watch, const struct sl_strand *strand,
                      struct sl_arc *arc, int64_t sign)
{
    for (unsigned i = 0, end = watch->events.count; i < end; i++)
        arc->counts[i] += sign * (strand->core->misses[i] + strand->base[i]);
}

void sl_calls_catch_up(const struct sl_watch *watch, const struct sl_watched_core *core)
{
    struct sl_strand *strand = core->strand;
    for (; strand && strand->booked < strand->frames.size; strand->booked += sizeof(struct frame))
        book_rest(watch, strand, frame_at(strand, strand->booked / sizeof(struct frame))->arc, -1);
}

/* There must be room for it. */
SL_INLINE void push(struct sl_strand *strand, struct frame frame)
{
    *(struct frame *)(strand->frames.bytes + strand->frames.size) = frame;
    strand->frames.size += sizeof frame;
    frame.arc->calls++;
    book_progress(strand, frame.arc, -1);
}

SL_INLINE const struct frame *top_of(const struct sl_strand *strand)
{
    return (const struct frame *)(strand->frames.bytes + strand->frames.size) - 1;
}

SL_INLINE void pop(const struct sl_watch *watch, struct sl_strand *strand)
{
    struct sl_arc *arc = top_of(strand)->arc;
    strand->frames.size -= sizeof(struct frame);
    book_progress(strand, arc, 1);
    if (strand->booked > strand->frames.size) {
        strand->booked = strand->frames.size;
        book_rest(watch, strand, arc, 1);
    }
}

SL_INLINE void return_to(const struct sl_watch *watch, struct sl_strand *strand, size_t depth)
{
    while (strand->frames.size > depth * sizeof(struct frame))
        pop(watch, strand);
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
                           struct sl_whole_leg *jump, const struct sl_whole_leg *to)
{
    const struct sl_function *callee = to->members[0].site->function;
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
    jump->usual_callee = sl_leg_only_jumps(jump, SL_BRANCH_CALL) ? to : NULL;
    size_t depth = depth_of(strand);
    struct frame frame = {arc, jump->fall_through, 0};
    if (!(jump->flags & SL_BRANCH_CALL))
        frame.jumps = 1 + (depth ? frame_at(strand, depth - 1)->jumps : 0);
    if (depth == DEEPEST_STACK || frame.jumps > MOST_JUMPS_IN_A_ROW)
        return_to(watch, strand, depth == DEEPEST_STACK ? 0 : depth - 1);
    if (strand->frames.size >= strand->room) {
        if (!sl_pool_append(&watch->pool, &strand->frames, NULL, sizeof frame))
            return;
        strand->frames.size -= sizeof frame;
        strand->room =
            sl_lesser(strand->frames.capacity / sizeof frame, DEEPEST_STACK) * sizeof frame;
    }
    push(strand, frame);
}

static SL_OUT_OF_LINE void follow(struct sl_watch *watch, struct sl_whole_leg *from,
                                  const struct sl_whole_leg *to)
{
    struct sl_strand *strand = watch->current->strand;
    if (!from->count || !to->count)
        return;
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
        (!(from->flags & SL_BRANCH_RETURN) && from->leg.function != to->leg.function &&
         (target->site->address == function->address || !function->has_symbol)))
        follow_call(watch->legs, strand, from, to);
}

/* A call that goes where it did last and has room on the stack, and a return from the latest call,
 * are nearly all that there is. They are followed here, with no register to save. */
void sl_leg_link(struct sl_cpu *cpu, struct sl_leg *next, uint64_t retired)
{
    struct sl_watch *watch = cpu->machine->watch;
    struct sl_strand *strand = watch->current->strand;
    struct sl_whole_leg *from = (struct sl_whole_leg *)cpu->leg, *to = (struct sl_whole_leg *)next;
    sl_leg_count(cpu, next);
    if (!strand)
        return;
    strand->retired = retired;
    if (from->usual_callee == to && strand->frames.size < strand->room)
        push(strand, (struct frame){from->latest_arc, from->fall_through, 0});
    else if (from->only_returns && strand->frames.size && top_of(strand)->return_pc == to->start &&
             !top_of(strand)->jumps)
        pop(watch, strand);
    else
        follow(watch, from, to);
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
    sl_calls_catch_up(legs->watch, core);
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
        if (strand->core) {
            sl_calls_catch_up(legs->watch, strand->core);
            sl_meter_read(legs->watch, strand->core, now);
        }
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
