/* Makes and destroys the parts of a machine. run.c runs it. */
#include "engine/machine.h"

#include <stdlib.h>

#include "bare/bare.h"
#include "caches/models.h"
#include "engine/accounts.h"
#include "engine/code_cache.h"
#include "engine/counters.h"
#include "engine/fusion.h"
#include "engine/probe.h"
#include "memory/access.h"
#include "process/kernel.h"
#include "profile/watch.h"
#include "record/paths.h"
#include "record/recorder.h"
#include "support/pages.h"
#include "system/cluster.h"
#include "system/guards.h"
#include "timing/trips.h"

/* Added to each CPU, so that their tables do not fall on the same sets of the host's caches. */
#define CPU_STAGGER (33 * SL_STATE_ALIGNMENT)

static void tell_probe(const struct sl_machine *machine, const struct sl_space *space,
                       uint64_t address, uint64_t length, bool remapped)
{
    struct sl_probe *probe = machine->probe;
    if (probe && probe->space == space && !probe->executing && !probe->replays)
        probe->changed(probe, address, length, remapped);
}

static void on_mapped(void *context, struct sl_space *space, uint64_t address, uint64_t length)
{
    const struct sl_machine *machine = context;
    tell_probe(machine, space, address, length, true);
    for (const struct sl_stops *stops = machine->stops; stops; stops = stops->next)
        if (stops->mapped)
            stops->mapped(stops->context, space, address);
    if (machine->watch && !machine->system)
        sl_watch_mapped(machine->watch, space, address, length);
}

/* A guest's store can get here, and then must be the last thing that its block does. A timed mode
 * must find its page of code again. */
static void on_written(void *context, struct sl_space *space, uint64_t address, uint64_t length)
{
    struct sl_machine *machine = context;
    tell_probe(machine, space, address, length, false);
    if (sl_code_drop(machine->code, space, address, length) || sl_is_timed(machine->mode))
        machine->cpu->requests |= SL_REQUEST_DECODE;
}

static void on_copied_in(void *context, struct sl_space *space, uint64_t address, uint64_t length)
{
    const struct sl_machine *machine = context;
    if (machine->watch)
        sl_watch_written(machine->watch, space, address, length);
    on_written(context, space, address, length);
}

static void on_physical_write(void *context, struct sl_space *space, uint64_t address,
                              uint64_t length)
{
    (void)space;
    sl_guard_notice(((struct sl_machine *)context)->system, address, length);
}

static void on_remapped(void *context, struct sl_space *space, uint64_t address, uint64_t length)
{
    sl_stc_forget(context, space, address, length);
    sl_tlbs_forget(context, space, address, length);
    tell_probe(context, space, address, length, true);
    on_written(context, space, address, length);
}

static void on_shared(void *context, struct sl_space *space)
{
    sl_stc_forget(context, space, 0, UINT64_MAX);
    sl_tlbs_retag(context, space);
}

static void on_destroyed(void *context, struct sl_space *space)
{
    struct sl_machine *machine = context;
    sl_code_drop(machine->code, space, 0, UINT64_MAX);
    if (machine->watch)
        sl_watch_destroyed(machine->watch, space);
    for (unsigned i = 0; i < machine->model->cores; i++)
        if (machine->cores[i].space == space)
            sl_core_use_space(&machine->cores[i], NULL);
}

struct sl_space *sl_machine_create_space(struct sl_machine *machine)
{
    struct sl_space_observer observer = {machine,   on_remapped,  on_copied_in,
                                         on_shared, on_destroyed, on_mapped};
    if (machine->system) {
        observer.remapped = on_mapped;
        observer.written = on_physical_write;
    }
    return sl_space_create(&machine->memory, observer);
}

/* The timed modes run no blocks, so those of the mode before are still good after them. */
static bool use_handlers(struct sl_machine *machine, enum sl_mode mode)
{
    enum sl_handler_set set = mode != SL_MODE_FAST            ? SL_HANDLERS_CACHE
                              : sl_is_recorded(machine, mode) ? SL_HANDLERS_RECORD
                                                              : SL_HANDLERS_FAST;
    const struct sl_handlers *handlers =
        sl_is_timed(mode) ? machine->handlers : machine->model->handlers[set];
    if (handlers == machine->handlers)
        return true;
    struct sl_fusion_table *fusions = sl_fusion_create(handlers);
    if (!fusions)
        return false;
    sl_fusion_destroy(machine->fusions);
    machine->fusions = fusions;
    machine->handlers = handlers;
    machine->handler_set = set;
    sl_code_restart(
        machine->code,
        machine->options->engine != SL_ENGINE_REFERENCE && handlers->templates ? handlers : NULL);
    return true;
}

static struct sl_memory_path path_for(struct sl_machine *machine, enum sl_mode mode)
{
    static const struct sl_memory_path plain = {
        .read = sl_plain_read, .write = sl_plain_write, .data_shift = SL_PAGE_SHIFT};
    const struct sl_model *model = machine->model;
    if (mode == SL_MODE_FAST)
        return sl_is_recorded(machine, mode) ? sl_recording_path(model) : plain;
    struct sl_memory_path path =
        sl_is_timed(mode) ? sl_trips_path(model->hierarchy) : model->hierarchy->path;
    return sl_is_recorded(machine, mode) ? sl_watching_path(machine, path) : path;
}

/* The detailed modes have the same entries in the STC. */
static bool enter_mode(struct sl_machine *machine, enum sl_mode mode)
{
    const struct sl_model *model = machine->model;
    bool detailed = mode != SL_MODE_FAST, timed = sl_is_timed(mode);
    if ((detailed && !sl_models_create(machine)) || (timed && !sl_timing_create(machine)) ||
        !use_handlers(machine, mode))
        return false;
    sl_recorder_settle(machine);
    for (struct sl_core *core = machine->cores; core < machine->cores + model->cores; core++) {
        if (!detailed || machine->mode == SL_MODE_FAST)
            sl_stc_clear(core);
        if (detailed != (machine->mode != SL_MODE_FAST) && machine->recorder && model->board)
            sl_stc_wipe(core->cpu);
        core->cpu->memory = path_for(machine, mode);
        if (detailed != (machine->mode != SL_MODE_FAST))
            core->detailed += detailed ? -core->cpu->instructions : core->cpu->instructions;
    }
    sl_stc_choose_lenders(machine);
    if (timed != sl_is_timed(machine->mode)) {
        sl_round_abandon(machine);
        sl_counters_flip(machine);
    }
    if (timed)
        sl_timing_drain(machine->timing);
    machine->mode = mode;
    return true;
}

bool sl_machine_set_mode(struct sl_machine *machine, enum sl_mode mode)
{
    return mode == machine->mode || enter_mode(machine, mode);
}

static bool create_cores(struct sl_machine *machine)
{
    const struct sl_model *model = machine->model;
    machine->cpu_size = sizeof(struct sl_cpu) + sl_state_size(model->isa->state_size) +
                        sl_state_size(model->predictors->state_size) + CPU_STAGGER;
    machine->cpu = machine->cpus = sl_pages_allocate(model->cores * machine->cpu_size);
    machine->cores = calloc(model->cores, sizeof *machine->cores);
    if (!machine->cpus || !machine->cores)
        return false;
    for (unsigned i = 0; i < model->cores; i++) {
        struct sl_cpu *cpu = (void *)((char *)machine->cpus + i * machine->cpu_size);
        machine->cores[i].cpu = cpu;
        cpu->machine = machine;
        cpu->index = i;
        model->isa->reset(sl_isa_state(cpu));
    }
    return true;
}

struct sl_machine *sl_node_create(const struct sl_model *model,
                                  const struct sl_machine_options *options, struct sl_error *error)
{
    struct sl_machine *machine = malloc(sizeof *machine);
    if (machine) {
        *machine = (struct sl_machine){.model = model, .options = options, .mode = SL_MODE_FAST};
        sl_turns_seed(&machine->turns, options->seed);
        if (sl_memory_start(&machine->memory, sl_memory_top(model), options->memory_limit) &&
            create_cores(machine) && (machine->code = sl_code_create(machine)) &&
            sl_accounts_create(machine) && (!options->recording || sl_recorder_create(machine)) &&
            enter_mode(machine, options->mode))
            return machine;
    }
    sl_fail(error, "there is not enough memory for the machine; free some, raise the limit, or "
                   "describe smaller caches");
    sl_node_destroy(machine);
    return NULL;
}

struct sl_machine *sl_machine_create(const struct sl_model *model,
                                     const struct sl_machine_options *options,
                                     struct sl_error *error)
{
    return (model->board ? sl_cluster_create : sl_node_create)(model, options, error);
}

bool sl_machine_load(struct sl_machine *machine, struct sl_error *error)
{
    if (machine->system)
        return sl_cluster_load(machine->system->cluster, error);
    if (!machine->model->abi)
        return sl_bare_load(machine, error);
    return sl_kernel_create(machine, error) && sl_kernel_load(machine->kernel, error);
}

void sl_node_destroy(struct sl_machine *machine)
{
    if (!machine)
        return;
    sl_kernel_destroy(machine->kernel);
    if (!machine->model->abi && machine->cores)
        sl_space_destroy(machine->cores[0].space);
    sl_fusion_destroy(machine->fusions);
    sl_code_destroy(machine->code);
    sl_timing_destroy(machine->timing);
    sl_models_destroy(machine);
    sl_recorder_destroy(machine->recorder);
    sl_accounts_destroy(machine->accounts);
    sl_frames_end(&machine->memory.frames);
    sl_pages_free(machine->cpus, machine->model->cores * machine->cpu_size);
    free(machine->cores);
    free(machine);
}

void sl_machine_destroy(struct sl_machine *machine)
{
    if (machine && machine->system)
        sl_cluster_destroy(machine->system->cluster);
    else
        sl_node_destroy(machine);
}

unsigned sl_machine_node_count(const struct sl_machine *machine)
{
    return machine->system ? machine->system->cluster->count : 1;
}

struct sl_machine *sl_machine_node(const struct sl_machine *machine, unsigned node)
{
    return machine->system ? machine->system->cluster->nodes[node] : (struct sl_machine *)machine;
}

uint64_t sl_nodes_instructions(const struct sl_machine *machine)
{
    uint64_t total = 0;
    for (unsigned node = 0; node < sl_machine_node_count(machine); node++)
        total += sl_machine_instructions(sl_machine_node(machine, node));
    return total;
}
