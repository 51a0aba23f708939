#include "observe/report.h"

#include <inttypes.h>

#include "engine/accounts.h"
#include "engine/counters.h"
#include "engine/names.h"
#include "observe/report_devices.h"
#include "observe/report_estimates.h"
#include "observe/report_models.h"
#include "observe/report_timing.h"
#include "support/quantity.h"

/* With more cores or address spaces than this, only the extremes are shown. */
#define MOST_LISTED 8

/* It is that of the instructions that the models saw, if they saw any. */
static double cpi_of(const struct sl_tally *tally)
{
    uint64_t detailed = tally->detailed_instructions;
    return detailed ? sl_ratio(tally->cycles - (tally->instructions - detailed), detailed)
                    : tally->instructions > 0;
}

static void write_cpi(FILE *out, const struct sl_machine *machine, const struct sl_tally *tally)
{
    const struct sl_model *model = machine->model;
    uint64_t detailed = tally->detailed_instructions;
    fprintf(out, "  CPI          %13.3f", cpi_of(tally));
    if (detailed && !machine->timing) {
        fputs("   = 1", out);
        for (size_t i = 0; i < model->hierarchy->count; i++)
            fprintf(out, " + %.3f %s", sl_ratio(tally->caches[i].stall_cycles, detailed),
                    model->hierarchy->caches[i].name);
        if (model->hierarchy->protocol)
            fprintf(out, " + %.3f coherence", sl_ratio(tally->coherence.stall_cycles, detailed));
        if (model->predictors->counts_jumps)
            fprintf(out, " + %.3f branch", sl_ratio(tally->branch_stall_cycles, detailed));
    }
    fputc('\n', out);
}

static void write_cores(FILE *out, const struct sl_machine *machine)
{
    unsigned cores = machine->model->cores, busiest = 0, idlest = 0;
    uint64_t most = 0, least = UINT64_MAX, elapsed = sl_tally_elapsed_cycles(machine);
    for (unsigned core = 0; core < cores; core++) {
        uint64_t cycles = sl_tally_core(machine, core).cycles;
        busiest = cycles > most ? core : busiest;
        idlest = cycles <= least ? core : idlest;
        most = cycles > most ? cycles : most;
        least = cycles < least ? cycles : least;
    }
    fprintf(out, "\n  %-10s %15s %13s %8s\n", "core", "instructions", "CPI", "busy");
    for (unsigned core = 0; core < cores; core++) {
        struct sl_tally tally = sl_tally_core(machine, core);
        bool listed = cores <= MOST_LISTED;
        if (listed || core == busiest || core == idlest)
            fprintf(out, "  cpu%-7u %15s %13.3f %7.1f%%%s\n", core,
                    sl_grouped(tally.instructions).text, cpi_of(&tally),
                    100 * sl_ratio(tally.cycles, elapsed),
                    listed            ? ""
                    : core == busiest ? "   the busiest"
                                      : "   the least busy");
    }
}

static void write_nodes(FILE *out, const struct sl_machine *machine)
{
    fprintf(out, "\n  %-10s %15s %13s\n", "node", "instructions", "CPI");
    for (unsigned node = 0; node < sl_machine_node_count(machine); node++) {
        struct sl_tally tally = sl_tally_machine(sl_machine_node(machine, node));
        fprintf(out, "  node%-6u %15s %13.3f\n", node, sl_grouped(tally.instructions).text,
                cpi_of(&tally));
    }
}

static void write_party(FILE *out, const struct sl_machine *machine, const char *name,
                        const struct sl_tally *tally)
{
    fprintf(out, "  %-10s %15s %13.3f", name, sl_grouped(tally->instructions).text, cpi_of(tally));
    for (size_t i = 0; machine->caches && i < machine->model->hierarchy->count; i++)
        fprintf(out, " %8.2f",
                1000 * sl_ratio(tally->caches[i].read_misses + tally->caches[i].write_misses,
                                tally->detailed_instructions));
    fputc('\n', out);
}

/* The busiest address spaces, from the most instructions down. */
struct ranking {
    size_t count;
    struct {
        uint64_t space;
        const struct sl_tally *tally;
    } places[MOST_LISTED + 1];
};

static void rank_space(void *context, uint64_t party, struct sl_tally *tally)
{
    struct ranking *ranking = context;
    size_t place = ranking->count;
    if (party < SL_FIRST_SPACE)
        return;
    for (; place && ranking->places[place - 1].tally->instructions < tally->instructions; place--)
        ranking->places[place] = ranking->places[place - 1];
    ranking->places[place].space = party - SL_FIRST_SPACE;
    ranking->places[place].tally = tally;
    ranking->count += ranking->count < MOST_LISTED;
}

static void write_parties(FILE *out, const struct sl_machine *machine)
{
    const struct sl_hierarchy *hierarchy = machine->model->hierarchy;
    struct ranking ranking = {0};
    struct sl_split split;
    if (machine->options->by_space && sl_machine_node_count(machine) == 1)
        sl_accounts_visit(machine, rank_space, &ranking);
    bool splits = machine->accounts->has_kernel && sl_accounts_split(machine, true, &split) &&
                  split.user.instructions;
    if (!splits && !ranking.count)
        return;
    fprintf(out, "\n  %-10s %15s %13s", "who ran", "instructions", "CPI");
    for (size_t i = 0; machine->caches && i < hierarchy->count; i++)
        fprintf(out, " %8s", hierarchy->caches[i].name);
    fputs(machine->caches && hierarchy->count ? "   in MPKI\n" : "\n", out);
    if (splits) {
        write_party(out, machine, "kernel", &split.kernel);
        write_party(out, machine, "user", &split.user);
    }
    for (size_t i = 0; i < ranking.count; i++) {
        char name[sizeof "space18446744073709551615"];
        snprintf(name, sizeof name, "space%" PRIu64, ranking.places[i].space);
        write_party(out, machine, name, ranking.places[i].tally);
    }
}

static void write_time(FILE *out, const struct sl_machine *machine, const char *name,
                       uint64_t cycles)
{
    fprintf(out, "  %-12s %13s   %s at %s\n", name, sl_grouped(cycles).text,
            sl_duration((double)sl_cycles_to_nanoseconds(machine, cycles) / 1e9).text,
            sl_hertz(machine->model->frequency).text);
}

static void write_counts(FILE *out, const struct sl_machine *machine)
{
    const struct sl_model *model = machine->model;
    struct sl_tally tally = sl_tally_nodes(machine);
    unsigned nodes = sl_machine_node_count(machine);
    fprintf(out, "  instructions %13s", sl_grouped(tally.instructions).text);
    if (machine->caches && tally.detailed_instructions != tally.instructions)
        fprintf(out, "   %s in detail, which the CPI and the MPKI are for",
                sl_grouped(tally.detailed_instructions).text);
    fputc('\n', out);
    if (nodes > 1) {
        fprintf(out, "  cycles       %13s   on %u nodes\n", sl_grouped(tally.cycles).text, nodes);
    } else if (model->cores > 1) {
        fprintf(out, "  cycles       %13s   on %u cores\n", sl_grouped(tally.cycles).text,
                model->cores);
        write_time(out, machine, "elapsed", sl_tally_elapsed_cycles(machine));
    } else {
        write_time(out, machine, "cycles", tally.cycles);
    }
    if (machine->system)
        fprintf(out, "  time         %13s   with the time that all cores slept\n",
                sl_duration((double)sl_tally_nanoseconds(machine) / 1e9).text);
    write_cpi(out, machine, &tally);
    if (nodes > 1 && sl_tally_work_units(machine))
        fprintf(out, "  work units   %13s\n", sl_grouped(sl_tally_work_units(machine)).text);
    else if (machine->work_units)
        fprintf(out, "  work units   %13s   %.1f cycles each\n",
                sl_grouped(machine->work_units).text,
                sl_ratio(sl_tally_elapsed_cycles(machine), machine->work_units));
    if (machine->caches) {
        sl_report_caches(out, machine, &tally);
        sl_report_branches(out, model, &tally);
    }
    if (machine->timing)
        sl_report_timing(out, machine, &tally);
    if (machine->accounts)
        write_parties(out, machine);
    if (nodes > 1)
        write_nodes(out, machine);
    else if (model->cores > 1)
        write_cores(out, machine);
    sl_report_devices(out, machine);
}

void sl_report(FILE *out, const struct sl_machine *machine, const struct sl_summary *run)
{
    fprintf(out, "\nsimloom: %s in ", machine->model->name);
    sl_modes_write_names(out, run->modes, machine->mode);
    fprintf(out, ", exit status %d\n\n", run->exit_status);
    (machine->estimates ? sl_report_estimates : write_counts)(out, machine);
    sl_modes_write_shares(out, run->modes);
    fprintf(out, "\n  host: %s, %.1f million instructions a second (%s engine",
            sl_duration(run->seconds).text, run->speed, sl_engine_names[machine->options->engine]);
    if (machine->options->translator)
        fprintf(out, ", %.0f%% translated", 100 * run->translated);
    fputs(")\n", out);
}

/* It leaves out what the trace says nothing about. */
void sl_report_replay(FILE *out, const struct sl_machine *machine, const struct sl_summary *run)
{
    const struct sl_model *model = machine->model;
    const struct sl_trace_summary *trace = run->trace;
    struct sl_tally tally = sl_tally_machine(machine);
    fprintf(out, "\nsimloom: %s on %s, in the %s format\n\n", model->name, trace->name,
            trace->format);
    fprintf(out, "  records      %13s\n", sl_grouped(trace->records).text);
    if (tally.instructions) {
        fprintf(out, "  instructions %13s\n", sl_grouped(tally.instructions).text);
        write_cpi(out, machine, &tally);
    }
    if (trace->has_accesses)
        sl_report_caches(out, machine, &tally);
    if (trace->has_branches)
        sl_report_branches(out, model, &tally);
    fprintf(out, "\n  host: %s, %.1f million records a second\n", sl_duration(run->seconds).text,
            run->seconds > 0 ? (double)trace->records / run->seconds / 1e6 : 0);
}

void sl_report_dump(FILE *out, const struct sl_machine *machine, const char *label)
{
    fprintf(out, "\nsimloom: %s in %s mode, at the guest's mark%s%s\n\n", machine->model->name,
            sl_mode_names[machine->mode], *label ? ": " : "", label);
    (machine->estimates ? sl_report_estimates : write_counts)(out, machine);
}
