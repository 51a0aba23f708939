/* Reads SimPoint's results: lines of an interval's number and its cluster, and in a second file
 * lines of a weight and its cluster. */
#include <math.h>
#include <stdlib.h>

#include "sampling/plan.h"
#include "support/text_file.h"

#define MOST_CLUSTERS 4096
#define LAST_INSTRUCTION 1e18

/* By cluster; negative for one that the file lacks. */
struct column {
    double values[MOST_CLUSTERS];
};

static bool parse_line(const char *line, bool whole, struct column *column)
{
    char *between, *rest;
    double value = strtod(sl_skip_blanks(line), &between);
    const char *second = sl_skip_blanks(between);
    unsigned long cluster = strtoul(second, &rest, 10);
    if (second == between || rest == second || !sl_says_nothing(rest) || !isfinite(value) ||
        value < 0 || (whole && value != floor(value)) || cluster >= MOST_CLUSTERS ||
        column->values[cluster] >= 0)
        return false;
    column->values[cluster] = value;
    return true;
}

static bool parse_lines(struct sl_text_file *file, bool whole, struct column *column)
{
    for (size_t i = 0; i < MOST_CLUSTERS; i++)
        column->values[i] = -1;
    for (const char *line; (line = sl_text_file_line(file));)
        if (!sl_says_nothing(line) && !parse_line(line, whole, column))
            return false;
    return !file->is_binary;
}

static bool read_column(const char *path, bool whole, struct column *column, struct sl_error *error)
{
    struct sl_text_file file;
    bool sound = sl_text_file_read(&file, path) ||
                 sl_fail(error, "cannot read %s: %s; give a file that SimPoint wrote", path,
                         sl_text_file_problem());
    if (sound && !parse_lines(&file, whole, column))
        sound = sl_fail(error,
                        "%s:%u: expected %s, and a cluster below %d that has not come before; "
                        "give SimPoint's file as it is",
                        path, file.line, whole ? "the number of an interval" : "a weight",
                        MOST_CLUSTERS);
    free(file.text);
    return sound;
}

static int compare_samples(const void *left, const void *right)
{
    const struct sl_sample *a = left, *b = right;
    return (a->start > b->start) - (a->start < b->start);
}

static bool join(struct sl_sample_plan *plan, const struct column *numbers,
                 const struct column *weights, struct sl_error *error)
{
    const struct sl_sampling *sampling = plan->sampling;
    for (size_t i = 0; i < MOST_CLUSTERS; i++) {
        double number = numbers->values[i], weight = weights->values[i];
        if ((number < 0) != (weight < 0))
            return sl_fail(error, "%s lacks cluster %zu; give two files of one run of SimPoint",
                           number < 0 ? sampling->simpoints : sampling->weights, i);
        if ((number + 1) * (double)sampling->interval > LAST_INSTRUCTION)
            return sl_fail(error,
                           "%s: no run comes to interval %.0f; check the file and --interval",
                           sampling->simpoints, number);
        uint64_t start = weight > 0 ? (uint64_t)number * sampling->interval : 0;
        if (weight > 0)
            plan->listed[plan->listed_count++] =
                (struct sl_sample){start, start + sampling->interval, start, weight};
    }
    qsort(plan->listed, plan->listed_count, sizeof *plan->listed, compare_samples);
    for (size_t i = 1; i < plan->listed_count; i++)
        if (plan->listed[i].start == plan->listed[i - 1].start)
            return sl_fail(error, "%s has an interval twice; give SimPoint's file as it is",
                           sampling->simpoints);
    return plan->listed_count ||
           sl_fail(error, "%s has no interval with a weight; give SimPoint's files as they are",
                   sampling->simpoints);
}

bool sl_simpoints_read(struct sl_sample_plan *plan, struct sl_error *error)
{
    struct column numbers = {0}, weights = {0};
    plan->listed = calloc(MOST_CLUSTERS, sizeof *plan->listed);
    if (!plan->listed)
        return sl_fail(error, "there is not enough memory for the run; free some");
    return read_column(plan->sampling->simpoints, true, &numbers, error) &&
           read_column(plan->sampling->weights, false, &weights, error) &&
           join(plan, &numbers, &weights, error);
}
