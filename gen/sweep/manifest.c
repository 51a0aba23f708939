#include "sweep/manifest.h"

#include <errno.h>
#include <limits.h>
#include <string.h>
#include <unistd.h>

#include "sweep/store.h"

static json_t *axis_to_json(const struct axis *axis)
{
    json_t *values = json_array(), *labels = json_array();
    bool whole = true;
    FOR_EACH (choice, axis->choices)
        whole &= json_array_append_new(labels, json_string(choice.label)) == 0 &&
                 json_array_append_new(values, choice.is_number ? json_integer(choice.number)
                                                                : json_string(choice.label)) == 0;
    return json_pack("{s:s, s:o, s:o}", "key", whole ? axis->key : NULL, "values", values, "labels",
                     labels);
}

static json_t *job_to_json(const struct plan *plan, const struct planned *job)
{
    json_t *choices = json_array();
    for (size_t i = 0; i < plan->request->axes.count; i++)
        json_array_append_new(choices, json_integer(job->choices[i]));
    return json_pack("{s:s, s:i, s:o}", "id", job->task.id, "workload",
                     (int)(job->workload - plan->workloads), "values", choices);
}

const char *manifest_format(struct diagnostics *diagnostics, const struct plan *plan)
{
    const struct request *request = plan->request;
    json_t *axes = json_array(), *workloads = json_array(), *jobs = json_array();
    bool whole = true;
    FOR_EACH (axis, request->axes)
        whole &= json_array_append_new(axes, axis_to_json(&axis)) == 0;
    for (size_t i = 0; i < request->workloads.count; i++) {
        struct task sample = plan->workloads[i].task;
        sample.id = sample.version = sample.build = sample.machine = "";
        json_t *stored = task_to_json(&sample);
        whole &= stored && json_array_append_new(
                               workloads, json_string(request->workloads.items[i].name.text)) == 0;
        json_decref(stored);
    }
    FOR_EACH (job, plan->jobs)
        whole &= json_array_append_new(jobs, job_to_json(plan, job)) == 0;
    char here[PATH_MAX];
    json_t *root = json_pack(
        "{s:i, s:s, s:s, s:s, s:o, s:o, s:o, s:o, s:o}", "format", STORE_FORMAT, "sweep",
        request->name, "version", PACKAGE_VERSION, "started_in", getcwd(here, sizeof here),
        "arguments", strings_to_json(request->arguments), "operands",
        strings_to_json(request->operands), "varied", axes, "workloads", workloads, "jobs", jobs);
    const char *text = whole ? store_format(diagnostics->arena, root, JSON_COMPACT) : NULL;
    json_decref(root);
    if (!text)
        report_error(diagnostics, NOWHERE,
                     "an argument or a path is not UTF-8, in which a sweep is stored; rename it");
    return text;
}

static bool read_axis(struct arena *arena, json_t *json, struct axis *axis)
{
    const char *key;
    json_t *values, *stored_labels;
    string_list labels = {0};
    if (json_unpack(json, "{s:s, s:o, s:o}", "key", &key, "values", &values, "labels",
                    &stored_labels) != 0 ||
        !strings_from_json(arena, stored_labels, &labels) ||
        labels.count != json_array_size(values))
        return false;
    *axis = (struct axis){.key = arena_format(arena, "%s", key)};
    for (size_t i = 0; i < labels.count; i++) {
        const json_t *value = json_array_get(values, i);
        PUSH(arena, axis->choices,
             {labels.items[i], labels.items[i], json_is_integer(value), json_integer_value(value)});
    }
    return true;
}

static bool is_index(const json_t *json, size_t count)
{
    return json_is_integer(json) && (size_t)json_integer_value(json) < count;
}

static bool read_job(struct arena *arena, const json_t *json, struct manifest *manifest)
{
    const char *id = json_string_value(json_object_get(json, "id"));
    const json_t *workload = json_object_get(json, "workload");
    const json_t *values = json_object_get(json, "values");
    if (!id || !*id || id[strspn(id, "0123456789abcdef")] ||
        !is_index(workload, manifest->workloads.count))
        return false;
    unsigned *choices = arena_allocate(arena, manifest->axes.count * sizeof *choices);
    for (size_t i = 0; i < manifest->axes.count; i++) {
        if (!is_index(json_array_get(values, i), manifest->axes.items[i].choices.count))
            return false;
        choices[i] = json_integer_value(json_array_get(values, i));
    }
    PUSH(arena, manifest->jobs,
         {arena_format(arena, "%s", id), json_integer_value(workload), choices});
    return true;
}

static bool read_contents(struct arena *arena, json_t *root, struct manifest *manifest)
{
    json_t *arguments, *operands, *axes, *workloads, *jobs;
    const char *name, *version, *started_in;
    if (json_unpack(root, "{s:s, s:s, s:s, s:o, s:o, s:o, s:o, s:o}", "sweep", &name, "version",
                    &version, "started_in", &started_in, "arguments", &arguments, "operands",
                    &operands, "varied", &axes, "workloads", &workloads, "jobs", &jobs) != 0)
        return false;
    *manifest = (struct manifest){.name = arena_format(arena, "%s", name),
                                  .version = arena_format(arena, "%s", version),
                                  .started_in = arena_format(arena, "%s", started_in)};
    bool sound = strings_from_json(arena, arguments, &manifest->arguments) &&
                 strings_from_json(arena, operands, &manifest->operands) &&
                 strings_from_json(arena, workloads, &manifest->workloads);
    for (size_t i = 0; sound && i < json_array_size(axes); i++) {
        struct axis axis = {0};
        sound = read_axis(arena, json_array_get(axes, i), &axis);
        PUSH(arena, manifest->axes, axis);
    }
    for (size_t i = 0; sound && i < json_array_size(jobs); i++)
        sound = read_job(arena, json_array_get(jobs, i), manifest);
    return sound && manifest->jobs.count &&
           axis_find(manifest->axes, SEED_KEY) + 1 >= manifest->axes.count;
}

bool manifest_read(struct diagnostics *diagnostics, const char *directory,
                   struct manifest *manifest)
{
    const char *path = store_path(diagnostics->arena, directory, MANIFEST_NAME);
    if (access(path, R_OK) != 0)
        return report_error(diagnostics, NOWHERE,
                            "cannot read %s: %s; give the directory that `simloom sweep -o` made",
                            path, strerror(errno));
    json_t *root = json_load_file(path, 0, NULL);
    bool sound = store_check_format(diagnostics, path, root) &&
                 (read_contents(diagnostics->arena, root, manifest) ||
                  report_error(diagnostics, NOWHERE,
                               "%s is damaged; give the sweep's command again, which keeps its "
                               "results",
                               path));
    json_decref(root);
    return sound;
}
