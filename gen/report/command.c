/* `simloom report`: a section for each result, by its kind. */
#include <string.h>
#include <sys/stat.h>

#include "driver/commands.h"
#include "report/html.h"
#include "report/run.h"
#include "report/sweep_section.h"
#include "support/output_file.h"
#include "sweep/store.h"

static bool is_run(const char *result)
{
    struct stat status;
    return stat(result, &status) == 0 ? !S_ISDIR(status.st_mode) : text_ends_with(result, ".json");
}

static const char *usual_page(struct arena *arena, const char *result)
{
    size_t stem = strlen(result) - (text_ends_with(result, ".json") ? strlen(".json") : 0);
    return is_run(result) ? arena_format(arena, "%.*s.html", (int)stem, result)
                          : store_path(arena, result, "report.html");
}

static bool add_runs(struct text *page, const struct invocation *invocation, const char *path)
{
    stored_run_list runs = {0};
    bool read = true;
    FOR_EACH (result, invocation->operands) {
        if (!read || !is_run(result))
            continue;
        PUSH(page->arena, runs, {0});
        read = run_read(invocation->diagnostics, result, &runs.items[runs.count - 1]) &&
               (!sl_same_file(path, result) ||
                report_error(
                    invocation->diagnostics, NOWHERE,
                    "%s is one of the results, and would be overwritten; give another file", path));
    }
    if (read && runs.count == invocation->operands.count &&
        (invocation->plots.count || invocation->against || invocation->by))
        read = report_error(invocation->diagnostics, NOWHERE,
                            "--plot, --against and --by are for sweeps; leave them out");
    if (read)
        runs_add(page, runs);
    FOR_EACH (run, runs)
        json_decref(run.root);
    return read;
}

static bool spares_results(const struct invocation *invocation, const char *path)
{
    static const char *const names[] = {MANIFEST_NAME, TABLE_NAME, SUMMARY_NAME};
    FOR_EACH (directory, invocation->operands)
        for (size_t i = 0; i < COUNT_OF(names); i++)
            if (sl_same_file(path, store_path(invocation->arena, directory, names[i])))
                return report_error(invocation->diagnostics, NOWHERE,
                                    "%s is part of the sweep, and would be overwritten; give "
                                    "another file",
                                    path);
    return true;
}

bool command_report(struct invocation *invocation)
{
    struct arena *arena = invocation->arena;
    const char *path = invocation->destination ? invocation->destination
                                               : usual_page(arena, invocation->operands.items[0]);
    struct text page = text_start(arena);
    html_begin(&page, text_enumerate(arena, invocation->operands, "and"));
    if (!add_runs(&page, invocation, path))
        return false;
    FOR_EACH (result, invocation->operands)
        if (!is_run(result) && !sweep_section_add(&page, invocation, result))
            return false;
    html_end(&page);
    struct sl_error error;
    if (!spares_results(invocation, path))
        return false;
    if (!sl_output_write(path, page.data, page.length, 0666, &error))
        return report_error(invocation->diagnostics, NOWHERE, "%s", error.message);
    if (!invocation->destination)
        text_add(&invocation->output, "%s\n", path);
    return true;
}
