#include "devices/common.h"

#include <inttypes.h>

struct sl_device *sl_device_find(const struct sl_system *system, const struct sl_device_type *type)
{
    for (size_t i = 0; i < system->device_count; i++)
        if (system->devices[i]->type == type)
            return system->devices[i];
    return NULL;
}

bool sl_accepts_words(const struct sl_device *device, uint64_t offset, unsigned size)
{
    (void)device;
    return size == 4 && offset % 4 == 0;
}

uint64_t sl_replace_bytes(uint64_t whole, unsigned offset, unsigned size, uint64_t value)
{
    uint64_t mask = UINT64_MAX >> (64 - 8 * size) << 8 * offset;
    return (whole & ~mask) | (value << 8 * offset & mask);
}

void sl_guest_exits(struct sl_system *system, uint64_t code)
{
    if (code > UINT8_MAX)
        sl_system_warn(system, "the guest exits with code %" PRIu64 ", which becomes status %d",
                       code, UINT8_MAX);
    sl_system_power_off(system, code > UINT8_MAX ? UINT8_MAX : (int)code);
}
