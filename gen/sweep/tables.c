#include "sweep/tables.h"

#include <ctype.h>
#include <errno.h>
#include <glob.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "support/output_file.h"
#include "sweep/digest.h"
#include "sweep/store.h"
#include "sweep/summary.h"

#define FORMULA_STARTS "=+-@\t\r"
#define OTHER_SEPARATORS ";\t\r\n"

static const char *const state_names[ROW_STATES] = {
    [ROW_MISSING] = "missing", [ROW_FAILED] = "failed", [ROW_OK] = "ok"};

static bool starts_formula(const char *text)
{
    text += strspn(text, " \"");
    return *text && strchr(FORMULA_STARTS, *text);
}

static bool looks_numeric(const char *text)
{
    return strpbrk(text, "0123456789") && !text[strspn(text, "0123456789 .,:/-+%$()eE")] &&
           !isalpha((unsigned char)*text);
}

/* Each cell ends with a comma, which end_line takes back. An apostrophe marks text. It also goes
 * where a spreadsheet that splits at other characters would start a cell. */
static void add_text(struct text *table, const char *text)
{
    bool quoted = strpbrk(text, "\"," OTHER_SEPARATORS);
    text_append(table, "\"", quoted);
    text_append(table, "'", starts_formula(text) || looks_numeric(text));
    for (; *text; text++) {
        text_append(table, text, 1);
        text_append(table, "\"", *text == '"');
        text_append(table, "'", strchr(OTHER_SEPARATORS, *text) && starts_formula(text + 1));
    }
    text_append(table, "\"", quoted);
    text_append(table, ",", 1);
}

static void add_number(struct text *table, long double number)
{
    char cell[64] = ",";
    if (fabsl(number) < 0x1p63L && number == (int64_t)number)
        snprintf(cell, sizeof cell, "%" PRId64 ",", (int64_t)number);
    else if (!isnan(number))
        snprintf(cell, sizeof cell, "%.12Lg,", number);
    text_append(table, cell, strlen(cell));
}

static void end_line(struct text *table)
{
    table->data[table->length - 1] = '\n';
}

static void add_keys(struct text *table, const struct manifest *manifest, size_t axes)
{
    add_text(table, WORKLOAD_KEY);
    for (size_t i = 0; i < axes; i++)
        add_text(table, manifest->axes.items[i].key);
}

static void add_choices(struct text *table, const struct manifest *manifest, size_t axes,
                        const struct row *row)
{
    add_text(table, manifest->workloads.items[row->job.workload]);
    for (size_t i = 0; i < axes; i++) {
        struct choice choice = manifest->axes.items[i].choices.items[row->job.choices[i]];
        if (choice.is_number)
            add_number(table, choice.number);
        else
            add_text(table, choice.label);
    }
}

static struct text format_results(struct arena *arena, const struct results *results)
{
    const struct manifest *manifest = &results->manifest;
    struct text table = text_start(arena);
    add_keys(&table, manifest, manifest->axes.count);
    text_add(&table, "status,exit_status,reason,job,");
    FOR_EACH (statistic, results->statistics)
        add_text(&table, statistic);
    end_line(&table);
    FOR_EACH (row, results->rows) {
        add_choices(&table, manifest, manifest->axes.count, &row);
        add_text(&table, state_names[row.state]);
        add_number(&table, row.exit_status < 0 ? NAN : (long double)row.exit_status);
        add_text(&table, row.reason);
        text_add(&table, "jobs/%s,", row.job.id);
        for (size_t i = 0; i < results->statistics.count; i++)
            add_number(&table, row_value(&row, i));
        end_line(&table);
    }
    return table;
}

static struct text format_summary(struct arena *arena, const struct results *results)
{
    const struct manifest *manifest = &results->manifest;
    size_t axes = axis_find(manifest->axes, SEED_KEY);
    measure_list measures = summary_measures(arena, results);
    group_list groups = summary_groups(arena, results);
    struct text table = text_start(arena);
    add_keys(&table, manifest, axes);
    add_text(&table, "runs");
    FOR_EACH (measure, measures) {
        add_text(&table, measure.name);
        add_text(&table, arena_format(arena, "%s.ci95", measure.name));
    }
    end_line(&table);
    FOR_EACH (group, groups) {
        size_t runs = 0;
        for (size_t i = 0; i < group.count; i++)
            runs += group.rows[i].state == ROW_OK;
        add_choices(&table, manifest, axes, group.rows);
        add_number(&table, runs);
        FOR_EACH (measure, measures) {
            struct estimate estimate = summary_estimate(group, &measure);
            add_number(&table, estimate.mean);
            add_number(&table, estimate.interval);
        }
        end_line(&table);
    }
    return table;
}

/* Under the lock, a temporary file can only be what a killed sweep has left. */
static void remove_drafts(struct arena *arena, const char *path)
{
    struct text pattern = text_start(arena);
    for (const char *at = path; *at; at++)
        text_add(&pattern, "%s%c", strchr("\\*?[", *at) ? "\\" : "", *at);
    text_add(&pattern, ".[0-9]*.tmp");
    glob_t left = {0};
    if (glob(pattern.data, GLOB_NOSORT, NULL, &left) == 0)
        for (size_t i = 0; i < left.gl_pathc; i++)
            unlink(left.gl_pathv[i]);
    globfree(&left);
}

/* A file that is right already needs no room on the disk. */
static bool write_file(struct diagnostics *diagnostics, const char *directory, const char *name,
                       const char *text)
{
    struct arena *arena = diagnostics->arena;
    const char *path = store_path(arena, directory, name);
    struct digest wanted = digest_of(text, strlen(text));
    const char *found = digest_path(arena, path, DIGEST_CONTENTS, NULL);
    struct sl_error error;
    remove_drafts(arena, path);
    return (found && text_equal(found, digest_text(arena, wanted))) ||
           sl_output_write(path, text, strlen(text), 0666, &error) ||
           report_error(diagnostics, NOWHERE,
                        "cannot write %s: %s; mend that and give the command again, which keeps "
                        "what is done",
                        path, strerror(errno));
}

static bool write_tables(struct diagnostics *diagnostics, const char *directory,
                         const struct results *results)
{
    struct arena scratch = {.exhausted = diagnostics->arena->exhausted};
    axis_list axes = results->manifest.axes;
    bool written =
        write_file(diagnostics, directory, TABLE_NAME, format_results(&scratch, results).data);
    if (axis_find(axes, SEED_KEY) == axes.count)
        unlink(store_path(&scratch, directory, SUMMARY_NAME));
    else if (written)
        written = write_file(diagnostics, directory, SUMMARY_NAME,
                             format_summary(&scratch, results).data);
    arena_release(&scratch);
    return written;
}

bool tables_publish(struct diagnostics *diagnostics, const char *directory, const char *manifest,
                    struct results *results)
{
    int lock = store_lock(diagnostics->arena, directory, true);
    if (lock < 0)
        return report_error(diagnostics, NOWHERE, "cannot write in %s: %s", directory,
                            strerror(errno));
    bool done = (!manifest || write_file(diagnostics, directory, MANIFEST_NAME, manifest)) &&
                results_read(diagnostics, directory, results) &&
                write_tables(diagnostics, directory, results);
    close(lock);
    return done;
}
