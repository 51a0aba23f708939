/* What a process may use. The limits are the same on every host. */
#ifndef SIMLOOM_PROCESS_LIMITS_H
#define SIMLOOM_PROCESS_LIMITS_H

#include <stdint.h>

struct sl_process;

void sl_limits_start(struct sl_process *process);

/* One more than the highest descriptor that the guest may open. */
unsigned sl_descriptor_limit(const struct sl_process *process);

/* The bytes of memory that the machine claims to have. */
uint64_t sl_memory_size(const struct sl_process *process);

#endif
