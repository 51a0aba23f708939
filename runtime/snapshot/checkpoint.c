#include "snapshot/checkpoint.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "engine/accounts.h"
#include "engine/names.h"
#include "memory/access.h"
#include "process/state.h"
#include "record/recorder.h"
#include "record/warming.h"
#include "simloom/bits.h"
#include "simloom/float.h"
#include "snapshot/parts.h"
#include "system/cluster.h"

enum {
    TEXT_SIZE = 1024
};

/* What can be set only when everything that a core's cycles are made of has been. */
struct clocks {
    uint64_t frequency;
    uint64_t cycles[SL_MAX_CORES];
    uint64_t turn_cycles;
};

/* Keeps what must be the same in the machine that restores it. ADVICE says how to get that. */
static void keep_requirement(struct sl_archive *archive, const char *name, const char *ours,
                             const char *advice)
{
    char theirs[TEXT_SIZE];
    snprintf(theirs, sizeof theirs, "%s", ours);
    sl_keep_text(archive, name, theirs, sizeof theirs);
    if (strncmp(theirs, ours, sizeof theirs - 1) != 0)
        sl_archive_refuse(archive, "its %s is %s, and that of the machine %s is %s; %s", name,
                          theirs, archive->machine->model->name, ours, advice);
}

enum sl_mode sl_keep_identity(struct sl_archive *archive)
{
    const struct sl_model *model = archive->machine->model;
    const struct sl_abi *abi = model->abi;
    char text[TEXT_SIZE], advice[2 * TEXT_SIZE];
    snprintf(text, sizeof text, "%s", model->name);
    sl_keep_text(archive, "machine", text, sizeof text);
    snprintf(advice, sizeof advice, "restore it on a machine like %s, which wrote it", text);
    keep_requirement(archive, "ISA", model->isa->name, advice);
    snprintf(text, sizeof text, "%u bits, %s-endian", model->isa->address_width,
             model->isa->big_endian ? "big" : "little");
    keep_requirement(archive, "address", text, advice);
    snprintf(text, sizeof text, "%s with memory below 0x%" PRIx64,
             abi            ? abi->architecture
             : model->board ? "complete"
                            : "bare",
             sl_memory_top(model));
    keep_requirement(archive, "system", text, advice);
    uint64_t cores = sl_keep_number(archive, "cores", model->cores, SL_MAX_CORES);
    if (cores != model->cores)
        sl_archive_refuse(archive,
                          "it has %" PRIu64 " core%s, and this machine has %u; give --set "
                          "cores=%" PRIu64,
                          cores, cores == 1 ? "" : "s", model->cores, cores);
    if (model->board) {
        snprintf(text, sizeof text, "%u", model->board->nodes);
        keep_requirement(archive, "number of nodes", text, "give it with --set nodes=N");
    }

    snprintf(text, sizeof text, "%s", sl_mode_names[archive->machine->mode]);
    sl_keep_text(archive, "mode", text, sizeof text);
    enum sl_mode mode = SL_MODE_COUNT - 1;
    while (mode != SL_MODE_FAST && strcmp(text, sl_mode_names[mode]) != 0)
        mode--;
    return mode;
}

/* A restored core counts as if it had run in `fast` mode, unless its models are restored too. */
static void keep_core(struct sl_archive *archive, struct sl_core *core, struct clocks *clocks)
{
    struct sl_cpu *cpu = core->cpu;
    SL_KEEP_UP_TO(archive, cpu, instructions, INT64_MAX / SL_MAX_CORES);
    clocks->cycles[cpu->index] = sl_keep_number(archive, "cycles", sl_cpu_cycles(cpu), UINT64_MAX);
    SL_KEEP_UP_TO(archive, core, baseline.instructions, cpu->instructions);
    SL_KEEP(archive, core, time);
    if (!archive->restoring)
        return;
    core->baseline.cycles = core->baseline.pipeline[SL_CAUSE_BASE] = core->baseline.instructions;
    core->marks.instructions = sl_is_timed(archive->machine->mode) ? cpu->instructions : 0;
    core->detailed = archive->machine->mode == SL_MODE_FAST ? 0 : -cpu->instructions;
    if (cpu != archive->machine->cpu)
        archive->machine->turns.retired_elsewhere += cpu->instructions;
}

static void keep_turns(struct sl_archive *archive, struct clocks *clocks, struct sl_restoration how)
{
    struct sl_machine *machine = archive->machine;
    struct sl_turns *turns = &machine->turns;
    clocks->frequency = sl_keep_number(archive, "frequency", machine->model->frequency, UINT64_MAX);
    sl_archive_check(archive, clocks->frequency, "frequency");
    SL_KEEP(archive, turns, active);
    SL_KEEP(archive, turns, due);
    SL_KEEP_UP_TO(archive, turns, waiting, sl_ones(machine->model->cores));
    SL_KEEP(archive, turns, perturbed);
    SL_KEEP(archive, turns, random);
    SL_KEEP(archive, turns, round_start);
    SL_KEEP(archive, turns, round_end);
    SL_KEEP(archive, turns, idle_nanoseconds);
    SL_KEEP(archive, turns, latest_nanoseconds);
    SL_KEEP(archive, turns, counted_from);
    clocks->turn_cycles = sl_keep_number(
        archive, "turn_cycles", sl_cpu_cycles(machine->cpu) - turns->turn_start, UINT64_MAX);
    SL_KEEP_UP_TO(archive, machine, work_units, INT64_MAX);
    if (how.reseeds)
        sl_turns_seed(turns, machine->options->seed);
}

/* The cycles that take as long on this machine, rounded up so that time does not go back. */
static uint64_t rescale(const struct sl_machine *machine, const struct clocks *clocks,
                        uint64_t cycles)
{
    return ((sl_wide)cycles * machine->model->frequency + clocks->frequency - 1) /
           clocks->frequency;
}

static void resume_clocks(struct sl_machine *machine, const struct clocks *clocks)
{
    struct sl_turns *turns = &machine->turns;
    for (struct sl_core *core = machine->cores; core < machine->cores + machine->model->cores;
         core++) {
        core->carried_cycles += clocks->cycles[core->cpu->index] - sl_cpu_cycles(core->cpu);
        core->time = rescale(machine, clocks, core->time);
    }
    turns->round_start = rescale(machine, clocks, turns->round_start);
    turns->round_end = rescale(machine, clocks, turns->round_end);
    turns->counted_from = rescale(machine, clocks, turns->counted_from);
    turns->turn_start = sl_cpu_cycles(machine->cpu) - rescale(machine, clocks, clocks->turn_cycles);
    sl_accounts_reopen(machine);
    if (machine->kernel)
        sl_resume_processes(machine->kernel);
}

void sl_keep_context(struct sl_archive *archive, struct sl_context *context)
{
    const struct sl_isa *isa = archive->machine->model->isa;
    SL_KEEP(archive, context, pc);
    SL_KEEP(archive, context, in_slot);
    uint64_t target = context->in_slot ? context->slot_target : 0;
    context->slot_target = sl_keep_number(archive, "slot_target", target, UINT64_MAX);
    SL_KEEP_UP_TO(archive, context, float_flags, 2 * SL_FLOAT_INVALID - 1);
    sl_keep_state(archive, isa->state_parts, context->state, 1, 0);
}

/* Its one space is the machine's own to destroy. */
static void keep_bare_cores(struct sl_archive *archive, struct sl_roster *spaces)
{
    struct sl_machine *machine = archive->machine;
    if (!sl_archive_check(archive, spaces->count == 1, "spaces"))
        return;
    for (unsigned i = 0; i < machine->model->cores; i++) {
        struct sl_cpu *cpu = machine->cores[i].cpu;
        struct sl_context context = {cpu->pc, cpu->slot_target, cpu->in_slot, cpu->float_flags,
                                     sl_isa_state(cpu)};
        sl_keep_context(archive, &context);
        sl_context_load(&context, cpu);
        sl_core_use_space(&machine->cores[i], spaces->items[0]);
    }
    if (machine->system)
        sl_system_use_memory(machine->system, spaces->items[0]);
    spaces->items[0] = NULL;
}

static void keep_node(struct sl_archive *archive, struct sl_restoration how, struct clocks *clocks)
{
    struct sl_machine *machine = archive->machine;
    const struct sl_model *model = machine->model;
    struct sl_rosters rosters = {0};
    machine->cpu =
        machine->cores[sl_keep_number(archive, "core", machine->cpu->index, model->cores - 1)].cpu;
    for (unsigned i = 0; i < model->cores; i++)
        keep_core(archive, &machine->cores[i], clocks);
    keep_turns(archive, clocks, how);
    sl_keep_accounts(archive, false);
    if (!archive->failed && archive->restoring && model->abi)
        archive->failed = !sl_kernel_create(machine, archive->error);
    if (archive->failed)
        return;

    if (model->abi)
        sl_keep_nodes(archive, &rosters);
    sl_keep_memory(archive, &rosters);
    if (model->abi) {
        sl_keep_files(archive, &rosters);
        sl_keep_processes(archive, &rosters);
    } else {
        keep_bare_cores(archive, &rosters.spaces);
    }
    sl_rosters_end(archive, &rosters);
}

/* What a checkpoint has of a record. */
struct record {
    bool is_present, has_history;
    struct sl_restored_jumps jumps;
};

static struct record keep_jumps(struct sl_archive *archive, struct sl_restoration how,
                                bool in_series)
{
    struct sl_machine *first = archive->machine;
    bool records = first->options->recording == SL_RECORDING_ALL;
    enum sl_record_form form =
        sl_keep_record_form(archive, records ? SL_WITH_HISTORY : SL_NO_RECORD);
    struct record record = {.is_present = form != SL_NO_RECORD,
                            .has_history = form == SL_WITH_HISTORY};
    for (unsigned i = 0; record.is_present && i < sl_machine_node_count(first); i++) {
        struct sl_machine *node = sl_machine_node(first, i);
        if (!archive->restoring)
            sl_recorder_settle(node);
        if (!sl_recorder_create(node) || !sl_recorder_is_complete(node->recorder))
            sl_archive_lacks_memory(archive);
    }
    if (!record.is_present || archive->failed)
        return record;
    if (archive->restoring)
        record.jumps = sl_restore_jumps(archive, how.cold && !records,
                                        how.lessons ? how.lessons->identity : 0);
    else
        record.jumps.identity = sl_save_jumps(archive, in_series);
    return record;
}

static void keep_times(struct sl_archive *archive, struct sl_restoration how, bool has_history)
{
    const struct sl_machine *machine = archive->machine;
    struct sl_jump_log *log = &machine->recorder->log;
    size_t unseen = sl_keep_number(archive, "unseen", log->count - log->seen, UINT64_MAX);
    log->seen = sl_sat_sub(log->count, unseen, 64);
    unsigned shift = sl_keep_mtr(archive, has_history);
    if (shift > machine->model->record_shift && !how.cold && machine == sl_machine_node(machine, 0))
        sl_archive_warn(archive,
                        "%s has a record of %u-byte blocks, so shorter lines start only roughly "
                        "warm; record with --set record_block=%u",
                        archive->path, 1U << shift, 1U << machine->model->record_shift);
}

/* HAS_MODELS is false if the node's were not restored. */
static void use_record(struct sl_archive *archive, struct sl_restoration how, bool has_models)
{
    struct sl_machine *machine = archive->machine;
    struct sl_recorder *recorder = machine->recorder;
    struct sl_error reason;
    if (how.cold) {
        recorder->log.seen = recorder->log.count;
        sl_mtr_mark_seen(&recorder->mtr);
    } else if (!has_models) {
        recorder->log.seen = recorder->mtr.seen_until = 0;
    }
    if (machine->mode != SL_MODE_FAST && !sl_warm_models(machine, &reason))
        sl_archive_refuse(archive, "%s", reason.message);
}

/* The devices of one node can reach all the others, so they come when those are whole. */
static struct record keep_machine(struct sl_archive *archive, struct sl_restoration how,
                                  bool in_series)
{
    struct sl_machine *first = archive->machine;
    unsigned nodes = sl_machine_node_count(first);
    struct clocks clocks[SL_MAX_NODES] = {0};
    enum sl_mode mode = sl_keep_identity(archive);
    struct record record = keep_jumps(archive, how, in_series);
    for (unsigned node = 0; node < nodes; node++) {
        archive->machine = sl_machine_node(first, node);
        keep_node(archive, how, &clocks[node]);
        if (record.is_present && !archive->failed)
            keep_times(archive, how, record.has_history);
    }
    if (first->system && !archive->failed)
        sl_keep_cluster(archive, first->system->cluster);
    if (record.jumps.follows_known && !archive->failed)
        sl_lessons_load(how.lessons, first);
    bool warm = true;
    for (unsigned node = 0; node < nodes && !archive->failed; node++) {
        archive->machine = sl_machine_node(first, node);
        warm = warm && sl_keep_models(archive, how, mode, record.is_present);
        if (!archive->restoring || archive->failed)
            continue;
        resume_clocks(archive->machine, &clocks[node]);
        if (sl_is_timed(mode) != sl_is_timed(first->mode))
            sl_round_abandon(archive->machine);
        if (record.is_present)
            use_record(archive, how, warm);
    }
    return record;
}

bool sl_checkpoint_write(struct sl_machine *machine, const char *path, bool in_series,
                         struct sl_error *error)
{
    struct sl_archive archive = {
        sl_container_create(path, error), path, machine, false, false, error};
    if (!archive.container)
        return false;
    struct record record = keep_machine(&archive, (struct sl_restoration){0}, in_series);
    bool written = !archive.failed && sl_container_commit(archive.container, error);
    sl_container_close(archive.container);
    if (written && record.is_present)
        sl_note_latest_record(machine, path, record.jumps.identity);
    return written;
}

bool sl_checkpoint_restore(struct sl_machine *machine, const char *path, struct sl_restoration how,
                           struct sl_error *error)
{
    struct sl_archive archive = {sl_container_open(path, error), path, machine, true, false, error};
    if (!archive.container)
        return false;
    struct record record = keep_machine(&archive, how, false);
    sl_container_close(archive.container);
    if (archive.failed || !record.is_present)
        return !archive.failed;
    sl_note_latest_record(machine, path, record.jumps.identity);
    if (how.lessons && !how.cold)
        sl_lessons_save(how.lessons, machine, record.jumps.identity);
    return true;
}
