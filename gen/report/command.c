/* `simloom report`: a section for each result, by its kind. */
#include "driver/commands.h"
#include "report/html.h"
#include "report/sweep_section.h"
#include "support/output_file.h"
#include "sweep/store.h"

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
    const char *path = invocation->destination
                           ? invocation->destination
                           : store_path(arena, invocation->operands.items[0], "report.html");
    struct text page = text_start(arena);
    html_begin(&page, text_enumerate(arena, invocation->operands, "and"));
    FOR_EACH (result, invocation->operands)
        if (!sweep_section_add(&page, invocation, result))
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
