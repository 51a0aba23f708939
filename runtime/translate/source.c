#include "translate/source.h"

#include <inttypes.h>
#include <string.h>

#include "record/paths.h"
#include "translate/streak.h"

struct writer {
    FILE *out;
    const struct sl_native_plan *plan;
    struct sl_memory_path path;
    const struct sl_node *node; /* the one being written */
    unsigned streak_end;        /* the offset after the latest streak */
};

/* Whether a fetch from OFFSET needs no model after an instruction that ended at END. */
static bool repeats_fetch(const struct writer *writer, unsigned end, unsigned offset)
{
    const struct sl_memory_path *path = &writer->path;
    return !path->fetch ||
           (!path->fetch_every_instruction && ((end - 1) ^ offset) >> path->fetch_shift == 0);
}

static void write_further_fetches(const struct writer *writer, unsigned offset, unsigned length)
{
    for (unsigned at = offset + 1; writer->path.fetch && at < offset + length; at++)
        if (at % (UINT64_C(1) << writer->path.fetch_shift) == 0)
            fprintf(writer->out, "    SL_FETCH_MORE(%#x);\n", at);
}

static void write_instruction(const struct writer *writer, const char *macro,
                              const struct sl_decoded *decoded, unsigned offset)
{
    bool in_slot = offset != writer->node->offset;
    size_t size = writer->plan->isa->operations[decoded->operation].operand_size;
    uint64_t words[sizeof decoded->operands / sizeof *decoded->operands] = {0};
    memcpy(words, decoded->operands, size);
    const struct sl_node *node = writer->node;
    fprintf(writer->out, "    %s(%#x, %u, %u, %u, %u, %u, %d", macro, offset, decoded->operation,
            node->pending + in_slot, in_slot ? sl_conditionals_after(node) : node->conditionals,
            decoded->length, decoded->linkage, in_slot);
    for (size_t i = 0; i == 0 || i * sizeof *words < size; i++)
        fprintf(writer->out, ", %#" PRIx64, words[i]);
    fputs(");\n", writer->out);
}

static void write_arrival(const struct writer *writer, const struct sl_edge *edge,
                          const struct sl_node *next)
{
    FILE *out = writer->out;
    unsigned retired = writer->node->pending + edge->instructions;
    unsigned conditionals = sl_conditionals_after(writer->node);
    if (next->is_checked || edge->to < edge->end)
        fprintf(out, "    if (SL_CHARGE(%u, %u))\n        SL_STOP(SL_PAGE + %#x, %#x);\n", retired,
                conditionals, edge->to, edge->end);
    else if (!next->pending)
        fprintf(out, "    SL_CHARGE(%u, %u);\n", retired, conditionals);
    if (next->function != writer->node->function)
        fprintf(out, "    SL_CONTINUE(from_%x);\n", edge->to);
    else
        fprintf(out, "    goto %s_%x;\n",
                repeats_fetch(writer, edge->end, edge->to) ? "run" : "fetch", edge->to);
}

static void write_edge(const struct writer *writer, enum sl_way way)
{
    FILE *out = writer->out;
    const struct sl_edge *edge = &writer->node->edges[way];
    const struct sl_node *next = sl_node_at(writer->plan, edge->to);
    bool is_taken = way >= SL_WAY_TAKEN;
    if (next) {
        if (is_taken)
            fprintf(out, "    if (SL_GOES_TO(%#x)) {\n", edge->to);
        write_arrival(writer, edge, next);
        if (!is_taken)
            return;
        fputs("    }\n", out);
    }
    fprintf(out, "    SL_LEAVE(%u, %u, ", writer->node->pending + edge->instructions,
            sl_conditionals_after(writer->node));
    if (is_taken)
        fprintf(out, "own.target, %#x);\n", edge->end);
    else
        fprintf(out, "SL_PAGE + %#x, %#x);\n", edge->to, edge->end);
}

static void write_note(const struct writer *writer, bool taken)
{
    const struct sl_node *node = writer->node;
    fprintf(writer->out, "    SL_NOTE(%#x, %u, %#x, %u, %d, %u);\n", node->traits,
            node->decoded.linkage, node->offset, node->decoded.length, taken, node->pending + 1);
}

static void write_if_annulled(const struct writer *writer, enum sl_way way)
{
    if (!(writer->node->traits & SL_ANNULS))
        return;
    fputs("    if (own.annulled) {\n", writer->out);
    write_edge(writer, way);
    fputs("    }\n", writer->out);
}

static void write_taken(const struct writer *writer)
{
    const struct sl_node *node = writer->node;
    unsigned slot = node->offset + node->decoded.length;
    write_note(writer, true);
    if (!(node->traits & SL_DELAYED)) {
        write_edge(writer, SL_WAY_TAKEN);
        return;
    }
    write_if_annulled(writer, SL_WAY_TAKEN);
    if (!repeats_fetch(writer, slot, slot))
        fprintf(writer->out, "    SL_FETCH(%#x);\n", slot);
    write_further_fetches(writer, slot, node->slot.length);
    write_instruction(writer, "SL_RUN_SLOT", &node->slot, slot);
    write_edge(writer, SL_WAY_SLOT);
}

/* What follows it in the text is the same instructions one by one, for when the STC says no. */
static void write_streak(struct writer *writer)
{
    const struct sl_memory_path *path = &writer->path;
    const struct sl_native_plan *plan = writer->plan;
    if (path->records || path->fetch_every_instruction || writer->node->offset < writer->streak_end)
        return;
    struct sl_streak streak = sl_streak_find(plan, writer->node, path->data_shift,
                                             path->fetch ? path->fetch_shift : SL_PAGE_SHIFT);
    if (!streak.end)
        return;
    writer->streak_end = streak.end->edges[SL_WAY_NEXT].to;
    fprintf(writer->out, "    if (SL_STREAK(%u, %" PRId64 "L, %" PRId64 "L, %u, %u, %d)) {\n",
            streak.access.place, streak.first, streak.last, streak.access.size, streak.count,
            streak.access.writes);
    struct writer inner = *writer;
    for (;; inner.node = plan->nodes[inner.node->edges[SL_WAY_NEXT].to]) {
        const struct sl_decoded *decoded = &inner.node->decoded;
        bool is_access = !plan->isa->operations[decoded->operation].never_misses;
        write_instruction(&inner, is_access ? "SL_RUN_COVERED" : "SL_RUN", decoded,
                          inner.node->offset);
        if (inner.node == streak.end)
            break;
    }
    write_edge(&inner, SL_WAY_NEXT);
    fputs("    }\n", writer->out);
}

static void write_node(struct writer *writer)
{
    const struct sl_node *node = writer->node;
    FILE *out = writer->out;
    if (writer->path.fetch)
        fprintf(out, "fetch_%x:\n    SL_FETCH(%#x);\n", node->offset, node->offset);
    fprintf(out, "run_%x:\n", node->offset);
    write_further_fetches(writer, node->offset, node->decoded.length);
    write_streak(writer);
    bool ends = node->traits & SL_ENDS_BLOCK;
    write_instruction(writer,
                      node->traits & (SL_JUMPS | SL_ANNULS) ? "SL_TRY"
                      : ends                                ? "SL_FINISH"
                                                            : "SL_RUN",
                      &node->decoded, node->offset);
    if (node->traits & SL_JUMPS && ends) {
        write_taken(writer);
    } else if (node->traits & SL_JUMPS) {
        fprintf(out, "    if (SL_IS_TAKEN(%u)) {\n",
                (100U * node->spot.taken + 50) / (node->spot.count + 1U));
        write_taken(writer);
        fputs("    }\n", out);
        write_note(writer, false);
    }
    if (!ends) {
        write_if_annulled(writer, SL_WAY_SKIP);
        write_edge(writer, SL_WAY_NEXT);
    }
}

static void write_function(struct writer *writer, unsigned entry)
{
    fprintf(writer->out, "\nSL_NATIVE(from_%x)\n{\n    SL_BEGIN();\n", entry);
    writer->streak_end = 0;
    for (unsigned offset = entry; offset < SL_PAGE_SIZE; offset++)
        if ((writer->node = writer->plan->nodes[offset]) && writer->node->function == entry)
            write_node(writer);
    fputs("}\n", writer->out);
}

static bool is_entry(const struct sl_native_plan *plan, unsigned offset)
{
    return plan->nodes[offset] && plan->nodes[offset]->is_entry;
}

static void write_page(FILE *out, enum sl_handler_set set, const struct sl_native_plan *plan)
{
    fputs("\nstatic const struct sl_native_entry entries[] = {\n", out);
    for (unsigned offset = 0; offset < SL_PAGE_SIZE; offset++)
        if (is_entry(plan, offset))
            fprintf(out, "    {%#x, from_%x},\n", offset, offset);
    fputs("};\n\nstatic const struct sl_placed_spot spots[] = {\n", out);
    for (unsigned offset = 0; offset < SL_PAGE_SIZE; offset++) {
        const struct sl_spot *spot = plan->nodes[offset] ? &plan->nodes[offset]->spot : NULL;
        if (spot && spot->count)
            fprintf(out, "    {%#x, {%u, %u, %#x, %d}},\n", offset, spot->count, spot->taken,
                    spot->target, spot->is_entered);
    }
    fprintf(out, "};\n\nSL_NATIVE_PAGE = {\n    {%#" PRIx64 ", %#" PRIx64 "},\n    %d,\n    {",
            plan->page->hash[0], plan->page->hash[1], set);
    for (size_t i = 0; i < SL_PAGE_SIZE / 64; i++)
        fprintf(out, "%#" PRIx64 ", ", plan->covers[i]);
    fputs("},\n    sizeof entries / sizeof *entries,\n    sizeof spots / sizeof *spots,\n"
          "    entries,\n    spots,\n};\n",
          out);
}

void sl_native_write(FILE *out, const struct sl_model *model, enum sl_handler_set set,
                     const struct sl_native_plan *plan)
{
    struct writer writer = {.out = out, .plan = plan, .path.data_shift = SL_PAGE_SHIFT};
    if (set != SL_HANDLERS_FAST)
        writer.path = set == SL_HANDLERS_CACHE ? model->hierarchy->path : sl_recording_path(model);
    fputs(model->kit->common, out);
    fputs(model->kit->sets[set], out);
    for (unsigned offset = 0; offset < SL_PAGE_SIZE; offset++)
        if (is_entry(plan, offset))
            fprintf(out, "SL_NATIVE(from_%x);\n", offset);
    for (unsigned offset = 0; offset < SL_PAGE_SIZE; offset++)
        if (is_entry(plan, offset))
            write_function(&writer, offset);
    write_page(out, set, plan);
}
