#include "record/history.h"

#define GROWTH 4 /* from one scale to the next */

void sl_epochs_turn(struct sl_epochs *epochs, uint64_t now)
{
    uint32_t length = SL_SHORTEST_EPOCH;
    for (unsigned scale = 0; scale < SL_SCALES && epochs->blocks[scale] >= length; scale++) {
        epochs->after[scale] = now;
        epochs->blocks[scale] = 0;
        length *= GROWTH;
    }
}
