#include "profile/findings.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "profile/dwarf.h"
#include "profile/footprint.h"
#include "profile/legs.h"
#include "profile/objects.h"
#include "profile/timeline.h"

#define MOST_LINES 100

/* A function, a line or a data object. */
struct row {
    const char *name, *file;
    const struct sl_module *module; /* or NULL */
    uint64_t number;                /* a line's, or an object's size */
    int64_t weight;
    const int64_t *counts;
};

static void put(struct sl_watch *watch, json_t *object, const char *key, json_t *value)
{
    watch->pool.lacks_memory |= json_object_set_new(object, key, value) != 0;
}

static void push(struct sl_watch *watch, json_t *array, json_t *value)
{
    watch->pool.lacks_memory |= json_array_append_new(array, value) != 0;
}

static json_t *counts_from(struct sl_watch *watch, const int64_t *counts, unsigned first)
{
    json_t *object = json_object();
    for (unsigned event = first; event < watch->events.count; event++)
        if (sl_event_is_shown(&watch->events, watch->machine, event))
            put(watch, object, watch->events.names[event], json_integer(counts[event]));
    return object;
}

static int compare(const void *left, const void *right)
{
    const struct row *first = left, *second = right;
    int order = (first->weight < second->weight) - (first->weight > second->weight);
    order = order ? order : strcmp(first->name, second->name);
    order = order ? order : (first->number > second->number) - (first->number < second->number);
    return order || !first->module || !second->module
               ? order
               : strcmp(first->module->path, second->module->path);
}

/* Lists the MOST that weigh most, and frees ROWS. */
static json_t *list(struct sl_watch *watch, struct sl_buffer *rows, unsigned first, size_t most)
{
    json_t *array = json_array();
    if (rows->size)
        qsort(rows->bytes, rows->size / sizeof(struct row), sizeof(struct row), compare);
    SL_EACH (const struct row, row, rows) {
        if (json_array_size(array) == most || sl_counts_are_zero(&watch->events, row->counts))
            continue;
        json_t *item = json_pack("{s:s, s:s*, s:s*}", "name", row->name, "module",
                                 row->module ? row->module->name : NULL, "file",
                                 row->file ? sl_pool_name(&watch->pool, row->file) : NULL);
        if (row->number)
            put(watch, item, row->file ? "line" : "size", json_integer((json_int_t)row->number));
        put(watch, item, "counts", counts_from(watch, row->counts, first));
        push(watch, array, item);
    }
    sl_buffer_free(rows);
    return array;
}

static json_t *list_code(struct sl_watch *watch, bool by_line)
{
    struct sl_map sums = {0};
    struct sl_buffer rows = {0};
    SL_EACH_SITE (site, watch->legs) {
        const struct sl_function *function = site->function;
        struct sl_source_line line =
            sl_dwarf_line(&watch->modules, by_line ? function->module : NULL, site->address);
        struct row *row = by_line && !line.file
                              ? NULL
                              : sl_map_obtain(&sums, &watch->pool, (uintptr_t)line.file,
                                              (uint64_t)function->number << 32 | line.number,
                                              sizeof *row + sl_counts_size(&watch->events));
        if (!row)
            continue;
        int64_t *counts = (int64_t *)(row + 1);
        sl_counts_add(&watch->events, counts, site->counts, 1);
        *row = (struct row){function->name,          line.file, function->module, line.number,
                            counts[SL_EVENT_CYCLES], counts};
    }
    SL_EACH_IN_MAP (const struct row, row, &sums)
        sl_pool_append(&watch->pool, &rows, row, sizeof *row);
    sl_map_free(&sums);
    return list(watch, &rows, 0, by_line ? MOST_LINES : SIZE_MAX);
}

static json_t *list_objects(struct sl_watch *watch)
{
    struct sl_buffer rows = {0};
    SL_EACH_IN_MAP (const struct sl_object, object, &watch->objects->all) {
        struct row row = {object->name, NULL, object->module, object->size, 0, object->counts};
        for (size_t i = 0; i < watch->machine->model->hierarchy->count; i++)
            row.weight += object->counts[watch->events.of_cache[i]];
        sl_pool_append(&watch->pool, &rows, &row, sizeof row);
    }
    return list(watch, &rows, SL_FIRST_MISS_EVENT, SIZE_MAX);
}

static json_t *list_intervals(struct sl_watch *watch)
{
    const struct sl_timeline *timeline = watch->timeline;
    const int64_t *counts = (const int64_t *)timeline->counts.bytes;
    size_t events = watch->events.count;
    size_t intervals = timeline->counts.size / sizeof *counts / events / watch->core_count;
    json_t *cores = json_array();
    for (unsigned core = 0; core < watch->core_count; core++) {
        json_t *columns = json_object();
        for (unsigned event = 0; event < events; event++) {
            if (!sl_event_is_shown(&watch->events, watch->machine, event))
                continue;
            json_t *column = json_array();
            for (size_t i = 0; i < intervals; i++)
                push(watch, column,
                     json_integer(counts[(i * watch->core_count + core) * events + event]));
            put(watch, columns, watch->events.names[event], column);
        }
        push(watch, cores, columns);
    }
    return json_pack("{s:I, s:o}", "length", (json_int_t)timeline->length, "cores", cores);
}

/* Children come in the order in which they were first entered. */
static json_t *describe_node(struct sl_watch *watch, const struct sl_tree_node *node)
{
    json_t *children = json_array();
    for (const struct sl_tree_node *child = node->children; child; child = child->next)
        watch->pool.lacks_memory |=
            json_array_insert_new(children, 0, describe_node(watch, child)) != 0;
    return json_pack("{s:s, s:I, s:I, s:I, s:o, s:o}", "name", node->name, "entries",
                     (json_int_t)node->entries, "nanoseconds", (json_int_t)node->nanoseconds,
                     "descheduled_nanoseconds", (json_int_t)node->descheduled, "counts",
                     counts_from(watch, node->counts, 0), "children", children);
}

json_t *sl_findings_of_tree(const struct sl_tree *tree)
{
    return describe_node(tree->watch, tree->root);
}

static json_t *name_row(struct sl_watch *watch, const struct sl_address_table *table,
                        uint64_t address)
{
    struct sl_instance home = table->home;
    uint64_t low, high, linked = address - home.bias;
    const struct sl_symbol *symbol =
        home.module ? sl_module_symbol(home.module, linked, &low, &high) : NULL;
    return symbol ? json_sprintf("%s+%" PRIu64, sl_pool_name(&watch->pool, symbol->name),
                                 linked - symbol->address)
                  : json_sprintf("0x%" PRIx64, address);
}

json_t *sl_findings_of_table(struct sl_watch *watch, struct sl_address_table *table)
{
    struct sl_buffer rows = {0};
    json_t *array = json_array();
    sl_table_list(watch, table, &rows);
    SL_EACH (const struct sl_table_row *, row, &rows)
        push(watch, array,
             json_pack(
                 "{s:o, s:o, s:o}", "name", name_row(watch, table, (*row)->address), "address",
                 json_sprintf("0x%" PRIx64, (*row)->address), "counts",
                 counts_from(watch, (*row)->counts, table->is_code ? 0 : SL_FIRST_MISS_EVENT)));
    sl_buffer_free(&rows);
    return array;
}

static json_t *describe_footprint(const struct sl_footprint *footprint)
{
    return json_pack("{s:I, s:I, s:I, s:I, s:I}", "bytes_read", (json_int_t)footprint->bytes_read,
                     "bytes_written", (json_int_t)footprint->bytes_written,
                     "distinct_bytes_written", (json_int_t)footprint->distinct_bytes_written,
                     "working_set_bytes", (json_int_t)footprint->lines * SL_FOOTPRINT_LINE,
                     "working_set_pages", (json_int_t)footprint->touched_pages);
}

static void put_in_group(struct sl_watch *watch, json_t *root, const char *group, const char *name,
                         json_t *value)
{
    if (!json_object_get(root, group))
        put(watch, root, group, json_object());
    put(watch, json_object_get(root, group), name, value);
}

json_t *sl_findings(struct sl_watch *watch)
{
    json_t *root = json_object();
    if (watch->counts && !sl_counts_are_zero(&watch->events, watch->earlier))
        put(watch, root, "earlier", counts_from(watch, watch->earlier, 0));
    if (watch->objects) {
        put(watch, root, "functions", list_code(watch, false));
        put(watch, root, "lines", list_code(watch, true));
        put(watch, root, "objects", list_objects(watch));
    }
    if (watch->footprint)
        put(watch, root, "memory", describe_footprint(watch->footprint));
    if (watch->timeline)
        put(watch, root, "intervals", list_intervals(watch));
    for (const struct sl_tree *tree = watch->trees; tree; tree = tree->next)
        put_in_group(watch, root, tree->is_selector ? "selectors" : "trees", tree->name,
                     sl_findings_of_tree(tree));
    for (struct sl_address_table *table = watch->tables; table; table = table->next)
        put_in_group(watch, root, "tables", table->name, sl_findings_of_table(watch, table));
    return root;
}
