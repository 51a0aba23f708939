#include "observe/statistics.h"

#include <ctype.h>
#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "engine/names.h"
#include "sampling/estimates.h"
#include "support/output_file.h"

json_t *sl_statistics_text(const char *label)
{
    char plain[sizeof(struct sl_mark)] = "";
    for (size_t i = 0; label[i] && i + 1 < sizeof plain; i++)
        plain[i] = isascii(label[i]) ? label[i] : '?';
    json_t *text = json_string(label);
    return text ? text : json_string(plain);
}

struct collection {
    const struct sl_machine *machine;
    struct sl_tally total;
    json_t *statistics;
    bool failed;
};

static void add_interval(struct collection *collection, const char *stem, const char *ending,
                         double interval)
{
    json_t *key = interval < 0 ? NULL : json_sprintf("%s%s.ci95", stem, ending);
    if (interval >= 0)
        collection->failed |= json_object_set_new(collection->statistics, json_string_value(key),
                                                  json_real(interval)) != 0;
    json_decref(key);
}

static void add_key(void *context, const struct sl_key *key)
{
    struct collection *collection = context;
    struct sl_estimated known = {key->value, -1};
    if (collection->machine->estimates)
        known = sl_estimate(collection->machine->estimates, key, collection->machine->model,
                            &collection->total);
    collection->failed |= json_object_set_new(collection->statistics, key->name,
                                              json_integer((json_int_t)known.value)) != 0;
    add_interval(collection, key->name, "", known.interval);
}

/* The object `stats`, which has estimates if the run is sampled; or NULL if memory is short. */
static json_t *collect_counts(const struct sl_machine *machine)
{
    const struct sl_hierarchy *hierarchy = machine->model->hierarchy;
    struct collection collection = {machine, sl_tally_nodes(machine), json_object(), false};
    bool visited = sl_keys_visit(machine, add_key, &collection);
    for (size_t i = 0; machine->caches && i < hierarchy->count; i++)
        add_interval(&collection, hierarchy->caches[i].name, ".misses",
                     sl_tally_miss_interval(machine, i));
    if (visited && !collection.failed)
        return collection.statistics;
    json_decref(collection.statistics);
    return NULL;
}

static bool add_samples(json_t *root, const struct sl_estimates *estimates)
{
    return json_object_set_new(root, "samples",
                               json_pack("{s:I, s:I}", "count", (json_int_t)estimates->samples,
                                         "instructions",
                                         (json_int_t)estimates->measured_instructions)) == 0;
}

json_t *sl_statistics_dump(const struct sl_machine *machine, const char *label)
{
    return json_pack("{s:o, s:s, s:o}", "label", sl_statistics_text(label), "mode",
                     sl_mode_names[machine->mode], "stats", collect_counts(machine));
}

static json_t *collect_settings(const struct sl_model *model)
{
    json_t *settings = json_object();
    for (size_t i = 0; i < model->setting_count; i++) {
        const struct sl_setting *setting = &model->settings[i];
        json_t *value = setting->type == SL_SETTING_TEXT    ? sl_statistics_text(setting->text)
                        : setting->type == SL_SETTING_TRUTH ? json_boolean(setting->number)
                                                            : json_integer(setting->number);
        if (json_object_set_new(settings, setting->key, value) != 0) {
            json_decref(settings);
            return NULL;
        }
    }
    return settings;
}

static char *as_json(const struct sl_machine *machine, const struct sl_summary *run, json_t *dumps)
{
    json_t *trace = run->trace ? json_pack("{s:s, s:I}", "format", run->trace->format, "records",
                                           (json_int_t)run->trace->records)
                               : NULL;
    const char *engine = run->trace ? NULL : sl_engine_names[machine->options->engine];
    json_t *root = json_pack(
        "{s:i, s:s, s:s, s:o, s:i, s:o, s:O*, s:o*, s:{s:f, s:f, s:s*}}", "format",
        SL_STATISTICS_FORMAT, "machine", machine->model->name, "mode", sl_mode_names[machine->mode],
        "settings", collect_settings(machine->model), "exit_status", run->exit_status, "stats",
        collect_counts(machine), "dumps", json_array_size(dumps) ? dumps : NULL, "trace", trace,
        "host", "seconds", run->seconds, "mips", run->speed, "engine", engine);
    bool whole = root &&
                 (run->trace || json_object_set_new(json_object_get(root, "host"), "translated",
                                                    json_real(run->translated)) == 0) &&
                 (!run->modes || sl_modes_add_json(root, run->modes)) &&
                 (!run->findings || json_object_update(root, run->findings) == 0) &&
                 (!machine->estimates || add_samples(root, machine->estimates));
    char *text = whole ? json_dumps(root, JSON_INDENT(2) | JSON_REAL_PRECISION(6)) : NULL;
    json_decref(root);
    return text;
}

bool sl_statistics_write(const char *path, const struct sl_machine *machine,
                         const struct sl_summary *run, json_t *dumps, struct sl_error *error)
{
    char *text = as_json(machine, run, dumps);
    if (!text)
        return sl_fail(error, "there is not enough memory to write the statistics");
    size_t length = strlen(text);
    text[length++] = '\n';
    bool written = sl_output_write(path, text, length, 0666, error);
    free(text);
    return written;
}
