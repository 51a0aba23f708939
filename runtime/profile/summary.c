/* The tables that a profile, a selector and a timing tree add to the report. */
#include <stdlib.h>
#include <string.h>

#include "profile/findings.h"
#include "support/quantity.h"

#define MOST_ROWS 10
#define NAME_WIDTH 34
#define COUNT_WIDTH 13

/* The others would make the table too wide; the statistics have them. */
static bool is_listed(const char *event)
{
    const char *kind = strrchr(event, '.');
    return !kind || strcmp(kind, ".misses") == 0 || strcmp(kind, ".mispredicted") == 0;
}

static const char *heading_of(const char *event)
{
    return strcmp(event, "branch.mispredicted") == 0 ? "mispredicted" : event;
}

static json_int_t count_of(json_t *row, const char *event)
{
    json_int_t count = json_integer_value(json_object_get(json_object_get(row, "counts"), event));
    json_t *children = json_object_get(row, "children");
    for (size_t i = 0; i < json_array_size(children); i++)
        count += count_of(json_array_get(children, i), event);
    return count;
}

/* With no ROW, it is the heading. */
static void write_row(FILE *out, const char *name, json_t *row, json_t *example)
{
    const char *event;
    json_t *value;
    fprintf(out, "  %-*.*s", NAME_WIDTH, NAME_WIDTH, name);
    json_object_foreach (json_object_get(example, "counts"), event, value)
        if (is_listed(event))
            fprintf(out, " %*s", COUNT_WIDTH,
                    row ? sl_grouped(count_of(row, event)).text : heading_of(event));
    fputc('\n', out);
}

static void write_table(FILE *out, const char *title, json_t *rows)
{
    for (size_t i = 0; i < json_array_size(rows) && i < MOST_ROWS; i++) {
        json_t *row = json_array_get(rows, i);
        const char *text = json_string_value(json_object_get(row, "name"));
        const char *file = json_string_value(json_object_get(row, "file"));
        const char *module = json_string_value(json_object_get(row, "module"));
        char name[NAME_WIDTH + 1];
        if (i == 0) {
            fputc('\n', out);
            write_row(out, title, NULL, row);
        }
        if (file)
            snprintf(name, sizeof name, "%s:%" JSON_INTEGER_FORMAT, basename(file),
                     json_integer_value(json_object_get(row, "line")));
        else if (module && *text == '(')
            snprintf(name, sizeof name, "%s in %s", text, module);
        else
            snprintf(name, sizeof name, "%s", text);
        write_row(out, name, row, row);
    }
}

/* Lists the children of its root that have taken most cycles, each with all below it. */
static void write_tree(FILE *out, const char *name, json_t *root)
{
    json_t *left = json_copy(json_object_get(root, "children")), *rows = json_array();
    while (json_array_size(left) && json_array_size(rows) < MOST_ROWS) {
        size_t best = 0;
        for (size_t i = 1; i < json_array_size(left); i++)
            if (count_of(json_array_get(left, i), "cycles") >
                count_of(json_array_get(left, best), "cycles"))
                best = i;
        json_array_append(rows, json_array_get(left, best));
        json_array_remove(left, best);
    }
    write_table(out, name, rows);
    json_decref(left);
    json_decref(rows);
}

static struct sl_quantity figure(json_t *object, const char *key)
{
    return sl_grouped(json_integer_value(json_object_get(object, key)));
}

void sl_findings_report(FILE *out, json_t *findings)
{
    const char *name;
    json_t *tree, *memory = json_object_get(findings, "memory");
    write_table(out, "function", json_object_get(findings, "functions"));
    write_table(out, "line", json_object_get(findings, "lines"));
    write_table(out, "data object", json_object_get(findings, "objects"));
    json_object_foreach (json_object_get(findings, "selectors"), name, tree)
        write_tree(out, name, tree);
    json_object_foreach (json_object_get(findings, "trees"), name, tree)
        write_tree(out, name, tree);
    if (memory)
        fprintf(out,
                "\n  bytes read     %s\n  bytes written  %s, to %s addresses\n"
                "  working set    %s bytes, in %s pages\n",
                figure(memory, "bytes_read").text, figure(memory, "bytes_written").text,
                figure(memory, "distinct_bytes_written").text,
                figure(memory, "working_set_bytes").text, figure(memory, "working_set_pages").text);
}
