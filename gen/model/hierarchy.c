#include "model/hierarchy.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>

#include "model/board.h"
#include "model/machine.h"
#include "model/settings.h"
#include "simloom/privileged.h"
#include "support/symbol.h"

#define USUAL_MEMORY_LATENCY 100
#define USUAL_WIDTH 16
#define MAX_PAGE (UINT64_C(1) << 30)
#define MAX_TABLE_LEVELS 8
#define USUAL_ADDRESS_BITS 48

/* These start other settings, or other statistics. So do the last three with a number. */
static const char *const reserved_names[] = {
    "memory",    "walk",          "none",         "all",         "isa",    "abi",
    "predictor", "target_buffer", "return_stack", "branch",      "caches", "tlbs",
    "paging",    "coherence",     "interconnect", "network",     "boot",   "kernel",
    "core",      "pipeline",      "class",        "instruction", "user",
};
static const char *const numbered_names[] = {"cpu", "node", "space"};

static bool is_reserved(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(reserved_names); i++)
        if (text_equal(name, reserved_names[i]))
            return true;
    for (size_t i = 0; i < COUNT_OF(numbered_names); i++)
        if (text_starts_with(name, numbered_names[i]) && isdigit(name[strlen(numbered_names[i])]) &&
            !name[strlen(numbered_names[i]) +
                  strspn(name + strlen(numbered_names[i]), "0123456789")])
            return true;
    return strchr(name, '.');
}

bool hierarchy_allows_name(const struct component *component, const struct member *block)
{
    return !is_reserved(block->name.text) ||
           report_error(component->diagnostics, block->name.at, "a %s cannot be named '%s'",
                        block->nested.kind.text, block->name.text);
}

static bool is_cache_block(const struct component *component, const struct member *block,
                           size_t earlier)
{
    struct diagnostics *diagnostics = component->diagnostics;
    if (!text_equal(block->nested.kind.text, "cache") &&
        !text_equal(block->nested.kind.text, "tlb"))
        return report_error(diagnostics, block->nested.kind.at,
                            "the only blocks here are caches, TLBs, devices and properties: `cache "
                            "NAME { ... }`");
    if (!hierarchy_allows_name(component, block))
        return false;
    return earlier < SL_MAX_CACHES ||
           report_error(diagnostics, block->name.at, "a machine has at most %d caches and TLBs",
                        SL_MAX_CACHES);
}

static cache_list find_blocks(struct component *component)
{
    cache_list caches = {0};
    struct table symbols = {0};
    FOR_EACH (entry, component->entries) {
        const struct member *block = entry->member;
        if (entry->removed || block->kind != MEMBER_BLOCK || board_has_block(block))
            continue;
        if (is_cache_block(component, block, caches.count))
            PUSH(component->arena, caches,
                 NEW(component->arena, cache, .name = block->name,
                     .symbol = symbol_claim(component->arena, &symbols, block->name.text),
                     .is_tlb = text_equal(block->nested.kind.text, "tlb")));
        else
            settings_excuse(component, block->name.text);
    }
    return caches;
}

/* ---- How the levels fit together */

static void claim_side(const struct component *component, const struct cache *cache,
                       struct side *side, const char *name)
{
    const struct cache **first = cache->is_tlb ? &side->tlb : &side->cache;
    if (*first)
        report_error(component->diagnostics, cache_place(component, cache, "serves"),
                     "'%s' already serves %s; only the first level has `serves`, and `next` leads "
                     "to the others",
                     (*first)->name.text, name);
    *first = cache;
}

static void check_links(const struct component *component, struct hierarchy *hierarchy,
                        const struct cache *cache)
{
    if (cache->serves & SL_SERVES_INSTRUCTIONS)
        claim_side(component, cache, &hierarchy->instructions, "instructions");
    if (cache->serves & SL_SERVES_DATA)
        claim_side(component, cache, &hierarchy->data, "data");

    struct location next = cache_place(component, cache, "next");
    if (cache_leads_to(cache, cache))
        report_error(component->diagnostics, next, "from '%s', `next` never reaches %s",
                     cache->name.text, cache->is_tlb ? "the walk" : "memory");
    else if (cache->next && cache->next->serves)
        report_error(component->diagnostics, next,
                     "'%s' has `serves`, so it is a first level and cannot be behind another",
                     cache->next->name.text);
    else if (cache->next && cache->shared && !cache->next->shared)
        report_error(component->diagnostics, cache_place(component, cache->next, "shared"),
                     "'%s' is behind '%s', which all cores share, so it cannot be private",
                     cache->next->name.text, cache->name.text);

    bool reached = cache->serves;
    FOR_EACH (other, hierarchy->caches)
        reached |= other->next == cache;
    if (!reached)
        report_error(component->diagnostics, cache->name.at,
                     "nothing uses '%s'; give it `serves = instructions, data;`, make it another "
                     "%s's `next`, or remove it",
                     cache->name.text, cache->is_tlb ? "TLB" : "cache");
}

static void check_inclusion(const struct component *component, cache_list caches,
                            const struct cache *cache)
{
    struct location at = cache_place(component, cache, "inclusion");
    if (cache->serves && cache->inclusion != SL_NEITHER)
        report_error(component->diagnostics, at,
                     "'%s' is a first level; `inclusion` belongs to a cache behind others",
                     cache->name.text);
    FOR_EACH (front, caches) {
        if (cache->inclusion == SL_INCLUSIVE && cache_leads_to(front, cache) &&
            front->line > cache->line)
            report_error(component->diagnostics, at,
                         "to include '%s', '%s' needs lines of at least %" PRIu64 " bytes",
                         front->name.text, cache->name.text, front->line);
        if (cache->inclusion == SL_EXCLUSIVE && front->next == cache && front->line != cache->line)
            report_error(component->diagnostics, at,
                         "to take the victims of '%s', '%s' needs lines of %" PRIu64 " bytes",
                         front->name.text, cache->name.text, front->line);
    }
}

/* The STC keeps the contexts that may use a line in the bits of its offset. */
static void check_room_for_contexts(const struct component *component, const struct cache *cache)
{
    if (cache && width_for(cache->line) < SL_MAX_CONTEXTS)
        report_error(component->diagnostics, cache_place(component, cache, "line"),
                     "on this complete machine, '%s' needs lines of at least %d bytes",
                     cache->name.text, 1 << SL_MAX_CONTEXTS);
}

/* ---- Pages */

static void read_tables(const struct machine *machine, struct sl_paging *paging)
{
    struct component *component = machine->component;
    uint64_t top = machine->abi ? machine->abi->data.stack_top : machine->memory_size;
    unsigned address_bits = top ? width_for(top) : USUAL_ADDRESS_BITS;
    paging->word_size = machine->isa && machine->isa->address_width <= 32 ? 4 : 8;
    if (!machine->board)
        paging->page_shift =
            width_for(settings_number(component, "paging.page",
                                      (struct number_rule){SL_PAGE_SIZE, MAX_PAGE, SL_PAGE_SIZE,
                                                           UNIT_BYTES, .power_of_two = true}));
    unsigned index_bits = SL_PAGE_SHIFT - width_for(paging->word_size);
    paging->levels = 1;
    while (paging->page_shift + paging->levels * index_bits < address_bits)
        paging->levels++;
    if (!machine->board)
        paging->levels = settings_number(
            component, "paging.levels",
            (struct number_rule){0, MAX_TABLE_LEVELS, paging->levels, .unit = UNIT_NONE});
}

/* Gives the latency of a walk. */
static uint64_t read_paging(const struct machine *machine, struct hierarchy *hierarchy)
{
    struct component *component = machine->component;
    struct sl_paging *paging = &hierarchy->paging;
    const char *placements[] = {[SL_PLACE_BY_COLOUR] = "colouring",
                                [SL_PLACE_BY_FIRST_TOUCH] = "first_touch",
                                [SL_PLACE_AT_RANDOM] = "random"};
    *paging = (struct sl_paging){
        .page_shift = SL_PAGE_SHIFT, .sees_kernel = true, .seen_space = SL_EVERY_SPACE};
    if (!machine->board && (machine->isa || component_setting(component, "memory.placement")))
        paging->placement = settings_choice(component, "memory.placement",
                                            (string_list){placements, COUNT_OF(placements)});
    FOR_EACH (cache, hierarchy->caches)
        paging->has_tlbs |= cache->is_tlb;
    if (!paging->has_tlbs)
        return 0;
    read_tables(machine, paging);
    if (machine->board)
        paging->sees_kernel = settings_truth(component, "paging.kernel", true);
    if (machine->board && component_setting(component, "paging.space"))
        paging->seen_space = settings_number(component, "paging.space",
                                             (struct number_rule){.most = SL_EVERY_SPACE - 1});
    return settings_number(component, "paging.latency", (struct number_rule){.most = MAX_LATENCY});
}

uint64_t hierarchy_read_width(struct component *component, const char *key)
{
    return settings_number(component, key,
                           (struct number_rule){0, SL_PAGE_SIZE, USUAL_WIDTH, .unit = UNIT_BYTES});
}

void hierarchy_check(struct machine *machine)
{
    struct component *component = machine->component;
    struct hierarchy *hierarchy = &machine->hierarchy;
    hierarchy->caches = find_blocks(component);
    size_t errors = component->diagnostics->errors;
    uint64_t walk_latency = read_paging(machine, hierarchy);
    FOR_EACH (cache, hierarchy->caches)
        cache_read(component, hierarchy->caches, cache,
                   UINT64_C(1) << hierarchy->paging.page_shift);
    if (component->diagnostics->errors == errors)
        FOR_EACH (cache, hierarchy->caches)
            check_links(component, hierarchy, cache);
    if (component->diagnostics->errors == errors)
        FOR_EACH (cache, hierarchy->caches)
            check_inclusion(component, hierarchy->caches, cache);
    if (machine->board)
        check_room_for_contexts(component, hierarchy->data.cache);
    if (machine->board && hierarchy->instructions.tlb)
        check_room_for_contexts(component, hierarchy->instructions.cache);
    uint64_t memory_latency = settings_number(
        component, "memory.latency",
        (struct number_rule){.most = MAX_LATENCY, .fallback = USUAL_MEMORY_LATENCY});
    uint64_t write_latency =
        settings_number(component, "memory.write_latency",
                        (struct number_rule){.most = MAX_LATENCY, .fallback = memory_latency});
    hierarchy->store_surcharge = (int64_t)(write_latency - memory_latency);
    hierarchy->memory_width = hierarchy_read_width(component, "memory.width");
    FOR_EACH (cache, hierarchy->caches) {
        cache->reaches_memory = !cache->next && !cache->is_tlb;
        cache->is_last_private = machine->cores > 1 && !cache->is_tlb && !cache->shared &&
                                 (!cache->next || cache->next->shared);
        cache->miss_latency = cache->next     ? cache->next->latency
                              : cache->is_tlb ? walk_latency
                                              : memory_latency;
        cache->shared &= machine->cores > 1 || !cache->serves;
    }
    hierarchy->is_sound = component->diagnostics->errors == errors;
}

bool hierarchy_has_prefetcher(const struct hierarchy *hierarchy)
{
    FOR_EACH (cache, hierarchy->caches)
        if (cache->prefetcher)
            return true;
    return false;
}
