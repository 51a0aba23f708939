/* What several devices need. */
#ifndef SIMLOOM_DEVICES_COMMON_H
#define SIMLOOM_DEVICES_COMMON_H

#include "system/system.h"

/* The node's first device of TYPE, or NULL. */
struct sl_device *sl_device_find(const struct sl_system *system, const struct sl_device_type *type);

/* An `accepts` for a device whose registers all have 32 bits. */
bool sl_accepts_words(const struct sl_device *device, uint64_t offset, unsigned size);

/* WHOLE, with VALUE in place of the SIZE bytes from its byte OFFSET up. */
uint64_t sl_replace_bytes(uint64_t whole, unsigned offset, unsigned size, uint64_t value);

/* Powers the node off. A CODE that is too large for an exit status never becomes a success. */
void sl_guest_exits(struct sl_system *system, uint64_t code);

#endif
