#include "report/plot.h"

#include <math.h>
#include <string.h>

#include "report/html.h"

enum {
    WIDTH = 420,
    HEIGHT = 270,
    LEFT = 62,
    RIGHT = WIDTH - 8,
    TOP = 10,
    BOTTOM = HEIGHT - 44,
    LETTER_WIDTH = 7,
    LONGEST_LABEL = 14,
    MOST_TICKS = 5,
    SERIES_GAP = 9,
};

/* Around the origin. Five shapes and eight colours give forty series a look of their own. */
static const char *const marks[] = {
    "m-3.6 0a3.6 3.6 0 1 0 7.2 0a3.6 3.6 0 1 0-7.2 0",
    "m-3.2-3.2h6.4v6.4h-6.4z",
    "m0-4.4l4.2 7.6h-8.4z",
    "m0-4.6l4.6 4.6-4.6 4.6-4.6-4.6z",
    "m0 4.4l4.2-7.6h-8.4z",
};

struct scale {
    double step, top;
};

/* A step is 1, 2 or 5 times a power of ten. */
static struct scale choose_scale(double highest)
{
    double least = (highest > 0 ? highest : 1) / MOST_TICKS, power = pow(10, floor(log10(least)));
    double step = power * (least <= power       ? 1
                           : least <= 2 * power ? 2
                           : least <= 5 * power ? 5
                                                : 10);
    return (struct scale){step, step * fmax(1, ceil(highest / step))};
}

static double y_of(struct scale scale, double value)
{
    return BOTTOM - (BOTTOM - TOP) * fmax(value, 0) / scale.top;
}

static double band_of(const struct plot *plot)
{
    return (double)(RIGHT - LEFT) / (double)plot->x_labels.count;
}

static double centre_of(const struct plot *plot, size_t x)
{
    return LEFT + band_of(plot) * ((double)x + 0.5);
}

/* Marks stand side by side if no line joins them, or their bars would hide one another. */
static double x_of(const struct plot *plot, const struct point *point)
{
    double count = (double)plot->series_count;
    double gap =
        plot->joins && !plot->has_intervals ? 0 : fmin(SERIES_GAP, band_of(plot) * 0.8 / count);
    return centre_of(plot, point->x) + gap * ((double)point->series - (count - 1) / 2);
}

static const char *tick_label(struct arena *arena, const struct plot *plot, double value)
{
    static const char *const suffixes[] = {"", " k", " M", " G", " T"};
    if (plot->in_percent)
        return arena_format(arena, "%g%%", 100 * value);
    size_t suffix = 0;
    for (; value >= 1000 && suffix + 1 < COUNT_OF(suffixes); suffix++)
        value /= 1000;
    return arena_format(arena, "%g%s", value, suffixes[suffix]);
}

static void draw_y_axis(struct text *page, const struct plot *plot, struct scale scale)
{
    for (int tick = 0; tick * scale.step < scale.top + scale.step / 2; tick++) {
        double y = y_of(scale, tick * scale.step);
        text_add(page,
                 "<path class=\"grid\" d=\"M%d %.1fH%d\"/><text x=\"%d\" y=\"%.1f\" "
                 "text-anchor=\"end\">%s</text>\n",
                 LEFT, y, RIGHT, LEFT - 5, y + 4, tick_label(page->arena, plot, tick * scale.step));
    }
    text_add(page,
             "<text transform=\"translate(11 %d)rotate(-90)\" text-anchor=\"middle\">%s</text>\n",
             (TOP + BOTTOM) / 2, html_escape(page->arena, plot->y_title));
}

/* Keeps the end, which tells paths apart. */
static const char *shorten(struct arena *arena, const char *label, size_t most)
{
    if (strlen(label) <= most)
        return label;
    const char *kept = label + strlen(label) - (most - 1);
    while ((*kept & 0xc0) == 0x80)
        kept++;
    return arena_format(arena, "…%s", kept);
}

/* Where they would collide, ordered labels are thinned out and others are cut short. */
static void draw_x_axis(struct text *page, const struct plot *plot)
{
    struct arena *arena = page->arena;
    size_t longest = 1, room = (size_t)(band_of(plot) / LETTER_WIDTH);
    FOR_EACH (label, plot->x_labels)
        longest = strlen(label) > longest ? strlen(label) : longest;
    size_t most = plot->joins ? LONGEST_LABEL : LONGEST_LABEL / 2;
    most = room > most ? room : most;
    longest = longest < most ? longest : most;
    size_t every = (size_t)ceil((double)(longest * LETTER_WIDTH) / band_of(plot));
    for (size_t x = 0; x < plot->x_labels.count; x += every)
        text_add(page, "<text x=\"%.1f\" y=\"%d\" text-anchor=\"middle\">%s</text>\n",
                 centre_of(plot, x), BOTTOM + 18,
                 html_escape(arena, shorten(arena, plot->x_labels.items[x], most)));
    text_add(page, "<text x=\"%d\" y=\"%d\" text-anchor=\"middle\">%s</text>\n", (LEFT + RIGHT) / 2,
             HEIGHT - 6, html_escape(arena, plot->x_title));
}

static void draw_point(struct text *page, const struct plot *plot, struct scale scale,
                       const struct point *point)
{
    double x = x_of(plot, point);
    if (point->interval > 0)
        text_add(page, "<path class=\"bar\" d=\"M%.1f %.1fh8m-4 0V%.1fm-4 0h8\"/>", x - 4,
                 y_of(scale, point->y + point->interval), y_of(scale, point->y - point->interval));
    text_add(page, "<path class=\"mark\" d=\"M%.1f %.1f%s\"><title>%s</title></path>\n", x,
             y_of(scale, point->y), marks[point->series % COUNT_OF(marks)],
             html_escape(page->arena, point->title));
}

/* A line breaks where a point is missing. */
static void draw_series(struct text *page, const struct plot *plot, struct scale scale,
                        const struct point *points, size_t count)
{
    text_add(page, "<g class=\"s%zu\">", points->series % SERIES_COLOURS);
    if (plot->joins) {
        text_add(page, "<path class=\"line\" d=\"");
        for (size_t i = 0; i < count; i++)
            text_add(page, "%c%.1f %.1f", i && points[i - 1].x + 1 == points[i].x ? 'L' : 'M',
                     x_of(plot, &points[i]), y_of(scale, points[i].y));
        text_add(page, "\"/>\n");
    }
    for (size_t i = 0; i < count; i++)
        draw_point(page, plot, scale, &points[i]);
    text_add(page, "</g>\n");
}

void plot_draw(struct text *page, const struct plot *plot)
{
    struct arena *arena = page->arena;
    struct scale scale = choose_scale(plot->highest);
    text_add(page,
             "<figure><figcaption>%s</figcaption>\n<svg viewBox=\"0 0 %d %d\" role=\"img\" "
             "aria-label=\"%s against %s\">\n",
             html_escape(arena, plot->caption), WIDTH, HEIGHT, html_escape(arena, plot->y_title),
             html_escape(arena, plot->x_title));
    draw_y_axis(page, plot, scale);
    draw_x_axis(page, plot);
    const struct point *points = plot->points.items;
    for (size_t first = 0, end = 0; first < plot->points.count; first = end) {
        while (end < plot->points.count && points[end].series == points[first].series)
            end++;
        draw_series(page, plot, scale, points + first, end - first);
    }
    text_add(page, "</svg></figure>\n");
}

void plot_draw_legend(struct text *page, const char *title, string_list labels)
{
    text_add(page, "<p class=\"legend\"><span class=\"note\">%s</span>\n",
             html_escape(page->arena, title));
    for (size_t i = 0; i < labels.count; i++)
        text_add(page,
                 "<span><svg class=\"s%zu\" viewBox=\"0 0 30 12\"><path class=\"line\" d=\"M0 "
                 "6h30\"/><path class=\"mark\" d=\"M15 6%s\"/></svg>%s</span>\n",
                 i % SERIES_COLOURS, marks[i % COUNT_OF(marks)],
                 html_escape(page->arena, labels.items[i]));
    text_add(page, "</p>\n");
}
