#include "sweep/results.h"

#include <math.h>

#include "sweep/store.h"

size_t results_column(const struct results *results, const char *statistic)
{
    const size_t *column = table_get(&results->columns, statistic);
    return column ? *column : results->statistics.count;
}

static void add_column(struct arena *arena, struct results *results, const char *statistic)
{
    size_t *column = arena_allocate(arena, sizeof *column);
    const char *name = arena_format(arena, "%s", statistic);
    *column = results->statistics.count;
    table_set(arena, &results->columns, name, column);
    PUSH(arena, results->statistics, name);
}

static void read_statistics(struct arena *arena, struct results *results, json_t *statistics,
                            struct row *row)
{
    const char *name;
    const json_t *value;
    json_object_foreach (statistics, name, value)
        if (results_column(results, name) == results->statistics.count)
            add_column(arena, results, name);
    row->value_count = statistics ? results->statistics.count : 0;
    row->values = arena_allocate(arena, row->value_count * sizeof *row->values);
    for (size_t i = 0; i < row->value_count; i++) {
        value = json_object_get(statistics, results->statistics.items[i]);
        row->values[i] = json_is_integer(value) ? (long double)json_integer_value(value)
                         : json_is_real(value)  ? json_real_value(value)
                                                : NAN;
    }
}

bool results_read(struct diagnostics *diagnostics, const char *directory, struct results *results)
{
    struct arena *arena = diagnostics->arena;
    *results = (struct results){0};
    if (!manifest_read(diagnostics, directory, &results->manifest))
        return false;
    FOR_EACH (job, results->manifest.jobs) {
        const char *failure;
        json_t *result = store_read_result(
            arena, store_job_directory(arena, directory, job.id, false), &failure);
        const json_t *status = json_object_get(result, "exit_status");
        struct row row = {.job = job,
                          .state = !result   ? ROW_MISSING
                                   : failure ? ROW_FAILED
                                             : ROW_OK,
                          .reason = failure ? arena_format(arena, "%s", failure) : "",
                          .exit_status = status ? (int)json_integer_value(status) : -1};
        read_statistics(arena, results, json_object_get(result, "stats"), &row);
        json_decref(result);
        results->counts[row.state]++;
        PUSH(arena, results->rows, row);
    }
    return true;
}

long double row_value(const struct row *row, size_t column)
{
    return column < row->value_count ? row->values[column] : NAN;
}

const char *row_describe(struct arena *arena, const struct results *results, const struct row *row)
{
    const struct manifest *manifest = &results->manifest;
    return axis_describe(arena, manifest->workloads.items[row->job.workload], manifest->axes,
                         row->job.choices);
}
