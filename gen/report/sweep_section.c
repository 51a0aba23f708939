#include "report/sweep_section.h"

#include <string.h>

#include "report/chart.h"
#include "report/html.h"
#include "support/quantity.h"
#include "support/shell.h"
#include "support/spelling.h"

/* Of the statistics that nobody asked for, so that a large sweep's page still opens quickly. */
#define MOST_FURTHER_POINTS 10000
#define MOST_LISTED_FAILURES 200

static const char *shell_word(struct arena *arena, const char *word)
{
    size_t room = SL_QUOTED_SIZE(strlen(word));
    return sl_shell_quote(arena_allocate(arena, room), room, word);
}

static void add_heading(struct text *page, const struct results *results, const char *directory)
{
    struct arena *arena = page->arena;
    const struct manifest *manifest = &results->manifest;
    size_t seeds = axis_find(manifest->axes, SEED_KEY);
    text_add(page, "<h1>Sweep of %s</h1>\n<p>%s of %s jobs done, by Simloom %s.",
             html_escape(arena, manifest->name), sl_grouped(results->counts[ROW_OK]).text,
             sl_grouped(results->rows.count).text, html_escape(arena, manifest->version));
    if (results->counts[ROW_MISSING])
        text_add(page, " <span class=\"bad\">%s missing.</span>",
                 sl_grouped(results->counts[ROW_MISSING]).text);
    if (seeds < manifest->axes.count && manifest->axes.items[seeds].choices.count > 1)
        text_add(page, " Each point is a mean over %zu seeds, with its 95%% interval.",
                 manifest->axes.items[seeds].choices.count);
    struct text command = text_start(arena);
    FOR_EACH (argument, manifest->arguments)
        text_add(&command, " %s", shell_word(arena, argument));
    text_add(&command, " -o %s", shell_word(arena, directory));
    FOR_EACH (operand, manifest->operands)
        text_add(&command, " %s", shell_word(arena, operand));
    text_add(page, "</p>\n<pre>simloom sweep%s</pre>\n", html_escape(arena, command.data));
}

static void add_failures(struct text *page, const struct results *results)
{
    struct arena *arena = page->arena;
    size_t failed = results->counts[ROW_FAILED], listed = 0;
    if (!failed)
        return;
    text_add(page,
             "<details><summary class=\"bad\">%s failed, and %s left out of the plots</summary>\n"
             "<div class=\"scroll\"><table><tr><th>job<th>reason\n",
             sl_grouped(failed).text, failed == 1 ? "is" : "are");
    FOR_EACH (row, results->rows)
        if (row.state == ROW_FAILED && listed++ < MOST_LISTED_FAILURES)
            text_add(page, "<tr><td>%s<td>%s\n",
                     html_escape(arena, row_describe(arena, results, &row)),
                     html_escape(arena, row.reason));
    text_add(page, "</table></div>%s</details>\n",
             failed > MOST_LISTED_FAILURES ? "<p>results.csv has the others.</p>" : "");
}

/* A chart is drawn in memory of its own, most of which is not needed afterwards. */
static void add_chart(struct text *page, const struct chart *chart, bool is_folded)
{
    struct arena scratch = {.exhausted = page->arena->exhausted};
    struct text part = text_start(&scratch);
    const char *name = html_escape(&scratch, chart->name);
    if (is_folded)
        text_add(&part, "<details><summary>%s</summary>\n", name);
    else
        text_add(&part, "<section><h2>%s</h2>\n", name);
    if (chart->readings.count) {
        chart_plot(&part, chart);
        chart_rank(&part, chart);
    } else {
        text_add(&part, "<p class=\"note\">No job has a value for it.</p>\n");
    }
    text_add(&part, "%s", is_folded ? "</details>\n" : "</section>\n");
    text_append(page, part.data, part.length);
    arena_release(&scratch);
}

static bool add_chosen(struct text *page, const struct invocation *invocation,
                       const struct layout *layout, measure_list measures)
{
    FOR_EACH (name, invocation->plots) {
        struct suggestion suggestion = {.wanted = name};
        size_t i = 0;
        for (; i < measures.count && !text_equal(measures.items[i].name, name); i++)
            suggestion_offer(&suggestion, measures.items[i].name);
        if (i == measures.count)
            return report_error(invocation->diagnostics, NOWHERE, "no job has the statistic '%s'%s",
                                name,
                                suggestion_text(page->arena, &suggestion,
                                                "; the first line of results.csv names them"));
        struct chart chart = chart_make(page->arena, layout, &measures.items[i]);
        add_chart(page, &chart, false);
    }
    return true;
}

/* Such as cpu0.cycles or kernel.l1d.misses: a share has instructions of its own. */
static bool is_share(struct arena *arena, const struct results *results, const char *name)
{
    const char *own = arena_format(arena, "%.*s.instructions", (int)strcspn(name, "."), name);
    return results_column(results, own) < results->statistics.count;
}

static bool is_headline(const struct measure *measure)
{
    return measure->scale && !text_ends_with(measure->name, "mpki");
}

static void add_further(struct text *page, const struct layout *layout, measure_list measures)
{
    struct arena *arena = page->arena;
    struct text constant = text_start(arena), unshown = text_start(arena);
    size_t points = 0;
    text_add(page, "<h2>Other statistics</h2>\n");
    FOR_EACH (measure, measures) {
        struct chart chart = chart_make(arena, layout, &measure);
        if (!chart.readings.count)
            continue;
        if (!chart.varies)
            text_item(&constant, ", ", "%s", measure.name);
        else if ((points += chart.readings.count) > MOST_FURTHER_POINTS)
            text_item(&unshown, ", ", "%s", measure.name);
        else
            add_chart(page, &chart, true);
    }
    if (unshown.length)
        text_add(page, "<p class=\"note\">These vary too, and --plot shows them: %s.</p>\n",
                 html_escape(arena, unshown.data));
    if (constant.length)
        text_add(page, "<p class=\"note\">The same in every configuration: %s.</p>\n",
                 html_escape(arena, constant.data));
}

/* The rates that vary; if none does, all of them. */
static void add_usual(struct text *page, const struct layout *layout, measure_list measures)
{
    struct arena *arena = page->arena;
    measure_list totals = {0}, further = {0};
    bool any_varies = false;
    FOR_EACH (measure, measures) {
        if (is_share(arena, layout->results, measure.name))
            continue;
        PUSH(arena, totals, measure);
        any_varies |= is_headline(&measure) && chart_make(arena, layout, &measure).varies;
    }
    for (int is_rate = 1; is_rate >= 0; is_rate--) {
        FOR_EACH (measure, totals) {
            if (text_ends_with(measure.name, "_rate") != is_rate)
                continue;
            struct chart chart =
                is_headline(&measure) ? chart_make(arena, layout, &measure) : (struct chart){0};
            if (chart.readings.count && (chart.varies || !any_varies))
                add_chart(page, &chart, false);
            else
                PUSH(arena, further, measure);
        }
    }
    if (further.count)
        add_further(page, layout, further);
}

bool sweep_section_add(struct text *page, const struct invocation *invocation,
                       const char *directory)
{
    struct results results;
    struct layout layout;
    if (!results_read(invocation->diagnostics, directory, &results) ||
        !layout_make(invocation->diagnostics, &results, invocation->against, invocation->by,
                     &layout))
        return false;
    text_add(page, "<article>\n");
    add_heading(page, &results, directory);
    add_failures(page, &results);
    measure_list measures = summary_measures(page->arena, &results);
    if (!invocation->plots.count)
        add_usual(page, &layout, measures);
    bool whole = add_chosen(page, invocation, &layout, measures);
    text_add(page, "</article>\n");
    return whole;
}
