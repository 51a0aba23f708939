/* The sections of single runs, and the table that sets them side by side. */
#include "report/html.h"
#include "report/run.h"

static void add_differences(struct text *page, stored_run_list runs)
{
    json_t *keys = json_object(), *value;
    const char *key;
    FOR_EACH (run, runs)
        json_object_update(keys, run.settings);
    json_object_foreach (keys, key, value) {
        bool differs = false;
        FOR_EACH (run, runs) {
            json_t *own = json_object_get(run.settings, key);
            differs |= own && !json_equal(own, value);
        }
        if (!differs)
            continue;
        text_add(page, "\n<tr><td>%s", html_escape(page->arena, key));
        FOR_EACH (run, runs)
            text_add(page, "<td class=\"number\">%s",
                     run_text(page->arena, json_object_get(run.settings, key)));
    }
    json_decref(keys);
}

static void add_row(struct text *page, stored_run_list runs, const char *key, bool is_statistic)
{
    struct text cells = text_start(page->arena);
    bool is_known = false;
    FOR_EACH (run, runs) {
        json_t *value = json_object_get(is_statistic ? run.stats : run.root, key);
        is_known |= value != NULL;
        text_add(&cells, "<td class=\"number\">%s", run_text(page->arena, value));
    }
    if (is_known)
        text_add(page, "\n<tr><td>%s%s", html_escape(page->arena, key), cells.data);
}

static void add_caches(struct text *page, stored_run_list runs)
{
    struct arena *arena = page->arena;
    json_t *shown = json_object();
    FOR_EACH (owner, runs) {
        FOR_EACH (cache, owner.caches) {
            if (json_object_get(shown, cache))
                continue;
            json_object_set_new(shown, cache, json_true());
            add_row(page, runs, arena_format(arena, "%s.misses", cache), true);
            text_add(page, "\n<tr><td>%s miss rate", html_escape(arena, cache));
            FOR_EACH (run, runs)
                text_add(page, "<td class=\"number\">%s", run_miss_rate(arena, &run, cache));
        }
    }
    json_decref(shown);
}

static void add_comparison(struct text *page, stored_run_list runs)
{
    static const char *const totals[] = {"instructions", "cycles", "elapsed_cycles",
                                         "branch.mispredicted"};
    text_add(page,
             "<h1>%zu runs side by side</h1>\n<article><section><h2>Totals</h2>\n"
             "<div class=\"scroll\"><table class=\"runs\"><tr><th>",
             runs.count);
    FOR_EACH (run, runs)
        text_add(page, "<th class=\"number\">%s", html_escape(page->arena, run.path));
    add_row(page, runs, "machine", false);
    add_row(page, runs, "mode", false);
    add_differences(page, runs);
    for (size_t i = 0; i < COUNT_OF(totals); i++)
        add_row(page, runs, totals[i], true);
    add_caches(page, runs);
    text_add(page, "\n</table></div></section>\n");
    run_add_stacks(page, runs);
    text_add(page, "</article>\n");
}

static void add_run(struct text *page, struct stored_run *run)
{
    struct arena *arena = page->arena;
    text_add(page,
             "<h1>%s</h1>\n<p>%s in %s mode: <b>%s</b> instructions and <b>%s</b> "
             "cycles%s.</p>\n<article>\n",
             html_escape(arena, run->path), run_text(arena, json_object_get(run->root, "machine")),
             run_text(arena, json_object_get(run->root, "mode")),
             run_count(arena, run_number(run->stats, "instructions")),
             run_count(arena, run_number(run->stats, "cycles")),
             json_object_get(run->root, "samples") ? ", estimated from samples" : "");
    run_add_diagram(page, run);
    run_add_stacks(page, (stored_run_list){run, 1});
    run_add_timelines(page, run);
    run_add_breakdowns(page, run);
    text_add(page, "</article>\n");
}

void runs_add(struct text *page, stored_run_list runs)
{
    if (runs.count > 1)
        add_comparison(page, runs);
    FOR_EACH (run, runs)
        add_run(page, &run);
}
