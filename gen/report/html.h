/* One self-contained page. It has no script, and its policy lets it load nothing. */
#ifndef SIMLOOM_REPORT_HTML_H
#define SIMLOOM_REPORT_HTML_H

#include "support/text.h"

/* The classes `s0` and up give a mark or a line its colour. */
#define SERIES_COLOURS 8

/* TEXT as it can stand in an element or in a quoted attribute. */
const char *html_escape(struct arena *arena, const char *text);

/* The classes of series number INDEX. Once the colours are used up, they come again paler. */
const char *html_colour(struct arena *arena, size_t index);

void html_begin(struct text *page, const char *title);
void html_end(struct text *page);

#endif
