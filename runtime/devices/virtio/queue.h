/* Split virtqueues (section 2.7). The guest can rewrite a ring at any time, also by the device's
 * own DMA, so a chain is copied out and checked before any of it is used. A ring or a chain that
 * breaks a rule breaks the device. Chains are used in the order in which they were offered. */
#ifndef SIMLOOM_DEVICES_VIRTIO_QUEUE_H
#define SIMLOOM_DEVICES_VIRTIO_QUEUE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct sl_virtio;

enum {
    SL_QUEUE_SIZE = 256 /* at most, of a ring and of a chain */
};

struct sl_queue {
    bool ready; /* only if it is sound */
    uint32_t size;
    uint64_t descriptors, available, used;
    uint16_t next; /* the index of both rings that the device has reached */
};

/* Buffers that lie in memory: first those that the device reads, then those that it writes. */
struct sl_chain {
    struct sl_virtio *virtio;
    struct sl_queue *queue;
    uint16_t head;
    uint64_t readable, writable; /* in bytes; their sum is at most 2^32 */
    unsigned count;
    struct sl_chain_buffer {
        uint64_t address;
        uint32_t length;
    } buffers[SL_QUEUE_SIZE];
};

/* Whether its size is a power of two that the device allows, and its rings lie in memory. */
bool sl_queue_is_sound(const struct sl_virtio *virtio, const struct sl_queue *queue);

/* How many chains wait: at most SL_QUEUE_SIZE, and none unless the device runs. A loop must ask
 * only once, since serving a chain can offer another. */
unsigned sl_queue_waiting(struct sl_virtio *virtio, unsigned queue);

/* Gives the first chain that waits, if there is one. It stays first until it is finished. */
bool sl_queue_first(struct sl_virtio *virtio, unsigned queue, struct sl_chain *chain);

/* OFFSET counts from the first readable byte, or from the first writable one. These break the
 * device and return false if the chain is too short. */
bool sl_chain_read(const struct sl_chain *chain, uint64_t offset, void *bytes, size_t length);
bool sl_chain_write(const struct sl_chain *chain, uint64_t offset, const void *bytes,
                    size_t length);

/* Hands it back to the driver, unless the device has broken. */
void sl_chain_finish(const struct sl_chain *chain, uint32_t written);

#endif
