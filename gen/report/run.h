/* The file of one run's --stats, and the parts of the page that show it. Any member may be missing
 * or of the wrong kind, and then reads as nothing. */
#ifndef SIMLOOM_REPORT_RUN_H
#define SIMLOOM_REPORT_RUN_H

#include <jansson.h>

#include "support/text.h"
#include "syntax/diagnostics.h"

struct stored_run {
    const char *path;
    json_t *root, *stats, *settings;
    string_list caches; /* and TLBs, that have statistics */
};

typedef VECTOR(struct stored_run) stored_run_list;

/* RUN starts as zeros. Release its `root` whatever the result. */
bool run_read(struct diagnostics *diagnostics, const char *path, struct stored_run *run);

/* The member GROUP.NAME of OBJECT, or NULL. */
json_t *run_member(struct arena *arena, json_t *object, const char *group, const char *name);

double run_number(json_t *object, const char *key);

/* These three give HTML. A ratio is a dash if its WHOLE is 0. */
const char *run_text(struct arena *arena, json_t *value);
const char *run_count(struct arena *arena, double count);
const char *run_percent(struct arena *arena, double part, double whole);

/* Gives HTML. */
const char *run_miss_rate(struct arena *arena, const struct stored_run *run, const char *cache);

void run_add_diagram(struct text *page, const struct stored_run *run);
void run_add_stacks(struct text *page, stored_run_list runs);
void run_add_timelines(struct text *page, const struct stored_run *run);
void run_add_breakdowns(struct text *page, const struct stored_run *run);

/* Sets several side by side, and then gives each a section. */
void runs_add(struct text *page, stored_run_list runs);

#endif
