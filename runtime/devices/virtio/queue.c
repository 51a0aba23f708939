#include "devices/virtio/queue.h"

#include <endian.h>
#include <sys/param.h>

#include "devices/virtio/transport.h"
#include "system/system.h"

/* Section 2.7.5. */
struct descriptor {
    uint64_t address;
    uint32_t length;
    uint16_t flags, next;
};

enum {
    HAS_NEXT = 1,
    DEVICE_WRITES = 2,
    INDIRECT = 4,
};

#define LONGEST_CHAIN (UINT64_C(1) << 32) /* bytes, by section 2.7.5.2 */

/* Sections 2.7.6 and 2.7.8: both rings start alike. */
enum {
    RING_FLAGS = 0,
    RING_INDEX = 2,
    RING_ENTRIES = 4,

    NO_INTERRUPT = 1,
};

struct used_entry {
    uint32_t head, written;
};

struct table {
    uint64_t address;
    uint32_t count;
    bool is_indirect;
};

static bool load(struct sl_virtio *virtio, uint64_t address, void *bytes, size_t length)
{
    return sl_dma_read(virtio->device.system, address, bytes, length) || sl_virtio_break(virtio);
}

static bool store(struct sl_virtio *virtio, uint64_t address, const void *bytes, size_t length)
{
    return sl_dma_write(virtio->device.system, address, bytes, length) || sl_virtio_break(virtio);
}

static bool load_half(struct sl_virtio *virtio, uint64_t address, uint16_t *half)
{
    if (!load(virtio, address, half, sizeof *half))
        return false;
    *half = le16toh(*half);
    return true;
}

bool sl_queue_is_sound(const struct sl_virtio *virtio, const struct sl_queue *queue)
{
    const struct sl_system *system = virtio->device.system;
    uint64_t size = queue->size;
    return size && size <= SL_QUEUE_SIZE && !(size & (size - 1)) &&
           sl_is_memory_range(system, queue->descriptors, size * sizeof(struct descriptor)) &&
           sl_is_memory_range(system, queue->available, RING_ENTRIES + size * sizeof(uint16_t)) &&
           sl_is_memory_range(system, queue->used, RING_ENTRIES + size * sizeof(struct used_entry));
}

unsigned sl_queue_waiting(struct sl_virtio *virtio, unsigned queue)
{
    const struct sl_queue *rings = &virtio->state.queues[queue];
    uint16_t index;
    if (!sl_virtio_is_running(virtio) || !rings->ready ||
        !load_half(virtio, rings->available + RING_INDEX, &index))
        return 0;
    uint16_t count = index - rings->next;
    if (count <= rings->size)
        return count;
    sl_virtio_break(virtio);
    return 0;
}

static bool load_descriptor(struct sl_virtio *virtio, const struct table *table, uint16_t index,
                            struct descriptor *descriptor)
{
    struct descriptor raw;
    if (index >= table->count ||
        !load(virtio, table->address + index * sizeof raw, &raw, sizeof raw))
        return false;
    *descriptor = (struct descriptor){le64toh(raw.address), le32toh(raw.length), le16toh(raw.flags),
                                      le16toh(raw.next)};
    return sl_is_memory_range(virtio->device.system, descriptor->address, descriptor->length) ||
           !descriptor->length;
}

/* Section 2.7.5.3. */
static bool enter_table(struct table *table, const struct descriptor *descriptor)
{
    if (table->is_indirect || descriptor->flags & HAS_NEXT ||
        descriptor->length % sizeof *descriptor)
        return false;
    *table = (struct table){descriptor->address, descriptor->length / sizeof *descriptor, true};
    return true;
}

/* A loop ends here too, by making the chain too long. */
static bool add_buffer(struct sl_chain *chain, const struct descriptor *descriptor)
{
    bool writes = descriptor->flags & DEVICE_WRITES;
    if (chain->count == SL_QUEUE_SIZE || (!writes && chain->writable))
        return false;
    chain->buffers[chain->count++] =
        (struct sl_chain_buffer){descriptor->address, descriptor->length};
    *(writes ? &chain->writable : &chain->readable) += descriptor->length;
    return chain->readable + chain->writable <= LONGEST_CHAIN;
}

static bool gather(struct sl_chain *chain)
{
    struct table table = {chain->queue->descriptors, chain->queue->size, false};
    struct descriptor descriptor;
    for (uint16_t index = chain->head;
         load_descriptor(chain->virtio, &table, index, &descriptor);) {
        bool is_table = descriptor.flags & INDIRECT;
        if (!(is_table ? enter_table(&table, &descriptor) : add_buffer(chain, &descriptor)))
            return false;
        if (!is_table && !(descriptor.flags & HAS_NEXT))
            return true;
        index = is_table ? 0 : descriptor.next;
    }
    return false;
}

bool sl_queue_first(struct sl_virtio *virtio, unsigned queue, struct sl_chain *chain)
{
    if (!sl_queue_waiting(virtio, queue))
        return false;
    struct sl_queue *rings = &virtio->state.queues[queue];
    chain->virtio = virtio;
    chain->queue = rings;
    chain->readable = chain->writable = chain->count = 0;
    uint64_t entry = rings->available + RING_ENTRIES + rings->next % rings->size * sizeof(uint16_t);
    return load_half(virtio, entry, &chain->head) && (gather(chain) || sl_virtio_break(virtio));
}

/* Copies to INTO, or else from FROM. OFFSET counts from the start of the whole chain. */
static bool transfer(const struct sl_chain *chain, uint64_t offset, uint8_t *into,
                     const uint8_t *from, size_t length)
{
    size_t done = 0;
    for (const struct sl_chain_buffer *buffer = chain->buffers; done < length; buffer++) {
        uint64_t skipped = MIN(offset, buffer->length);
        size_t count = MIN(buffer->length - skipped, length - done);
        uint64_t address = buffer->address + skipped;
        if (count && !(into ? load(chain->virtio, address, into + done, count)
                            : store(chain->virtio, address, from + done, count)))
            return false;
        offset -= skipped;
        done += count;
    }
    return true;
}

bool sl_chain_read(const struct sl_chain *chain, uint64_t offset, void *bytes, size_t length)
{
    if (offset > chain->readable || length > chain->readable - offset)
        return sl_virtio_break(chain->virtio);
    return transfer(chain, offset, bytes, NULL, length);
}

bool sl_chain_write(const struct sl_chain *chain, uint64_t offset, const void *bytes, size_t length)
{
    if (offset > chain->writable || length > chain->writable - offset)
        return sl_virtio_break(chain->virtio);
    return transfer(chain, chain->readable + offset, NULL, bytes, length);
}

void sl_chain_finish(const struct sl_chain *chain, uint32_t written)
{
    struct sl_virtio *virtio = chain->virtio;
    struct sl_queue *rings = chain->queue;
    if (!sl_virtio_is_running(virtio))
        return;
    struct used_entry entry = {htole32(chain->head), htole32(written)};
    uint64_t place = rings->used + RING_ENTRIES + rings->next % rings->size * sizeof entry;
    rings->next++;
    uint16_t index = htole16(rings->next), flags;
    if (store(virtio, place, &entry, sizeof entry) &&
        store(virtio, rings->used + RING_INDEX, &index, sizeof index) &&
        load_half(virtio, rings->available + RING_FLAGS, &flags) && !(flags & NO_INTERRUPT))
        sl_virtio_signal_used(virtio);
}
