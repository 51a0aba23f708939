/* Each workload's configurations from the least value up. Runs of one configuration differ with the
 * seed, so two count as different only if their intervals do not meet (Barr, chapter 5). */
#include <stdlib.h>

#include "report/chart.h"
#include "report/html.h"
#include "support/quantity.h"

#define MOST_SHOWN_AT_FIRST 12
#define MOST_RUNS_OF_PEERS 8

struct tally {
    size_t pairs, alike;
};

static int by_workload_and_mean(const void *first, const void *second)
{
    const struct reading *a = first, *b = second;
    if (a->row->job.workload != b->row->job.workload)
        return a->row->job.workload > b->row->job.workload ? 1 : -1;
    if (a->estimate.mean != b->estimate.mean)
        return a->estimate.mean > b->estimate.mean ? 1 : -1;
    return (a->row > b->row) - (a->row < b->row);
}

/* The ranks that cannot be told from the one at OWN, as "1, 3–5". */
static const char *list_peers(struct arena *arena, const struct reading *readings, size_t count,
                              size_t own, struct tally *tally)
{
    struct text peers = text_start(arena);
    size_t runs = 0;
    for (size_t first = 0, end = 0; first < count; first = ++end) {
        while (end < count && end != own &&
               !estimates_differ(readings[own].estimate, readings[end].estimate))
            end++;
        tally->alike += end - first;
        if (end == first || ++runs > MOST_RUNS_OF_PEERS)
            continue;
        text_item(&peers, ", ", "%zu", first + 1);
        if (end - first > 1)
            text_add(&peers, "–%zu", end);
    }
    tally->pairs += count - 1;
    text_add(&peers, "%s", runs > MOST_RUNS_OF_PEERS ? " and more" : "");
    return peers.data;
}

static void add_table(struct text *page, const struct chart *chart, const struct reading *readings,
                      size_t count, struct tally *tally)
{
    struct arena *arena = page->arena;
    const struct layout *layout = chart->layout;
    size_t axes = layout->dimensions.count - 1;
    text_add(
        page,
        "<div class=\"scroll\"><table class=\"ranks\"><caption>%s</caption>\n<tr><th "
        "class=\"number\">rank",
        html_escape(arena, layout->results->manifest.workloads.items[readings->row->job.workload]));
    for (size_t i = 0; i < axes; i++)
        text_add(page, "<th>%s", html_escape(arena, layout->dimensions.items[i].key));
    text_add(page, "<th class=\"number\">%s%s\n", html_escape(arena, chart->name),
             chart->has_intervals ? "<th class=\"number\">runs<th>cannot be told<br>apart from"
                                  : "");
    for (size_t rank = 0; rank < count; rank++) {
        const struct reading *reading = &readings[rank];
        text_add(page, "<tr><td class=\"number\">%zu", rank + 1);
        for (size_t i = 0; i < axes; i++)
            text_add(page, "<td>%s",
                     html_escape(arena, layout->dimensions.items[i]
                                            .labels.items[layout_place(layout, reading->row, i)]));
        text_add(page, "<td class=\"number\">%s", chart_format(arena, chart, reading->estimate));
        if (chart->has_intervals)
            text_add(page, "<td class=\"number\">%zu<td>%s", reading->estimate.runs,
                     list_peers(arena, readings, count, rank, tally));
        text_add(page, "\n");
    }
    text_add(page, "</table></div>\n");
}

void chart_rank(struct text *page, const struct chart *chart)
{
    struct reading *readings = chart->readings.items;
    size_t count = chart->readings.count;
    struct text tables = text_start(page->arena);
    struct tally tally = {0};
    qsort(readings, count, sizeof *readings, by_workload_and_mean);
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && readings[end].row->job.workload == readings[first].row->job.workload)
            end++;
        add_table(&tables, chart, readings + first, end - first, &tally);
    }
    if (tally.alike)
        text_add(
            page,
            "<p>Pairs of configurations that cannot be told apart: <b>%s</b> of %s. Their 95%% "
            "intervals meet.</p>\n",
            sl_grouped(tally.alike / 2).text, sl_grouped(tally.pairs / 2).text);
    else if (tally.pairs)
        text_add(page, "<p>All configurations differ: no two 95%% intervals meet.</p>\n");
    text_add(page, "<details%s><summary>Values, from the least</summary>\n",
             tally.alike && count <= MOST_SHOWN_AT_FIRST ? " open" : "");
    text_append(page, tables.data, tables.length);
    text_add(page, "</details>\n");
}
