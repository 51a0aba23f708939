/* The caches, the predictors and their counts. They are restored only into the same ones. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "caches/models.h"
#include "engine/counters.h"
#include "snapshot/parts.h"
#include "support/hash.h"

enum {
    KEY_SIZE = 1024
};

static bool shapes_the_pipelines(const char *key)
{
    return strncmp(key, "core", strcspn(key, ".")) == 0 && strcspn(key, ".") == strlen("core");
}

static bool shapes_the_models(const struct sl_board *board, const char *key)
{
    for (size_t i = 0; board && i < board->device_count; i++) {
        size_t length = strlen(board->devices[i].name);
        if (strncmp(key, board->devices[i].name, length) == 0 && key[length] == '.')
            return false;
    }
    return !shapes_the_pipelines(key) && strcmp(key, "quantum") != 0 &&
           strcmp(key, "time_slice") != 0 && strcmp(key, "record_block") != 0 &&
           strcmp(key, "frequency") != 0;
}

static uint64_t hash_text(const char *text, uint64_t seed)
{
    return XXH3_64bits_withSeed(text, strlen(text), seed);
}

static uint64_t value_of(const struct sl_setting *setting)
{
    return setting->type == SL_SETTING_TEXT ? hash_text(setting->text, 0)
                                            : (uint64_t)setting->number;
}

static bool has_setting(const struct sl_model *model, const char *key, uint64_t value)
{
    for (size_t i = 0; i < model->setting_count; i++)
        if (strcmp(model->settings[i].key, key) == 0)
            return value_of(&model->settings[i]) == value;
    return false;
}

static uint64_t hash_parts(const struct sl_state_part *part, uint64_t hash)
{
    for (; part && part->name; part++)
        hash = hash_text(part->name, hash + part->width + (part->count << CHAR_BIT));
    return hash;
}

/* Gives whether this machine has the settings that were saved, and state of the same shape. Those
 * of `core` only decide SAME_PIPELINES. */
static bool keep_likeness(struct sl_archive *archive, bool *same_pipelines)
{
    const struct sl_model *model = archive->machine->model;
    bool alike = true;
    size_t count = sl_keep_number(archive, "settings", model->setting_count, UINT64_MAX);
    for (size_t i = 0; i < count && !archive->failed; i++) {
        char key[KEY_SIZE] = "";
        if (!archive->restoring)
            snprintf(key, sizeof key, "%s", model->settings[i].key);
        sl_keep_text(archive, "key", key, sizeof key);
        uint64_t value = sl_keep_number(
            archive, "value", archive->restoring ? 0 : value_of(&model->settings[i]), UINT64_MAX);
        bool differs = archive->restoring && !has_setting(model, key, value);
        alike &= !(differs && shapes_the_models(model->board, key));
        *same_pipelines &= !(differs && shapes_the_pipelines(key));
    }
    uint64_t shape = hash_parts(model->predictors->state_parts, 0);
    for (size_t i = 0; i < model->hierarchy->count; i++) {
        const struct sl_cache_summary *cache = &model->hierarchy->caches[i];
        shape = hash_parts(cache->policy_state.parts, hash_text(cache->name, shape));
        shape = hash_parts(cache->prefetcher_state.parts, shape);
    }
    const struct sl_protocol *protocol = model->hierarchy->protocol;
    if (protocol)
        shape = XXH3_64bits_withSeed(protocol->rules, sizeof protocol->rules, shape);
    return sl_keep_number(archive, "shape", shape, UINT64_MAX) == shape && alike;
}

/* Counters are kept by name, so that a later release can have more. */
#define COUNTERS(type, member)                                                                     \
    {                                                                                              \
#member, offsetof(struct type, member), sizeof(uint64_t),                                  \
            sizeof((struct type *)0)->member / (sizeof(uint64_t)), NULL, 64                        \
    }

static const struct sl_state_part cache_counters[] = {
    COUNTERS(sl_cache_counters, accesses),
    COUNTERS(sl_cache_counters, misses),
    COUNTERS(sl_cache_counters, waited_misses),
    COUNTERS(sl_cache_counters, waited_stores),
    COUNTERS(sl_cache_counters, passed),
    COUNTERS(sl_cache_counters, stall_mark),
    COUNTERS(sl_cache_counters, writebacks),
    COUNTERS(sl_cache_counters, invalidations),
    COUNTERS(sl_cache_counters, back_invalidations),
    COUNTERS(sl_cache_counters, prefetches),
    COUNTERS(sl_cache_counters, useful_prefetches),
    COUNTERS(sl_cache_counters, classes),
    COUNTERS(sl_cache_counters, random),
    {0},
};

static const struct sl_state_part coherence_counters[] = {
    COUNTERS(sl_coherence_counters, requests),
    COUNTERS(sl_coherence_counters, transfers),
    COUNTERS(sl_coherence_counters, updates),
    COUNTERS(sl_coherence_counters, writebacks),
    COUNTERS(sl_coherence_counters, forwards),
    COUNTERS(sl_coherence_counters, acknowledgements),
    COUNTERS(sl_coherence_counters, replies),
    COUNTERS(sl_coherence_counters, notices),
    COUNTERS(sl_coherence_counters, hops),
    COUNTERS(sl_coherence_counters, stall_cycles),
    {0},
};

static const struct sl_state_part core_tally[] = {
    COUNTERS(sl_tally, cycles),
    COUNTERS(sl_tally, detailed_instructions),
    COUNTERS(sl_tally, conditional),
    COUNTERS(sl_tally, mispredicted),
    COUNTERS(sl_tally, target_mispredicted),
    COUNTERS(sl_tally, branch_stall_cycles),
    COUNTERS(sl_tally, pipeline),
    {0},
};

static const struct sl_state_part cache_tally[] = {
    COUNTERS(sl_cache_tally, accesses),      COUNTERS(sl_cache_tally, read_misses),
    COUNTERS(sl_cache_tally, write_misses),  COUNTERS(sl_cache_tally, writebacks),
    COUNTERS(sl_cache_tally, invalidations), COUNTERS(sl_cache_tally, back_invalidations),
    COUNTERS(sl_cache_tally, prefetches),    COUNTERS(sl_cache_tally, useful_prefetches),
    COUNTERS(sl_cache_tally, stall_cycles),  COUNTERS(sl_cache_tally, passed),
    COUNTERS(sl_cache_tally, classes),       {0},
};

void sl_keep_tally(struct sl_archive *archive, struct sl_tally *tally)
{
    sl_keep_state(archive, core_tally, tally, 1, 0);
    sl_keep_state(archive, coherence_counters, &tally->coherence, 1, 0);
    sl_keep_state(archive, cache_tally, tally->caches, archive->machine->model->hierarchy->count,
                  sizeof *tally->caches);
}

static void keep_cache(struct sl_archive *archive, struct sl_cpu *cpu,
                       const struct sl_cache_summary *cache)
{
    const struct sl_state_copies *states[] = {&cache->lines, &cache->policy_state,
                                              &cache->prefetcher_state};
    sl_keep_state(archive, cache_counters, sl_cache_counters(cpu, cache), 1, 0);
    for (size_t i = 0; i < sizeof states / sizeof *states; i++)
        if (states[i]->parts)
            sl_keep_state(archive, states[i]->parts,
                          sl_cache_storage(cpu, cache) + states[i]->offset, states[i]->copies,
                          states[i]->stride);
}

/* The engines tick the fetch clock differently, but only the order of its times matters. */
static void keep_core(struct sl_archive *archive, struct sl_core *core)
{
    const struct sl_model *model = archive->machine->model;
    struct sl_cpu *cpu = core->cpu;
    uint64_t offset = archive->machine->mode == SL_MODE_FAST ? 0 : cpu->instructions;
    uint64_t detailed = sl_keep_number(archive, "detailed", core->detailed + offset, UINT64_MAX);
    if (archive->restoring)
        core->detailed = detailed - offset;
    SL_KEEP(archive, core, shared_stalls);
    SL_KEEP(archive, core, marks.instructions);
    SL_KEEP(archive, core, marks.branch);
    SL_KEEP(archive, core, marks.coherence);
    sl_keep_tally(archive, &core->baseline);
    SL_KEEP(archive, cpu, fetches);
    SL_KEEP(archive, cpu, data_clock);
    SL_KEEP(archive, cpu, fetch_clock);
    SL_KEEP(archive, cpu, extra_ticks);
    SL_KEEP_UP_TO(archive, cpu, space, SL_EVERY_SPACE - 1);
    SL_KEEP(archive, cpu, branches.conditional);
    SL_KEEP(archive, cpu, branches.mispredicted);
    SL_KEEP(archive, cpu, branches.target_mispredicted);
    SL_KEEP(archive, cpu, random);
    sl_keep_state(archive, model->predictors->state_parts,
                  sl_predictor_state(cpu, model->isa->state_size), 1, 0);
    struct sl_own_caches *own = cpu->caches;
    SL_KEEP(archive, own, sample_seed);
    sl_keep_state(archive, coherence_counters, &own->coherence, 1, 0);
    for (size_t i = 0; i < model->hierarchy->count; i++)
        if (sl_core_has(cpu->index, &model->hierarchy->caches[i]))
            keep_cache(archive, cpu, &model->hierarchy->caches[i]);
    if (archive->restoring && !archive->failed)
        model->hierarchy->restored(own);
}

/* A run that was detailed and goes on in `fast` mode has asked to be rid of them. */
bool sl_keep_models(struct sl_archive *archive, struct sl_restoration how, enum sl_mode saved_mode,
                    bool has_record)
{
    struct sl_machine *machine = archive->machine;
    bool fast = machine->mode == SL_MODE_FAST;
    if (!sl_keep_number(archive, "models", machine->caches != NULL, 1))
        return true;
    if (how.cold || (how.lessons && has_record) || (fast && saved_mode != SL_MODE_FAST))
        return false;
    bool same_pipelines = saved_mode == machine->mode;
    if (!keep_likeness(archive, &same_pipelines)) {
        if (!fast && !has_record)
            sl_archive_warn(
                archive,
                "the caches and predictors start cold, since those in %s are of another "
                "machine; to compare the two, restore on that one with --cold",
                archive->path);
        return false;
    }
    bool classified = sl_keep_number(archive, "classified", machine->options->classifies, 1);
    if (machine->options->classifies && !classified) {
        if (!has_record)
            sl_archive_warn(
                archive,
                "the caches and predictors start cold, since %s was written without --classify",
                archive->path);
        return false;
    }
    if (!sl_models_create(machine))
        return sl_archive_lacks_memory(archive);
    for (unsigned i = 0; i < machine->model->cores && !archive->failed; i++)
        keep_core(archive, &machine->cores[i]);
    sl_keep_ledgers(archive, classified);
    sl_keep_accounts(archive, true);
    sl_keep_pipelines(archive, same_pipelines);
    if (sl_is_timed(saved_mode) != sl_is_timed(machine->mode) && !archive->failed)
        sl_counters_flip(machine);
    return true;
}
