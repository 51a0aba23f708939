/* The recorded accesses are made again in their order, through the hierarchy's own operations.
 * Whatever policy and protocol it has decide what stays, and in which state. */
#include "record/warming.h"

#include <stdlib.h>
#include <string.h>

#include "caches/models.h"
#include "caches/paging.h"
#include "caches/touch.h"
#include "engine/accounts.h"
#include "memory/access.h"
#include "record/recorder.h"
#include "system/mmu.h"

/* What an access changes besides the models. */
struct core_before {
    struct sl_tally tally;
    uint64_t cycles;
    uint32_t space;
    unsigned requests;
};

static void touch(struct sl_cpu *cpu, const struct sl_mtr_page *page, uint64_t offset,
                  enum sl_purpose purpose)
{
    const struct sl_model *model = cpu->machine->model;
    const struct sl_memory_path *path = &model->hierarchy->path;
    bool is_physical = purpose == SL_FOR_FETCH && model->board && !path->fetch_is_virtual;
    bool unpaged = cpu->machine->system &&
                   sl_mmu_is_unpaged(cpu, page->shift, sl_mmu_is_user(cpu, page->view.context));
    uint64_t base = is_physical ? page->physical : page->view.address;
    sl_touch_lines(cpu, path, purpose, base + offset, UINT64_C(1) << model->record_shift,
                   (sl_paging_place(cpu, page->physical) - base) | (unpaged ? SL_UNPAGED : 0));
}

static void repeat(struct sl_machine *machine, const struct sl_mtr_page *page, uint32_t slot,
                   struct sl_table_walk *walk)
{
    const struct sl_model *model = machine->model;
    enum sl_purpose purpose = sl_mtr_purpose(model->record_shift, slot);
    uint64_t offset = sl_mtr_offset(model->record_shift, slot);
    if (page->core == model->cores) {
        model->hierarchy->dma(machine->caches, page->physical + offset,
                              UINT64_C(1) << model->record_shift, purpose == SL_FOR_STORE);
        return;
    }
    struct sl_cpu *cpu = machine->cores[page->core].cpu;
    if (!page->global)
        sl_paging_switch(cpu, page->view.space);
    walk->shift = page->shift;
    walk->global = page->global;
    if (purpose != SL_FOR_FETCH || model->hierarchy->path.fetch)
        touch(cpu, page, offset, purpose);
}

static void repeat_all(struct sl_machine *machine, const struct sl_mtr_event *events, size_t count,
                       struct core_before *before)
{
    struct sl_table_walk walk = {0};
    sl_accounts_settle(machine);
    for (unsigned i = 0; i < machine->model->cores; i++) {
        const struct sl_cpu *cpu = machine->cores[i].cpu;
        before[i] = (struct core_before){sl_tally_core(machine, i), sl_cpu_cycles(cpu), cpu->space,
                                         cpu->requests};
    }
    machine->known_walk = machine->system ? &walk : NULL;
    for (size_t i = 0; i < count; i++)
        repeat(machine, machine->recorder->mtr.all.items[events[i].page], events[i].slot, &walk);
    machine->known_walk = NULL;
    for (unsigned i = 0; i < machine->model->cores; i++) {
        struct sl_core *core = &machine->cores[i];
        sl_paging_switch(core->cpu, before[i].space);
        sl_stc_wipe(core->cpu);
        core->cpu->requests = before[i].requests;
        core->carried_cycles -= sl_cpu_cycles(core->cpu) - before[i].cycles;
    }
    for (unsigned i = 0; i < machine->model->cores; i++)
        sl_tally_set(machine, i, &before[i].tally);
    sl_tally_forget_misses(machine);
    sl_accounts_reopen(machine);
}

static size_t sampled_groups(const struct sl_hierarchy *hierarchy)
{
    return hierarchy->sample.period / hierarchy->sample.weight;
}

/* COPY has room for the groups of every cache of every core. */
static void copy_sampled_misses(const struct sl_machine *machine, uint64_t *copy, bool saves)
{
    const struct sl_hierarchy *hierarchy = machine->model->hierarchy;
    size_t groups = sampled_groups(hierarchy);
    for (size_t i = 0; i < machine->model->cores * hierarchy->count; i++, copy += groups) {
        uint64_t *misses = sl_sampled_misses(machine, i / hierarchy->count,
                                             &hierarchy->caches[i % hierarchy->count]);
        if (misses)
            memcpy(saves ? copy : misses, saves ? misses : copy, groups * sizeof *copy);
    }
}

static bool warm_caches(struct sl_machine *machine)
{
    const struct sl_model *model = machine->model;
    struct sl_mtr *mtr = &machine->recorder->mtr;
    size_t count;
    struct sl_mtr_event *events = sl_mtr_events(mtr, true, &count);
    struct core_before *before = calloc(model->cores, sizeof *before);
    uint64_t *misses =
        calloc(model->cores * model->hierarchy->count * sampled_groups(model->hierarchy) + 1,
               sizeof *misses);
    bool has_memory = events && before && misses;
    if (has_memory && count) {
        copy_sampled_misses(machine, misses, true);
        repeat_all(machine, events, count, before);
        copy_sampled_misses(machine, misses, false);
    }
    sl_mtr_mark_seen(mtr);
    free(events);
    free(before);
    free(misses);
    return has_memory;
}

bool sl_warm_models(struct sl_machine *machine, struct sl_error *error)
{
    if (!machine->recorder)
        return true;
    return (warm_caches(machine) ||
            sl_fail(error, "there is not enough memory to warm the caches; free some")) &&
           sl_jump_log_teach(&machine->recorder->log, machine, error);
}
