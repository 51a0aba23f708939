#include "translate/profile.h"

#include "engine/native.h"
#include "engine/probe.h"
#include "engine/reference.h"

static void count(struct sl_spot *spot, const struct sl_step *step, unsigned traits)
{
    if (spot->count == UINT16_MAX) {
        spot->count /= 2;
        spot->taken /= 2;
    }
    spot->count++;
    spot->taken += step->taken;
    if (step->taken && !(traits & SL_INDIRECT) && (step->target ^ step->pc) >> SL_PAGE_SHIFT == 0)
        spot->target = (step->target & SL_PAGE_MASK) + 1;
}

/* Native code comes back at the first entry that the threaded engine meets, so a place where that
 * runs although it has been translated should be an entry too. */
void sl_profile(const struct sl_hot_pages *pages, struct sl_hot_page *page,
                struct sl_machine *machine, uint64_t steps, uint64_t limit)
{
    const struct sl_cpu *cpu = machine->cpu;
    uint64_t last_pc = cpu->pc;
    bool is_entered = sl_native_covers(page->native, cpu->pc);
    uint64_t enough = cpu->instructions + steps;
    bool has_jumped = false;
    limit = sl_lesser(limit, enough + steps);
    while ((cpu->instructions < enough || !has_jumped || cpu->in_slot) &&
           sl_turn_goes_on(machine, limit) && !sl_probe_stops_engine(machine)) {
        if ((cpu->pc ^ last_pc) >> SL_PAGE_SHIFT) {
            page = sl_hot_view(pages, machine).page;
            is_entered = true;
        }
        last_pc = cpu->pc;
        bool in_slot = cpu->in_slot;
        struct sl_step step;
        unsigned traits = sl_reference_observe(machine, &step);
        if (in_slot)
            continue;
        if (page && page->spots) {
            struct sl_spot *spot = sl_spot_at(pages->isa, page, last_pc);
            count(spot, &step, traits);
            spot->is_entered |= is_entered;
        }
        has_jumped = step.taken;
        is_entered = step.taken && traits & SL_INDIRECT;
    }
}
