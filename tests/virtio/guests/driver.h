/* A polling virtio driver for bare-metal guests on QEMU's `virt` board, from Virtual I/O
 * Device 1.2. It also gives the C library its output and its exit. */
#ifndef DRIVER_H
#define DRIVER_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))
#define VERSION_1 (UINT64_C(1) << 32)
#define INDIRECT_DESCRIPTORS (UINT64_C(1) << 28)

/* Section 4.2.2, as indices of words. */
enum {
    MAGIC_VALUE = 0x000 / 4,
    DEVICE_VERSION = 0x004 / 4,
    DEVICE_ID = 0x008 / 4,
    DRIVER_FEATURES = 0x020 / 4,
    DRIVER_FEATURES_SELECT = 0x024 / 4,
    QUEUE_SELECT = 0x030 / 4,
    QUEUE_SIZE = 0x038 / 4,
    QUEUE_READY = 0x044 / 4,
    QUEUE_NOTIFY = 0x050 / 4,
    INTERRUPT_STATUS = 0x060 / 4,
    INTERRUPT_ACKNOWLEDGE = 0x064 / 4,
    STATUS = 0x070 / 4,
    QUEUE_DESCRIPTORS = 0x080 / 4,
    QUEUE_DRIVER = 0x090 / 4,
    QUEUE_DEVICE = 0x0a0 / 4,
    CONFIG = 0x100 / 4,
};

enum {
    FIRST_SLOT = 0x10001000,
    SLOT_SIZE = 0x1000,
    SLOTS = 8,

    NETWORK = 1,
    BLOCK = 2,
    ENTROPY = 4,

    ACKNOWLEDGED = 1 | 2,
    DRIVER_OK = 4,
    FEATURES_OK = 8,
    NEEDS_RESET = 64,

    NEXT = 1,
    WRITE = 2,
    INDIRECT = 4,

    RING_SIZE = 64,
    SECTOR = 512,
    BLOCK_READ = 0,
    BLOCK_WRITE = 1,
    BLOCK_FLUSH = 4,
    NETWORK_HEADER = 12,
    LONGEST_FRAME = 1518, /* with a VLAN tag */
};

struct descriptor {
    uint64_t address;
    uint32_t length;
    uint16_t flags, next;
};

struct queue {
    _Alignas(16) struct descriptor table[RING_SIZE];
    struct {
        uint16_t flags, index, ring[RING_SIZE], event;
    } available;
    volatile struct {
        uint16_t flags, index;
        struct {
            uint32_t head, length;
        } ring[RING_SIZE];
        uint16_t event;
    } used;
    uint16_t next_free, collected;
};

struct device {
    volatile uint32_t *registers;
    struct queue queues[2];
};

struct block_header {
    uint32_t type, reserved;
    uint64_t sector;
};

static inline struct descriptor in(const volatile void *bytes, uint32_t length)
{
    return (struct descriptor){(uintptr_t)bytes, length, WRITE, 0};
}

static inline struct descriptor out(const void *bytes, uint32_t length)
{
    return (struct descriptor){(uintptr_t)bytes, length, 0, 0};
}

/* A list of descriptors as two arguments. */
#define CHAIN(...)                                                                                 \
    (struct descriptor[]){__VA_ARGS__}, COUNT_OF(((struct descriptor[]){__VA_ARGS__}))

uint64_t microseconds(void);
void pause_for(uint64_t duration);

/* Finds the device of that type which has SKIPPED others before it. */
bool find(struct device *device, uint32_t type, unsigned skipped);

/* The steps of section 3.1.1, and all of them. The first resets the device. */
bool negotiate(struct device *device, uint64_t features);
void place_queue(struct device *device, unsigned queue, uint32_t size, uint64_t descriptors,
                 uint64_t available, uint64_t used);
void start(struct device *device);

/* Descriptors are reused in turn, so at most RING_SIZE may be in flight. `offer` links them. */
void offer(struct device *device, unsigned queue, const struct descriptor *chain, unsigned count);
void publish(struct device *device, unsigned queue, uint16_t head);
void notify(struct device *device, unsigned queue);

/* The length of the next used chain, or -1 if there is none yet; or if the device has broken. */
long collect(struct device *device, unsigned queue);
long await(struct device *device, unsigned queue);

/* These wait. The first returns the status, and the last the frame's length, or -1 at DEADLINE. */
int block_request(struct device *device, uint32_t type, uint64_t sector, void *data,
                  uint32_t length);
void send_frame(struct device *device, const void *frame, uint32_t length);
long receive_frame(struct device *device, void *frame, uint64_t deadline);

void read_address(struct device *device, uint8_t address[6]);

#endif
