#include "snapshot/container.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zstd.h>

#include "support/hash.h"
#include "support/host_file.h"

#define SIGNATURE "Simloom checkpoint\n"

enum {
    BUFFER_SIZE = 1 << 17,
    LEVEL = 1, /* of compression: the fastest */
};

/* Both are frames that zstd skips, and the host's byte order is theirs. */
struct header {
    uint32_t magic, size;
    char signature[sizeof SIGNATURE];
    uint32_t format;
};

struct trailer {
    uint32_t magic, size;
    uint64_t length, checksum; /* of all that comes before */
};

#define FRAME_START(type) ZSTD_MAGIC_SKIPPABLE_START, sizeof(type) - 2 * sizeof(uint32_t)

static const struct header our_header = {FRAME_START(struct header), SIGNATURE,
                                         SL_CHECKPOINT_FORMAT};
static const struct trailer any_trailer = {FRAME_START(struct trailer), 0, 0};

struct sl_container {
    XXH3_state_t hash;
    const char *path;
    int file, failure; /* the second is an errno */
    uint64_t length;   /* written so far */
    char temporary[PATH_MAX + 32];
    bool named; /* the file has that name */

    ZSTD_CCtx *compressor;
    ZSTD_DCtx *expander;
    ZSTD_inBuffer packed;
    size_t plain_start, plain_end;
    uint8_t packed_bytes[BUFFER_SIZE], plain[BUFFER_SIZE];
};

static struct sl_container *allocate(const char *path, struct sl_error *error)
{
    struct sl_container *container =
        aligned_alloc(_Alignof(struct sl_container), sizeof *container);
    if (!container) {
        sl_fail(error, "there is not enough memory for the checkpoint %s", path);
        return NULL;
    }
    memset(container, 0, sizeof *container);
    container->path = path;
    container->file = -1;
    XXH3_64bits_reset(&container->hash);
    return container;
}

void sl_container_close(struct sl_container *container)
{
    if (container->named)
        unlink(container->temporary);
    if (container->file >= 0)
        close(container->file);
    ZSTD_freeCCtx(container->compressor);
    ZSTD_freeDCtx(container->expander);
    free(container);
}

static void put(struct sl_container *container, const void *bytes, size_t length)
{
    XXH3_64bits_update(&container->hash, bytes, length);
    container->length += length;
    if (!container->failure && !sl_write_all(container->file, bytes, length, SL_AT_POSITION))
        container->failure = errno;
}

static bool cannot_write(const char *path, int cause, struct sl_error *error)
{
    return sl_fail(error,
                   "cannot write the checkpoint %s: %s; any earlier file is unchanged. Make room "
                   "for it, or give another path",
                   path, strerror(cause));
}

/* Where the file system allows it the file has no name until it is whole, so that a kill leaves
 * nothing behind. */
static bool start_file(struct sl_container *container, struct sl_error *error)
{
    const char *path = container->path;
    struct stat status;
    if (lstat(path, &status) == 0 && !S_ISREG(status.st_mode))
        return sl_fail(error,
                       "cannot write the checkpoint %s: it would replace something that is not a "
                       "regular file; give another path",
                       path);
    char copy[PATH_MAX];
    snprintf(copy, sizeof copy, "%s", path);
    snprintf(container->temporary, sizeof container->temporary, "%s.%ld.tmp", path, (long)getpid());
    container->file = open(dirname(copy), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666);
    if (container->file < 0) {
        container->file = open(container->temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        container->named = container->file >= 0;
    }
    if (container->file < 0 || !(container->compressor = ZSTD_createCCtx()))
        return cannot_write(path, errno, error);
    ZSTD_CCtx_setParameter(container->compressor, ZSTD_c_compressionLevel, LEVEL);
    put(container, &our_header, sizeof our_header);
    return true;
}

struct sl_container *sl_container_create(const char *path, struct sl_error *error)
{
    struct sl_container *container = allocate(path, error);
    if (!container || start_file(container, error))
        return container;
    sl_container_close(container);
    return NULL;
}

static void compress_plain(struct sl_container *container, ZSTD_EndDirective how)
{
    ZSTD_inBuffer input = {container->plain, container->plain_end, 0};
    for (size_t owed = 1;
         !container->failure && (how == ZSTD_e_end ? owed : input.pos < input.size);) {
        ZSTD_outBuffer output = {container->packed_bytes, BUFFER_SIZE, 0};
        owed = ZSTD_compressStream2(container->compressor, &output, &input, how);
        if (ZSTD_isError(owed))
            container->failure = ENOMEM;
        put(container, output.dst, output.pos);
    }
    container->plain_end = 0;
}

void sl_container_write(struct sl_container *container, const void *bytes, size_t length)
{
    for (size_t done = 0, step; done < length; done += step) {
        step = BUFFER_SIZE - container->plain_end;
        step = step < length - done ? step : length - done;
        memcpy(container->plain + container->plain_end, (const char *)bytes + done, step);
        if ((container->plain_end += step) == BUFFER_SIZE)
            compress_plain(container, ZSTD_e_continue);
    }
}

static bool give_name(struct sl_container *container)
{
    char link[SL_LINK_SIZE];
    sl_host_link(container->file, link);
    container->named = container->named || linkat(AT_FDCWD, link, AT_FDCWD, container->temporary,
                                                  AT_SYMLINK_FOLLOW) == 0;
    if (!container->named || rename(container->temporary, container->path) != 0)
        return false;
    container->named = false;
    return true;
}

bool sl_container_commit(struct sl_container *container, struct sl_error *error)
{
    compress_plain(container, ZSTD_e_end);
    struct trailer trailer = any_trailer;
    trailer.length = container->length;
    trailer.checksum = XXH3_64bits_digest(&container->hash);
    put(container, &trailer, sizeof trailer);
    if (!container->failure && (fsync(container->file) != 0 || !give_name(container)))
        container->failure = errno;
    return !container->failure || cannot_write(container->path, container->failure, error);
}

static bool has_checksum(struct sl_container *container, const struct trailer *trailer)
{
    uint64_t done = 0;
    for (ssize_t count; done < trailer->length; done += count) {
        uint64_t left = trailer->length - done;
        count = pread(container->file, container->plain, left < BUFFER_SIZE ? left : BUFFER_SIZE,
                      (off_t)done);
        if (count <= 0)
            return false;
        XXH3_64bits_update(&container->hash, container->plain, count);
    }
    return XXH3_64bits_digest(&container->hash) == trailer->checksum;
}

static bool verify(struct sl_container *container, struct sl_error *error)
{
    const char *path = container->path;
    struct stat status;
    container->file = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (container->file < 0 || fstat(container->file, &status) != 0)
        return sl_fail(error, "cannot open %s: %s; give the path of a checkpoint", path,
                       strerror(errno));
    struct header header;
    ssize_t count = S_ISREG(status.st_mode) ? read(container->file, &header, sizeof header) : -1;
    size_t known = offsetof(struct header, format);
    if (count < 0 ||
        memcmp(&header, &our_header, (size_t)count < known ? (size_t)count : known) != 0)
        return sl_fail(error,
                       "%s is not a checkpoint, or its start is corrupted; give a file that "
                       "--checkpoint has written",
                       path);

    struct trailer trailer;
    off_t length = status.st_size - (off_t)sizeof trailer;
    if (length < (off_t)sizeof header ||
        pread(container->file, &trailer, sizeof trailer, length) != sizeof trailer ||
        (trailer.magic != any_trailer.magic && trailer.length != (uint64_t)length))
        return sl_fail(error, "the checkpoint %s is truncated: its end is missing; copy it again",
                       path);
    if (trailer.magic != any_trailer.magic || trailer.size != any_trailer.size ||
        trailer.length != (uint64_t)length || !has_checksum(container, &trailer))
        return sl_fail(
            error, "the checkpoint %s is corrupted: its checksum is wrong; copy it again", path);
    if (header.format != SL_CHECKPOINT_FORMAT)
        return sl_fail(error,
                       "the checkpoint %s has format %u, and this Simloom reads format %d; use the "
                       "version that wrote it, or a later one",
                       path, header.format, SL_CHECKPOINT_FORMAT);
    return (container->expander = ZSTD_createDCtx()) ||
           sl_fail(error, "there is not enough memory for the checkpoint %s", path);
}

struct sl_container *sl_container_open(const char *path, struct sl_error *error)
{
    struct sl_container *container = allocate(path, error);
    if (!container || verify(container, error))
        return container;
    sl_container_close(container);
    return NULL;
}

static bool expand(struct sl_container *container)
{
    ZSTD_outBuffer output = {container->plain, BUFFER_SIZE, 0};
    ZSTD_inBuffer *input = &container->packed;
    for (;;) {
        if (ZSTD_isError(ZSTD_decompressStream(container->expander, &output, input)))
            return false;
        if (output.pos)
            break;
        if (input->pos < input->size)
            continue;
        ssize_t count = read(container->file, container->packed_bytes, BUFFER_SIZE);
        if (count <= 0)
            return false;
        *input = (ZSTD_inBuffer){container->packed_bytes, count, 0};
    }
    container->plain_start = 0;
    container->plain_end = output.pos;
    return true;
}

bool sl_container_read(struct sl_container *container, void *bytes, size_t length)
{
    for (size_t done = 0, step; done < length; done += step) {
        if (container->plain_start == container->plain_end && !expand(container))
            return false;
        step = container->plain_end - container->plain_start;
        step = step < length - done ? step : length - done;
        memcpy((char *)bytes + done, container->plain + container->plain_start, step);
        container->plain_start += step;
    }
    return true;
}
