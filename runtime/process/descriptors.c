#include "process/descriptors.h"

#include <dirent.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/major.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "process/epoll.h"
#include "process/locks.h"
#include "process/memory_files.h"
#include "process/state.h"

enum {
    STANDARD_STREAMS = 3,
    RANDOM_MINOR = 8, /* of the host's /dev/random */
    URANDOM_MINOR = 9,
};

char *sl_host_path(int host)
{
    char link[SL_LINK_SIZE], path[PATH_MAX];
    ssize_t length = readlink(sl_host_link(host, link), path, sizeof path);
    return strndup(path, length < 0 ? 0 : length);
}

static enum sl_file_kind classify(int host, const struct stat *status)
{
    if (S_ISFIFO(status->st_mode) || S_ISSOCK(status->st_mode))
        return SL_FILE_STREAM;
    if (!S_ISCHR(status->st_mode))
        return SL_FILE_PLAIN;
    if (status->st_rdev == makedev(MEM_MAJOR, RANDOM_MINOR) ||
        status->st_rdev == makedev(MEM_MAJOR, URANDOM_MINOR))
        return SL_FILE_RANDOM;
    return isatty(host) ? SL_FILE_LIVE : SL_FILE_PLAIN;
}

struct sl_file *sl_file_create(struct sl_kernel *kernel, int host)
{
    /* If Simloom was started with a standard stream closed, its report must not land here. */
    if (host >= 0 && host < STANDARD_STREAMS) {
        int low = host;
        host = fcntl(low, F_DUPFD_CLOEXEC, STANDARD_STREAMS);
        close(low);
    }
    if (host >= sl_budget(kernel)->descriptor_limit) {
        close(host);
        errno = ENFILE;
        return NULL;
    }
    if (host < 0)
        return NULL;
    struct stat status;
    struct sl_file *file =
        fstat(host, &status) == 0 ? sl_charged_allocate(sl_budget(kernel), sizeof *file) : NULL;
    if (!file) {
        close(host);
        errno = ENOMEM;
        return NULL;
    }
    int flags = fcntl(host, F_GETFL);
    *file = (struct sl_file){
        .kernel = kernel,
        .number = kernel->next_object++,
        .references = 1,
        .host = host,
        .inherited = -1,
        .device = status.st_dev,
        .host_inode = status.st_ino,
        .kind = flags & O_PATH ? SL_FILE_PLAIN : classify(host, &status),
        .readable = (flags & O_ACCMODE) != O_WRONLY,
        .writable = (flags & O_ACCMODE) != O_RDONLY,
        .regular = S_ISREG(status.st_mode),
    };
    TAILQ_INSERT_TAIL(&kernel->files, file, link);
    return file;
}

struct sl_file *sl_file_create_private(struct sl_kernel *kernel, int host,
                                       const struct sl_file_type *type)
{
    struct sl_file *file = sl_file_create(kernel, host);
    if (file) {
        file->kind = SL_FILE_PRIVATE;
        file->type = type;
    }
    return file;
}

struct sl_file *sl_file_create_anonymous(struct sl_kernel *kernel, const struct sl_file_type *type)
{
    return sl_file_create_private(kernel, eventfd(0, EFD_CLOEXEC), type);
}

void sl_file_release(struct sl_file *file)
{
    if (!file || --file->references > 0)
        return;
    struct sl_kernel *kernel = file->kernel;
    TAILQ_REMOVE(&kernel->files, file, link);
    if (file->watched)
        sl_epoll_forget(file);
    if (file->type && file->type->close)
        file->type->close(file);
    sl_memory_file_close(file);
    close(file->host);
    if (file->locked)
        sl_wake_all(kernel, SL_WAIT_LOCK, 0);
    free(file->path);
    sl_charged_free(sl_budget(kernel), file, sizeof *file);
}

const char *sl_file_path(struct sl_file *file)
{
    if (!file->path)
        file->path = sl_host_path(file->host);
    return file->path ? file->path : "";
}

bool sl_descriptors_grow(struct sl_kernel *kernel, struct sl_descriptors *table, size_t count)
{
    struct sl_descriptor *slots = sl_charged_resize(
        sl_budget(kernel), table->slots, table->count * sizeof *slots, count * sizeof *slots);
    if (!slots)
        return false;
    table->slots = slots;
    table->count = count;
    return true;
}

struct sl_descriptors *sl_descriptors_copy(struct sl_kernel *kernel,
                                           const struct sl_descriptors *original)
{
    struct sl_descriptors *table = calloc(1, sizeof *table);
    if (!table || (original && !sl_descriptors_grow(kernel, table, original->count))) {
        free(table);
        return NULL;
    }
    table->references = 1;
    for (size_t i = 0; original && i < table->count; i++) {
        table->slots[i] = original->slots[i];
        if (table->slots[i].file)
            table->slots[i].file->references++;
    }
    return table;
}

/* Closing any descriptor of a file drops the table's locks on it. */
static void close_slot(struct sl_descriptors *table, size_t number)
{
    struct sl_file *file = table->slots[number].file;
    table->slots[number] = (struct sl_descriptor){0};
    if (file)
        sl_locks_drop(table, file);
    sl_file_release(file);
}

void sl_descriptors_release(struct sl_kernel *kernel, struct sl_descriptors *table)
{
    if (!table || --table->references > 0)
        return;
    for (size_t number = 0; number < table->count; number++)
        close_slot(table, number);
    sl_charged_free(sl_budget(kernel), table->slots, table->count * sizeof *table->slots);
    free(table);
}

int sl_descriptors_unshare(struct sl_process *process)
{
    if (process->descriptors->references == 1)
        return 0;
    struct sl_descriptors *own = sl_descriptors_copy(process->kernel, process->descriptors);
    if (!own)
        return -ENOMEM;
    sl_descriptors_release(process->kernel, process->descriptors);
    process->descriptors = own;
    return 0;
}

/* Simloom's own descriptors are those that close on exec. */
static int inherit(struct sl_process *process, int number)
{
    int flags = fcntl(number, F_GETFD);
    if (flags < 0 || flags & FD_CLOEXEC)
        return 0;
    struct sl_file *file =
        sl_file_create(process->kernel, fcntl(number, F_DUPFD_CLOEXEC, STANDARD_STREAMS));
    if (!file)
        return -errno;
    file->inherited = number;
    /* The shell has just made this file, so its number and times differ from run to run. */
    if (file->regular && file->writable)
        sl_inode_note(process, file->host, "", SL_INODE_CREATED);
    int result = sl_descriptor_assign(process, number, file, false);
    sl_file_release(file);
    return result;
}

int sl_descriptors_inherit(struct sl_process *process)
{
    int result = 0;
    for (int number = 0; number < STANDARD_STREAMS && result >= 0; number++)
        result = inherit(process, number);
    DIR *listing = process->kernel->confinement.directory ? NULL : opendir("/proc/self/fd");
    if (!listing)
        return result;
    for (const struct dirent *entry; result >= 0 && (entry = readdir(listing));) {
        int number = (int)strtol(entry->d_name, NULL, 10);
        if (number >= STANDARD_STREAMS)
            result = inherit(process, number);
    }
    closedir(listing);
    return result;
}

struct sl_descriptor *sl_descriptor(const struct sl_process *process, uint64_t number)
{
    const struct sl_descriptors *table = process->descriptors;
    uint32_t index = (uint32_t)number;
    return index < table->count && table->slots[index].file ? &table->slots[index] : NULL;
}

struct sl_file *sl_descriptor_file(const struct sl_process *process, uint64_t number)
{
    const struct sl_descriptor *descriptor = sl_descriptor(process, number);
    return descriptor ? descriptor->file : NULL;
}

struct sl_file *sl_descriptor_hold(const struct sl_process *process, uint64_t number)
{
    struct sl_call_state *call = &sl_current(process)->call;
    if (!call->file && (call->file = sl_descriptor_file(process, number)))
        call->file->references++;
    return call->file;
}

int sl_descriptor_host(const struct sl_process *process, uint64_t number)
{
    const struct sl_file *file = sl_descriptor_file(process, number);
    return file ? file->host : -1;
}

int sl_descriptor_find_free(const struct sl_process *process, unsigned lowest)
{
    for (unsigned number = lowest; number < sl_descriptor_limit(process); number++)
        if (!sl_descriptor(process, number))
            return (int)number;
    return -EMFILE;
}

int sl_descriptor_assign(struct sl_process *process, int number, struct sl_file *file,
                         bool close_on_exec)
{
    struct sl_descriptors *table = process->descriptors;
    if ((size_t)number >= table->count &&
        !sl_descriptors_grow(process->kernel, table, 2 * ((size_t)number + 1)))
        return -ENOMEM;
    file->references++;
    close_slot(table, number);
    table->slots[number] = (struct sl_descriptor){file, close_on_exec};
    return number;
}

int sl_descriptor_open(struct sl_process *process, struct sl_file *file, int flags)
{
    if (!file)
        return -errno;
    file->nonblocking = flags & O_NONBLOCK;
    int number = sl_descriptor_find_free(process, 0);
    if (number >= 0)
        number = sl_descriptor_assign(process, number, file, flags & O_CLOEXEC);
    sl_file_release(file);
    return number;
}

int sl_descriptor_close(struct sl_process *process, uint64_t number)
{
    if (!sl_descriptor(process, number))
        return -EBADF;
    close_slot(process->descriptors, (uint32_t)number);
    return 0;
}
