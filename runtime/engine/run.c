/* Runs a machine: gives each core its turns, and hands traps and system calls to the kernel. */
#include "bare/bare.h"
#include "engine/accounts.h"
#include "engine/machine.h"
#include "engine/probe.h"
#include "engine/reference.h"
#include "engine/threaded.h"
#include "process/kernel.h"
#include "profile/watch.h"
#include "record/recorder.h"
#include "simloom/bits.h"
#include "simloom/float_host.h"
#include "system/cluster.h"
#include "system/cores.h"
#include "timing/engine.h"

static void run_engine(struct sl_machine *machine, uint64_t limit)
{
    if (sl_is_timed(machine->mode))
        sl_timed_run(machine, limit);
    else if (machine->options->engine != SL_ENGINE_REFERENCE && !sl_recorder_watches(machine))
        sl_threaded_run(machine, limit);
    else
        sl_reference_run(machine, limit);
}

static void run_and_record(struct sl_machine *machine, uint64_t limit)
{
    const struct sl_cpu *cpu = machine->cpu;
    for (uint64_t end = cpu->instructions; end == cpu->instructions && end < limit;) {
        end = sl_lesser(limit, end + SL_RECORDER_SLICE);
        sl_recorder_resume(machine);
        run_engine(machine, end);
        sl_recorder_pause(machine);
    }
}

/* The host FPU holds guest flags only in here. */
void sl_engine_execute(struct sl_machine *machine, uint64_t count)
{
    sl_float_host_take_flags();
    if (!_setjmp(machine->on_trap)) {
        uint64_t limit = sl_sat_add(machine->cpu->instructions, count, 64);
        if (sl_is_recorded(machine, machine->mode))
            run_and_record(machine, limit);
        else
            run_engine(machine, limit);
    } else if (sl_is_timed(machine->mode)) {
        sl_timed_trap(machine);
    }
    if (machine->recorder)
        sl_recorder_pause(machine);
    machine->cpu->float_flags |= sl_float_host_take_flags();
}

void sl_machine_execute(struct sl_machine *machine, uint64_t count)
{
    if (machine->system && sl_system_owes_interrupt(machine->system))
        count = 1;
    if (machine->accounts)
        sl_accounts_follow(machine);
    if (machine->probe)
        machine->probe->execute(machine->probe, count);
    else if (machine->watch)
        sl_watch_execute(machine, count);
    else
        sl_engine_execute(machine, count);
}

static bool is_alone(const struct sl_machine *machine)
{
    return machine->kernel ? sl_kernel_is_alone(machine->kernel) : machine->model->cores == 1;
}

static void settle_turn(struct sl_machine *machine)
{
    if (machine->turns.over)
        sl_turn_end(machine);
    else if (machine->turns.due == SL_NEVER_DUE && !is_alone(machine))
        sl_turn_limit(machine);
}

void sl_machine_serve(struct sl_machine *machine)
{
    bool calls = machine->cpu->requests & SL_REQUEST_SYSTEM_CALL;
    machine->cpu->requests = 0;
    if (machine->system)
        sl_system_serve(machine->system);
    else if (machine->trap.raised && machine->kernel)
        sl_kernel_trap(machine->kernel, &machine->trap);
    else if (machine->trap.raised)
        sl_bare_trap(machine);
    else if (calls && !machine->end.ended)
        sl_kernel_system_call(machine->kernel, machine->system_call_pc);
    machine->trap.raised = false;
    settle_turn(machine);
}

static bool is_held_up(const struct sl_machine *machine)
{
    return machine->end.ended || machine->mark.request || *machine->options->interrupted ||
           (machine->probe && machine->probe->holds);
}

static uint64_t busy_cores(const struct sl_machine *machine)
{
    return machine->kernel ? sl_kernel_busy_cores(machine->kernel) : sl_ones(machine->model->cores);
}

bool sl_machine_prepare(struct sl_machine *machine)
{
    struct sl_turns *turns = &machine->turns;
    while (!is_held_up(machine)) {
        if (turns->active) {
            bool ready = !machine->kernel || sl_kernel_attend(machine->kernel);
            settle_turn(machine);
            if (ready && turns->active && !is_held_up(machine) &&
                (!machine->probe || machine->probe->may_run(machine->probe)))
                return true;
        } else if (sl_turn_is_wanted(machine, busy_cores(machine))) {
            sl_turn_begin(machine);
        } else {
            sl_round_end(machine);
            if (machine->kernel)
                sl_kernel_schedule(machine->kernel);
            turns->waiting = busy_cores(machine);
        }
    }
    return false;
}

static bool is_held_by_watch(const struct sl_machine *machine)
{
    return machine->watch && machine->watch->holds;
}

struct sl_machine *sl_machine_next(struct sl_machine *machine)
{
    if (is_held_by_watch(machine))
        return NULL;
    struct sl_machine *node = machine->system ? sl_cluster_prepare(machine->system->cluster)
                              : sl_machine_prepare(machine) ? machine
                                                            : NULL;
    return node && !is_held_by_watch(node) && !(node->stops && sl_stops_pause(node)) ? node : NULL;
}

void sl_machine_run(struct sl_machine *machine, uint64_t limit)
{
    uint64_t retired = sl_nodes_instructions(machine);
    for (struct sl_machine *node; retired < limit && (node = sl_machine_next(machine));) {
        uint64_t before = sl_machine_instructions(node);
        sl_machine_execute(node, limit - retired);
        sl_machine_serve(node);
        retired += sl_machine_instructions(node) - before;
    }
}
