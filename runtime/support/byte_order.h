/* Numbers as they lie in the memory of a guest of either byte order. Of more than 8 bytes, the
 * high ones are ignored, and written as zeros. */
#ifndef SIMLOOM_SUPPORT_BYTE_ORDER_H
#define SIMLOOM_SUPPORT_BYTE_ORDER_H

#include <stdbool.h>
#include <stdint.h>

/* How many bits the byte at INDEX of a number of SIZE bytes is from its low end. */
static inline unsigned sl_byte_shift(bool big_endian, unsigned index, unsigned size)
{
    return 8 * (big_endian ? size - 1 - index : index);
}

static inline uint64_t sl_number_from_bytes(bool big_endian, const uint8_t *bytes, unsigned size)
{
    uint64_t number = 0;
    for (unsigned i = 0; i < size; i++)
        number = number << 8 | bytes[big_endian ? i : size - 1 - i];
    return number;
}

static inline void sl_number_to_bytes(bool big_endian, uint8_t *bytes, unsigned size,
                                      uint64_t number)
{
    for (unsigned i = 0; i < size; i++, number >>= 8)
        bytes[big_endian ? size - 1 - i : i] = (uint8_t)number;
}

#endif
