#include "engine/machine.h"

#include <signal.h>
#include <stdlib.h>

#include "bare/bare.h"
#include "engine/code_cache.h"
#include "engine/fusion.h"
#include "engine/reference.h"
#include "engine/threaded.h"
#include "memory/access.h"
#include "simloom/bits.h"
#include "simloom/float_host.h"
#include "support/pages.h"

static void on_remapped(void *context, uint64_t address, uint64_t length)
{
    struct sl_machine *machine = context;
    sl_stc_forget(machine->cpu, address, length);
    sl_code_drop(machine->code, address, length);
}

static void on_written(void *context, uint64_t address, uint64_t length)
{
    struct sl_machine *machine = context;
    sl_code_drop(machine->code, address, length);
}

/* Gives every user of randomness its own sequence, so that none disturbs another. */
static bool reset_models(struct sl_machine *machine, uint64_t seed)
{
    const struct sl_model *model = machine->model;
    struct sl_cpu *cpu = machine->cpu;
    cpu->memory = model->hierarchy->path;
    cpu->caches = sl_pages_allocate(model->hierarchy->storage_size);
    if (!cpu->caches)
        return false;
    model->hierarchy->reset(cpu->caches);
    model->predictors->reset(sl_predictor_state(cpu, model->isa->state_size));
    cpu->random = sl_random(&seed, UINT64_MAX);
    for (size_t i = 0; i < model->hierarchy->count; i++) {
        void *counters = (char *)cpu->caches + model->hierarchy->caches[i].counters;
        ((struct sl_cache_counters *)counters)->random = sl_random(&seed, UINT64_MAX);
    }
    return true;
}

static bool create_parts(struct sl_machine *machine, uint64_t seed)
{
    const struct sl_model *model = machine->model;
    machine->cpu_size = sizeof(struct sl_cpu) + sl_state_size(model->isa->state_size) +
                        model->predictors->state_size;
    struct sl_cpu *cpu = machine->cpu = sl_pages_allocate(machine->cpu_size);
    if (!cpu)
        return false;
    cpu->machine = machine;
    cpu->memory = (struct sl_memory_path){
        .read = sl_plain_read, .write = sl_plain_write, .data_shift = SL_PAGE_SHIFT};
    model->isa->reset(sl_isa_state(cpu));
    if (machine->mode == SL_MODE_CACHE && !reset_models(machine, seed))
        return false;
    machine->code = sl_code_create(cpu, machine->engine == SL_ENGINE_THREADED
                                            ? model->handlers[machine->mode]->templates
                                            : NULL);
    machine->fusions = sl_fusion_create(model->handlers[machine->mode]);
    machine->space = sl_space_create((struct sl_space_observer){machine, on_remapped, on_written});
    return machine->code && machine->fusions && machine->space;
}

struct sl_machine *sl_machine_create(const struct sl_model *model, enum sl_mode mode,
                                     enum sl_engine engine,
                                     const struct sl_process_options *process,
                                     struct sl_error *error)
{
    struct sl_machine *machine = malloc(sizeof *machine);
    if (machine)
        *machine = (struct sl_machine){.model = model, .mode = mode, .engine = engine};
    if (!machine || !create_parts(machine, process->seed)) {
        sl_fail(error, "there is not enough memory for the machine; free some, raise the limit, "
                       "or describe smaller caches");
    } else if (!model->abi) {
        if (sl_bare_load(machine, process->arguments[0], process->image, error))
            return machine;
    } else {
        machine->process = sl_process_create(model->abi, machine->cpu, machine->space, process,
                                             &machine->cpu->pc, error);
        if (machine->process)
            return machine;
    }
    sl_machine_destroy(machine);
    return NULL;
}

void sl_machine_destroy(struct sl_machine *machine)
{
    if (!machine)
        return;
    if (machine->process)
        sl_process_destroy(machine->process);
    if (machine->space)
        sl_space_destroy(machine->space);
    sl_fusion_destroy(machine->fusions);
    sl_code_destroy(machine->code);
    if (machine->cpu)
        sl_pages_free(machine->cpu->caches, machine->model->hierarchy->storage_size);
    sl_pages_free(machine->cpu, machine->cpu_size);
    free(machine);
}

/* Runs up to LIMIT, a system call or a trap. The host FPU holds guest flags only in here. */
static void run_guest(struct sl_machine *machine, uint64_t limit)
{
    sl_float_host_take_flags();
    if (!_setjmp(machine->on_trap)) {
        if (machine->engine == SL_ENGINE_THREADED)
            sl_threaded_run(machine, limit);
        else
            sl_reference_run(machine, limit);
    }
    machine->cpu->float_flags |= sl_float_host_take_flags();
}

bool sl_machine_run(struct sl_machine *machine, uint64_t limit)
{
    run_guest(machine, limit);
    if (!machine->process || machine->halt.ended)
        return false;
    if (machine->trap.raised &&
        sl_process_trap(machine->process, machine->model->isa->trap_names[machine->trap.trap]))
        machine->trap.raised = false;
    return !machine->trap.raised && machine->cpu->requests & SL_REQUEST_SYSTEM_CALL;
}

void sl_machine_system_call(struct sl_machine *machine)
{
    machine->cpu->requests = 0;
    sl_process_system_call(machine->process);
}

/* Nothing handles a trap in a bare machine. It ends the run like the nearest signal. */
struct sl_process_end sl_machine_end(const struct sl_machine *machine)
{
    if (machine->process && !machine->halt.ended)
        return sl_process_end(machine->process);
    if (!machine->trap.raised)
        return machine->halt;
    bool access = machine->trap.access;
    return (struct sl_process_end){true, 128 + (access ? SIGSEGV : SIGILL),
                                   access ? "SIGSEGV" : "SIGILL"};
}
