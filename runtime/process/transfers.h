/* Reading and writing, for the calls of other files that do so in their own manner. */
#ifndef SIMLOOM_PROCESS_TRANSFERS_H
#define SIMLOOM_PROCESS_TRANSFERS_H

#include <stdbool.h>
#include <stdint.h>

#include "simloom/page.h"

struct sl_file;
struct sl_process;

#define SL_LONGEST_TRANSFER ((uint64_t)INT32_MAX & ~SL_PAGE_MASK) /* as in read(2) */

enum sl_transfer_manner {
    SL_TRANSFER_VECTOR = 1,
    SL_TRANSFER_NO_WAIT = 2,
    SL_TRANSFER_NO_SIGNAL = 4,
    SL_TRANSFER_WHOLE = 8, /* a read waits for all of its bytes */
};

/* ARGUMENT is that of read or write, and MANNER a set of the above. */
int64_t sl_transfer(struct sl_process *process, const uint64_t *argument, bool writes,
                    unsigned manner);

/* What a call gives whose first write to FILE has given FAILURE. It may wait, or raise SIGPIPE. */
int64_t sl_transfer_refused(struct sl_process *process, struct sl_file *file, int64_t failure);

#endif
