/* The intervals of --stats-every, as plots against the instructions of the run. */
#include <math.h>

#include "report/html.h"
#include "report/run.h"

enum {
    WIDTH = 420,
    HEIGHT = 190,
    LEFT = 48,
    RIGHT = 412,
    TOP = 10,
    BOTTOM = 154,
    MOST_POINTS = 360,
    ALL_CORES = -1,
};

/* FACTOR times one event over another. */
struct series {
    const char *name, *event, *per;
    int core, per_core;
    double factor;
};

struct timeline {
    json_t *cores;
    size_t intervals, joined, points; /* a point is of `joined` intervals */
    VECTOR(struct series) series;
};

static double sum(const struct timeline *timeline, const char *event, int core, size_t first,
                  size_t end)
{
    double total = 0;
    for (size_t i = 0; i < json_array_size(timeline->cores); i++) {
        json_t *column = json_object_get(json_array_get(timeline->cores, i), event);
        for (size_t at = first; (core == ALL_CORES || (size_t)core == i) && at < end; at++)
            total += json_number_value(json_array_get(column, at));
    }
    return total;
}

/* It is NaN where a core has been idle. */
static double value_at(const struct timeline *timeline, const struct series *series, size_t point)
{
    size_t first = point * timeline->joined, end = first + timeline->joined;
    double whole = sum(timeline, series->per, series->per_core, first, end);
    return whole > 0
               ? series->factor * sum(timeline, series->event, series->core, first, end) / whole
               : NAN;
}

/* The least of 1, 2, 4, 6, 8 and 10 times a power of ten that is above all values. */
static double top_of(const struct timeline *timeline)
{
    double most = 0;
    FOR_EACH (series, timeline->series)
        for (size_t point = 0; point < timeline->points; point++)
            most = fmax(most, value_at(timeline, &series, point));
    double unit = most > 0 ? 2 * pow(10, ceil(log10(most)) - 1) : 1;
    return fmax(ceil(most / unit), 1) * unit;
}

static void add_line(struct text *page, const struct timeline *timeline, size_t index, double top)
{
    double total = sum(timeline, "instructions", ALL_CORES, 0, timeline->intervals), done = 0;
    bool is_drawing = false;
    text_add(page, "<path class=\"line %s\" d=\"", html_colour(page->arena, index));
    for (size_t point = 0; point < timeline->points; point++) {
        double value = value_at(timeline, &timeline->series.items[index], point);
        double from = LEFT + (RIGHT - LEFT) * done / total,
               y = BOTTOM - (BOTTOM - TOP) * value / top;
        done += sum(timeline, "instructions", ALL_CORES, point * timeline->joined,
                    (point + 1) * timeline->joined);
        if (!isnan(value))
            text_add(page, "%c%.1f %.1fH%.1f", is_drawing ? 'L' : 'M', from, y,
                     LEFT + (RIGHT - LEFT) * done / total);
        is_drawing = !isnan(value);
    }
    text_add(page, "\"/>\n");
}

/* Draws the series, and takes them away. */
static void add_plot(struct text *page, struct timeline *timeline, const char *title)
{
    if (!timeline->series.count)
        return;
    double top = top_of(timeline);
    text_add(page,
             "<figure><figcaption>%s</figcaption>\n<svg role=\"img\" aria-label=\"%s\" "
             "viewBox=\"0 0 %d %d\">\n",
             title, title, WIDTH, HEIGHT);
    for (int i = 0; i <= 2; i++) {
        int y = BOTTOM - (BOTTOM - TOP) * i / 2;
        text_add(page,
                 "<path class=\"grid\" d=\"M%d %dH%d\"/><text x=\"%d\" y=\"%d\" "
                 "text-anchor=\"end\">%g</text>\n",
                 LEFT, y, RIGHT, LEFT - 6, y + 4, top * i / 2);
    }
    text_add(
        page,
        "<text x=\"%d\" y=\"%d\">0</text><text x=\"%d\" y=\"%d\" text-anchor=\"end\">%s "
        "instructions</text>\n",
        LEFT, BOTTOM + 18, RIGHT, BOTTOM + 18,
        run_count(page->arena, sum(timeline, "instructions", ALL_CORES, 0, timeline->intervals)));
    for (size_t i = 0; i < timeline->series.count; i++)
        add_line(page, timeline, i, top);
    text_add(page, "</svg>\n<div class=\"legend\">");
    for (size_t i = 0; timeline->series.count > 1 && i < timeline->series.count; i++)
        text_add(page, "<span><i class=\"key %s\"></i>%s</span>", html_colour(page->arena, i),
                 html_escape(page->arena, timeline->series.items[i].name));
    text_add(page, "</div></figure>\n");
    timeline->series.count = 0;
}

void run_add_timelines(struct text *page, const struct stored_run *run)
{
    struct arena *arena = page->arena;
    json_t *cores = json_object_get(json_object_get(run->root, "intervals"), "cores"), *column;
    struct timeline timeline = {
        .cores = cores,
        .intervals = json_array_size(json_object_get(json_array_get(cores, 0), "instructions"))};
    if (sum(&timeline, "instructions", ALL_CORES, 0, timeline.intervals) <= 0)
        return;
    timeline.joined = timeline.intervals / MOST_POINTS + 1;
    timeline.points = (timeline.intervals + timeline.joined - 1) / timeline.joined;
    int count = (int)json_array_size(cores);

    text_add(page, "<section><h2>Over time</h2>\n<div class=\"panels\">\n");
    for (int core = 0; core < count; core++)
        PUSH(arena, timeline.series,
             {arena_format(arena, "core %d", core), "cycles", "instructions", core, core, 1});
    add_plot(page, &timeline, "Cycles per instruction");
    const char *event;
    json_object_foreach (json_array_get(cores, 0), event, column)
        if (text_ends_with(event, ".misses") || text_ends_with(event, ".mispredicted"))
            PUSH(arena, timeline.series,
                 {event, event, "instructions", ALL_CORES, ALL_CORES, 1000});
    add_plot(page, &timeline, "Misses per 1,000 instructions");
    for (int core = 0; count > 1 && core < count; core++)
        PUSH(arena, timeline.series,
             {arena_format(arena, "core %d", core), "instructions", "instructions", core, ALL_CORES,
              100});
    add_plot(page, &timeline, "Share of the instructions, in percent");
    text_add(page, "</div></section>\n");
}
