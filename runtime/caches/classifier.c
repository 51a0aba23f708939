#include "caches/classifier.h"

#include <stdlib.h>

#include "caches/models.h"

struct sl_classifier *sl_classifier_create(struct sl_machine *machine)
{
    const struct sl_hierarchy *hierarchy = machine->model->hierarchy;
    struct sl_classifier *classifier =
        calloc(1, sizeof *classifier + hierarchy->count * sizeof *classifier->caches);
    bool made = classifier;
    for (size_t i = 0; made && i < hierarchy->count; i++) {
        const struct sl_cache_summary *cache = &hierarchy->caches[i];
        struct sl_cache_history *history = &classifier->caches[classifier->count++];
        unsigned copies = cache->is_tlb ? 0 : cache->shared ? 1 : machine->model->cores;
        history->lines = sl_sparse_start(&machine->memory.frames, SL_LINE_WORDS);
        history->news = sl_sparse_start(&machine->memory.frames, 1);
        made = (history->shadows = calloc(copies + 1, sizeof *history->shadows));
        while (made && history->shadow_count < copies)
            made = sl_shadow_start(&history->shadows[history->shadow_count++],
                                   cache->size / cache->line / hierarchy->sample.weight);
    }
    if (made)
        return classifier;
    sl_classifier_destroy(classifier);
    return NULL;
}

void sl_classifier_destroy(struct sl_classifier *classifier)
{
    for (size_t i = 0; classifier && i < classifier->count; i++) {
        struct sl_cache_history *history = &classifier->caches[i];
        sl_sparse_clear(&history->lines);
        sl_sparse_clear(&history->news);
        for (unsigned copy = 0; copy < history->shadow_count; copy++)
            sl_shadow_end(&history->shadows[copy]);
        free(history->shadows);
    }
    free(classifier);
}

bool sl_classifier_is_complete(const struct sl_classifier *classifier)
{
    for (size_t i = 0; i < classifier->count; i++)
        if (classifier->caches[i].lines.incomplete || classifier->caches[i].news.incomplete)
            return false;
    return true;
}

void sl_classifier_reset(struct sl_classifier *classifier)
{
    for (size_t i = 0; i < classifier->count; i++) {
        const struct sl_sparse *lines = &classifier->caches[i].lines;
        for (size_t slot = 0; slot < lines->capacity; slot++)
            for (size_t line = 0; lines->slots[slot].words && line < SL_CHUNK_RECORDS; line++)
                lines->slots[slot].words[line * SL_LINE_WORDS + SL_UNPROVEN] = 0;
    }
}

/* One line of one copy of a cache. */
struct subject {
    struct sl_cache_history *history;
    const struct sl_cache_summary *cache;
    uint64_t *classes, weight;
    uint64_t line, bit;
    uint64_t *record; /* or NULL */
};

static struct subject subject_of(const struct sl_own_caches *own, unsigned index, uint64_t line)
{
    const struct sl_hierarchy *hierarchy = sl_hierarchy_of(own);
    const struct sl_cache_summary *cache = &hierarchy->caches[index];
    return (struct subject){
        .history = &own->cpu->machine->ledgers->classifier->caches[index],
        .cache = cache,
        .classes = sl_cache_counters(own->cpu, cache)->classes,
        .weight = hierarchy->sample.weight,
        .line = line,
        .bit = UINT64_C(1) << (cache->shared ? 0 : own->core),
    };
}

/* The core has had to fetch the line anyway, so none of it is news any longer. */
static void catch_up(const struct subject *subject)
{
    uint64_t size = subject->record[SL_BEHIND] & subject->bit ? subject->cache->line : 0;
    for (uint64_t byte = 0; byte < size; byte++) {
        uint64_t *news = sl_sparse_find(&subject->history->news, subject->line * size + byte);
        if (news)
            *news &= ~subject->bit;
    }
    subject->record[SL_BEHIND] &= ~subject->bit;
    subject->record[SL_UNPROVEN] &= ~subject->bit;
}

static void classify_miss(const struct subject *subject, bool is_in_shadow)
{
    uint64_t *record = subject->record;
    if (record[SL_TAKEN] & subject->bit) {
        subject->classes[SL_FALSE_SHARING] += subject->weight;
        record[SL_UNPROVEN] |= subject->bit;
        return;
    }
    subject->classes[!(record[SL_SEEN] & subject->bit) ? SL_COMPULSORY
                     : is_in_shadow                    ? SL_CONFLICT
                                                       : SL_CAPACITY] += subject->weight;
    catch_up(subject);
}

void sl_classify_line(struct sl_own_caches *own, unsigned cache, uint64_t line,
                      enum sl_line_event event)
{
    struct subject subject = subject_of(own, cache, line);
    struct sl_shadow *shadow = &subject.history->shadows[__builtin_ctzll(subject.bit)];
    bool is_in_shadow = false;
    if (event < SL_LINE_MOVED_UP)
        is_in_shadow = sl_shadow_touch(shadow, line, event != SL_LINE_PASSED);
    else
        sl_shadow_remove(shadow, line);
    uint64_t *record = event == SL_LINE_HIT ? NULL : sl_sparse_at(&subject.history->lines, line);
    if (!(subject.record = record))
        return;

    if (event == SL_LINE_MISSED || event == SL_LINE_PASSED)
        classify_miss(&subject, is_in_shadow);
    else
        record[SL_UNPROVEN] &= event == SL_LINE_MOVED_UP ? UINT64_MAX : ~subject.bit;
    if (event == SL_LINE_TAKEN) {
        record[SL_TAKEN] |= subject.bit;
    } else if (event != SL_LINE_PASSED) {
        record[SL_TAKEN] &= ~subject.bit;
        record[SL_SEEN] &= ~subject.bit;
        record[SL_SEEN] |= event < SL_LINE_MOVED_UP ? subject.bit : 0;
    }
}

static void use_bytes(const struct subject *subject, uint64_t first, uint64_t count, bool write)
{
    uint64_t *record = subject->record;
    for (uint64_t byte = first; record[SL_UNPROVEN] & subject->bit && byte - first < count;
         byte++) {
        const uint64_t *news = sl_sparse_find(&subject->history->news, byte);
        if (!news || !(*news & subject->bit))
            continue;
        subject->classes[SL_FALSE_SHARING] -= subject->weight;
        subject->classes[SL_TRUE_SHARING] += subject->weight;
        catch_up(subject);
    }
    uint64_t losers = write ? record[SL_TAKEN] & ~subject->bit : 0;
    record[SL_BEHIND] |= losers;
    for (uint64_t byte = first; losers && byte - first < count; byte++) {
        uint64_t *news = sl_sparse_at(&subject->history->news, byte);
        if (news)
            *news |= losers;
    }
}

void sl_classify_bytes(struct sl_own_caches *own, uint64_t address, unsigned size, bool write)
{
    const struct sl_hierarchy *hierarchy = sl_hierarchy_of(own);
    for (size_t i = 0; i < hierarchy->count; i++) {
        unsigned shift = __builtin_ctzll(hierarchy->caches[i].line);
        for (uint64_t first = address; hierarchy->caches[i].coherent && first - address < size;
             first = sl_stc_tag(first, shift) + 1) {
            struct subject subject = subject_of(own, i, first >> shift);
            uint64_t count =
                sl_lesser(address + size - first, sl_stc_tag(first, shift) - first + 1);
            if ((subject.record = sl_sparse_find(&subject.history->lines, subject.line)))
                use_bytes(&subject, first, count, write);
        }
    }
}
