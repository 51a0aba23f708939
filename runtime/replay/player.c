#include "replay/player.h"

#include "caches/models.h"
#include "caches/touch.h"
#include "engine/counters.h"
#include "record/jump_log.h"
#include "simloom/bits.h"

static void reset_nothing(void *state)
{
    (void)state;
}

bool sl_player_start(struct sl_player *player, const struct sl_model *model,
                     const struct sl_machine_options *options, struct sl_error *error)
{
    static const struct sl_isa no_isa = {.reset = reset_nothing};
    static const struct sl_handlers no_handlers;
    *player = (struct sl_player){.model = *model};
    player->model.isa = &no_isa;
    player->model.handlers[options->mode] = &no_handlers;
    player->model.memory_size = SL_PAGE_SIZE;
    player->machine = sl_machine_create(&player->model, options, error);
    return player->machine;
}

void sl_player_end(struct sl_player *player)
{
    sl_machine_destroy(player->machine);
}

static void touch_lines(struct sl_cpu *cpu, enum sl_record_kind kind, uint64_t address,
                        uint64_t size)
{
    enum sl_purpose purpose = kind == SL_RECORD_FETCH   ? SL_FOR_FETCH
                              : kind == SL_RECORD_WRITE ? SL_FOR_STORE
                                                        : SL_FOR_LOAD;
    sl_touch_lines(cpu, &cpu->memory, purpose, address, size, 0);
}

static void flush_cache(const struct sl_machine *machine, const struct sl_cache_summary *cache,
                        const void *storage, bool invalidates)
{
    const uint64_t *tags = (const void *)((const char *)storage + cache->tags);
    for (uint64_t i = 0; i < cache->size / cache->line; i++)
        if (tags[i])
            machine->model->hierarchy->dma(machine->caches, (tags[i] - 1) * cache->line,
                                           cache->line, invalidates);
}

/* The caches see it as a device's access. */
static void flush(const struct sl_machine *machine, const struct sl_record *record)
{
    const struct sl_hierarchy *hierarchy = machine->model->hierarchy;
    bool invalidates = record->kind == SL_RECORD_INVALIDATE;
    if (record->size) {
        hierarchy->dma(machine->caches, record->address, record->size, invalidates);
        return;
    }
    for (size_t i = 0; i < hierarchy->count; i++) {
        const struct sl_cache_summary *cache = &hierarchy->caches[i];
        for (unsigned core = 0; !cache->is_tlb && core < machine->model->cores; core++)
            if (sl_core_has(core, cache))
                flush_cache(machine, cache, sl_cache_storage(machine->cores[core].cpu, cache),
                            invalidates);
    }
}

/* A target that the trace does not give is not mispredicted. */
static void predict(struct sl_cpu *cpu, const struct sl_record *record)
{
    uint64_t wrong_targets = cpu->branches.target_mispredicted;
    sl_jump_predict(cpu, &(struct sl_bpc_record){.pc = record->address,
                                                 .fall_through = record->fall_through,
                                                 .target = record->target,
                                                 .flags = record->flags});
    if (!record->has_target)
        cpu->branches.target_mispredicted = wrong_targets;
}

/* Whether an `extra` fetch is of the instruction before, and not of one that traps. */
static bool is_next_line(const struct sl_cpu *cpu, const struct sl_record *record)
{
    return record->address - cpu->pc < SL_MAX_INSTRUCTION_BYTES &&
           sl_low(record->address, cpu->memory.fetch ? cpu->memory.fetch_shift : SL_PAGE_SHIFT) ==
               0;
}

void sl_player_play(struct sl_player *player, const struct sl_record *record)
{
    struct sl_machine *machine = player->machine;
    struct sl_cpu *cpu = machine->cores[record->core].cpu;
    if (cpu != machine->cpu)
        sl_counters_select(machine, cpu);
    if (record->kind == SL_RECORD_BRANCH) {
        player->has_branches = true;
        predict(cpu, record);
        return;
    }
    player->has_accesses = true;
    if (record->kind == SL_RECORD_FETCH && !(record->extra && is_next_line(cpu, record)))
        cpu->pc = record->address;
    if (record->kind == SL_RECORD_COPY_BACK || record->kind == SL_RECORD_INVALIDATE)
        flush(machine, record);
    else if (record->kind != SL_RECORD_FETCH || cpu->memory.fetch)
        touch_lines(cpu, record->kind, record->address, record->size);
    if (record->kind == SL_RECORD_MODIFY)
        touch_lines(cpu, SL_RECORD_WRITE, record->address, record->size);
    cpu->instructions += record->kind == SL_RECORD_FETCH && !record->extra;
}

void sl_player_finish(struct sl_player *player)
{
    struct sl_machine *machine = player->machine;
    for (unsigned core = 0; core < machine->model->cores; core++) {
        uint64_t cycles = sl_cpu_cycles(machine->cores[core].cpu);
        if (cycles > machine->turns.round_end)
            machine->turns.round_end = cycles;
    }
}
