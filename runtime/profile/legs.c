#include "profile/legs.h"

#include <string.h>

#include "engine/fetch.h"
#include "profile/calls.h"

#define SITES_IN_A_ROW 30

bool sl_legs_start(struct sl_watch *watch)
{
    if (watch->legs)
        return true;
    struct sl_legs *legs = sl_pool_take(&watch->pool, sizeof *legs);
    if (!legs || !(legs->idle = sl_pool_take(&watch->pool, sizeof *legs->idle)))
        return false;
    legs->watch = watch;
    legs->no_stack = sl_call_stack_in(&legs->no_frame, 1);
    watch->legs = legs;
    for (unsigned i = 0; i < watch->core_count; i++)
        watch->cores[i].cpu->leg = &legs->idle->leg;
    return true;
}

void sl_legs_end(struct sl_legs *legs)
{
    if (!legs)
        return;
    sl_calls_end(legs);
    sl_map_free(&legs->functions);
    sl_map_free(&legs->rows);
    sl_map_free(&legs->legs);
}

static const struct sl_function *function_at(struct sl_legs *legs, struct sl_module *module,
                                             uint64_t address)
{
    struct sl_pool *pool = &legs->watch->pool;
    uint64_t low, high;
    const struct sl_symbol *symbol = module ? sl_module_symbol(module, address, &low, &high) : NULL;
    struct sl_function *function = sl_map_obtain(&legs->functions, pool, (uintptr_t)module,
                                                 (uintptr_t)symbol, sizeof *function);
    if (function && !function->name)
        *function =
            (struct sl_function){symbol ? sl_pool_name(pool, symbol->name) : "(no symbol)", module,
                                 symbol ? symbol->address : 0, legs->functions.count, symbol};
    return function;
}

/* Sites are found through rows of neighbours, which keeps the map small. */
static struct sl_site_counts *site_at(struct sl_legs *legs, struct sl_machine *node, uint64_t pc)
{
    struct sl_watch *watch = legs->watch;
    struct sl_instance home = sl_modules_at(&watch->modules, sl_current_space(node), pc);
    uint64_t address = pc - home.bias, step = node->model->isa->alignment, number = address / step;
    struct sl_site_counts **row = sl_map_obtain(&legs->rows, &watch->pool, (uintptr_t)home.module,
                                                number / SITES_IN_A_ROW * step + address % step,
                                                SITES_IN_A_ROW * sizeof *row);
    if (!row)
        return NULL;
    struct sl_site_counts **site = &row[number % SITES_IN_A_ROW];
    const struct sl_function *function = *site ? NULL : function_at(legs, home.module, address);
    if (function &&
        (*site = sl_pool_take(&watch->pool, sizeof **site + sl_counts_size(&watch->events)))) {
        **site = (struct sl_site_counts){function, address, pc, legs->sites};
        legs->sites = *site;
    }
    return *site;
}

void sl_leg_draft_start(struct sl_leg_draft *draft, bool in_slot)
{
    draft->count = draft->flags = 0;
    draft->is_delayed = draft->is_closed = false;
    draft->in_slot = in_slot;
}

/* DECODED is NULL for an instruction that will trap as it is fetched. */
bool sl_leg_draft_add(struct sl_leg_draft *draft, struct sl_machine *node, uint64_t pc,
                      const struct sl_decoded *decoded)
{
    struct sl_site_counts *site = site_at(node->watch->legs, node, pc);
    if (!site)
        return true;
    if (draft->is_closed || (draft->count && draft->members[0].site->function != site->function))
        return false;
    unsigned traits = decoded ? node->model->isa->operations[decoded->operation].traits : 0;
    draft->members[draft->count++] = (struct sl_leg_member){site, pc};
    draft->end = draft->fall_through = pc + (decoded ? decoded->length : 1);
    draft->is_closed = draft->in_slot || traits & (SL_JUMPS | SL_ANNULS);
    if (traits & SL_JUMPS) {
        struct sl_bpc_record jump = sl_jump_record(traits, decoded->linkage, pc, draft->end, 0, 0);
        draft->flags = jump.flags;
        draft->fall_through = jump.fall_through;
        draft->is_delayed = traits & SL_DELAYED;
    }
    return true;
}

static uint32_t expected_after(const struct sl_leg_draft *draft, uint32_t function)
{
    if (!draft->is_delayed && !draft->in_slot &&
        (draft->flags & ~SL_BRANCH_INDIRECT) == SL_BRANCH_RETURN)
        return SL_LEG_RETURNS;
    return draft->in_slot || draft->flags & (SL_BRANCH_CALL | SL_BRANCH_RETURN) ? SL_LEG_LINKS
                                                                                : function;
}

/* Code that has been rewritten has other legs, so a key is a hash of all that makes one. */
struct sl_leg *sl_legs_find(struct sl_legs *legs, const struct sl_leg_draft *draft)
{
    uint64_t hash = 4U * draft->flags + 2U * draft->is_delayed + draft->in_slot;
    for (unsigned i = 0; i < draft->count; i++)
        hash =
            (hash * UINT64_C(0x9e3779b97f4a7c15) ^ hash >> 29) + (uintptr_t)draft->members[i].site;
    size_t size = draft->count * sizeof *draft->members;
    struct sl_whole_leg *leg = draft->count
                                   ? sl_map_obtain(&legs->legs, &legs->watch->pool, hash,
                                                   draft->end, sl_whole_lines(sizeof *leg + size))
                                   : NULL;
    if (leg && !leg->count) {
        uint32_t function = draft->members[0].site->function->number;
        *leg = (struct sl_whole_leg){.leg = {.function = function,
                                             .expected = expected_after(draft, function),
                                             .start = draft->members[0].pc,
                                             .fall_through = draft->fall_through},
                                     .count = draft->count,
                                     .flags = draft->flags,
                                     .is_delayed = draft->is_delayed,
                                     .in_slot = draft->in_slot,
                                     .end = draft->end};
        memcpy(leg->members, draft->members, size);
    }
    return leg ? &leg->leg : &legs->idle->leg;
}

void sl_legs_step(struct sl_legs *legs, struct sl_machine *node)
{
    struct sl_cpu *cpu = node->cpu;
    struct sl_fetched fetched;
    struct sl_leg_draft draft;
    sl_leg_draft_start(&draft, cpu->in_slot);
    sl_leg_draft_add(&draft, node, cpu->pc,
                     sl_fetch(node, cpu->pc, &fetched) ? &fetched.decoded : NULL);
    sl_leg_enter(cpu, sl_legs_find(legs, &draft), cpu->instructions);
}

void sl_legs_cut(struct sl_cpu *cpu, uint64_t pc)
{
    const struct sl_whole_leg *leg = (const struct sl_whole_leg *)cpu->leg;
    for (unsigned i = leg->count; i-- > 0 && leg->members[i].pc >= pc;) {
        leg->members[i].site->counts[SL_EVENT_INSTRUCTIONS]--;
        leg->members[i].site->counts[SL_EVENT_CYCLES]--;
        sl_leg_change(cpu, &cpu->machine->watch->legs->idle->leg);
    }
}

/* LINE can be a physical address, and a leg is shorter than a page. */
struct sl_site_counts *sl_legs_site_in_line(const struct sl_cpu *cpu, uint64_t line)
{
    const struct sl_whole_leg *leg = (const struct sl_whole_leg *)cpu->leg;
    uint64_t start = leg->leg.start, inside = sl_stc_tag(0, cpu->memory.fetch_shift);
    uint64_t ahead =
        (start ^ line) & SL_PAGE_MASK & ~inside ? ((line & ~inside) - start) & SL_PAGE_MASK : 0;
    unsigned later = 1;
    while (later < leg->count && leg->members[later].pc <= start + ahead)
        later++;
    return leg->count ? leg->members[later - 1].site : NULL;
}

void sl_legs_settle(struct sl_legs *legs)
{
    uint64_t penalty = legs->watch->machine->model->mispredict_penalty;
    SL_EACH_IN_MAP (struct sl_whole_leg, whole, &legs->legs) {
        struct sl_leg *leg = &whole->leg;
        for (unsigned i = 0; i < whole->count; i++) {
            whole->members[i].site->counts[SL_EVENT_INSTRUCTIONS] += leg->entries;
            whole->members[i].site->counts[SL_EVENT_CYCLES] += leg->entries;
        }
        int64_t *jump = whole->members[whole->count - 1].site->counts;
        jump[SL_EVENT_MISPREDICTED] += leg->mispredicted;
        jump[SL_EVENT_TARGET_MISPREDICTED] += leg->target_mispredicted;
        jump[SL_EVENT_CYCLES] += (leg->mispredicted + leg->target_mispredicted) * penalty;
        leg->entries = leg->mispredicted = leg->target_mispredicted = 0;
    }
    sl_calls_settle(legs);
}

void sl_legs_reset(struct sl_legs *legs)
{
    size_t size = sl_counts_size(&legs->watch->events);
    SL_EACH_SITE (site, legs)
        memset(site->counts, 0, size);
    SL_EACH_IN_MAP (struct sl_arc, arc, &legs->arcs) {
        memset(arc->counts, 0, size);
        arc->progress = (struct sl_progress){0};
    }
}
