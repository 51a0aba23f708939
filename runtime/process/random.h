/* A guest's random bytes, which follow from the seed. */
#ifndef SIMLOOM_PROCESS_RANDOM_H
#define SIMLOOM_PROCESS_RANDOM_H

#include <stddef.h>
#include <stdint.h>

struct sl_process;

/* The next bytes of the sequence that the seed determines. */
void sl_random_fill(struct sl_process *process, uint8_t *bytes, size_t length);

#endif
