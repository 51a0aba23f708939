#include "observe/report.h"

#include <inttypes.h>

#include "engine/counters.h"
#include "engine/names.h"
#include "simloom/clock.h"
#include "support/quantity.h"

static double ratio(uint64_t part, uint64_t whole)
{
    return whole ? (double)part / (double)whole : 0;
}

/* The columns that caches and branches share: misses, their rate, and misses per thousand
 * instructions. */
static void write_misses(FILE *out, const struct sl_cpu *cpu, const char *name, uint64_t events,
                         uint64_t misses)
{
    fprintf(out, "  %-10s %15s %13s", name, events ? sl_grouped(events).text : "",
            sl_grouped(misses).text);
    if (events)
        fprintf(out, " %7.2f%%", 100 * ratio(misses, events));
    else
        fprintf(out, " %8s", "");
    fprintf(out, " %8.2f", 1000 * ratio(misses, cpu->instructions));
}

static void write_caches(FILE *out, const struct sl_cpu *cpu)
{
    const struct sl_hierarchy *hierarchy = cpu->machine->model->hierarchy;
    if (hierarchy->count)
        fprintf(out, "\n  %-10s %15s %13s %8s %8s\n", "cache", "accesses", "misses", "rate",
                "MPKI");
    for (size_t i = 0; i < hierarchy->count; i++) {
        const struct sl_cache_summary *cache = &hierarchy->caches[i];
        const struct sl_cache_counters *counters = sl_cache_counters(cpu, cache);
        write_misses(out, cpu, cache->name, sl_cache_accesses(cpu, cache),
                     counters->misses[0] + counters->misses[1]);
        fprintf(out, "   %s, %" PRIu64 "-way, %" PRIu64 " B, %s\n", sl_bytes(cache->size).text,
                cache->ways, cache->line, cache->policy);
    }
}

static void write_branches(FILE *out, const struct sl_cpu *cpu)
{
    const struct sl_predictors *predictors = cpu->machine->model->predictors;
    bool targets = predictors->targets || predictors->returns;
    if (predictors->direction || targets)
        fprintf(out, "\n  %-10s %15s %13s %8s %8s\n", "branch", "conditional", "mispredicted",
                "rate", "MPKI");
    if (predictors->direction) {
        write_misses(out, cpu, "direction", cpu->branches.conditional, cpu->branches.mispredicted);
        fprintf(out, "   %s\n", predictors->direction);
    }
    if (targets) {
        write_misses(out, cpu, "target", 0, cpu->branches.target_mispredicted);
        fprintf(out, "   %s%s%s\n", predictors->targets ? predictors->targets : "",
                predictors->targets && predictors->returns ? ", " : "",
                predictors->returns ? predictors->returns : "");
    }
}

static void write_cpi(FILE *out, const struct sl_cpu *cpu)
{
    const struct sl_hierarchy *hierarchy = cpu->machine->model->hierarchy;
    fprintf(out, "  CPI          %13.3f", ratio(sl_cpu_cycles(cpu), cpu->instructions));
    if (cpu->machine->mode == SL_MODE_CACHE && cpu->instructions) {
        fputs("   = 1", out);
        for (size_t i = 0; i < hierarchy->count; i++)
            fprintf(out, " + %.3f %s",
                    ratio(sl_cache_stall_cycles(cpu, &hierarchy->caches[i]), cpu->instructions),
                    hierarchy->caches[i].name);
        fprintf(out, " + %.3f branch", ratio(sl_branch_stall_cycles(cpu), cpu->instructions));
    }
    fputc('\n', out);
}

void sl_report(FILE *out, const struct sl_machine *machine, int exit_status, double seconds)
{
    const struct sl_cpu *cpu = machine->cpu;
    fprintf(out, "\nsimloom: %s in %s mode, exit status %d\n\n", machine->model->name,
            sl_mode_names[machine->mode], exit_status);
    fprintf(out, "  instructions %13s\n", sl_grouped(cpu->instructions).text);
    fprintf(out, "  cycles       %13s   %s at %s\n", sl_grouped(sl_cpu_cycles(cpu)).text,
            sl_duration((double)sl_clock_busy_nanoseconds(cpu) / 1e9).text,
            sl_hertz(machine->model->frequency).text);
    write_cpi(out, cpu);
    if (machine->mode == SL_MODE_CACHE) {
        write_caches(out, cpu);
        write_branches(out, cpu);
    }
    fprintf(out, "\n  host: %s, %.1f million instructions a second (%s engine)\n",
            sl_duration(seconds).text, seconds > 0 ? (double)cpu->instructions / seconds / 1e6 : 0,
            sl_engine_names[machine->engine]);
}
