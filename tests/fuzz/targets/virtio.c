/* An input is what a driver does to the virtio devices of two nodes: a list of actions, each a byte
 * that also chooses the device, and its numbers. Some actions take all the steps of the protocol,
 * so that the others find a device at work. Sections are those of Virtual I/O Device 1.2. */
#include "../fuzz.h"
#include "../runs.h"
#include "devices/virtio/transport.h"
#include "system/bus.h"

enum action {
    START,          /* FEATURES SIZE_SHIFT */
    REQUEST,        /* QUEUE, TYPE SECTOR, COUNT, and each buffer's FLAGS LENGTH */
    WAIT,           /* NANOSECONDS */
    WRITE_REGISTER, /* INDEX VALUE */
    READ_REGISTER,  /* OFFSET SIZE_SHIFT */
    DESCRIBE,       /* QUEUE INDEX ADDRESS LENGTH FLAGS NEXT */
    OFFER,          /* QUEUE HEAD */
    POKE,           /* ADDRESS VALUE */
    ACTIONS,
};

/* Section 4.2.2. */
enum {
    DRIVER_FEATURES = 0x020,
    QUEUE_SELECT = 0x030,
    QUEUE_SIZE = 0x038,
    QUEUE_READY = 0x044,
    QUEUE_NOTIFY = 0x050,
    STATUS = 0x070,
    QUEUE_DESCRIPTORS = 0x080,
    QUEUE_DRIVER = 0x090,
    QUEUE_DEVICE = 0x0a0,
};

enum {
    RUNNING = 15, /* section 2.1 */
    HAS_NEXT = 1,
    DEVICE_WRITES = 2,
    INDIRECT = 4,

    /* A queue's part of memory, and what lies where in it. */
    AREA_SIZE = 0x10000,
    AVAILABLE = 0x4000,
    USED = 0x5000,
    TABLE = 0x8000,
    BUFFERS = 0x9000,

    MOST_ACTIONS = 64,
    LONGEST_CHAIN = 4,
    LONGEST_BUFFER = 1 << 17, /* of a REQUEST; DESCRIBE has any */
};

/* Section 2.7.5. */
struct descriptor {
    uint64_t address;
    uint32_t length;
    uint16_t flags, next;
};

static const struct {
    unsigned node;
    const char *name;
} places[] = {{0, "disk0"}, {0, "ethernet"}, {1, "ethernet"}, {0, "entropy"}, {0, "disk1"}};

#define PLACES (sizeof places / sizeof *places)

struct driver {
    struct sl_device *device;
    uint64_t area;
    uint32_t size;
    uint16_t offered[SL_VIRTIO_MOST_QUEUES], described[SL_VIRTIO_MOST_QUEUES];
};

static void set(const struct driver *driver, unsigned offset, uint32_t value)
{
    driver->device->type->write(driver->device, offset, sizeof value, value);
}

static void poke(const struct driver *driver, uint64_t address, const void *bytes, size_t size)
{
    sl_system_poke(driver->device->system, address, bytes, size);
}

static uint64_t area_of(const struct driver *driver, unsigned queue)
{
    return driver->area + (uint64_t)queue * AREA_SIZE;
}

/* Most are in the driver's own area, or at the end of memory. */
static uint64_t take_address(const struct driver *driver, struct fuzz_input *input)
{
    const struct sl_model *model = driver->device->system->machine->model;
    uint64_t bases[] = {driver->area, driver->area + TABLE, sl_memory_top(model) - 128, 0};
    uint64_t base = bases[fuzz_take(input, 1) % (sizeof bases / sizeof *bases)];
    return base + fuzz_take_number(input);
}

static void start(struct driver *driver, struct fuzz_input *input)
{
    set(driver, STATUS, 0);
    set(driver, DRIVER_FEATURES, fuzz_take_number(input));
    *driver = (struct driver){
        .device = driver->device, .area = driver->area, .size = 1024 >> fuzz_take(input, 1) % 11};
    for (unsigned queue = 0; queue < SL_VIRTIO_MOST_QUEUES; queue++) {
        uint64_t area = area_of(driver, queue);
        poke(driver, area + AVAILABLE, &(uint32_t){0}, sizeof(uint32_t));
        set(driver, QUEUE_SELECT, queue);
        set(driver, QUEUE_SIZE, driver->size);
        set(driver, QUEUE_DESCRIPTORS, area);
        set(driver, QUEUE_DRIVER, area + AVAILABLE);
        set(driver, QUEUE_DEVICE, area + USED);
        set(driver, QUEUE_READY, true);
    }
    set(driver, STATUS, RUNNING);
}

static void offer(struct driver *driver, unsigned queue, uint16_t head)
{
    uint64_t index = area_of(driver, queue) + AVAILABLE + sizeof head;
    poke(driver, index + sizeof head * (1 + driver->offered[queue]++ % driver->size), &head,
         sizeof head);
    poke(driver, index, &driver->offered[queue], sizeof head);
    set(driver, QUEUE_NOTIFY, queue);
}

static void describe(const struct driver *driver, uint64_t table, unsigned index,
                     struct descriptor descriptor)
{
    poke(driver, table + index * sizeof descriptor, &descriptor, sizeof descriptor);
}

/* The first buffer starts with the header of a block request, which is also the start of a frame.
 */
static void request(struct driver *driver, unsigned queue, struct fuzz_input *input)
{
    uint64_t area = area_of(driver, queue), header[4] = {fuzz_take_number(input)};
    header[2] = header[1] = fuzz_take_number(input);
    unsigned shape = fuzz_take(input, 1), count = shape % LONGEST_CHAIN + 1;
    bool is_indirect = shape / LONGEST_CHAIN % 2;
    uint16_t head = driver->described[queue] % driver->size;
    uint64_t address = area + BUFFERS + head * sizeof header;
    poke(driver, address, header, sizeof header);
    for (unsigned i = 0; i < count; i++) {
        uint16_t flags = (fuzz_take(input, 1) & DEVICE_WRITES) | (i + 1 < count ? HAS_NEXT : 0);
        uint32_t length = fuzz_take_number(input) % LONGEST_BUFFER;
        unsigned index = is_indirect ? i : (head + i) % driver->size;
        describe(driver, is_indirect ? area + TABLE : area, index,
                 (struct descriptor){address, length, flags, (index + 1) % driver->size});
        address += length;
    }
    if (is_indirect)
        describe(driver, area, head,
                 (struct descriptor){area + TABLE, count * sizeof(struct descriptor), INDIRECT, 0});
    driver->described[queue] += count;
    offer(driver, queue, head);
}

static void let_time_pass(struct sl_machine *first, uint32_t nanoseconds)
{
    for (unsigned node = 0; node < sl_machine_node_count(first); node++) {
        struct sl_machine *machine = sl_machine_node(first, node);
        sl_machine_idle_until(machine, sl_machine_nanoseconds(machine) + nanoseconds);
        sl_bus_expire(machine->system);
    }
}

static void read_register(struct sl_device *device, struct fuzz_input *input)
{
    uint64_t offset = fuzz_take_number(input) % device->plan->size;
    unsigned size = 1 << fuzz_take(input, 1) % 4;
    if (device->type->accepts(device, offset, size))
        device->type->read(device, offset, size);
}

static void act_on_queue(struct driver *driver, enum action action, struct fuzz_input *input)
{
    unsigned queue = fuzz_take(input, 1) % SL_VIRTIO_MOST_QUEUES;
    if (action == REQUEST) {
        request(driver, queue, input);
    } else if (action == OFFER) {
        offer(driver, queue, fuzz_take_number(input));
    } else {
        unsigned index = fuzz_take(input, 1);
        struct descriptor descriptor = {.address = take_address(driver, input)};
        descriptor.length = fuzz_take_number(input);
        descriptor.flags = fuzz_take(input, 1);
        descriptor.next = fuzz_take_number(input);
        describe(driver, area_of(driver, queue), index, descriptor);
    }
}

static void act(struct driver *driver, enum action action, struct fuzz_input *input)
{
    if (action == START) {
        start(driver, input);
    } else if (action == WAIT) {
        let_time_pass(driver->device->system->cluster->nodes[0], fuzz_take_number(input));
    } else if (action == WRITE_REGISTER) {
        unsigned offset = fuzz_take(input, 1) * sizeof(uint32_t);
        set(driver, offset, fuzz_take_number(input));
    } else if (action == READ_REGISTER) {
        read_register(driver->device, input);
    } else if (action == POKE) {
        uint64_t address = take_address(driver, input);
        poke(driver, address, &(uint64_t){fuzz_take_number(input)}, sizeof(uint64_t));
    } else {
        act_on_queue(driver, action, input);
    }
}

static struct driver find_driver(struct sl_machine *machine, size_t place)
{
    const struct sl_system *system = sl_machine_node(machine, places[place].node)->system;
    struct sl_device **device = system->devices;
    while (strcmp((*device)->plan->name, places[place].name) != 0)
        device++;
    uint64_t area = system->board->memory_base + (place + 1) * 4 * AREA_SIZE;
    return (struct driver){.device = *device, .area = area, .size = 1};
}

static void run(struct fuzz_input input)
{
    struct fuzz_run run;
    char *mode = fuzz_take(&input, 1) % 8 == 7 ? "--mode=inorder" : "--mode=fast";
    FUZZ_REQUIRE(
        fuzz_run_start(&run, FUZZ_COMPLETE, FUZZ_ARGUMENTS("--disk=cell/disk", mode, "idle")));
    struct driver drivers[PLACES];
    for (size_t place = 0; place < PLACES; place++)
        drivers[place] = find_driver(run.session.machine, place);
    for (unsigned count = 0; input.size && count < MOST_ACTIONS; count++) {
        unsigned choice = fuzz_take(&input, 1);
        act(&drivers[choice / ACTIONS % PLACES], choice % ACTIONS, &input);
    }
    let_time_pass(run.session.machine, UINT32_MAX);
    fuzz_run_finish(&run, 0);
    fuzz_run_end(&run);
}

const struct fuzz_target fuzz_virtio = {.name = "virtio", .run = run};
