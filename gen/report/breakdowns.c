/* Who is responsible: tables of functions, lines, data, buckets and phases, and the timing trees.
 */
#include <stdlib.h>
#include <string.h>

#include "report/html.h"
#include "report/run.h"
#include "support/file.h"
#include "support/quantity.h"

#define MOST_ROWS 15
#define MOST_BRANCHES 20

struct entry {
    const char *name; /* HTML */
    json_t *counts;
    json_t *node; /* of a tree, or NULL */
    double weight;
    size_t order;
};

typedef VECTOR(struct entry) entry_list;

static void add_counts(json_t *sum, json_t *counts)
{
    const char *event;
    json_t *count;
    json_object_foreach (counts, event, count)
        json_object_set_new(sum, event,
                            json_real(run_number(sum, event) + json_number_value(count)));
}

/* Adds what NODE and all below it have counted. */
static json_t *add_tree(json_t *sum, json_t *node)
{
    json_t *children = json_object_get(node, "children");
    add_counts(sum, json_object_get(node, "counts"));
    for (size_t i = 0; i < json_array_size(children); i++)
        add_tree(sum, json_array_get(children, i));
    return sum;
}

/* Data has no cycles, and goes by its misses. */
static double weight_of(json_t *counts)
{
    const char *event;
    json_t *count;
    double misses = 0;
    json_object_foreach (counts, event, count)
        misses += text_ends_with(event, ".misses") ? json_number_value(count) : 0;
    return json_object_get(counts, "cycles") ? run_number(counts, "cycles") : misses;
}

static const char *name_of(struct arena *arena, json_t *row)
{
    const char *name = run_text(arena, json_object_get(row, "name"));
    const char *file = json_string_value(json_object_get(row, "file"));
    const char *module = run_text(arena, json_object_get(row, "module"));
    if (file)
        return arena_format(arena, "%s:%.0f <small>%s</small>",
                            html_escape(arena, file_base_name(file)), run_number(row, "line"),
                            name);
    return *module ? arena_format(arena, "%s <small>%s</small>", name, module) : name;
}

static int compare(const void *left, const void *right)
{
    const struct entry *first = left, *second = right;
    int order = (first->weight < second->weight) - (first->weight > second->weight);
    return order ? order : (first->order > second->order) - (first->order < second->order);
}

/* The heaviest come first, and any beyond MOST are one entry. Their counts belong to KEEPER. */
static entry_list list_entries(struct arena *arena, json_t *rows, size_t most, json_t *keeper)
{
    entry_list entries = {0};
    for (size_t i = 0; i < json_array_size(rows); i++) {
        json_t *row = json_array_get(rows, i), *counts = add_tree(json_object(), row);
        json_array_append_new(keeper, counts);
        PUSH(arena, entries, {name_of(arena, row), counts, row, weight_of(counts), i});
    }
    if (entries.count)
        qsort(entries.items, entries.count, sizeof *entries.items, compare);
    if (entries.count <= most + 1)
        return entries;
    struct entry *rest = &entries.items[most];
    for (size_t i = most + 1; i < entries.count; i++)
        add_counts(rest->counts, entries.items[i].counts);
    *rest = (struct entry){arena_format(arena, "<small>%zu more</small>", entries.count - most),
                           rest->counts, NULL, weight_of(rest->counts), most};
    entries.count = most + 1;
    return entries;
}

static const char *share_bar(struct arena *arena, double part, double whole)
{
    return arena_format(arena, "<span class=\"share\" style=\"--part:%.1f%%\">%s</span>",
                        whole > 0 ? 100 * part / whole : 0, run_percent(arena, part, whole));
}

/* It takes two lines, so that a column is narrow. */
static const char *heading_of(struct arena *arena, const char *event)
{
    size_t length = strcspn(event, ".");
    return arena_format(arena, "%s%s%s", html_escape(arena, arena_copy(arena, event, length)),
                        event[length] ? "<br>" : "",
                        html_escape(arena, event + length + !!event[length]));
}

/* Shares are of WHOLE, or of all the rows if that is 0. An event that no row has gets no column. */
static void add_table(struct text *page, const char *title, const char *kind, json_t *rows,
                      double whole)
{
    struct arena *arena = page->arena;
    json_t *keeper = json_array(), *total = json_object(), *count;
    entry_list entries = list_entries(arena, rows, MOST_ROWS, keeper);
    string_list events = {0};
    const char *event;
    FOR_EACH (entry, entries)
        add_counts(total, entry.counts);
    json_object_foreach (total, event, count)
        if (json_number_value(count) != 0)
            PUSH(arena, events, event);
    if (events.count) {
        text_add(page, "<h2>%s</h2>\n<div class=\"scroll\"><table class=\"costs\"><tr><th>%s<th>%s",
                 title, kind, json_object_get(total, "cycles") ? "of cycles" : "of misses");
        FOR_EACH (column, events)
            text_add(page, "<th class=\"number\">%s", heading_of(arena, column));
        FOR_EACH (entry, entries) {
            text_add(page, "\n<tr><td>%s<td>%s", entry.name,
                     share_bar(arena, entry.weight, whole > 0 ? whole : weight_of(total)));
            FOR_EACH (column, events)
                text_add(page, "<td class=\"number\">%s",
                         run_count(arena, run_number(entry.counts, column)));
        }
        text_add(page, "\n</table></div>\n");
    }
    json_decref(keeper);
    json_decref(total);
}

static void add_branch(struct text *page, struct entry entry, double whole, bool is_open)
{
    struct arena *arena = page->arena;
    json_t *keeper = json_array();
    entry_list children =
        list_entries(arena, json_object_get(entry.node, "children"), MOST_BRANCHES, keeper);
    double entries = run_number(entry.node, "entries");
    double waited = run_number(entry.node, "descheduled_nanoseconds");
    text_add(page, "%s%s %s <small>%s cycles",
             !children.count ? "<div>"
             : is_open       ? "<details open><summary>"
                             : "<details><summary>",
             share_bar(arena, entry.weight, whole), entry.name, run_count(arena, entry.weight));
    if (children.count)
        text_add(page, ", %s its own",
                 run_count(arena, weight_of(json_object_get(entry.node, "counts"))));
    if (entries > 0)
        text_add(page, "; entered %s×", run_count(arena, entries));
    if (waited > 0)
        text_add(page, "; descheduled %s", sl_duration(waited / 1e9).text);
    text_add(page, "</small>%s\n", children.count ? "</summary>" : "</div>");
    FOR_EACH (child, children)
        if (child.weight > 0)
            add_branch(page, child, whole, child.weight > whole / 2);
    text_add(page, "%s", children.count ? "</details>\n" : "");
    json_decref(keeper);
}

/* Gives each name below NODE one row in BY_NAME, with the counts of all its nodes. */
static void gather_phases(json_t *by_name, json_t *rows, json_t *node)
{
    json_t *children = json_object_get(node, "children");
    for (size_t i = 0; i < json_array_size(children); i++) {
        json_t *child = json_array_get(children, i);
        const char *name = json_string_value(json_object_get(child, "name"));
        if (name && !json_object_get(by_name, name)) {
            json_object_set_new(by_name, name, json_object());
            json_array_append_new(rows, json_pack("{s:s, s:O}", "name", name, "counts",
                                                  json_object_get(by_name, name)));
        }
        add_counts(json_object_get(by_name, name), json_object_get(child, "counts"));
        gather_phases(by_name, rows, child);
    }
}

static void add_timing_tree(struct text *page, const char *name, json_t *root)
{
    json_t *total = add_tree(json_object(), root), *by_name = json_object(), *rows = json_array();
    json_t *processes = json_object_get(root, "children");
    double whole = weight_of(total);
    text_add(page, "<h2>Timing tree: %s</h2>\n<div class=\"tree\">\n", name);
    add_branch(page, (struct entry){"all", total, root, whole, 0}, whole, true);
    text_add(page, "</div>\n");
    for (size_t i = 0; i < json_array_size(processes); i++)
        gather_phases(by_name, rows, json_array_get(processes, i));
    add_table(page, arena_format(page->arena, "Phases of %s, in all processes", name), "phase",
              rows, whole);
    json_decref(total);
    json_decref(by_name);
    json_decref(rows);
}

void run_add_breakdowns(struct text *page, const struct stored_run *run)
{
    struct arena *arena = page->arena;
    double cycles = run_number(run->stats, "cycles") -
                    run_number(json_object_get(run->root, "earlier"), "cycles");
    const char *name;
    json_t *value;
    text_add(page, "<div>\n");
    add_table(page, "Functions", "function", json_object_get(run->root, "functions"), cycles);
    add_table(page, "Lines", "line", json_object_get(run->root, "lines"), cycles);
    add_table(page, "Data", "object", json_object_get(run->root, "objects"), 0);
    json_object_foreach (json_object_get(run->root, "selectors"), name, value)
        add_table(page, arena_format(arena, "Selector: %s", html_escape(arena, name)), "bucket",
                  json_object_get(value, "children"), cycles);
    json_object_foreach (json_object_get(run->root, "trees"), name, value)
        add_timing_tree(page, html_escape(arena, name), value);
    json_object_foreach (json_object_get(run->root, "tables"), name, value)
        add_table(page, arena_format(arena, "Address table: %s", html_escape(arena, name)), "from",
                  value, 0);
    if (json_object_get(run->root, "memory")) {
        text_add(page, "<h2>Memory</h2>\n<table>\n");
        json_object_foreach (json_object_get(run->root, "memory"), name, value)
            text_add(page, "<tr><td>%s<td class=\"number\">%s\n", html_escape(arena, name),
                     run_text(arena, value));
        text_add(page, "</table>\n");
    }
    text_add(page, "</div>\n");
}
