#include "profile/trees.h"

#include "profile/meter.h"

struct process {
    struct sl_tree_node *top, *place; /* NULL once it has ended */
    unsigned cores;                   /* that run it */
    uint64_t since;                   /* when it began to wait */
    struct sl_machine *node;
};

struct sl_tree_core {
    struct process *process; /* or NULL */
    struct sl_tree_node *place;
    uint64_t since;
    int64_t opened[SL_MOST_EVENTS];
};

struct sl_tree *sl_tree_add(struct sl_watch *watch, const char *name, bool is_selector)
{
    struct sl_tree *tree = sl_pool_take(&watch->pool, sizeof *tree), **end = &watch->trees;
    if (!tree ||
        !(tree->cores = sl_pool_take(&watch->pool, watch->core_count * sizeof *tree->cores)) ||
        !(tree->root =
              sl_pool_take(&watch->pool, sizeof *tree->root + SL_MOST_EVENTS * sizeof(int64_t))))
        return NULL;
    tree->watch = watch;
    tree->name = tree->root->name = sl_pool_name(&watch->pool, name);
    tree->is_selector = is_selector;
    for (unsigned i = 0; i < watch->core_count; i++)
        tree->cores[i].place = tree->root;
    while (*end)
        end = &(*end)->next;
    return *end = tree;
}

void sl_trees_end(struct sl_tree *first)
{
    for (; first; first = first->next)
        sl_map_free(&first->processes);
}

/* Gives the time from *SINCE, and moves that on. Cores can differ about it by part of a round. */
static uint64_t lapse(const struct sl_machine *node, uint64_t *since)
{
    uint64_t time = sl_sat_sub(sl_machine_nanoseconds(node), *since, 64);
    *since += time;
    return time;
}

static void settle_core(struct sl_tree *tree, unsigned number)
{
    const struct sl_watch *watch = tree->watch;
    struct sl_tree_core *core = &tree->cores[number];
    if (!watch->has_begun)
        return;
    sl_counts_add(&watch->events, core->place->counts, core->opened, -1);
    sl_meter_read(watch, &watch->cores[number], core->opened);
    sl_counts_add(&watch->events, core->place->counts, core->opened, 1);
    core->place->nanoseconds += lapse(watch->cores[number].cpu->machine, &core->since);
}

static void settle_process(struct process *process)
{
    if (process->place && !process->cores)
        process->place->descheduled += lapse(process->node, &process->since);
}

/* Gives PARENT if memory is short. A node has room only for the events that there can be. */
static struct sl_tree_node *add_child(struct sl_tree *tree, struct sl_tree_node *parent,
                                      const char *name)
{
    struct sl_watch *watch = tree->watch;
    size_t events = watch->has_begun ? watch->events.count : SL_MOST_EVENTS;
    struct sl_tree_node *child =
        sl_pool_take(&watch->pool, sizeof *child + events * sizeof(int64_t));
    if (!child)
        return parent;
    *child = (struct sl_tree_node){.name = sl_pool_name(&watch->pool, name),
                                   .parent = parent,
                                   .next = parent->children,
                                   .depth = parent->depth + 1};
    return parent->children = child;
}

static void enter(struct sl_tree *tree, unsigned core, struct sl_tree_node *parent,
                  const char *name)
{
    struct sl_tree_node *child = parent->children;
    while (child && !sl_is_pool_name(child->name, name))
        child = child->next;
    settle_core(tree, core);
    tree->cores[core].place = child ? child : add_child(tree, parent, name);
    tree->cores[core].place->entries++;
}

void sl_tree_select(struct sl_tree *tree, unsigned core, const char *bucket)
{
    enter(tree, core, tree->root, bucket);
}

bool sl_tree_start_phase(struct sl_tree *tree, unsigned core, const char *name)
{
    if (tree->cores[core].place->depth >= SL_DEEPEST_PHASE)
        return false;
    enter(tree, core, tree->cores[core].place, name);
    return true;
}

void sl_tree_end_phase(struct sl_tree *tree, unsigned number)
{
    struct sl_tree_core *core = &tree->cores[number];
    settle_core(tree, number);
    if (core->place->parent && !(core->process && core->place->depth == 1))
        core->place = core->place->parent;
}

void sl_tree_switch(struct sl_tree *tree, unsigned number, uint64_t id, const char *name)
{
    struct sl_watch *watch = tree->watch;
    struct sl_tree_core *core = &tree->cores[number];
    struct sl_machine *node = watch->cores[number].cpu->machine;
    struct process *last = core->process, *next = sl_map_obtain(&tree->processes, &watch->pool,
                                                                (uintptr_t)node, id, sizeof *next);
    if (!next)
        return;
    settle_core(tree, number);
    if (last) {
        last->place = last->top ? core->place : NULL;
        last->since = core->since;
        last->cores--;
    }
    settle_process(next);
    if (!next->top)
        next->top = next->place = add_child(tree, tree->root, name);
    if (!sl_is_pool_name(next->top->name, name))
        next->top->name = sl_pool_name(&watch->pool, name);
    next->top->entries += next != last;
    next->node = node;
    next->cores++;
    core->process = next;
    core->place = next->place;
}

void sl_tree_forget(struct sl_tree *tree, unsigned core, uint64_t id)
{
    struct process *process =
        sl_map_find(&tree->processes, (uintptr_t)tree->watch->cores[core].cpu->machine, id);
    if (!process)
        return;
    settle_process(process);
    process->top = process->place = NULL;
}

void sl_tree_settle(struct sl_tree *tree)
{
    for (unsigned i = 0; i < tree->watch->core_count; i++)
        settle_core(tree, i);
    SL_EACH_IN_MAP (struct process, process, &tree->processes)
        settle_process(process);
}

static void clear(const struct sl_events *events, struct sl_tree_node *node)
{
    node->entries = node->nanoseconds = node->descheduled = 0;
    memset(node->counts, 0, sl_counts_size(events));
    for (struct sl_tree_node *child = node->children; child; child = child->next)
        clear(events, child);
}

void sl_tree_reset(struct sl_tree *tree)
{
    clear(&tree->watch->events, tree->root);
}
