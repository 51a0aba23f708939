#include "devices/virtio/disk.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/param.h>
#include <sys/stat.h>
#include <unistd.h>

#include "devices/virtio/overlay.h"
#include "snapshot/archive.h"
#include "snapshot/nodes.h"
#include "support/host_file.h"
#include "support/shell.h"

#define QCOW_MAGIC "QFI\xfb"

struct sl_disk {
    struct sl_system *system;
    char name[PATH_MAX]; /* as the user gave it */
    char path[PATH_MAX]; /* from the root */
    int file;
    uint64_t size;
    struct timespec modified; /* when it was opened */

    bool writes_through;
    bool unflushed, has_failed;
    struct sl_overlay overlay; /* empty if it writes through */

    bool has_hash;
    uint64_t hash; /* of the image */
};

/* ---- The image */

static bool report(struct sl_disk *disk, const char *action, const char *reason)
{
    if (!disk->has_failed)
        sl_system_warn(disk->system, "cannot %s the disk %s: %s; the guest gets an I/O error",
                       action, disk->name, reason);
    disk->has_failed = true;
    return false;
}

static bool read_image(struct sl_disk *disk, uint64_t offset, uint8_t *bytes, size_t length)
{
    size_t present = offset < disk->size ? MIN(length, disk->size - offset) : 0;
    memset(bytes + present, 0, length - present);
    for (size_t done = 0; done < present;) {
        ssize_t count = pread(disk->file, bytes + done, present - done, (off_t)(offset + done));
        if (count > 0)
            done += count;
        else if (count == 0 || errno != EINTR)
            return report(disk, "read", count ? strerror(errno) : "its image has been cut short");
    }
    return true;
}

static bool write_image(struct sl_disk *disk, uint64_t offset, const uint8_t *bytes, size_t length)
{
    disk->unflushed = true;
    disk->has_hash = false;
    if (!sl_write_all(disk->file, bytes, length, (off_t)offset))
        return report(disk, "write", strerror(errno));
    disk->size = MAX(disk->size, offset + length);
    return true;
}

/* A file system that has no locks is no reason to refuse. */
static bool lock_image(struct sl_disk *disk, struct sl_error *error)
{
    if (flock(disk->file, (disk->writes_through ? LOCK_EX : LOCK_SH) | LOCK_NB) == 0 ||
        errno != EWOULDBLOCK)
        return true;
    return sl_fail(error,
                   "the disk %s is %s by another run, or by another disk of this one; wait for "
                   "that to end, or give a copy",
                   disk->name, disk->writes_through ? "in use" : "being written");
}

static bool open_image(struct sl_disk *disk, struct sl_error *error)
{
    /* Without O_NONBLOCK, a FIFO would hang here. */
    disk->file =
        open(disk->name, (disk->writes_through ? O_RDWR : O_RDONLY) | O_CLOEXEC | O_NONBLOCK);
    struct stat status;
    if (disk->file < 0 || fstat(disk->file, &status) != 0 || !realpath(disk->name, disk->path))
        return sl_fail(error, "cannot open the disk %s%s: %s", disk->name,
                       disk->writes_through ? " for writing" : "", strerror(errno));
    if (!S_ISREG(status.st_mode) && !S_ISBLK(status.st_mode))
        return sl_fail(error, "the disk %s is not a file; give a raw image, as mke2fs makes",
                       disk->name);
    if (!lock_image(disk, error))
        return false;

    off_t size = lseek(disk->file, 0, SEEK_END);
    if (size <= 0)
        return sl_fail(error, "the disk %s is empty; give it a size, as with `truncate -s 64M %s`",
                       disk->name, sl_shell_word(disk->name).text);
    char magic[sizeof QCOW_MAGIC] = "";
    if (pread(disk->file, magic, sizeof magic - 1, 0) > 0 && strcmp(magic, QCOW_MAGIC) == 0)
        return sl_fail(error,
                       "the disk %s is a qcow image; make a raw one with `qemu-img convert -O raw "
                       "%s NEW`",
                       disk->name, disk->name);
    disk->size = size;
    disk->modified = status.st_mtim;
    return true;
}

/* ---- The disk */

struct sl_disk *sl_disk_open(struct sl_system *system, const struct sl_disk_option *option,
                             struct sl_error *error)
{
    struct sl_disk *disk = calloc(1, sizeof *disk);
    if (disk) {
        disk->system = system;
        disk->writes_through = option->writes_through;
        snprintf(disk->name, sizeof disk->name, "%s", option->path);
        if (!open_image(disk, error)) {
            sl_disk_close(disk);
            return NULL;
        }
        if (sl_overlay_start(&disk->overlay, &system->machine->memory.frames, disk->size))
            return disk;
    }
    sl_disk_close(disk);
    sl_fail(error, "there is not enough memory for the disk %s; free some", option->path);
    return NULL;
}

bool sl_disk_finish(struct sl_disk *disk, struct sl_error *error)
{
    if (disk->unflushed && fdatasync(disk->file) != 0)
        return sl_fail(error, "cannot write the disk %s: %s; check the image before using it again",
                       disk->name, strerror(errno));
    return !disk->has_failed ||
           sl_fail(error,
                   "the host failed the disk %s during the run; mend the cause given above, and "
                   "run it again",
                   disk->name);
}

void sl_disk_close(struct sl_disk *disk)
{
    if (!disk)
        return;
    sl_overlay_end(&disk->overlay);
    if (disk->file >= 0)
        close(disk->file);
    free(disk);
}

uint64_t sl_disk_sectors(const struct sl_disk *disk)
{
    return (disk->size + SL_SECTOR_SIZE - 1) / SL_SECTOR_SIZE;
}

/* How much of a range lies in its first block. */
static size_t within_block(uint64_t offset, size_t length)
{
    return MIN(length, SL_OVERLAY_BLOCK_SIZE - offset % SL_OVERLAY_BLOCK_SIZE);
}

static const uint8_t *changed_bytes(const struct sl_disk *disk, uint64_t offset)
{
    const uint8_t *block = sl_overlay_find(&disk->overlay, offset / SL_OVERLAY_BLOCK_SIZE);
    return block ? block + offset % SL_OVERLAY_BLOCK_SIZE : NULL;
}

bool sl_disk_read(struct sl_disk *disk, uint64_t offset, uint8_t *bytes, size_t length)
{
    for (size_t count; length; offset += count, bytes += count, length -= count) {
        count = within_block(offset, length);
        const uint8_t *changed = changed_bytes(disk, offset);
        if (changed) {
            memcpy(bytes, changed, count);
            continue;
        }
        while (count < length && !changed_bytes(disk, offset + count))
            count += within_block(offset + count, length - count);
        if (!read_image(disk, offset, bytes, count))
            return false;
    }
    return true;
}

bool sl_disk_write(struct sl_disk *disk, uint64_t offset, const uint8_t *bytes, size_t length)
{
    if (disk->writes_through)
        return write_image(disk, offset, bytes, length);
    for (size_t count; length; offset += count, bytes += count, length -= count) {
        uint8_t block[SL_OVERLAY_BLOCK_SIZE];
        size_t start = offset % sizeof block;
        count = within_block(offset, length);
        if (count < sizeof block && !sl_disk_read(disk, offset - start, block, sizeof block))
            return false;
        memcpy(block + start, bytes, count);
        if (!sl_overlay_put(&disk->overlay, offset / sizeof block, block))
            return report(disk, "keep the changes to",
                          "there is not enough memory (raise --memory-limit, or give a copy with "
                          "--writable-disk)");
    }
    return true;
}

bool sl_disk_flush(struct sl_disk *disk)
{
    if (disk->unflushed && fdatasync(disk->file) != 0)
        return report(disk, "write", strerror(errno));
    disk->unflushed = false;
    return true;
}

/* ---- Checkpoints */

/* A lock does not stop a program that asks for none. */
static bool was_changed_by_another(const struct sl_disk *disk)
{
    struct stat status;
    return !disk->writes_through && fstat(disk->file, &status) == 0 &&
           (status.st_mtim.tv_sec != disk->modified.tv_sec ||
            status.st_mtim.tv_nsec != disk->modified.tv_nsec);
}

static void keep_image(struct sl_disk *disk, struct sl_archive *archive)
{
    if (!archive->restoring && was_changed_by_another(disk))
        sl_archive_refuse(archive,
                          "the disk %s has been changed during the run; run it again, and leave "
                          "the image alone meanwhile",
                          disk->name);
    if (archive->failed)
        return;
    disk->has_hash = disk->has_hash || sl_contents_hash(disk->file, &disk->hash);
    if (!disk->has_hash)
        sl_archive_refuse(archive, "cannot read the disk %s: %s", disk->name, strerror(errno));

    bool wrote_through = sl_keep_number(archive, "writes_through", disk->writes_through, true);
    if (sl_keep_number(archive, "size", disk->size, UINT64_MAX) != disk->size ||
        sl_keep_number(archive, "hash", disk->hash, UINT64_MAX) != disk->hash)
        sl_archive_refuse(archive,
                          "the disk %s has changed since it was written%s; give --disk with a copy "
                          "of the image as it was then",
                          disk->name, wrote_through ? ", by a run with --writable-disk" : "");
    if (!archive->restoring && disk->writes_through)
        sl_archive_warn(archive,
                        "the checkpoint %s cannot be restored once the guest has written more to "
                        "%s; with --disk it could",
                        archive->path, disk->name);
}

static struct sl_disk *reopen(struct sl_system *system, const char *path,
                              struct sl_archive *archive)
{
    struct sl_error error;
    struct sl_disk *disk = sl_disk_open(system, &(struct sl_disk_option){.path = path}, &error);
    if (!disk)
        sl_archive_refuse(archive, "%s; if the image has moved, give it with --disk",
                          error.message);
    return disk;
}

void sl_disk_keep(struct sl_system *system, struct sl_disk **slot, struct sl_archive *archive)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s", *slot ? (*slot)->path : "");
    sl_keep_text(archive, "image", path, sizeof path);
    if (*slot && !*path)
        sl_archive_refuse(archive, "it has no disk in the place of %s; give fewer disks",
                          (*slot)->name);
    if (!*slot && *path && !archive->failed)
        *slot = reopen(system, path, archive);
    struct sl_disk *disk = *slot;
    if (!disk)
        return;

    keep_image(disk, archive);
    sl_overlay_keep(&disk->overlay, archive);
    if (disk->writes_through && disk->overlay.changed)
        sl_archive_refuse(
            archive, "it holds changes that the image %s lacks; give that with --disk", disk->name);
}
