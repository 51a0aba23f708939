#include "translate/plan.h"

#include <stdlib.h>

#include "engine/code_cache.h"
#include "engine/fetch.h"
#include "engine/native.h"

/* The engine leaves room for a block after each test of the budget. A node is up to two. */
#define MOST_UNCHECKED (SL_MAX_BLOCK_INSTRUCTIONS - 2)

/* An instruction near the end of the page could depend on the next. */
static bool decode(const struct sl_native_plan *plan, unsigned offset, struct sl_decoded *decoded)
{
    struct sl_fetched fetched;
    if (offset % plan->isa->alignment || offset + plan->isa->longest > SL_PAGE_SIZE ||
        !sl_decode(plan->isa, plan->page->bytes + offset, &fetched))
        return false;
    *decoded = fetched.decoded;
    return true;
}

static void find_edges(struct sl_node *node)
{
    unsigned traits = node->traits, length = node->decoded.length, next = node->offset + length;
    uint16_t target = traits & SL_INDIRECT ? SL_UNKNOWN_TARGET : node->spot.target - 1;
    bool goes_on = !(traits & SL_ENDS_BLOCK), jumps = traits & SL_JUMPS;
    node->edges[SL_WAY_NEXT] = (struct sl_edge){goes_on, next, next, 1};
    node->edges[SL_WAY_SKIP] =
        (struct sl_edge){goes_on && traits & SL_ANNULS, next + length, next, 1};
    node->edges[SL_WAY_TAKEN] =
        (struct sl_edge){jumps && (!(traits & SL_DELAYED) || traits & SL_ANNULS), target, next, 1};
    node->edges[SL_WAY_SLOT] =
        (struct sl_edge){traits & SL_DELAYED, target, next + node->slot.length, 2};
}

/* As in a block, a jump is left to be stepped if its slot is anything but a plain instruction. */
static bool describe(const struct sl_native_plan *plan, struct sl_node *node)
{
    const struct sl_operation *operations = plan->isa->operations;
    if (!decode(plan, node->offset, &node->decoded))
        return false;
    node->traits = operations[node->decoded.operation].traits;
    node->spot = *sl_spot_at(plan->isa, plan->page, node->offset);
    if (node->traits & SL_DELAYED &&
        (!decode(plan, node->offset + node->decoded.length, &node->slot) ||
         operations[node->slot.operation].traits & (SL_JUMPS | SL_ANNULS | SL_ENDS_BLOCK)))
        return false;
    find_edges(node);
    return true;
}

/* The profile is a sample, so this adds what is sure to follow that which it has seen. Gives the
 * offset of such an instruction, or one past the page. */
static unsigned follower(const struct sl_node *node)
{
    if (node->traits & SL_JUMPS && node->decoded.linkage & SL_CALL && node->spot.count)
        return node->edges[SL_WAY_SLOT].end;
    bool has_gone_on = !(node->traits & SL_JUMPS) || node->spot.taken < node->spot.count;
    return has_gone_on && !(node->traits & SL_ENDS_BLOCK) ? node->edges[SL_WAY_NEXT].to
                                                          : SL_PAGE_SIZE;
}

static bool add_run(struct sl_native_plan *plan, unsigned offset)
{
    while (offset < SL_PAGE_SIZE && !plan->nodes[offset]) {
        struct sl_node node = {.offset = offset};
        if (!describe(plan, &node))
            break;
        if (!(plan->nodes[offset] = malloc(sizeof node)))
            return false;
        *plan->nodes[offset] = node;
        for (unsigned at = offset; at < node.edges[SL_WAY_SLOT].end; at++)
            plan->covers[at / 64] |= UINT64_C(1) << at % 64;
        offset = follower(&node);
    }
    return true;
}

static void count_incoming(const struct sl_native_plan *plan, const struct sl_node *node)
{
    for (const struct sl_edge *edge = node->edges; edge < node->edges + SL_WAYS; edge++) {
        struct sl_node *next = edge->exists ? sl_node_at(plan, edge->to) : NULL;
        if (next) {
            next->incoming++;
            next->is_entry |= edge->to < edge->end;
            next->function = SL_UNKNOWN_TARGET;
        }
    }
}

/* Every edge that can lead into the middle of a function is a forward one, so a node has heard from
 * all of those by the time of this call. */
static void settle(const struct sl_native_plan *plan, struct sl_node *node)
{
    node->is_checked = node->unchecked > MOST_UNCHECKED;
    node->is_entry |= node->is_checked || node->spot.is_entered || !node->incoming;
    if (node->is_checked)
        node->unchecked = 0;
    if (node->is_entry)
        node->function = node->offset;
    if (node->is_entry || node->incoming > 1)
        node->pending = node->conditionals = 0;
    for (const struct sl_edge *edge = node->edges; edge < node->edges + SL_WAYS; edge++) {
        struct sl_node *next = edge->exists ? sl_node_at(plan, edge->to) : NULL;
        if (!next || edge->to < edge->end)
            continue;
        next->is_entry |= next->function != SL_UNKNOWN_TARGET && next->function != node->function;
        next->function = node->function;
        next->pending = node->pending + edge->instructions;
        next->conditionals = sl_conditionals_after(node);
        if (next->unchecked < node->unchecked + edge->instructions)
            next->unchecked = node->unchecked + edge->instructions;
    }
}

struct sl_native_plan *sl_native_plan_create(const struct sl_isa *isa,
                                             const struct sl_hot_page *page)
{
    struct sl_native_plan *plan = calloc(1, sizeof *plan);
    if (!plan)
        return NULL;
    plan->isa = isa;
    plan->page = page;
    for (unsigned offset = 0; offset < SL_PAGE_SIZE; offset += isa->alignment) {
        const struct sl_spot *spot = sl_spot_at(isa, page, offset);
        if (spot->count && !(add_run(plan, offset) && add_run(plan, spot->target - 1))) {
            sl_native_plan_destroy(plan);
            return NULL;
        }
    }
    for (unsigned offset = 0; offset < SL_PAGE_SIZE; offset++)
        if (plan->nodes[offset])
            count_incoming(plan, plan->nodes[offset]);
    for (unsigned offset = 0; offset < SL_PAGE_SIZE; offset++)
        if (plan->nodes[offset])
            settle(plan, plan->nodes[offset]);
    return plan;
}

void sl_native_plan_destroy(struct sl_native_plan *plan)
{
    for (unsigned offset = 0; plan && offset < SL_PAGE_SIZE; offset++)
        free(plan->nodes[offset]);
    free(plan);
}

bool sl_native_plan_is_new(const struct sl_native_plan *plan)
{
    const struct sl_native_page *native = plan->page->native;
    for (unsigned offset = 0; offset < SL_PAGE_SIZE; offset++) {
        const struct sl_node *node = plan->nodes[offset];
        if (node && (!sl_native_covers(native, offset) ||
                     (node->is_entry && !sl_native_code_at(native, offset))))
            return true;
    }
    return false;
}
