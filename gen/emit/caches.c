/* Writes caches.c: the models of simloom/caches/, each inlined once over the machine's constants.
 */
#include "emit/caches.h"

#define OWN "struct sl_own_caches *own"

struct entry_point {
    const char *signature, *body;
};

typedef VECTOR(struct entry_point) entry_list;

unsigned side_shift(struct side side)
{
    return side.cache ? width_for(side.cache->line) : side.tlb ? SL_PAGE_SHIFT : 0;
}

bool fetch_is_virtual(const struct machine *machine)
{
    return machine->board && machine->hierarchy.instructions.tlb;
}

const char *emit_data_entries(const struct machine *machine)
{
    return machine->cores > 1 ? "SL_CROWDED_ENTRIES" : "SL_LINE_ENTRIES";
}

static void add_entry(struct arena *arena, entry_list *entries, const char *signature,
                      const char *body)
{
    PUSH(arena, *entries, {signature, body});
}

/* The `%s` of SIGNATURE and of BODY stand for the symbol of CACHE. */
#define ADD_FOR_CACHE(signature, body)                                                             \
    add_entry(arena, entries, arena_format(arena, signature, cache->symbol),                       \
              arena_format(arena, body, cache->symbol))

static void add_lower_level(struct arena *arena, entry_list *entries, const struct cache *cache)
{
    if (cache->is_tlb)
        ADD_FOR_CACHE("struct sl_translation translate_%s(" OWN
                      ", uint64_t address, enum sl_purpose purpose)",
                      "return sl_tlb_translate(&shape_%s, own, address, purpose);");
    else if (cache->inclusion == SL_EXCLUSIVE)
        ADD_FOR_CACHE("bool access_%s(" OWN ", uint64_t address, unsigned access)",
                      "return sl_exclusive_access(&shape_%s, own, address, access);");
    else
        ADD_FOR_CACHE("bool access_%s(" OWN ", uint64_t address, unsigned access)",
                      "return sl_lower_access(&shape_%s, own, address, access);");
    if (cache->inclusion == SL_EXCLUSIVE)
        ADD_FOR_CACHE("void purge_%s(" OWN ", uint64_t line)", "sl_purge(&shape_%s, own, line);");
    if (cache->inclusion == SL_INCLUSIVE)
        ADD_FOR_CACHE("bool recall_%s(" OWN ", uint64_t line)",
                      "return sl_recall(&shape_%s, own, line);");
}

static const char *prefetch_body(struct arena *arena, cache_list caches)
{
    struct text body = text_start(arena);
    text_add(&body, "for (size_t i = 0; i < own->wish_count; i++) {\n");
    for (size_t i = 0; i < caches.count; i++)
        if (caches.items[i]->prefetcher)
            text_add(&body,
                     "if (own->wishes[i].cache == %zu) {\nsl_prefetch(&shape_%s, own, "
                     "own->wishes[i].address);\n}\n",
                     i, caches.items[i]->symbol);
    text_add(&body, "}\nown->wish_count = 0;");
    return body.data;
}

/* The functions that the shapes name. */
static entry_list inner_entries(struct arena *arena, const struct hierarchy *hierarchy)
{
    entry_list entries = {0};
    FOR_EACH (cache, hierarchy->caches)
        if (!cache->serves)
            add_lower_level(arena, &entries, cache);
    if (hierarchy->paging.has_tlbs && hierarchy->data.cache)
        add_entry(arena, &entries, "void read_table(" OWN ", uint64_t address, unsigned size)",
                  "sl_read_table(&levels, own, address, size);");
    if (hierarchy_has_prefetcher(hierarchy))
        add_entry(arena, &entries, "void prefetch(" OWN ")",
                  prefetch_body(arena, hierarchy->caches));
    if (!hierarchy->protocol)
        return entries;
    add_entry(arena, &entries,
              "struct sl_grant acquire(" OWN ", uint64_t unit, unsigned state, unsigned access)",
              "return sl_acquire(&levels, own, unit, state, access);");
    add_entry(arena, &entries, "void settle(" OWN ", uint64_t unit, unsigned state)",
              "sl_settle(&levels, own, unit, state);");
    add_entry(arena, &entries, "void discharge(" OWN ", uint64_t unit, struct sl_grant grant)",
              "sl_discharge(&levels, own, unit, grant);");
    return entries;
}

static void write_function(struct text *out, const char *signature, const char *body)
{
    text_line(out, "SL_WHOLE %s\n{\n%s\n}\n", signature, body);
}

static unsigned levels_below(const struct cache *cache)
{
    return cache->next ? levels_below(cache->next) + 1 : 0;
}

static void write_upkeep(struct text *out, const struct machine *machine)
{
    cache_list caches = machine->hierarchy.caches;
    text_line(out,
              "SL_WHOLE void dma(void *storage, uint64_t address, uint64_t length, bool write)\n{");
    for (size_t level = caches.count; machine_has_dma(machine) && level-- > 0;)
        FOR_EACH (cache, caches)
            if (levels_below(cache) == level && !cache->is_tlb)
                text_line(out, "sl_cache_dma(&shape_%s, storage, address, length, write);",
                          cache->symbol);
    text_line(out, "}\n\nSL_WHOLE void flush_tlbs(" OWN ", const struct sl_tlb_flush *flush)\n{");
    FOR_EACH (cache, caches)
        if (cache->is_tlb)
            text_line(out, "sl_tlb_flush(&shape_%s, own, flush);", cache->symbol);
    text_line(out, "}\n\nstatic void restored(" OWN ")\n{");
    FOR_EACH (cache, caches)
        if (cache_filter_bits(machine, cache))
            text_line(out, "sl_filter_rebuild(&shape_%s, own);", cache->symbol);
    text_line(out, "}\n");
    write_function(out, "void warm_host(const struct sl_cpu *cpu)",
                   "sl_warm_host(&levels.data, cpu);");
}

/* Where entries can be parked, the long way is a function of its own. So the short one saves no
 * register for it. */
static void write_data_access(struct text *out, const struct hierarchy *hierarchy, bool write)
{
    const char *name = write ? "write_data" : "read_data";
    const char *parameters = write ? "(struct sl_cpu *cpu, uint64_t address, unsigned size)"
                                   : "(struct sl_cpu *cpu, uint64_t address)";
    const char *body =
        arena_format(out->arena, "return sl_data_access(&levels, cpu, address, %s, %d);",
                     write ? "size" : "1", write);
    if (!hierarchy->data.cache) {
        write_function(
            out, arena_format(out->arena, "SL_OUT_OF_LINE uint8_t *%s_anew%s", name, parameters),
            body);
        body = arena_format(out->arena,
                            "if (sl_is_parked(&levels, cpu, address, %d))\n"
                            "return sl_unpark(&levels, cpu, address, %d);\n"
                            "return %s_anew(cpu, address%s);",
                            write, write, name, write ? ", size" : "");
    }
    write_function(out, arena_format(out->arena, "uint8_t *%s%s", name, parameters), body);
}

static void write_accesses(struct text *out, const struct hierarchy *hierarchy)
{
    if (side_shift(hierarchy->data)) {
        write_data_access(out, hierarchy, false);
        write_data_access(out, hierarchy, true);
    }
    if (side_shift(hierarchy->instructions))
        write_function(out, "void fetch(struct sl_cpu *cpu, uint64_t address)",
                       "sl_fetch_access(&levels, cpu, address);");
}

/* Whether a fetch from the line of the one before can change anything. A prefetch can take that
 * line away as soon as it has come. */
bool notices_repeats(const struct hierarchy *hierarchy)
{
    const struct cache *cache = hierarchy->instructions.cache, *tlb = hierarchy->instructions.tlb;
    if (tlb && (!tlb->policy->repeats_are_idle ||
                (tlb == hierarchy->data.tlb && tlb->policy->bypass != SL_BYPASS_RESIDENT)))
        return true;
    return cache && (cache == hierarchy->data.cache || !cache->policy->repeats_are_idle ||
                     cache->shared || cache->prefetcher ||
                     (cache_has_below(cache, SL_INCLUSIVE) && hierarchy_has_prefetcher(hierarchy)));
}

static void write_path(struct text *out, const struct machine *machine)
{
    const struct hierarchy *hierarchy = &machine->hierarchy;
    text_line(out, ".path = {\n.data_is_paired = %d,\n.fetch_is_paired = %d,",
              hierarchy->data.cache && hierarchy->data.tlb,
              hierarchy->instructions.cache && hierarchy->instructions.tlb);
    if (side_shift(hierarchy->data))
        text_line(
            out, ".read = read_data,\n.write = write_data,\n.data_shift = %u,\n.data_entries = %s,",
            side_shift(hierarchy->data), emit_data_entries(machine));
    else
        text_line(out,
                  ".read = sl_plain_read,\n.write = sl_plain_write,\n.data_shift = SL_PAGE_SHIFT,");
    if (side_shift(hierarchy->instructions))
        text_line(out,
                  ".fetch = fetch,\n.fetch_shift = %u,\n.fetch_every_instruction = %d,\n"
                  ".fetch_is_virtual = %d,",
                  side_shift(hierarchy->instructions), notices_repeats(hierarchy),
                  fetch_is_virtual(machine));
    text_line(out, "},");
}

static void write_hierarchy(struct text *out, const struct machine *machine)
{
    const struct hierarchy *hierarchy = &machine->hierarchy;
    const struct sl_paging *paging = &hierarchy->paging;
    text_line(out, "const struct sl_hierarchy machine_hierarchy = {\n.caches = summaries,");
    text_line(out,
              ".count = %zu,\n.storage_size = sizeof(struct caches),\n"
              ".own_size = sizeof(struct own_caches),",
              hierarchy->caches.count);
    if (hierarchy->protocol)
        text_line(out, ".protocol = &protocol,\n.interconnect = &interconnect,");
    text_line(out, ".memory_width = %" PRIu64 ",", hierarchy->memory_width);
    text_line(out, ".paging = {\n.has_tlbs = %d,\n.placement = %d,", paging->has_tlbs,
              paging->placement);
    text_line(out, ".page_shift = %u,\n.levels = %u,\n.word_size = %u,", paging->page_shift,
              paging->levels, paging->word_size);
    text_line(out, ".sees_kernel = %d,\n.seen_space = %#x,\n},", paging->sees_kernel,
              paging->seen_space);
    text_line(out, ".sample = {%" PRIu64 ", %" PRIu64 ", %u},", hierarchy->sample.weight,
              hierarchy->sample.period, hierarchy->sample.shift);
    text_line(out, ".reset = reset,\n.restored = restored,\n.warm_host = warm_host,\n.dma = dma,\n"
                   ".flush_tlbs = flush_tlbs,");
    write_path(out, machine);
    text_line(out, "};");
}

void emit_caches(struct emitter *emitter)
{
    const struct machine *machine = emitter->machine;
    entry_list entries = inner_entries(emitter->arena, &machine->hierarchy);
    emit_begin(emitter, "caches.c", "The caches and TLBs");
    emitter->file->is_model = true;
    struct text *out = emitter->out;
    text_line(
        out,
        "#define SL_MAY_BE_COHERENT %d\n#define SL_MAY_PREFETCH %d\n#define SL_MAY_HAVE_TLBS %d",
        machine->hierarchy.protocol != NULL, hierarchy_has_prefetcher(&machine->hierarchy),
        machine->hierarchy.paging.has_tlbs);
    text_line(out, "#include \"simloom/caches/dma.h\"\n#include \"simloom/caches/first_level.h\"\n"
                   "#include \"simloom/caches/parking.h\"\n");
    emit_cache_state(out, machine);
    FOR_EACH (entry, entries)
        text_line(out, "static %s;", entry.signature);
    text_append(out, "\n", 1);
    emit_cache_shapes(out, machine);
    FOR_EACH (entry, entries)
        write_function(out, arena_format(out->arena, "SL_OUT_OF_LINE %s", entry.signature),
                       entry.body);
    write_accesses(out, &machine->hierarchy);
    write_upkeep(out, machine);
    emit_cache_summaries(out, machine);
    write_hierarchy(out, machine);
}
