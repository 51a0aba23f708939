/* Breaks the rules for drivers one at a time, and prints what the device makes of each. Then it
 * breaks them at random, and at last shows that the devices still work. Memory ends at MEMORY_END,
 * and the disk is that of disk.c, made longer. */
#include "driver.h"

#ifndef MEMORY_END
#define MEMORY_END UINT64_C(0x88000000)
#endif
#define MEMORY_START UINT64_C(0x80000000)
#define UART UINT64_C(0x10000000)
#define POWER UINT64_C(0x100000)
#define SPARE (MEMORY_END - (64 << 20)) /* nothing of this program lies beyond */

enum {
    TRIALS = 4000,
    SETTLING = 60, /* microseconds, in which a disk completes a request */
    ARENA_SIZE = 1 << 16,
};

static struct device disk, network, entropy;
static struct block_header header;
static char data[4 * SECTOR];
static volatile uint8_t status;

/* ---- Chosen cases */

static void outcome(const char *name, struct device *device, unsigned queue)
{
    status = UINT8_MAX;
    notify(device, queue);
    long length = await(device, queue);
    if (length < 0)
        printf("%s: needs reset, interrupt %u\n", name,
               (unsigned)device->registers[INTERRUPT_STATUS]);
    else if (device == &disk)
        printf("%s: status %d\n", name, status);
    else
        printf("%s: used %ld\n", name, length);
    start(device);
    header = (struct block_header){0};
}

static void attempt(const char *name, struct device *device, const struct descriptor *chain,
                    unsigned count)
{
    unsigned queue = device == &network;
    offer(device, queue, chain, count);
    outcome(name, device, queue);
}

static void request(const char *name, uint64_t address, uint32_t length, uint16_t flags)
{
    attempt(name, &disk,
            CHAIN(out(&header, sizeof header), {address, length, flags, 0}, in(&status, 1)));
}

static void bad_buffers(void)
{
    request("a buffer at the end of memory", MEMORY_END - SECTOR, SECTOR, WRITE);
    request("a buffer across the end of memory", MEMORY_END - SECTOR + 1, SECTOR, WRITE);
    request("a buffer across the start of memory", MEMORY_START - 1, SECTOR, WRITE);
    request("a buffer that wraps around", -UINT64_C(256), SECTOR, WRITE);
    request("a buffer of 4 GiB", SPARE, UINT32_MAX, WRITE);
    request("a buffer at the UART", UART, SECTOR, WRITE);
    request("a buffer at the device itself", (uintptr_t)disk.registers, SECTOR, WRITE);
}

static void bad_requests(void)
{
    request("a read into a readable buffer", (uintptr_t)data, SECTOR, 0);
    header.type = BLOCK_WRITE;
    request("a write from a writable buffer", (uintptr_t)data, SECTOR, WRITE);
    request("a part of a sector", (uintptr_t)data, SECTOR - 1, WRITE);
    header.sector = UINT64_MAX;
    request("the last sector that can be named", (uintptr_t)data, 2 * SECTOR, WRITE);
    header.sector = UINT64_C(1) << 55;
    request("a sector whose offset overflows", (uintptr_t)data, SECTOR, WRITE);
    request("a request of 48 MiB", SPARE, 48 << 20, WRITE);
    attempt("a short header", &disk, CHAIN(out(&header, sizeof header - 1), in(&status, 1)));
    attempt("no status", &disk, CHAIN(out(&header, sizeof header)));
    attempt("readable after writable", &disk, CHAIN(in(&status, 1), out(&header, sizeof header)));
}

static void bad_chains(void)
{
    static struct descriptor table[1000];
    struct descriptor first = {(uintptr_t)&header, sizeof header, NEXT, 0};
    attempt("a loop", &disk, &first, 1);
    attempt("a loop of empty buffers", &disk, CHAIN({0, 0, NEXT, 0}));
    first.next = RING_SIZE;
    attempt("a link beyond the table", &disk, &first, 1);
    publish(&disk, 0, RING_SIZE);
    outcome("a head beyond the table", &disk, 0);
    offer(&disk, 0, CHAIN(out(&header, sizeof header), in(&status, 1)));
    disk.queues[0].available.index = RING_SIZE + 1;
    outcome("more chains than the ring holds", &disk, 0);

    struct descriptor indirect = {(uintptr_t)table, 2 * sizeof *table, INDIRECT, 0};
    table[0] = indirect;
    attempt("a table that holds itself", &disk, &indirect, 1);
    table[0] = (struct descriptor){(uintptr_t)&header, sizeof header, NEXT, 1};
    table[1] = in(&status, 1);
    attempt("a good table", &disk, &indirect, 1);
    attempt("a table with a successor", &disk, CHAIN(indirect, in(&status, 1)));
    attempt("an empty table", &disk, CHAIN({(uintptr_t)table, 0, INDIRECT, 0}));
    attempt("a ragged table", &disk, CHAIN({(uintptr_t)table, 33, INDIRECT, 0}));
    attempt("a table outside memory", &disk, CHAIN({POWER, 32, INDIRECT, 0}));

    indirect.length = sizeof table;
    for (unsigned i = 1; i < COUNT_OF(table); i++)
        table[i] = (struct descriptor){SPARE, 1, WRITE | NEXT, i + 1};
    table[COUNT_OF(table) - 1].flags = WRITE;
    attempt("a chain of 1000 buffers", &disk, &indirect, 1);
    for (unsigned i = 1; i <= 64; i++)
        table[i].length = 64 << 20;
    table[65].flags = WRITE;
    attempt("lengths whose sum overflows", &disk, &indirect, 1);

    /* Section 2.7.5.2 forbids only what is longer. */
    table[0] = (struct descriptor){SPARE, 64 << 20, WRITE | NEXT, 1};
    table[63].flags = WRITE;
    attempt("a chain of just 2^32 bytes", &entropy, &indirect, 1);
}

static void bad_queue(const char *name, uint32_t size, uint64_t used)
{
    negotiate(&disk, VERSION_1);
    place_queue(&disk, 0, size, SPARE, SPARE, used);
    printf("%s: %s\n", name, disk.registers[STATUS] & NEEDS_RESET ? "needs reset" : "accepted");
}

static void bad_queues(void)
{
    bad_queue("a queue of 0", 0, SPARE);
    bad_queue("a queue of 3", 3, SPARE);
    bad_queue("a queue of 2^31", UINT32_C(1) << 31, SPARE);
    bad_queue("a ring across the end of memory", 4, MEMORY_END - 32);
    bad_queue("a ring at the power switch", 4, POWER);
    printf("a feature that is not offered: %s\n",
           negotiate(&disk, VERSION_1 | UINT64_C(1) << 63) ? "accepted" : "refused");

    start(&disk);
    disk.registers[QUEUE_SIZE] = 0;
    request("resizing a ready queue", (uintptr_t)data, SECTOR, WRITE);

    /* With the used ring over the available one, a chain that is finished could offer more. */
    struct queue *queue = &entropy.queues[0];
    negotiate(&entropy, VERSION_1);
    queue->table[0] = in(&queue->available, sizeof queue->available);
    publish(&entropy, 0, 0);
    place_queue(&entropy, 0, 8, (uintptr_t)queue->table, (uintptr_t)&queue->available,
                (uintptr_t)&queue->available);
    entropy.registers[STATUS] = ACKNOWLEDGED | FEATURES_OK | DRIVER_OK;
    notify(&entropy, 0);
    printf("rings that overlap their buffer: index %u\n", queue->available.index);
    start(&entropy);
}

/* The trap leads to the instruction after the load. */
static void bad_access(void)
{
    unsigned long cause;
    __asm__ volatile("la %0, 1f\n"
                     "csrw mtvec, %0\n"
                     "csrw mcause, zero\n"
                     "lb %0, 0(%1)\n"
                     ".balign 4\n"
                     "1: csrr %0, mcause\n"
                     "csrw mtvec, zero"
                     : "=&r"(cause)
                     : "r"(disk.registers));
    printf("a byte of a register: cause %lu\n", cause);
}

static void bad_packets(void)
{
    attempt("a frame with no header", &network, CHAIN(out(data, NETWORK_HEADER - 1)));
    attempt("an empty frame", &network, CHAIN(out(data, NETWORK_HEADER)));
    attempt("a frame of 48 MiB", &network, CHAIN({SPARE, 48 << 20, 0, 0}));
    attempt("a writable frame", &network, CHAIN(out(data, 100), in(data, 100)));
    attempt("readable entropy", &entropy, CHAIN(out(data, 8)));
    attempt("48 MiB of entropy", &entropy, CHAIN({SPARE, 48 << 20, WRITE, 0}));
}

/* ---- Random cases, in an arena at the end of memory that also holds the rings */

static uint64_t draw(uint64_t bound)
{
    static uint64_t state = 1;
    state ^= state << 13;
    state ^= state >> 7;
    state ^= state << 17;
    return state % bound;
}

static bool rarely(void)
{
    return draw(24) == 0;
}

static uint64_t any_address(void)
{
    static const uint64_t outside[] = {0,
                                       UART,
                                       POWER,
                                       FIRST_SLOT,
                                       MEMORY_END,
                                       UINT64_C(1) << 63,
                                       UINT64_MAX,
                                       UINT64_MAX - 4095,
                                       MEMORY_END << 1};
    return rarely() ? outside[draw(COUNT_OF(outside))] - draw(2) * draw(64)
                    : MEMORY_END - ARENA_SIZE + draw(ARENA_SIZE);
}

static uint32_t any_length(void)
{
    static const uint32_t odd[] = {0, 1, 15, 1530, 1531, 4097, INT32_MAX, UINT32_MAX};
    return rarely() ? odd[draw(COUNT_OF(odd))] : (uint32_t)SECTOR << draw(2);
}

static bool fits(uint64_t address, size_t length)
{
    return address >= MEMORY_END - ARENA_SIZE && address <= MEMORY_END - length;
}

static void plant(uint64_t address, const void *bytes, size_t length)
{
    if (fits(address, length))
        memcpy((void *)address, bytes, length);
}

/* A chain that is nearly right for the device, so that mistakes are met at every depth. */
static void plant_chain(uint64_t table, uint16_t head, struct device *device, unsigned queue)
{
    bool writes = device == &disk ? draw(2) : queue == 0;
    unsigned count = device == &disk ? 3 + draw(2) : 1 + draw(2);
    if (draw(4) == 0) {
        struct descriptor indirect = {any_address(), rarely() ? any_length() : 64, INDIRECT, 0};
        plant(table + head * sizeof indirect, &indirect, sizeof indirect);
        table = indirect.address;
        head = 0;
    }
    for (unsigned i = 0; i < count; i++) {
        struct descriptor next = {any_address(), any_length(), writes ? WRITE : 0, head + i + 1};
        if (device == &disk && i == 0) {
            struct block_header any = {rarely() ? draw(16) : !writes, 0,
                                       rarely() ? draw(UINT64_MAX) : 1 + draw(4096)};
            plant(next.address, &any, sizeof any);
            next = (struct descriptor){next.address, sizeof any, 0, next.next};
        } else if (device == &disk && i == count - 1) {
            next = (struct descriptor){next.address, 1, WRITE, 0};
        } else if (device == &network && i == 0) {
            plant(next.address + NETWORK_HEADER, "\xff\xff\xff\xff\xff\xff", 6);
        }
        next.flags = rarely() ? draw(8) : next.flags | (i + 1 < count ? NEXT : 0);
        next.next = rarely() ? draw(20) : next.next;
        plant(table + (head + i) * sizeof next, &next, sizeof next);
    }
}

/* Returns whether the device put up with it. */
static bool trial(struct device *device)
{
    negotiate(device, rarely() ? draw(UINT64_MAX) : VERSION_1);
    for (unsigned queue = 0; queue < (device == &network ? 2 : 1); queue++) {
        uint64_t table = any_address(), available = rarely() ? table : any_address();
        uint16_t ring[] = {draw(2), rarely() ? draw(UINT16_MAX) : 1 + draw(2), 0, 4};
        plant_chain(table, ring[2], device, queue);
        plant_chain(table, ring[3], device, queue);
        plant(available, ring, sizeof ring);
        place_queue(device, queue, rarely() ? any_length() : 8U << draw(6), table, available,
                    rarely() ? available : any_address());
    }
    device->registers[STATUS] = ACKNOWLEDGED | FEATURES_OK | DRIVER_OK;
    while (draw(3) == 0) {
        volatile uint32_t *any = &device->registers[draw(2 * CONFIG)];
        if (draw(2))
            *any = draw(2) ? draw(4) : draw(UINT32_MAX) | UINT32_C(3) << 30;
        else
            (void)*any;
        notify(device, draw(3));
    }
    if (device == &disk)
        pause_for(SETTLING);
    return !(device->registers[STATUS] & NEEDS_RESET);
}

int main(void)
{
    struct device *devices[] = {&network, &disk, &entropy};
    for (unsigned i = 0; i < COUNT_OF(devices); i++) {
        find(devices[i], 1 << i, 0);
        start(devices[i]);
    }
    uint8_t address[6];
    read_address(&network, address);
    bool speaks = address[5] == 1;
    if (speaks) {
        bad_buffers();
        bad_requests();
        bad_chains();
        bad_queues();
        bad_access();
        bad_packets();
    }

    unsigned tolerated[COUNT_OF(devices)] = {0};
    for (unsigned i = 0; i < TRIALS * COUNT_OF(devices); i++)
        tolerated[i % COUNT_OF(devices)] += trial(devices[i % COUNT_OF(devices)]);
    if (!speaks)
        return 0;
    for (unsigned i = 0; i < COUNT_OF(devices); i++) {
        bool is_mixed = tolerated[i] > TRIALS / 10 && tolerated[i] < TRIALS - TRIALS / 10;
        printf("random trials of device %u: %s\n", 1U << i, is_mixed ? "mixed" : "one-sided");
        start(devices[i]);
    }
    request("a good request afterwards", (uintptr_t)data, SECTOR, WRITE);
}
