/* The CPI stack: a bar for each run, with a part for each cause of cycles, all to one scale. */
#include <string.h>

#include "report/html.h"
#include "report/run.h"

#define PIPELINE "pipeline."
#define BASE "base"

/* The cycles of each instruction that go to CAUSE. An untimed run has one of its own for each. */
static double share_of(struct arena *arena, const struct stored_run *run, const char *cause)
{
    double instructions = run_number(run->stats, "instructions");
    json_t *cycles = json_object_get(run->stats, arena_format(arena, PIPELINE "%s_cycles", cause));
    cycles = cycles ? cycles : run_member(arena, run->stats, cause, "stall_cycles");
    return instructions <= 0 ? 0
           : cycles          ? json_number_value(cycles) / instructions
                             : text_equal(cause, BASE);
}

static void note_cause(struct arena *arena, string_list *causes, const struct stored_run *run,
                       const char *cause)
{
    FOR_EACH (known, *causes)
        if (text_equal(known, cause))
            return;
    if (share_of(arena, run, cause) > 0)
        PUSH(arena, *causes, cause);
}

static string_list list_causes(struct arena *arena, stored_run_list runs)
{
    string_list causes = {0};
    const char *key;
    json_t *value;
    FOR_EACH (run, runs) {
        note_cause(arena, &causes, &run, BASE);
        FOR_EACH (cache, run.caches)
            note_cause(arena, &causes, &run, cache);
        note_cause(arena, &causes, &run, "branch");
        note_cause(arena, &causes, &run, "coherence");
        json_object_foreach (run.stats, key, value)
            if (text_starts_with(key, PIPELINE) && text_ends_with(key, "_cycles"))
                note_cause(arena, &causes, &run,
                           arena_copy(arena, key + strlen(PIPELINE),
                                      strlen(key) - strlen(PIPELINE "_cycles")));
    }
    return causes;
}

static double total_of(struct arena *arena, const struct stored_run *run, string_list causes)
{
    double total = 0;
    FOR_EACH (cause, causes)
        total += share_of(arena, run, cause);
    return total;
}

static void add_bar(struct text *page, const struct stored_run *run, string_list causes,
                    double scale)
{
    text_add(page, "<div class=\"stack\">");
    for (size_t i = 0; i < causes.count; i++) {
        double share = share_of(page->arena, run, causes.items[i]);
        text_add(page, "<i class=\"%s\" style=\"width:%.2f%%\" title=\"%s: %.3f\"></i>",
                 html_colour(page->arena, i), 100 * share / scale,
                 html_escape(page->arena, causes.items[i]), share);
    }
    text_add(page, "</div>\n");
}

void run_add_stacks(struct text *page, stored_run_list runs)
{
    struct arena *arena = page->arena;
    string_list causes = list_causes(arena, runs);
    double scale = 0;
    FOR_EACH (run, runs)
        scale = total_of(arena, &run, causes) > scale ? total_of(arena, &run, causes) : scale;
    if (scale <= 0)
        return;
    text_add(page, "<section><h2>Cycles per instruction</h2>\n");
    FOR_EACH (run, runs) {
        if (runs.count > 1)
            text_add(page, "<p class=\"note\">%s</p>", html_escape(arena, run.path));
        add_bar(page, &run, causes, scale);
    }
    text_add(page, "<div class=\"scroll\"><table class=\"causes\"><tr><th>cause");
    FOR_EACH (run, runs)
        text_add(page, "<th class=\"number\">%s",
                 runs.count > 1 ? html_escape(arena, run.path) : "CPI");
    for (size_t i = 0; i < causes.count; i++) {
        text_add(page, "\n<tr><td><i class=\"key %s\"></i>%s", html_colour(page->arena, i),
                 html_escape(arena, causes.items[i]));
        FOR_EACH (run, runs)
            text_add(page, "<td class=\"number\">%.3f", share_of(arena, &run, causes.items[i]));
    }
    text_add(page, "\n<tr><th>total");
    FOR_EACH (run, runs)
        text_add(page, "<th class=\"number\">%.3f", total_of(arena, &run, causes));
    text_add(page, "\n</table></div></section>\n");
}
