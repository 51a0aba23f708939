#include "system/bus.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "record/recorder.h"
#include "simloom/step.h"
#include "system/guards.h"

/* ---- Devices */

struct sl_device *sl_system_add(struct sl_system *system, const struct sl_device_type *type,
                                const struct sl_device_plan *plan, struct sl_error *error)
{
    struct sl_device **devices =
        reallocarray((void *)system->devices, system->device_count + 1, sizeof(struct sl_device *));
    system->devices = devices ? devices : system->devices;
    struct sl_device *device = devices ? calloc(1, type->size) : NULL;
    if (!device) {
        sl_fail(error, "there is not enough memory for the device %s; free some", plan->name);
        return NULL;
    }
    *device = (struct sl_device){type, plan, system, SL_NEVER, .level = false};
    devices[system->device_count++] = device;
    if (type->interrupt)
        system->controller = device;
    return !type->start || type->start(device, error) ? device : NULL;
}

uint64_t sl_device_time(const struct sl_device *device)
{
    return sl_machine_nanoseconds(device->system->machine);
}

void sl_bus_find_next_due(struct sl_system *system)
{
    system->next_due = SL_NEVER;
    for (size_t i = 0; i < system->device_count; i++)
        if (system->devices[i]->due < system->next_due)
            system->next_due = system->devices[i]->due;
}

void sl_device_schedule(struct sl_device *device, uint64_t time)
{
    struct sl_system *system = device->system;
    device->due = time;
    sl_bus_find_next_due(system);
    if (system->machine->turns.active) {
        sl_turn_hasten_to(system->machine, time);
        system->machine->cpu->requests |= SL_REQUEST_ATTENTION;
    }
}

void sl_bus_expire(struct sl_system *system)
{
    uint64_t now = sl_machine_nanoseconds(system->machine);
    for (size_t i = 0; system->next_due <= now && i < system->device_count; i++) {
        struct sl_device *device = system->devices[i];
        if (device->due > now || device->due == SL_NEVER)
            continue;
        sl_device_schedule(device, SL_NEVER);
        if (device->type->expire)
            device->type->expire(device);
    }
}

void sl_device_interrupt(struct sl_device *device, bool level)
{
    struct sl_device *controller = device->system->controller;
    if (level == device->level)
        return;
    device->level = level;
    if (controller && device->plan->interrupt)
        controller->type->interrupt(controller, device->plan->interrupt, level);
}

void sl_system_warn(const struct sl_system *system, const char *format, ...)
{
    const struct sl_machine_options *options = system->machine->options;
    struct sl_error note;
    int used = system->cluster->count > 1
                   ? snprintf(note.message, sizeof note.message, "node %u: ", system->node)
                   : 0;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(note.message + used, sizeof note.message - used, format, arguments);
    va_end(arguments);
    options->warn(options->context, note.message);
}

/* ---- A core's accesses to them */

static struct sl_device *device_at(const struct sl_system *system, uint64_t physical)
{
    for (size_t i = 0; i < system->device_count; i++)
        if (physical - system->devices[i]->plan->address < system->devices[i]->plan->size)
            return system->devices[i];
    return NULL;
}

bool sl_is_device(const struct sl_cpu *cpu, uint64_t physical, uint64_t size)
{
    const struct sl_device *device = device_at(cpu->machine->system, physical);
    if (!device || size - 1 >= sizeof(uint64_t) || size & (size - 1) || physical % size)
        return false;
    uint64_t offset = physical - device->plan->address;
    return size <= device->plan->size - offset &&
           (!device->type->accepts || device->type->accepts(device, offset, size));
}

/* A core that has dealt with a device has learnt the time, and no other may see an earlier one. */
static void tell_time(const struct sl_system *system)
{
    sl_clock_nanoseconds(system->machine->cpu);
}

uint8_t *sl_bus_read(struct sl_system *system, uint64_t physical, unsigned size)
{
    struct sl_device *device = device_at(system, physical);
    sl_bus_complete(system);
    tell_time(system);
    uint64_t offset = physical - device->plan->address;
    sl_write_host(system->access.bytes, size,
                  device->type->read ? device->type->read(device, offset, size) : 0);
    return system->access.bytes;
}

static uint8_t *defer(struct sl_system *system, struct sl_device *device, uint64_t offset,
                      unsigned size)
{
    sl_bus_complete(system);
    system->access = (struct sl_bus_access){device, offset, size, {0}};
    system->machine->cpu->requests |= SL_REQUEST_ATTENTION;
    return system->access.bytes;
}

uint8_t *sl_bus_write(struct sl_system *system, uint64_t physical, unsigned size)
{
    struct sl_device *device = device_at(system, physical);
    return defer(system, device, physical - device->plan->address, size);
}

void sl_bus_complete(struct sl_system *system)
{
    struct sl_bus_access access = system->access;
    if (!access.writes_to)
        return;
    system->access.writes_to = NULL;
    tell_time(system);
    if (access.writes_to->type->write)
        access.writes_to->type->write(access.writes_to, access.offset, access.size,
                                      sl_read_host(access.bytes, sizeof access.bytes));
}

void sl_system_watch(struct sl_device *device, uint64_t address, unsigned length)
{
    struct sl_system *system = device->system;
    if (!sl_is_memory_range(system, address, length))
        return;
    system->watched = (struct sl_watched_range){device, address, length};
    sl_guard_code(system, address);
}

void sl_bus_notice(struct sl_system *system, uint64_t physical, unsigned size)
{
    const struct sl_watched_range *range = &system->watched;
    uint64_t end = range->address + range->length;
    uint64_t from = physical > range->address ? physical : range->address;
    uint64_t to = physical + size < end ? physical + size : end;
    if (range->device && from < to)
        defer(system, range->device, from - range->address, to - from);
}

/* ---- Their accesses to memory */

bool sl_is_memory_range(const struct sl_system *system, uint64_t address, uint64_t length)
{
    uint64_t offset = address - system->board->memory_base,
             size = system->machine->model->memory_size;
    return offset <= size && length <= size - offset;
}

bool sl_system_peek(struct sl_system *system, uint64_t address, void *bytes, size_t length)
{
    return sl_is_memory_range(system, address, length) &&
           sl_space_peek(system->memory, address, bytes, length);
}

bool sl_system_poke(struct sl_system *system, uint64_t address, const void *bytes, size_t length)
{
    return sl_is_memory_range(system, address, length) &&
           sl_space_poke(system->memory, address, bytes, length);
}

static bool tell_caches(const struct sl_system *system, uint64_t address, size_t length, bool write)
{
    struct sl_machine *machine = system->machine;
    if (sl_is_recorded(machine, machine->mode))
        sl_recorder_note_dma(machine, address, length, write);
    if (length && machine->mode != SL_MODE_FAST)
        machine->model->hierarchy->dma(machine->caches, address, length, write);
    return true;
}

bool sl_dma_read(struct sl_system *system, uint64_t address, void *bytes, size_t length)
{
    return sl_system_peek(system, address, bytes, length) &&
           tell_caches(system, address, length, false);
}

bool sl_dma_write(struct sl_system *system, uint64_t address, const void *bytes, size_t length)
{
    /* The core loses what it would if another core had run, as all the others will. */
    if (system->machine->model->isa->switched)
        system->machine->model->isa->switched(system->machine->cpu);
    return sl_system_poke(system, address, bytes, length) &&
           tell_caches(system, address, length, true);
}
