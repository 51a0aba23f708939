/* The accesses before the last. A lower cache sees a line only when the ones above miss it, so its
 * contents depend on more than each block's last access.
 *
 * A core's accesses are divided into epochs, at several scales. An epoch ends when it has touched a
 * number of blocks, which is four times greater at each scale than at the one before. A block's
 * last access in an epoch is kept when the block is next touched, in the ring of the longest epoch
 * that it was the last of. So the record is detailed near its end, and reaches far back. */
#ifndef SIMLOOM_RECORD_HISTORY_H
#define SIMLOOM_RECORD_HISTORY_H

#include <stdint.h>

enum {
    SL_SCALES = 4,
    SL_SHORTEST_EPOCH = 1024, /* in blocks: about what a core's first levels hold */
    SL_RING_SIZE = 1 << 16,

    /* A block that has been away for an epoch of this scale has missed far down, so its return is
     * kept too. */
    SL_SCALE_OF_RETURNS = 2,
};

/* An access: a time, and the place that it had in the Memory Timestamp Record. */
struct sl_mtr_event {
    uint64_t time;
    uint32_t page;
    uint32_t slot : 12;
    uint32_t home : 20; /* only in a list of events: an enum sl_mtr_home */
};

struct sl_mtr_ring {
    uint64_t count, seen; /* of all that it has taken, and of those before the caches' last look */
    struct sl_mtr_event events[SL_RING_SIZE];
};

/* Of one core, by scale. */
struct sl_epochs {
    uint64_t after[SL_SCALES]; /* the last time before the current one */
    uint32_t blocks[SL_SCALES];
};

/* Ends those that are full, after time NOW. An epoch never outlasts a longer one. It must
 * not be inline: GCC 12 then has its caller go on with the old counts. */
void sl_epochs_turn(struct sl_epochs *epochs, uint64_t now);

/* Counts a block that is new to the shortest epoch, and was last touched at LATEST. Gives the
 * greatest scale at which it is new. */
static inline unsigned sl_epochs_admit(struct sl_epochs *epochs, uint64_t latest)
{
    unsigned scale = 0;
    epochs->blocks[0]++;
    while (scale + 1 < SL_SCALES && latest <= epochs->after[scale + 1])
        epochs->blocks[++scale]++;
    return scale;
}

static inline void sl_mtr_ring_add(struct sl_mtr_ring *ring, struct sl_mtr_event event)
{
    ring->events[ring->count++ % SL_RING_SIZE] = event;
}

/* The count before the oldest that it still has. */
static inline uint64_t sl_mtr_ring_start(const struct sl_mtr_ring *ring)
{
    return ring->count > SL_RING_SIZE ? ring->count - SL_RING_SIZE : 0;
}

#endif
