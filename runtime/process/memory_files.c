#include "process/memory_files.h"

#include <fcntl.h>
#include <unistd.h>

#include "memory/backing.h"
#include "process/state.h"

static bool is_twin(const struct sl_file *file, const struct sl_file *other)
{
    return other != file && sl_same_inode(other, file);
}

bool sl_memory_file_reserve(struct sl_file *file, uint64_t size)
{
    if (!file->in_memory || size <= file->charge)
        return true;
    struct sl_file *other;
    TAILQ_FOREACH (other, &file->kernel->files, link) {
        if (is_twin(file, other)) {
            file->charge += other->charge;
            other->charge = 0;
        }
    }
    if (size <= file->charge)
        return true;
    if (size > INT64_MAX ||
        !sl_frames_charge(sl_budget(file->kernel), sl_page_up(size) - file->charge))
        return false;
    file->charge = sl_page_up(size);
    return true;
}

bool sl_memory_file_admits(struct sl_file *file, int64_t offset, uint64_t length)
{
    struct stat status;
    if (!file->in_memory || !length)
        return true;
    if (fcntl(file->host, F_GETFL) & O_APPEND && fstat(file->host, &status) == 0)
        offset = status.st_size;
    else if (offset < 0)
        offset = lseek(file->host, 0, SEEK_CUR);
    return offset >= 0 && sl_memory_file_reserve(file, offset + length);
}

void sl_memory_file_close(struct sl_file *file)
{
    if (!file->charge)
        return;
    struct sl_file *other;
    TAILQ_FOREACH (other, &file->kernel->files, link) {
        if (is_twin(file, other)) {
            other->charge += file->charge;
            return;
        }
    }
    sl_backings_bequeath(&file->kernel->machine->memory, file->device, file->host_inode,
                         file->charge);
}
