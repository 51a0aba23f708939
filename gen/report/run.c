#include "report/run.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "observe/statistics.h"
#include "report/html.h"
#include "support/encoding.h"
#include "support/file.h"
#include "support/quantity.h"

#define LARGEST_FILE (1 << 30)

bool run_read(struct diagnostics *diagnostics, const char *path, struct stored_run *run)
{
    json_error_t error;
    struct text text = text_start(diagnostics->arena);
    if (!file_read(path, LARGEST_FILE, &text))
        return report_error(diagnostics, NOWHERE,
                            "cannot read %s: %s; give a file that --stats wrote", path,
                            strerror(errno));
    struct sl_decoded_text decoded = sl_decode_text(text.data, text.length);
    if (!decoded.text)
        diagnostics->arena->exhausted();
    json_t *root = json_loadb(decoded.text, decoded.size, 0, &error), *value;
    free(decoded.text);
    *run = (struct stored_run){.path = path,
                               .root = root,
                               .stats = json_object_get(root, "stats"),
                               .settings = json_object_get(root, "settings")};
    if (!root)
        return report_error(diagnostics, NOWHERE,
                            "%s:%d: %s; give a file as --stats wrote it, or a sweep's directory",
                            path, error.line, error.text);
    if (run_number(root, "format") > SL_STATISTICS_FORMAT)
        return report_error(diagnostics, NOWHERE, "%s has format %.0f; use a later Simloom", path,
                            run_number(root, "format"));
    if (!json_is_object(run->stats))
        return report_error(diagnostics, NOWHERE,
                            "%s has no statistics; give a file that --stats wrote", path);
    const char *key;
    json_object_foreach (run->stats, key, value)
        if (!json_is_number(value))
            return report_error(diagnostics, NOWHERE,
                                "%s: the statistic '%s' is not a number; give a file as --stats "
                                "wrote it",
                                path, key);
    json_object_foreach (run->settings, key, value) {
        const char *name = arena_copy(diagnostics->arena, key, strcspn(key, "."));
        if (text_equal(key + strlen(name), ".ways") &&
            run_member(diagnostics->arena, run->stats, name, "accesses"))
            PUSH(diagnostics->arena, run->caches, name);
    }
    return true;
}

json_t *run_member(struct arena *arena, json_t *object, const char *group, const char *name)
{
    return json_object_get(object, arena_format(arena, "%s.%s", group, name));
}

double run_number(json_t *object, const char *key)
{
    return json_number_value(json_object_get(object, key));
}

const char *run_text(struct arena *arena, json_t *value)
{
    return json_is_string(value)    ? html_escape(arena, json_string_value(value))
           : json_is_number(value)  ? run_count(arena, json_number_value(value))
           : json_is_boolean(value) ? (json_is_true(value) ? "true" : "false")
                                    : "";
}

const char *run_count(struct arena *arena, double count)
{
    return count >= 0 && count < (double)INT64_MAX
               ? arena_format(arena, "%s", sl_grouped((uint64_t)count).text)
               : arena_format(arena, "%.0f", count);
}

const char *run_percent(struct arena *arena, double part, double whole)
{
    return whole > 0 ? arena_format(arena, "%.2f%%", 100 * part / whole) : "–";
}

const char *run_miss_rate(struct arena *arena, const struct stored_run *run, const char *cache)
{
    return run_percent(arena, json_number_value(run_member(arena, run->stats, cache, "misses")),
                       json_number_value(run_member(arena, run->stats, cache, "accesses")));
}
