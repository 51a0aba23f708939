#include "process/hooks.h"

#include "process/state.h"
#include "simloom/cpu.h"

/* An instruction that has trapped this often is not being helped, and no limit would stop it. */
#define MOST_ATTEMPTS 64

struct sl_abi_step *sl_hook_step(struct sl_process *process)
{
    process->hooks.step = (struct sl_abi_step){.cpu = process->cpu, .space = process->space};
    return &process->hooks.step;
}

/* The host is little-endian, so a value's first bytes are its lowest. */
uint64_t sl_abi_load(struct sl_abi_step *step, uint64_t address, unsigned size)
{
    uint64_t value = 0;
    step->missed = !sl_space_read(step->space, address, &value, size);
    return value;
}

void sl_abi_store(struct sl_abi_step *step, uint64_t address, unsigned size, uint64_t value)
{
    step->missed = !sl_space_write(step->space, address, &value, size);
}

static bool may_try_again(struct sl_process *process, const char *name)
{
    struct sl_hooks *hooks = &process->hooks;
    uint64_t retired = sl_cpu_instructions(process->cpu);
    hooks->attempts = retired == hooks->retired ? hooks->attempts + 1 : 1;
    hooks->retired = retired;
    if (hooks->attempts <= MOST_ATTEMPTS)
        return true;
    sl_process_warn(process,
                    "the instruction still traps after the ABI's hook %s() has run; make the hook "
                    "remove the cause",
                    name);
    return false;
}

bool sl_process_trap(struct sl_process *process, const char *name)
{
    const struct sl_abi_handler *handler = process->abi->handlers;
    while (handler->trap && !sl_equal(handler->trap, name))
        handler++;
    uint64_t signal;
    if (handler->trap && may_try_again(process, name)) {
        handler->handle(sl_hook_step(process));
        if (!process->hooks.step.missed)
            return true;
        signal = sl_guest_value(process, "signal", "SIGSEGV");
    } else if (!sl_guest_find(process, "trap", name, &signal) || !signal) {
        signal = sl_guest_value(process, "signal", "SIGILL");
    }
    sl_signal_force(process, signal);
    return false;
}
