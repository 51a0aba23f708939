#include "profile/calls.h"

#include <stdlib.h>

#include "process/kernel.h"
#include "profile/meter.h"

/* Calls that never return would otherwise pile up, and make each return that matches none slow. */
#define DEEPEST_STACK (1 << 16)
#define DEEPEST_SEARCH 256

#define FIRST_ROOM 64

/* A call may return to just after its delay slot, or skip a word that follows that. */
#define RETURN_SLACK 4

typedef int64_t __attribute__((vector_size(16), aligned(8), may_alias)) two_counts;
_Static_assert(SL_MOST_EVENTS % 2 == 0, "a core's misses are read in pairs");

/* A thread. Its counts are its `base` plus those of its core, while it has one. The arc of a call
 * that is under way has had the thread's counts at its start taken off. Most calls have no
 * miss, so the part that is not progress is taken off only when it is about to change. */
struct sl_strand {
    struct sl_call_stack stack;
    struct sl_call_frame *frames;
    struct sl_watched_core *core;
    struct sl_whole_leg *leg, *delayed;
    struct sl_site_counts *latest;
    int64_t base[];
};

struct sl_call_stack sl_call_stack_in(struct sl_call_frame *frames, size_t count)
{
    *frames = (struct sl_call_frame){.return_pc = UINT64_MAX};
    return (struct sl_call_stack){frames, frames, frames + count - 1};
}

/* Gives false if memory is short. */
static bool grow(struct sl_watch *watch, struct sl_strand *strand)
{
    struct sl_call_stack *stack = &strand->stack;
    size_t depth = strand->frames ? stack->top - strand->frames : 0;
    size_t booked = strand->frames ? stack->booked - strand->frames : 0;
    size_t count = (depth ? 2 * depth : FIRST_ROOM) + 1;
    struct sl_call_frame *frames = reallocarray(strand->frames, count, sizeof *frames);
    watch->pool.lacks_memory |= !frames;
    if (!frames)
        return false;
    strand->frames = frames;
    *stack = sl_call_stack_in(frames, count);
    stack->top += depth;
    stack->booked += booked;
    return true;
}

/* The counts of arcs and threads have room for an even number, so that they can be added in pairs.
 */
static size_t pairs_in(const struct sl_watch *watch)
{
    return (watch->events.count + 1) / 2;
}

static struct sl_arc *arc_of(const struct sl_call_frame *frame)
{
    return (struct sl_arc *)frame->arc;
}

/* Adds SIGN times the counts of a thread that is running, but for its progress. */
SL_INLINE void book_rest(const struct sl_watch *watch, const struct sl_strand *strand,
                         struct sl_arc *arc, int64_t sign)
{
    const two_counts *misses = (const two_counts *)strand->core->misses;
    const two_counts *base = (const two_counts *)strand->base;
    two_counts *counts = (two_counts *)arc->counts;
    for (size_t i = 0, end = pairs_in(watch); i < end; i++)
        counts[i] += sign > 0 ? misses[i] + base[i] : -(misses[i] + base[i]);
}

void sl_calls_catch_up(const struct sl_watch *watch, const struct sl_watched_core *core)
{
    struct sl_strand *strand = core->strand;
    while (strand && strand->stack.booked < strand->stack.top)
        book_rest(watch, strand, arc_of(++strand->stack.booked), -1);
}

/* Ends the calls from that of FRAME up. */
SL_INLINE void end_calls(const struct sl_watch *watch, struct sl_strand *strand,
                         const struct sl_call_frame *frame, uint64_t retired)
{
    struct sl_call_stack *stack = &strand->stack;
    for (; stack->top >= frame; stack->top--) {
        sl_book_progress(stack->top->arc, strand->core->cpu, retired, 1);
        if (stack->booked == stack->top)
            book_rest(watch, strand, arc_of(stack->booked--), 1);
    }
}

static void follow_return(const struct sl_watch *watch, struct sl_strand *strand,
                          const struct sl_whole_leg *jump, uint64_t pc, uint64_t retired)
{
    const struct sl_call_frame *top = strand->stack.top;
    for (const struct sl_call_frame *frame = top;
         frame > strand->frames && top - frame < DEEPEST_SEARCH; frame--) {
        if (!frame->jumps && pc - frame->return_pc <= (jump->is_delayed ? RETURN_SLACK : 0)) {
            end_calls(watch, strand, frame, retired);
            return;
        }
    }
}

static void follow_call(struct sl_watch *watch, struct sl_strand *strand, struct sl_whole_leg *jump,
                        const struct sl_whole_leg *to, uint64_t retired)
{
    const struct sl_function *callee = to->members[0].site->function;
    const struct sl_site_counts *from = jump->members[jump->count - 1].site;
    struct sl_arc *arc = (struct sl_arc *)jump->leg.arc;
    if (!arc || arc->to != callee) {
        if (!(arc = sl_map_obtain(
                  &watch->legs->arcs, &watch->pool, (uintptr_t)from, (uintptr_t)callee,
                  sl_whole_lines(sizeof *arc + pairs_in(watch) * sizeof(two_counts)))))
            return;
        arc->from = from;
        arc->to = callee;
        jump->leg.arc = &arc->progress;
    }
    bool is_plain = !jump->is_delayed && !jump->in_slot && !(jump->flags & SL_BRANCH_RETURN);
    jump->leg.callee = is_plain ? &to->leg : NULL;

    struct sl_call_stack *stack = &strand->stack;
    bool is_real = jump->flags & SL_BRANCH_CALL;
    if (stack->top - strand->frames == DEEPEST_STACK)
        end_calls(watch, strand, strand->frames + 1, retired);
    else if (!is_real && stack->top->jumps == SL_MOST_JUMPS_IN_A_ROW)
        end_calls(watch, strand, stack->top, retired);
    if (stack->top < stack->last || grow(watch, strand))
        sl_push_call(strand->core->cpu, &jump->leg, is_real, retired);
}

static SL_OUT_OF_LINE void follow(struct sl_watch *watch, struct sl_whole_leg *from,
                                  const struct sl_whole_leg *to, uint64_t retired)
{
    struct sl_strand *strand = watch->current->strand;
    if (!strand || !from->count || !to->count)
        return;
    if (from->in_slot && strand->delayed)
        from = strand->delayed;
    strand->delayed = to->in_slot ? from : NULL;
    const struct sl_leg_member *target = &to->members[0];
    const struct sl_function *function = target->site->function;
    if (to->in_slot || (from->flags & SL_BRANCH_CONDITIONAL &&
                        target->pc <= from->leg.fall_through && target->pc >= from->end))
        return;
    if (from->flags & SL_BRANCH_RETURN)
        follow_return(watch, strand, from, target->pc, retired);
    if (from->flags & SL_BRANCH_CALL ||
        (!(from->flags & SL_BRANCH_RETURN) && from->leg.function != to->leg.function &&
         (target->site->address == function->address || !function->has_symbol)))
        follow_call(watch, strand, from, to, retired);
}

void sl_leg_link(struct sl_cpu *cpu, struct sl_leg *next, uint64_t retired)
{
    struct sl_watch *watch = cpu->machine->watch;
    struct sl_leg *from = cpu->leg;
    const struct sl_call_frame *top = cpu->calls->top;
    bool returns = sl_ends_latest_call(cpu, next) && top->return_pc != UINT64_MAX;
    sl_leg_count(cpu, next);
    if (returns)
        end_calls(watch, (struct sl_strand *)cpu->calls, top - top->jumps, retired);
    else
        follow(watch, (struct sl_whole_leg *)from, (struct sl_whole_leg *)next, retired);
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
    struct sl_strand *strand =
        sl_map_obtain(&legs->strands, &legs->watch->pool, (uintptr_t)node + is_user, number,
                      sizeof *strand + pairs_in(legs->watch) * sizeof(two_counts));
    return strand && (strand->frames || grow(legs->watch, strand)) ? strand : NULL;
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
    core->cpu->calls = core->strand ? &core->strand->stack : &legs->no_stack;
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
    const struct sl_strand *strand = core->strand;
    if (!strand)
        return false;
    for (const struct sl_call_frame *frame = strand->stack.top; frame > strand->frames; frame--)
        if (strcmp(arc_of(frame)->to->name, name) == 0)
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
        for (const struct sl_call_frame *frame = strand->stack.top; frame != strand->frames;
             frame--)
            sl_counts_add(events, arc_of(frame)->counts, now, 1);
        sl_counts_add(events, strand->base, now, -1);
    }
    uint64_t penalty = legs->watch->machine->model->mispredict_penalty;
    SL_EACH_IN_MAP (struct sl_arc, arc, &legs->arcs) {
        struct sl_progress *run = &arc->progress;
        arc->counts[SL_EVENT_INSTRUCTIONS] += run->retired;
        arc->counts[SL_EVENT_CYCLES] +=
            run->retired + (run->mispredicted + run->target_mispredicted) * penalty;
        arc->counts[SL_EVENT_MISPREDICTED] += run->mispredicted;
        arc->counts[SL_EVENT_TARGET_MISPREDICTED] += run->target_mispredicted;
        *run = (struct sl_progress){.calls = run->calls};
    }
}

void sl_calls_end(struct sl_legs *legs)
{
    SL_EACH_IN_MAP (struct sl_strand, strand, &legs->strands)
        free(strand->frames);
    sl_map_free(&legs->strands);
    sl_map_free(&legs->arcs);
}
