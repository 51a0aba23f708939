#include "sweep/summary.h"

#include <math.h>
#include <string.h>

#include "support/interval.h"

#define INTERVAL_SUFFIX ".ci95"

/* Each name follows the same stem, which is empty or ends with a dot. A divisor that starts with a
 * slash follows none. */
static const struct rate {
    const char *name, *dividend, *divisor;
    double scale;
} rates[] = {
    {"miss_rate", "misses", "accesses", 1},
    {"mpki", "misses", "/instructions", 1000},
    {"mispredict_rate", "mispredicted", "conditional", 1},
    {"mpki", "mispredicted", "/instructions", 1000},
    {"cpi", "cycles", "instructions", 1},
    {"cycles_per_work_unit", "cycles", "work_units", 1},
};

static bool find_columns(struct arena *arena, const struct results *results, const char *name,
                         size_t columns[2])
{
    columns[0] = results_column(results, name);
    columns[1] = results_column(results, arena_format(arena, "%s" INTERVAL_SUFFIX, name));
    return columns[0] < results->statistics.count;
}

/* The instructions of the longest share that STEM lies in, such as a core's. The models may not
 * have seen them all. */
static bool find_instructions(struct arena *arena, const struct results *results, const char *stem,
                              size_t columns[2])
{
    for (int length = (int)strlen(stem); length >= 0; length--)
        if ((!length || stem[length - 1] == '.') &&
            (find_columns(arena, results,
                          arena_format(arena, "%.*sdetailed_instructions", length, stem),
                          columns) ||
             find_columns(arena, results, arena_format(arena, "%.*sinstructions", length, stem),
                          columns)))
            return true;
    return false;
}

static bool make_rate(struct arena *arena, const struct results *results, const char *statistic,
                      const struct rate *rate, struct measure *measure)
{
    const char *dot = strrchr(statistic, '.');
    const char *stem = arena_copy(arena, statistic, dot ? dot + 1 - statistic : 0);
    if (!text_equal(statistic + strlen(stem), rate->dividend))
        return false;
    *measure =
        (struct measure){arena_format(arena, "%s%s", stem, rate->name), .scale = rate->scale};
    find_columns(arena, results, statistic, measure->numerator);
    return results_column(results, measure->name) == results->statistics.count &&
           (*rate->divisor == '/'
                ? find_instructions(arena, results, stem, measure->denominator)
                : find_columns(arena, results, arena_format(arena, "%s%s", stem, rate->divisor),
                               measure->denominator));
}

measure_list summary_measures(struct arena *arena, const struct results *results)
{
    measure_list measures = {0};
    FOR_EACH (statistic, results->statistics) {
        struct measure measure = {.name = statistic};
        if (!text_ends_with(statistic, INTERVAL_SUFFIX) &&
            find_columns(arena, results, statistic, measure.numerator))
            PUSH(arena, measures, measure);
    }
    FOR_EACH (statistic, results->statistics) {
        struct measure measure;
        for (size_t i = 0; i < COUNT_OF(rates); i++)
            if (make_rate(arena, results, statistic, &rates[i], &measure))
                PUSH(arena, measures, measure);
    }
    return measures;
}

group_list summary_groups(struct arena *arena, const struct results *results)
{
    size_t size = axis_find(results->manifest.axes, SEED_KEY) * sizeof(unsigned);
    group_list groups = {0};
    for (size_t i = 0; i < results->rows.count; i++) {
        const struct row *row = &results->rows.items[i];
        if (!groups.count || row->job.workload != row[-1].job.workload ||
            memcmp(row->job.choices, row[-1].job.choices, size) != 0)
            PUSH(arena, groups, {row, 0});
        groups.items[groups.count - 1].count++;
    }
    return groups;
}

/* A ratio's error is that of two independent estimates. */
static struct estimate measure_row(const struct row *row, const struct measure *measure)
{
    double value = (double)row_value(row, measure->numerator[0]);
    double interval = (double)row_value(row, measure->numerator[1]);
    if (measure->scale) {
        double divisor = (double)row_value(row, measure->denominator[0]);
        double spread = (double)row_value(row, measure->denominator[1]);
        value /= divisor;
        interval = hypot(interval, isnan(spread) ? 0 : value * spread) / divisor * measure->scale;
        value *= measure->scale;
    }
    return (struct estimate){row->state == ROW_OK && isfinite(value), value, interval};
}

/* Every seed is sampled at the same places, so the error of sampling does not average out. */
struct estimate summary_estimate(struct group group, const struct measure *measure)
{
    struct sl_samples values = {0}, variances = {0};
    for (size_t i = 0; i < group.count; i++) {
        struct estimate run = measure_row(&group.rows[i], measure);
        if (run.runs)
            sl_samples_add(&values, run.mean);
        if (run.runs && !isnan(run.interval))
            sl_samples_add(&variances, run.interval * run.interval);
    }
    double of_seeds = values.count > 1 ? sl_samples_interval(&values, 0) : 0;
    bool is_known = values.count > 1 || (group.count == 1 && variances.count);
    return (struct estimate){values.count, values.count ? values.mean : NAN,
                             is_known ? sqrt(of_seeds * of_seeds + variances.mean) : NAN};
}

bool estimates_differ(struct estimate first, struct estimate second)
{
    return fabs(first.mean - second.mean) > first.interval + second.interval;
}
