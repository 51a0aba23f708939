/* Listing a directory. The types of entries are the same on every Linux, so they pass unchanged. */
#include <dirent.h>
#include <sys/stat.h>
#include <unistd.h>

#include "process/pseudo_files.h"
#include "process/state.h"

/* The guest's buffer for directory entries. */
struct listing {
    struct sl_process *process;
    uint64_t address, room, used;
    bool full;
};

static bool list_entry(void *context, uint64_t number, uint64_t next, unsigned type,
                       const char *name)
{
    struct listing *listing = context;
    struct sl_process *process = listing->process;
    struct sl_record record = sl_record(process, "dirent64");
    unsigned start = sl_record_field(&record, "name").offset;
    size_t name_size = strlen(name) + 1;
    size_t size = (start + name_size + sizeof(uint64_t) - 1) / sizeof(uint64_t) * sizeof(uint64_t);
    listing->full = size > listing->room - listing->used || size > sizeof record.bytes;
    if (listing->full)
        return false;
    sl_record_set(&record, "ino", number);
    sl_record_set(&record, "off", next);
    sl_record_set(&record, "reclen", size);
    sl_record_set(&record, "type", type);
    memcpy(record.bytes + start, name, name_size);
    sl_guest_write(process, listing->address + listing->used, record.bytes, size);
    listing->used += size;
    return true;
}

/* An entry is as long for the guest as for the host, so all that the host gives will fit. */
static int list_directory(struct sl_process *process, struct sl_file *file, struct listing *listing)
{
    struct stat status;
    if (!(sl_confinement_file_rights(file) & SL_MAY_READ))
        return -EACCES;
    ssize_t length = getdents64(file->host, process->kernel->buffer, listing->room);
    if (length < 0 || fstat(file->host, &status) != 0)
        return -errno;
    file->counts_entries = process->abi->word_size < sizeof(off_t);
    for (ssize_t at = 0; at < length;) {
        const struct dirent64 *entry = (const struct dirent64 *)(process->kernel->buffer + at);
        list_entry(listing, sl_inode_number(process, status.st_dev, entry->d_ino),
                   file->counts_entries ? ++file->entries : (uint64_t)entry->d_off, entry->d_type,
                   entry->d_name);
        at += entry->d_reclen;
    }
    return 0;
}

int64_t sl_directory_seek(struct sl_kernel *kernel, struct sl_file *file, int64_t offset,
                          int origin)
{
    if ((origin != SEEK_SET && origin != SEEK_CUR) ||
        __builtin_add_overflow(offset, origin == SEEK_CUR ? file->entries : 0, &offset) ||
        offset < 0)
        return -EINVAL;
    file->entries = offset;
    if (file->pseudo_mode)
        return offset;
    off_t position = lseek(file->host, 0, SEEK_SET);
    ssize_t length;
    for (int64_t left = offset;
         left && (length = getdents64(file->host, kernel->buffer, SL_BUFFER_SIZE)) > 0;) {
        for (ssize_t at = 0; left && at < length; left--) {
            const struct dirent64 *entry = (const struct dirent64 *)(kernel->buffer + at);
            position = entry->d_off;
            at += entry->d_reclen;
        }
    }
    return lseek(file->host, position, SEEK_SET) < 0 ? -errno : offset;
}

static int64_t serve_getdents(struct sl_process *process, const uint64_t *argument)
{
    struct sl_file *file = sl_descriptor_file(process, argument[0]);
    if (!file)
        return -EBADF;
    struct listing listing = {process, argument[1],
                              sl_lesser((uint32_t)argument[2], SL_BUFFER_SIZE), 0, false};
    if (sl_space_accessible(process->memory->space, listing.address, listing.room, SL_WRITE) <
        listing.room)
        return -EFAULT;
    int result = file->pseudo_mode ? sl_pseudo_list(process, file, list_entry, &listing)
                                   : list_directory(process, file, &listing);
    if (result < 0)
        return result;
    return listing.full && !listing.used ? -EINVAL : (int64_t)listing.used;
}

const struct sl_call sl_listing_calls[] = {
    {"getdents64", serve_getdents, 3},
    {0},
};
