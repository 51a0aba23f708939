/* SiFive's core-local interruptor (FU540-C000 manual, chapter 9): a timer for all cores, and a
 * compare register and a software interrupt for each. */
#include "devices/common.h"
#include "devices/tree.h"
#include "snapshot/archive.h"

enum {
    SOFTWARE = 0x0000, /* 4 bytes for each core */
    COMPARE = 0x4000,  /* 8 bytes for each core */
    TIME = 0xbff8,
};

/* The order of `core_lines`. */
enum {
    SOFTWARE_LINE,
    TIMER_LINE,
};

struct clint {
    struct sl_device device;
    uint64_t compare[SL_MAX_CORES];
    uint64_t software; /* a bit for each core */
};

static unsigned cores_of(const struct sl_device *device)
{
    return device->system->machine->model->cores;
}

static uint64_t ticks_since_start(const struct sl_device *device)
{
    return sl_device_time(device) / device->plan->tick;
}

/* Sets each timer line, and asks to be called when the next one is to change. A line falls by
 * itself when the time wraps around. */
static void compare_all(struct sl_device *device)
{
    const struct clint *clint = (struct clint *)device;
    uint64_t elapsed = ticks_since_start(device), now = elapsed + device->system->tick_offset;
    uint64_t nearest = UINT64_MAX, due;
    for (unsigned core = 0; core < cores_of(device); core++) {
        bool reached = now >= clint->compare[core];
        sl_system_set_line(device->system, core, device->plan->core_lines[TIMER_LINE], reached);
        uint64_t left = (reached ? 0 : clint->compare[core]) - now;
        if (clint->compare[core] && left < nearest)
            nearest = left;
    }
    bool never = __builtin_add_overflow(elapsed, nearest, &due) ||
                 __builtin_mul_overflow(due, device->plan->tick, &due) || due > INT64_MAX;
    sl_device_schedule(device, never ? SL_NEVER : due);
}

static bool start(struct sl_device *device, struct sl_error *error)
{
    (void)error;
    if (!device->system->restoring)
        compare_all(device);
    return true;
}

static bool accepts(const struct sl_device *device, uint64_t offset, unsigned size)
{
    (void)device;
    return offset % size == 0 && offset < TIME + 8 &&
           (size == 4 || (size == 8 && offset >= COMPARE));
}

static uint64_t read_register(struct sl_device *device, uint64_t offset, unsigned size)
{
    const struct clint *clint = (struct clint *)device;
    if (offset < COMPARE)
        return offset / 4 < cores_of(device) && clint->software >> offset / 4 & 1;
    uint64_t core = (offset - COMPARE) / 8, whole = 0;
    if (offset >= TIME)
        whole = ticks_since_start(device) + device->system->tick_offset;
    else if (core < cores_of(device))
        whole = clint->compare[core];
    return size == 8 ? whole : (uint32_t)(whole >> 8 * (offset % 8));
}

static void write_register(struct sl_device *device, uint64_t offset, unsigned size, uint64_t value)
{
    struct clint *clint = (struct clint *)device;
    struct sl_system *system = device->system;
    uint64_t core = offset < COMPARE ? (offset - SOFTWARE) / 4 : (offset - COMPARE) / 8;
    if (offset >= TIME) {
        uint64_t elapsed = ticks_since_start(device);
        system->tick_offset =
            sl_replace_bytes(elapsed + system->tick_offset, offset % 8, size, value) - elapsed;
        compare_all(device);
    } else if (core < cores_of(device) && offset >= COMPARE) {
        clint->compare[core] = sl_replace_bytes(clint->compare[core], offset % 8, size, value);
        compare_all(device);
    } else if (core < cores_of(device)) {
        clint->software = (clint->software & ~(UINT64_C(1) << core)) | (value & 1) << core;
        sl_system_set_line(system, core, device->plan->core_lines[SOFTWARE_LINE], value & 1);
    }
}

static void describe(const struct sl_device *device, struct sl_tree *tree)
{
    sl_tree_begin_device(tree, device, "timer", "sifive,clint0");
    sl_tree_core_lines(tree, device);
    sl_tree_end(tree);
}

static void keep(struct sl_device *device, struct sl_archive *archive)
{
    struct clint *clint = (struct clint *)device;
    SL_KEEP(archive, clint, software);
    for (unsigned core = 0; core < cores_of(device); core++)
        SL_KEEP(archive, clint, compare[core]);
}

const struct sl_device_type sl_clint = {
    .model = "clint",
    .size = sizeof(struct clint),
    .start = start,
    .accepts = accepts,
    .read = read_register,
    .write = write_register,
    .expire = compare_all,
    .describe = describe,
    .keep = keep,
};
