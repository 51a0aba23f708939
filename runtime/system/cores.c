#include "system/cores.h"

#include "engine/fetch.h"
#include "profile/watch.h"
#include "simloom/step.h"
#include "system/bus.h"

/* So many traps with no instruction between them will never end. */
#define LONGEST_CHAIN 32

/* A core that interrupts another usually waits for it, so it gets only so many more instructions.
 */
#define SIGNALLING_INSTRUCTIONS 256

static uint64_t bit_of(const struct sl_cpu *cpu)
{
    return UINT64_C(1) << cpu->index;
}

static struct sl_step begin_hook(struct sl_cpu *cpu)
{
    sl_float_host_take_flags();
    return (struct sl_step){.cpu = cpu, .pc = cpu->pc, .next_pc = cpu->pc};
}

static void end_hook(const struct sl_step *step)
{
    if (!step->taken)
        return;
    step->cpu->pc = step->target;
    step->cpu->in_slot = false;
}

void sl_system_boot(struct sl_system *system, uint64_t entry, uint64_t tree)
{
    const struct sl_machine *machine = system->machine;
    for (unsigned core = 0; core < machine->model->cores; core++) {
        machine->cores[core].cpu->pc = entry;
        struct sl_step step = begin_hook(machine->cores[core].cpu);
        if (machine->model->isa->privileged->boot)
            machine->model->isa->privileged->boot(&step, tree);
        end_hook(&step);
    }
}

/* ---- Interrupts */

uint64_t sl_interrupt_lines(const struct sl_cpu *cpu)
{
    return cpu->machine->system ? cpu->machine->system->lines[cpu->index] : 0;
}

uint64_t sl_tick_offset(const struct sl_cpu *cpu)
{
    return cpu->machine->system ? cpu->machine->system->tick_offset : 0;
}

void sl_system_set_line(struct sl_system *system, unsigned core, unsigned line, bool level)
{
    struct sl_machine *machine = system->machine;
    uint64_t bit = UINT64_C(1) << line % 64, before = system->lines[core];
    system->lines[core] = level ? before | bit : before & ~bit;
    if (!level || before & bit)
        return;
    system->asleep &= ~(UINT64_C(1) << core);
    system->roused |= UINT64_C(1) << core;
    machine->cpu->requests |= SL_REQUEST_ATTENTION;
    if (machine->turns.active && core != machine->cpu->index)
        sl_turn_hasten(machine, SIGNALLING_INSTRUCTIONS);
}

void sl_check_interrupts(struct sl_cpu *cpu)
{
    if (!cpu->machine->system)
        return;
    cpu->machine->system->roused |= bit_of(cpu);
    cpu->requests |= SL_REQUEST_ATTENTION;
}

void sl_wait_for_interrupt(struct sl_cpu *cpu)
{
    if (!cpu->machine->system)
        return;
    cpu->machine->system->asleep |= bit_of(cpu);
    cpu->requests |= SL_REQUEST_ATTENTION;
}

uint64_t sl_system_busy_cores(const struct sl_system *system)
{
    return system->off ? 0 : sl_ones(system->machine->model->cores) & ~system->asleep;
}

bool sl_system_owes_interrupt(const struct sl_system *system)
{
    return system->roused & bit_of(system->machine->cpu);
}

void sl_system_attend(struct sl_system *system)
{
    struct sl_cpu *cpu = system->machine->cpu;
    const struct sl_privileged *hooks = system->machine->model->isa->privileged;
    if (sl_system_owes_interrupt(system) && !cpu->in_slot) {
        struct sl_step step = begin_hook(cpu);
        if (hooks->interrupt)
            hooks->interrupt(&step);
        end_hook(&step);
        system->roused &= ~bit_of(cpu);
        if (step.taken && system->machine->watch)
            sl_watch_interrupted(system->machine, step.pc);
    }
    cpu->requests = 0;
}

/* ---- Traps */

static void die(struct sl_system *system, const struct sl_trap_record *trap, uint64_t pc)
{
    const struct sl_machine_options *options = system->machine->options;
    options->dying(options->context,
                   &(struct sl_death){.pc = pc, .trap = trap, .node = system->node});
    int signal = trap->no_memory                             ? SIGKILL
                 : trap->trap == SL_TRAP_ILLEGAL_INSTRUCTION ? SIGILL
                                                             : SIGSEGV;
    system->cluster->nodes[0]->end = (struct sl_end){true, SL_KILLED_STATUS + signal};
}

static bool is_endless(struct sl_system *system)
{
    const struct sl_machine *machine = system->machine;
    struct sl_trap_chain *chain = &system->chain;
    if (!chain->length || chain->instructions != sl_machine_instructions(machine))
        *chain = (struct sl_trap_chain){0, sl_machine_instructions(machine), machine->cpu->pc,
                                        machine->trap};
    return ++chain->length > LONGEST_CHAIN * machine->model->cores;
}

static void take_trap(struct sl_system *system)
{
    struct sl_machine *machine = system->machine;
    struct sl_cpu *cpu = machine->cpu;
    struct sl_trap_record *trap = &machine->trap;
    if (trap->trap == SL_TRAP_ILLEGAL_INSTRUCTION) {
        struct sl_fetched fetched;
        sl_fetch(machine, cpu->pc, &fetched);
        trap->value = fetched.decoded.length ? sl_fetched_bits(machine->model->isa, &fetched) : 0;
    }
    struct sl_step step = begin_hook(cpu);
    if (is_endless(system))
        die(system, &system->chain.first, system->chain.first_pc);
    else if (trap->no_memory ||
             !machine->model->isa->privileged->trap(&step, trap->trap, trap->value))
        die(system, trap, cpu->pc);
    end_hook(&step);
    sl_turn_check(machine, UINT64_MAX);
}

void sl_system_serve(struct sl_system *system)
{
    struct sl_machine *machine = system->machine;
    sl_bus_complete(system);
    if (machine->trap.raised)
        take_trap(system);
    machine->turns.over |= !(sl_system_busy_cores(system) & bit_of(machine->cpu));
}

void sl_system_power_off(struct sl_system *system, int status)
{
    struct sl_cluster *cluster = system->cluster;
    if (system->off)
        return;
    system->off = true;
    system->machine->cpu->requests |= SL_REQUEST_ATTENTION;
    cluster->status = cluster->status ? cluster->status : status;
    for (unsigned node = 0; node < cluster->count; node++)
        if (!cluster->nodes[node]->system->off)
            return;
    cluster->nodes[0]->end = (struct sl_end){true, cluster->status};
}
