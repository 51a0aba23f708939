#include "bpc/frames.h"

#include <string.h>

#include "support/hash.h"

#define CHECK_BYTES 4

/* A transfer that strips the top bit or changes line endings spoils it. */
static const uint8_t magic[] = {0x89, 'B', 'P', 'C', '\r', '\n', 0, '\n'};

static uint8_t *put(uint8_t *at, size_t size, uint64_t value)
{
    for (size_t i = 0; i < size; i++)
        *at++ = value >> 8 * i;
    return at;
}

static uint64_t take(const uint8_t **at, size_t size)
{
    uint64_t value = 0;
    for (size_t i = 0; i < size; i++)
        value |= (uint64_t)(*at)[i] << 8 * i;
    *at += size;
    return value;
}

uint64_t sl_bpc_checksum(const uint8_t *bytes, size_t size, uint64_t previous)
{
    return XXH64(bytes, size, previous);
}

static void seal(uint8_t *start, uint8_t *end)
{
    put(end, CHECK_BYTES, sl_bpc_checksum(start, end - start, 0));
}

static bool is_sealed(const uint8_t *start, const uint8_t *end)
{
    uint32_t check = sl_bpc_checksum(start, end - start, 0);
    return take(&end, CHECK_BYTES) == check;
}

bool sl_bpc_detect(const uint8_t *bytes, size_t size)
{
    return size >= sizeof magic / 2 && memcmp(bytes, magic, sizeof magic / 2) == 0;
}

void sl_bpc_write_header(uint8_t *bytes, struct sl_bpc_options options)
{
    uint8_t *at = mempcpy(bytes, magic, sizeof magic);
    at = put(at, 1, SL_BPC_FORMAT);
    at = put(at, 1, options.level);
    seal(bytes, put(at, 8, options.restart));
}

bool sl_bpc_read_header(const uint8_t *bytes, size_t size, const char *name,
                        struct sl_bpc_options *options, struct sl_error *error)
{
    if (!sl_bpc_detect(bytes, size))
        return sl_fail(error, "%s is %s; give a file that `simloom bpc compress` wrote", name,
                       size ? "not in the BPC format" : "empty");
    if (size < SL_BPC_HEADER_BYTES)
        return sl_fail(error, "%s is cut short in its header; copy or compress it again", name);
    if (memcmp(bytes, magic, sizeof magic) != 0)
        return sl_fail(
            error, "%s is damaged at its start, as by a copy in text mode; copy it again", name);
    const uint8_t *at = bytes + sizeof magic;
    unsigned format = take(&at, 1), level = take(&at, 1);
    if (format != SL_BPC_FORMAT)
        return sl_fail(error,
                       "%s has BPC format %u, and this Simloom reads format %d; use the one that "
                       "wrote it",
                       name, format, SL_BPC_FORMAT);
    *options = (struct sl_bpc_options){level, take(&at, 8)};
    return (is_sealed(bytes, at) && level <= SL_BPC_BEST) ||
           sl_fail(error, "%s is damaged in its header; copy or compress it again", name);
}

void sl_bpc_write_frame(uint8_t *bytes, struct sl_bpc_frame frame)
{
    uint8_t *at = put(bytes, 8, frame.first);
    at = put(at, 4, frame.records);
    at = put(at, 4, frame.bytes);
    seal(bytes, put(at, 8, frame.checksum));
}

bool sl_bpc_read_frame(const uint8_t *bytes, struct sl_bpc_frame *frame)
{
    const uint8_t *at = bytes;
    frame->first = take(&at, 8);
    frame->records = take(&at, 4);
    frame->bytes = take(&at, 4);
    frame->checksum = take(&at, 8);
    return is_sealed(bytes, at) && frame->bytes <= SL_BPC_BLOCK_BYTES &&
           !frame->records == !frame->bytes;
}
