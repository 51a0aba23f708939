#include "observe/report_estimates.h"

#include <math.h>
#include <string.h>

#include "sampling/estimates.h"
#include "support/quantity.h"

#define ENOUGH_SAMPLES 30
#define WIDE_INTERVAL 0.03

struct table {
    FILE *out;
    const struct sl_machine *machine;
    struct sl_tally total;
    double spread; /* the interval of the cycles, as a share of them */
};

/* Gives the interval as a share of the estimate. */
static double write_row(const struct table *table, const struct sl_key *key, double unit)
{
    struct sl_estimated known =
        sl_estimate(table->machine->estimates, key, table->machine->model, &table->total);
    double share = fmax(known.interval, 0) / fmax((double)known.value, 1);
    int width = fprintf(table->out, "  %s", key->name);
    fprintf(table->out, "%*s %11.3f %s", 46 - width, sl_grouped(known.value).text,
            unit * (double)known.value / fmax((double)table->total.instructions, 1),
            unit > 1 ? "MPKI" : "CPI ");
    if (share > 0)
        fprintf(table->out, "   +- %.1f%%", 100 * share);
    fputs(known.interval == 0 && known.value ? "   exact\n" : "\n", table->out);
    return share;
}

static bool counts_misses(const struct sl_hierarchy *hierarchy, const char *key)
{
    for (size_t i = 0; i < hierarchy->count; i++) {
        size_t length = strlen(hierarchy->caches[i].name);
        if (strncmp(key, hierarchy->caches[i].name, length) == 0 &&
            strcmp(key + length, ".misses") == 0)
            return true;
    }
    return strcmp(key, "branch.mispredicted") == 0 ||
           strcmp(key, "branch.target_mispredicted") == 0;
}

static void consider(void *context, const struct sl_key *key)
{
    struct table *table = context;
    if (strcmp(key->name, "cycles") == 0)
        table->spread = write_row(table, key, 1);
    else if (strcmp(key->name, "elapsed_cycles") == 0)
        write_row(table, key, 1);
    else if (counts_misses(table->machine->model->hierarchy, key->name))
        write_row(table, key, 1000);
}

static void write_advice(FILE *out, const struct sl_estimates *estimates, double spread)
{
    if (!estimates->samples)
        fputs("  warning: too few samples; the run ended before the first\n", out);
    else if (!estimates->has_intervals)
        fputs("  The samples are not random, so there are no intervals.\n", out);
    else if (!estimates->partial_samples)
        fputs("  The run has too few instructions to take samples of; all were measured.\n", out);
    else if (estimates->partial_samples < ENOUGH_SAMPLES || spread > WIDE_INTERVAL)
        fputs("  warning: too few samples for a close estimate; take more, or leave --sample out\n",
              out);
}

void sl_report_estimates(FILE *out, const struct sl_machine *machine)
{
    const struct sl_estimates *estimates = machine->estimates;
    struct table table = {out, machine, sl_tally_nodes(machine), 0};
    fprintf(out, "  %-20s %23s\n", "instructions", sl_grouped(table.total.instructions).text);
    sl_keys_visit(machine, consider, &table);
    fprintf(out, "\n  Estimated from %s sample%s, of %s instructions in all%s.\n",
            sl_grouped(estimates->samples).text, estimates->samples == 1 ? "" : "s",
            sl_grouped(estimates->measured_instructions).text,
            estimates->has_intervals ? "; intervals are of 95%" : "");
    write_advice(out, estimates, table.spread);
}
