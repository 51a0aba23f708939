#include "report/chart.h"

#include <math.h>
#include <stdlib.h>

#include "report/plot.h"
#include "support/quantity.h"

static int by_number(const void *first, const void *second, void *choices)
{
    int64_t a = ((const struct choice *)choices)[*(const size_t *)first].number;
    int64_t b = ((const struct choice *)choices)[*(const size_t *)second].number;
    return (a > b) - (a < b);
}

static struct dimension make_dimension(struct arena *arena, const struct axis *axis)
{
    size_t count = axis->choices.count, *order = arena_allocate(arena, count * sizeof *order);
    struct dimension dimension = {axis->key, .places = arena_allocate(arena, count * sizeof *order),
                                  .is_numeric = true};
    for (size_t i = 0; i < count; i++) {
        order[i] = i;
        dimension.is_numeric &= axis->choices.items[i].is_number;
    }
    if (dimension.is_numeric)
        qsort_r(order, count, sizeof *order, by_number, axis->choices.items);
    for (size_t i = 0; i < count; i++) {
        dimension.places[order[i]] = i;
        PUSH(arena, dimension.labels, axis->choices.items[order[i]].label);
    }
    return dimension;
}

/* Without a KEY, the first that has several values and is not TAKEN; else the count. */
static bool choose_dimension(struct diagnostics *diagnostics, const struct layout *layout,
                             const char *key, size_t taken, size_t *chosen)
{
    string_list keys = {0};
    for (*chosen = 0; *chosen < layout->dimensions.count; ++*chosen) {
        const struct dimension *dimension = &layout->dimensions.items[*chosen];
        if (*chosen == taken)
            continue;
        if (key ? text_equal(key, dimension->key) : dimension->labels.count > 1)
            return true;
        PUSH(diagnostics->arena, keys, dimension->key);
    }
    return !key || report_error(diagnostics, NOWHERE, "cannot plot along '%s'%s%s", key,
                                keys.count ? "; choose " : " too",
                                text_enumerate(diagnostics->arena, keys, "or"));
}

bool layout_make(struct diagnostics *diagnostics, const struct results *results,
                 const char *against, const char *by, struct layout *layout)
{
    struct arena *arena = diagnostics->arena;
    *layout = (struct layout){.results = results, .groups = summary_groups(arena, results)};
    FOR_EACH (axis, results->manifest.axes)
        if (!text_equal(axis.key, SEED_KEY))
            PUSH(arena, layout->dimensions, make_dimension(arena, &axis));
    PUSH(arena, layout->dimensions, {.key = WORKLOAD_KEY, .labels = results->manifest.workloads});
    size_t none = layout->dimensions.count;
    layout->by = none;
    if ((by && !choose_dimension(diagnostics, layout, by, none, &layout->by)) ||
        !choose_dimension(diagnostics, layout, against, layout->by, &layout->against))
        return false;
    if (layout->against == none) {
        layout->against = by ? layout->by : 0;
        layout->by = none;
        return true;
    }
    return by || choose_dimension(diagnostics, layout, NULL, layout->against, &layout->by);
}

size_t layout_place(const struct layout *layout, const struct row *row, size_t dimension)
{
    size_t last = layout->dimensions.count - 1;
    return dimension > last ? 0
           : dimension == last
               ? row->job.workload
               : layout->dimensions.items[dimension].places[row->job.choices[dimension]];
}

struct chart chart_make(struct arena *arena, const struct layout *layout,
                        const struct measure *measure)
{
    struct chart chart = {.layout = layout,
                          .name = measure->name,
                          .in_percent = text_ends_with(measure->name, "_rate")};
    const struct estimate **firsts =
        arena_allocate(arena, layout->results->manifest.workloads.count * sizeof *firsts);
    chart.readings.items = arena_allocate(arena, layout->groups.count * sizeof(struct reading));
    FOR_EACH (group, layout->groups) {
        struct reading *reading = &chart.readings.items[chart.readings.count];
        *reading = (struct reading){group.rows, summary_estimate(group, measure)};
        if (!reading->estimate.runs)
            continue;
        chart.readings.count++;
        const struct estimate **first = &firsts[group.rows->job.workload];
        *first = *first ? *first : &reading->estimate;
        chart.varies |= (*first)->mean != reading->estimate.mean;
        chart.has_intervals |= !isnan(reading->estimate.interval);
    }
    return chart;
}

static const char *format_number(struct arena *arena, const struct chart *chart, double number)
{
    if (chart->in_percent)
        return arena_format(arena, "%.4g%%", 100 * number);
    return number >= 1000 && number < 0x1p63
               ? arena_format(arena, "%s", sl_grouped(llround(number)).text)
               : arena_format(arena, "%.4g", number);
}

const char *chart_format(struct arena *arena, const struct chart *chart, struct estimate estimate)
{
    const char *mean = format_number(arena, chart, estimate.mean);
    return isnan(estimate.interval) ? mean
                                    : arena_format(arena, "%s ± %s", mean,
                                                   format_number(arena, chart, estimate.interval));
}

static int compare_along(const struct layout *layout, const struct reading *first,
                         const struct reading *second, size_t dimension)
{
    size_t a = layout_place(layout, first->row, dimension);
    size_t b = layout_place(layout, second->row, dimension);
    return (a > b) - (a < b);
}

/* A panel has one value of each dimension that it does not plot, the workload first. */
static int compare_panels(const struct layout *layout, const struct reading *first,
                          const struct reading *second)
{
    size_t count = layout->dimensions.count;
    int order = 0;
    for (size_t i = 0; i < count && !order; i++) {
        size_t dimension = (i + count - 1) % count;
        if (dimension != layout->against && dimension != layout->by)
            order = compare_along(layout, first, second, dimension);
    }
    return order;
}

static int in_drawing_order(const void *first, const void *second, void *context)
{
    const struct layout *layout = context;
    int order = compare_panels(layout, first, second);
    order = order ? order : compare_along(layout, first, second, layout->by);
    return order ? order : compare_along(layout, first, second, layout->against);
}

/* Its values in the dimensions that are plotted, or else in the others. */
static const char *describe(struct arena *arena, const struct layout *layout, const struct row *row,
                            bool plotted)
{
    struct text text = text_start(arena);
    for (size_t i = 0; i < layout->dimensions.count; i++) {
        const struct dimension *dimension = &layout->dimensions.items[i];
        if ((i == layout->against || i == layout->by) == plotted)
            text_item(&text, ", ", "%s = %s", dimension->key,
                      dimension->labels.items[layout_place(layout, row, i)]);
    }
    return text.data;
}

/* The panels of a workload share their scale. */
static double *find_highest(struct arena *arena, const struct chart *chart)
{
    double *highest =
        arena_allocate(arena, chart->layout->results->manifest.workloads.count * sizeof *highest);
    FOR_EACH (reading, chart->readings) {
        double *own = &highest[reading.row->job.workload];
        *own = fmax(*own, reading.estimate.mean + fmax(reading.estimate.interval, 0));
    }
    return highest;
}

void chart_plot(struct text *page, const struct chart *chart)
{
    struct arena *arena = page->arena;
    const struct layout *layout = chart->layout;
    const struct dimension *against = &layout->dimensions.items[layout->against];
    bool has_series = layout->by < layout->dimensions.count;
    const struct dimension *by = has_series ? &layout->dimensions.items[layout->by] : against;
    struct reading *readings = chart->readings.items;
    const double *highest = find_highest(arena, chart);
    qsort_r(readings, chart->readings.count, sizeof *readings, in_drawing_order, (void *)layout);
    if (has_series)
        plot_draw_legend(page, by->key, by->labels);
    text_add(page, "<div class=\"panels\">\n");
    for (size_t first = 0, at = 0; first < chart->readings.count; first = at) {
        struct plot plot = {.caption = describe(arena, layout, readings[first].row, false),
                            .x_title = against->key,
                            .y_title = chart->name,
                            .x_labels = against->labels,
                            .series_count = has_series ? by->labels.count : 1,
                            .joins = against->is_numeric,
                            .in_percent = chart->in_percent,
                            .has_intervals = chart->has_intervals};
        for (;
             at < chart->readings.count && !compare_panels(layout, &readings[first], &readings[at]);
             at++) {
            const struct row *row = readings[at].row;
            struct estimate estimate = readings[at].estimate;
            plot.highest = fmax(plot.highest, highest[row->job.workload]);
            PUSH(arena, plot.points,
                 {layout_place(layout, row, layout->against), layout_place(layout, row, layout->by),
                  estimate.mean, estimate.interval,
                  arena_format(arena, "%s: %s", describe(arena, layout, row, true),
                               chart_format(arena, chart, estimate))});
        }
        plot_draw(page, &plot);
    }
    text_add(page, "</div>\n");
}
