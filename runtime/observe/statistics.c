#include "observe/statistics.h"

#include <jansson.h>

#include "engine/counters.h"
#include "engine/names.h"

struct collector {
    json_t *totals, *core;
    bool failed;
};

static void put(struct collector *collector, json_t *object, json_t *key, uint64_t value)
{
    collector->failed |=
        json_object_set_new(object, json_string_value(key), json_integer((json_int_t)value)) != 0;
    json_decref(key);
}

/* Adds GROUP.NAME, or NAME alone if GROUP is empty, and the same for the core if it owns it. */
static void add(struct collector *collector, bool per_core, const char *group, const char *name,
                uint64_t value)
{
    const char *dot = *group ? "." : "";
    put(collector, collector->totals, json_sprintf("%s%s%s", group, dot, name), value);
    if (per_core)
        put(collector, collector->core, json_sprintf("cpu0.%s%s%s", group, dot, name), value);
}

static void add_cache(struct collector *collector, const struct sl_cpu *cpu,
                      const struct sl_cache_summary *cache)
{
    const struct sl_cache_counters *counters = sl_cache_counters(cpu, cache);
    bool own = cache->serves;
    add(collector, own, cache->name, "accesses", sl_cache_accesses(cpu, cache));
    add(collector, own, cache->name, "misses", counters->misses[0] + counters->misses[1]);
    add(collector, own, cache->name, "read_misses", counters->misses[0]);
    add(collector, own, cache->name, "write_misses", counters->misses[1]);
    add(collector, own, cache->name, "writebacks", counters->writebacks);
    /* Only another core or an inclusive level can invalidate a line, and a machine has neither. */
    add(collector, own, cache->name, "invalidations", 0);
    add(collector, own, cache->name, "stall_cycles", sl_cache_stall_cycles(cpu, cache));
}

static void add_branches(struct collector *collector, const struct sl_cpu *cpu)
{
    const struct sl_predictors *predictors = cpu->machine->model->predictors;
    add(collector, true, "branch", "conditional", cpu->branches.conditional);
    if (predictors->direction)
        add(collector, true, "branch", "mispredicted", cpu->branches.mispredicted);
    if (predictors->targets || predictors->returns)
        add(collector, true, "branch", "target_mispredicted", cpu->branches.target_mispredicted);
    add(collector, true, "branch", "stall_cycles", sl_branch_stall_cycles(cpu));
}

static json_t *collect_statistics(const struct sl_machine *machine)
{
    const struct sl_cpu *cpu = machine->cpu;
    struct collector collector = {json_object(), json_object(), false};
    add(&collector, true, "", "instructions", sl_cpu_instructions(cpu));
    add(&collector, true, "", "cycles", sl_cpu_cycles(cpu));
    if (machine->mode == SL_MODE_CACHE) {
        for (size_t i = 0; i < machine->model->hierarchy->count; i++)
            add_cache(&collector, cpu, &machine->model->hierarchy->caches[i]);
        add_branches(&collector, cpu);
    }
    if (json_object_update_new(collector.totals, collector.core) == 0 && !collector.failed)
        return collector.totals;
    json_decref(collector.totals);
    return NULL;
}

static json_t *collect_settings(const struct sl_model *model)
{
    json_t *settings = json_object();
    for (size_t i = 0; i < model->setting_count; i++) {
        const struct sl_setting *setting = &model->settings[i];
        json_t *value = setting->type == SL_SETTING_TEXT    ? json_string(setting->text)
                        : setting->type == SL_SETTING_TRUTH ? json_boolean(setting->number)
                                                            : json_integer(setting->number);
        if (json_object_set_new(settings, setting->key, value) != 0) {
            json_decref(settings);
            return NULL;
        }
    }
    return settings;
}

char *sl_statistics_json(const struct sl_machine *machine, int exit_status, double seconds)
{
    double mips = seconds > 0 ? (double)machine->cpu->instructions / seconds / 1e6 : 0;
    json_t *root =
        json_pack("{s:i, s:s, s:s, s:o, s:i, s:o, s:{s:f, s:f, s:s}}", "format",
                  SL_STATISTICS_FORMAT, "machine", machine->model->name, "mode",
                  sl_mode_names[machine->mode], "settings", collect_settings(machine->model),
                  "exit_status", exit_status, "stats", collect_statistics(machine), "host",
                  "seconds", seconds, "mips", mips, "engine", sl_engine_names[machine->engine]);
    char *text = root ? json_dumps(root, JSON_INDENT(2) | JSON_REAL_PRECISION(6)) : NULL;
    json_decref(root);
    return text;
}
