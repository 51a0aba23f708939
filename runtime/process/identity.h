/* Who the process is and what machine it finds itself on: ids, limits and randomness. All but the
 * user and groups, which decide its file rights, are the same on every host. */
#ifndef SIMLOOM_PROCESS_IDENTITY_H
#define SIMLOOM_PROCESS_IDENTITY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/resource.h>

struct sl_process;

enum {
    SL_PROCESS_ID = 1000, /* also of its thread, its group and its session */
    SL_PARENT_ID = 999,
    SL_NAME_SIZE = 16,
};

struct sl_identity {
    char name[SL_NAME_SIZE];
    struct rlimit limits[RLIM_NLIMITS]; /* by the host's numbers */
    uint64_t random_state;
};

void sl_identity_start(struct sl_process *process);

/* Whether ID, where 0 means the caller, names this process. */
bool sl_is_own_id(uint64_t id);

/* One more than the highest descriptor that the guest may open. */
unsigned sl_descriptor_limit(const struct sl_process *process);

/* The bytes of memory that the machine claims to have. */
uint64_t sl_memory_size(const struct sl_process *process);

/* The next bytes of the sequence that the seed determines. */
void sl_random_fill(struct sl_process *process, uint8_t *bytes, size_t length);

#endif
