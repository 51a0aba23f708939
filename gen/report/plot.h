/* Line plots as inline SVG. The values along x are evenly spaced, and y starts at 0. */
#ifndef SIMLOOM_REPORT_PLOT_H
#define SIMLOOM_REPORT_PLOT_H

#include "support/text.h"

struct point {
    size_t x, series;
    double y, interval; /* the second is half its width, or NAN */
    const char *title;
};

/* All text is plain. */
struct plot {
    const char *caption, *x_title, *y_title;
    string_list x_labels;
    size_t series_count;
    bool joins; /* the values along x have an order, so that lines mean something */
    bool in_percent, has_intervals;
    double highest;
    VECTOR(struct point) points; /* by series, and then along x */
};

void plot_draw(struct text *page, const struct plot *plot);
void plot_draw_legend(struct text *page, const char *title, string_list labels);

#endif
