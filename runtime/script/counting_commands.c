/* `selector`, `timing`, `addressTable` and `filter`, which steer what profile/ counts. */
#include <ctype.h>
#include <string.h>

#include "profile/findings.h"
#include "script/expression.h"

static bool lack_memory(const struct sl_command_call *call)
{
    return sl_fail(call->error, "there is not enough memory; free some");
}

/* What is made later could not add up to the statistics. */
static bool check_new(const struct sl_command_call *call, bool exists)
{
    if (call->watch->has_begun)
        return sl_fail(call->error, "'%s' must be created before the run starts",
                       sl_argument(call, 0));
    return !exists || sl_fail(call->error, "there is a '%s' already; choose another name",
                              sl_argument(call, 0));
}

static struct sl_tree *find_tree(const struct sl_command_call *call, bool is_selector)
{
    for (struct sl_tree *tree = call->watch->trees; tree; tree = tree->next)
        if (tree->is_selector == is_selector && sl_is_pool_name(tree->name, sl_argument(call, 0)))
            return tree;
    sl_fail(call->error, "there is no '%s'; make it with `%s create`", sl_argument(call, 0),
            is_selector ? "selector" : "timing");
    return NULL;
}

static bool create_tree(struct sl_command_call *call, bool is_selector)
{
    if (!check_new(call, find_tree(call, is_selector)))
        return false;
    struct sl_tree *tree = sl_tree_add(call->watch, sl_argument(call, 0), is_selector);
    for (unsigned core = 0; tree && call->count > 1 && core < call->watch->core_count; core++)
        sl_tree_select(tree, core, sl_argument(call, 1));
    return tree || lack_memory(call);
}

static bool create_selector(struct sl_command_call *call)
{
    return create_tree(call, true);
}

static bool create_timing(struct sl_command_call *call)
{
    return create_tree(call, false);
}

static bool set_selector(struct sl_command_call *call)
{
    struct sl_tree *tree = find_tree(call, true);
    if (tree)
        sl_tree_select(tree, call->interpreter->core, sl_argument(call, 1));
    return tree;
}

static bool get_selector(struct sl_command_call *call)
{
    struct sl_tree *tree = find_tree(call, true);
    if (!tree)
        return false;
    sl_tree_settle(tree);
    json_t *root = sl_findings_of_tree(tree), *buckets = json_object();
    json_t *children = json_object_get(root, "children");
    for (size_t i = 0; i < json_array_size(children); i++) {
        json_t *bucket = json_array_get(children, i);
        json_object_set(buckets, json_string_value(json_object_get(bucket, "name")),
                        json_object_get(bucket, "counts"));
    }
    json_decref(root);
    return sl_give(call, sl_tcl_from_json(buckets));
}

static bool start_phase(struct sl_command_call *call)
{
    struct sl_tree *tree = find_tree(call, false);
    return tree && (sl_tree_start_phase(tree, call->interpreter->core, sl_argument(call, 1)) ||
                    sl_fail(call->error, "phases are nested %d deep; end each one that starts",
                            SL_DEEPEST_PHASE));
}

static bool end_phase(struct sl_command_call *call)
{
    struct sl_tree *tree = find_tree(call, false);
    if (tree)
        sl_tree_end_phase(tree, call->interpreter->core);
    return tree;
}

static bool switch_process(struct sl_command_call *call)
{
    struct sl_tree *tree = find_tree(call, false);
    uint64_t id;
    if (!tree || !sl_tcl_number(call->arguments[1], &id, call->error))
        return false;
    sl_tree_switch(tree, call->interpreter->core, id, sl_argument(call, call->count - 1));
    return true;
}

static bool forget_process(struct sl_command_call *call)
{
    struct sl_tree *tree = find_tree(call, false);
    uint64_t id;
    if (!tree || !sl_tcl_number(call->arguments[1], &id, call->error))
        return false;
    sl_tree_forget(tree, call->interpreter->core, id);
    return true;
}

static bool get_timing(struct sl_command_call *call)
{
    struct sl_tree *tree = find_tree(call, false);
    if (tree)
        sl_tree_settle(tree);
    return tree && sl_give(call, sl_tcl_from_json(sl_findings_of_tree(tree)));
}

static bool parse_range(const struct sl_command_call *call, int index, uint64_t range[2])
{
    bool is_missing;
    return sl_expression_range(call->interpreter, call->arguments[index], range, &is_missing,
                               call->error);
}

static struct sl_address_table *find_table(const struct sl_command_call *call)
{
    struct sl_address_table *table = call->watch->tables;
    while (table && !sl_is_pool_name(table->name, sl_argument(call, 0)))
        table = table->next;
    return table;
}

static bool create_table(struct sl_command_call *call, bool is_code)
{
    struct sl_watch *watch = call->watch;
    uint64_t range[2], granule;
    if (!check_new(call, find_table(call)) || !parse_range(call, 1, range) ||
        !sl_tcl_number(call->arguments[2], &granule, call->error))
        return false;
    if ((int64_t)granule < 1)
        return sl_fail(call->error, "a granule has at least one byte");
    struct sl_address_table plan = {
        .name = sl_pool_name(&watch->pool, sl_argument(call, 0)),
        .is_code = is_code,
        .first = range[0],
        .last = range[1],
        .granule = granule,
        .home =
            sl_modules_at(&watch->modules, sl_core_of(call->interpreter->cpu)->space, range[0])};
    return sl_table_add(watch, plan) || lack_memory(call);
}

static bool create_code_table(struct sl_command_call *call)
{
    return create_table(call, true);
}

static bool create_data_table(struct sl_command_call *call)
{
    return create_table(call, false);
}

static bool get_table(struct sl_command_call *call)
{
    struct sl_address_table *table = find_table(call);
    if (!table)
        return sl_fail(call->error, "there is no address table '%s'", sl_argument(call, 0));
    sl_watch_settle(call->watch);
    return sl_give(call, sl_tcl_from_json(sl_findings_of_table(call->watch, table)));
}

static bool parse_condition(const struct sl_command_call *call, int index, struct sl_filter *filter)
{
    const char *option = index + 1 < call->count ? sl_argument(call, index) : "";
    uint64_t core;
    if (strcmp(option, "-code") == 0)
        return filter->needs_pc = parse_range(call, index + 1, filter->code);
    if (strcmp(option, "-data") == 0)
        return filter->needs_address = parse_range(call, index + 1, filter->data);
    if (strcmp(option, "-core") != 0 ||
        !sl_tcl_number(call->arguments[index + 1], &core, call->error) ||
        core >= call->watch->core_count)
        return sl_fail(call->error,
                       "a filter takes -code RANGE, -data RANGE and -core with 0 to %u",
                       call->watch->core_count - 1);
    filter->core = (int)core;
    return true;
}

static bool is_word(const char *name)
{
    size_t length = 0;
    while (isalnum((unsigned char)name[length]) || name[length] == '_')
        length++;
    return isalpha((unsigned char)*name) && !name[length];
}

static bool create_filter(struct sl_command_call *call)
{
    struct sl_events *events = &call->watch->events;
    const char *name = sl_argument(call, 0);
    struct sl_filter filter = {.code = {0, UINT64_MAX}, .data = {0, UINT64_MAX}, .core = -1};
    if (!check_new(call, sl_event_named(events, name) < events->count) ||
        !sl_miss_event_named(events, sl_argument(call, 1), &filter.source, call->error))
        return false;
    if (!is_word(name))
        return sl_fail(call->error, "a filter's name is a letter, then letters, digits and '_'");
    if (events->count == events->first_filter + SL_MOST_FILTERS)
        return sl_fail(call->error, "there can be %d filters at most", SL_MOST_FILTERS);
    for (int i = 2; i < call->count; i += 2)
        if (!parse_condition(call, i, &filter))
            return false;
    events->filters[events->count - events->first_filter] = filter;
    events->of_fetches[events->count] = events->of_fetches[filter.source] && !filter.needs_address;
    events->names[events->count++] = sl_pool_name(&call->watch->pool, name);
    return true;
}

const struct sl_command sl_counting_commands[] = {
    {"selector", "create", "NAME ?BUCKET?", 1, 2, create_selector},
    {"selector", "set", "NAME BUCKET", 2, 2, set_selector},
    {"selector", "get", "NAME", 1, 1, get_selector},
    {"timing", "create", "TREE", 1, 1, create_timing},
    {"timing", "start", "TREE PHASE", 2, 2, start_phase},
    {"timing", "end", "TREE", 1, 1, end_phase},
    {"timing", "switch", "TREE ID ?NAME?", 2, 3, switch_process},
    {"timing", "exit", "TREE ID", 2, 2, forget_process},
    {"timing", "get", "TREE", 1, 1, get_timing},
    {"addressTable", "code", "NAME RANGE GRANULE", 3, 3, create_code_table},
    {"addressTable", "data", "NAME RANGE GRANULE", 3, 3, create_data_table},
    {"addressTable", "get", "NAME", 1, 1, get_table},
    {"filter", "create", "NAME EVENT ?-code RANGE? ?-data RANGE? ?-core NUMBER?", 2, 8,
     create_filter},
    {0},
};
