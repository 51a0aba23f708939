/* Signals, by the guest's numbers: their dispositions, the mask, and their default actions.
 * Handlers are recorded but not run. */
#ifndef SIMLOOM_PROCESS_SIGNALS_H
#define SIMLOOM_PROCESS_SIGNALS_H

#include <stdbool.h>
#include <stdint.h>

struct sl_process;

enum {
    SL_SIGNAL_LIMIT = 128, /* the most that any Linux has */
};

/* Bit N - 1 stands for signal N. */
typedef unsigned __int128 sl_signal_set;

struct sl_signal_action {
    uint64_t handler, flags, restorer;
    sl_signal_set mask;
};

struct sl_signals {
    struct sl_signal_action actions[SL_SIGNAL_LIMIT + 1];
    sl_signal_set blocked, pending;
    uint64_t stack, stack_size; /* the alternate stack; its size is 0 if there is none */
};

/* Makes the signal called NAME pending. */
void sl_signal_raise(struct sl_process *process, const char *name);

/* Whether that signal would end a wait: it is neither blocked nor ignored. */
bool sl_signal_interrupts(const struct sl_process *process, const char *name);

/* Acts on the pending signals that are not blocked. */
void sl_signals_deliver(struct sl_process *process);

/* Kills the process with the guest's SIGNAL, as a fault does, whatever its mask and disposition. */
void sl_signal_force(struct sl_process *process, uint64_t signal);

#endif
