/* The bytes of a regular file, as the blocks that are not all zeros. */
#include <fcntl.h>
#include <unistd.h>

#include "process/state.h"
#include "snapshot/nodes.h"
#include "support/hash.h"
#include "support/host_file.h"

enum {
    BLOCK_SIZE = 1 << 16
};

/* A short block is filled up with zeros. */
struct block {
    uint64_t number; /* from 1; 0 after the last */
    uint8_t bytes[BLOCK_SIZE];
};

static bool is_zero(const struct block *block)
{
    return block->bytes[0] == 0 && memcmp(block->bytes, block->bytes + 1, BLOCK_SIZE - 1) == 0;
}

/* Reads the next such block after BLOCK. Returns false and sets errno on failure. */
static bool read_next(int file, struct block *block)
{
    do {
        off_t start = (off_t)block->number * BLOCK_SIZE, data = lseek(file, start, SEEK_DATA);
        start = data > start ? data / BLOCK_SIZE * BLOCK_SIZE : start;
        ssize_t count =
            data < 0 && errno == ENXIO ? 0 : pread(file, block->bytes, BLOCK_SIZE, start);
        if (count <= 0) {
            block->number = 0;
            return count == 0;
        }
        memset(block->bytes + count, 0, BLOCK_SIZE - count);
        block->number = start / BLOCK_SIZE + 1;
    } while (is_zero(block));
    return true;
}

bool sl_contents_hash(int handle, uint64_t *hash)
{
    char link[SL_LINK_SIZE];
    int file = open(sl_host_link(handle, link), O_RDONLY | O_CLOEXEC);
    struct block block = {0};
    bool read = file >= 0;
    for (*hash = 0; read && (read = read_next(file, &block)) && block.number;)
        *hash = XXH3_64bits_withSeed(&block, sizeof block, *hash);
    int cause = errno;
    if (file >= 0)
        close(file);
    errno = cause;
    return read;
}

static bool write_block(int file, const struct block *block, uint64_t size)
{
    uint64_t start = (block->number - 1) * BLOCK_SIZE, length = sl_lesser(size - start, BLOCK_SIZE);
    return sl_write_all(file, block->bytes, length, (off_t)start);
}

void sl_keep_contents(struct sl_archive *archive, const struct sl_node *node, int file)
{
    struct block block = {0};
    uint64_t blocks = (node->size + BLOCK_SIZE - 1) / BLOCK_SIZE;
    bool good = !archive->restoring || file < 0 || ftruncate(file, (off_t)node->size) == 0;
    while (good && (archive->restoring || (good = read_next(file, &block)))) {
        block.number =
            sl_keep_number(archive, "block", block.number > blocks ? 0 : block.number, blocks);
        if (!block.number)
            break;
        sl_keep_bytes(archive, "bytes", block.bytes, BLOCK_SIZE);
        good = !archive->restoring || file < 0 || write_block(file, &block, node->size);
    }
    if (!good)
        sl_archive_refuse(archive, "cannot %s the guest's file %s: %s",
                          archive->restoring ? "write" : "read", node->path, strerror(errno));
}
