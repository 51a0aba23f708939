#include "process/descriptors.h"

#include <dirent.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/major.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "process/state.h"

enum {
    STANDARD_STREAMS = 3,
    RANDOM_MINOR = 8, /* of the host's /dev/random */
    URANDOM_MINOR = 9,
};

const char *sl_host_link(int host, char link[SL_LINK_SIZE])
{
    snprintf(link, SL_LINK_SIZE, "/proc/self/fd/%d", host);
    return link;
}

static enum sl_file_kind classify(struct sl_process *process, int host, const struct stat *status)
{
    if (S_ISFIFO(status->st_mode) || S_ISSOCK(status->st_mode)) {
        const struct sl_inode *inode = sl_inode_find(process, status->st_dev, status->st_ino);
        return inode && inode->private_pipe ? SL_FILE_PRIVATE : SL_FILE_STREAM;
    }
    if (!S_ISCHR(status->st_mode))
        return SL_FILE_PLAIN;
    if (status->st_rdev == makedev(MEM_MAJOR, RANDOM_MINOR) ||
        status->st_rdev == makedev(MEM_MAJOR, URANDOM_MINOR))
        return SL_FILE_RANDOM;
    return isatty(host) ? SL_FILE_LIVE : SL_FILE_PLAIN;
}

struct sl_file *sl_file_create(struct sl_process *process, int host)
{
    /* If Simloom was started with a standard stream closed, its report must not land here. */
    if (host >= 0 && host < STANDARD_STREAMS) {
        int low = host;
        host = fcntl(low, F_DUPFD_CLOEXEC, STANDARD_STREAMS);
        close(low);
    }
    if (host < 0)
        return NULL;
    struct stat status;
    struct sl_file *file = fstat(host, &status) == 0 ? malloc(sizeof *file) : NULL;
    if (!file) {
        close(host);
        return NULL;
    }
    int flags = fcntl(host, F_GETFL);
    *file = (struct sl_file){
        .references = 1,
        .host = host,
        .kind = flags & O_PATH ? SL_FILE_PLAIN : classify(process, host, &status),
        .readable = (flags & O_ACCMODE) != O_WRONLY,
        .writable = (flags & O_ACCMODE) != O_RDONLY,
        .regular = S_ISREG(status.st_mode),
    };
    if (file->kind == SL_FILE_PRIVATE)
        fcntl(host, F_SETFL, flags | O_NONBLOCK);
    return file;
}

void sl_file_release(struct sl_file *file)
{
    if (!file || --file->references > 0)
        return;
    close(file->host);
    free(file->path);
    free(file);
}

const char *sl_file_path(struct sl_file *file)
{
    if (!file->path) {
        char link[SL_LINK_SIZE], path[PATH_MAX];
        ssize_t length = readlink(sl_host_link(file->host, link), path, sizeof path);
        file->path = strndup(path, length < 0 ? 0 : length);
    }
    return file->path ? file->path : "";
}

/* Simloom's own descriptors are those that close on exec. */
static int inherit(struct sl_process *process, int number)
{
    int flags = fcntl(number, F_GETFD);
    if (flags < 0 || flags & FD_CLOEXEC)
        return 0;
    struct sl_file *file =
        sl_file_create(process, fcntl(number, F_DUPFD_CLOEXEC, STANDARD_STREAMS));
    if (!file)
        return -errno;
    /* The shell has just made this file, so its number and times differ from run to run. */
    if (file->regular && file->writable)
        sl_inode_note(process, file->host, "", SL_INODE_CREATED);
    int result = sl_descriptor_assign(process, number, file, false);
    sl_file_release(file);
    return result;
}

static int inherit_all(struct sl_process *process)
{
    int result = 0;
    for (int number = 0; number < STANDARD_STREAMS && result >= 0; number++)
        result = inherit(process, number);
    DIR *listing = opendir("/proc/self/fd");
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

int sl_descriptors_start(struct sl_process *process)
{
    /* The guest should meet its own limit before it meets the host's. */
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) == 0) {
        limit.rlim_cur = limit.rlim_max;
        setrlimit(RLIMIT_NOFILE, &limit);
    }
    process->directory = sl_file_create(process, open(".", O_PATH | O_CLOEXEC));
    return process->directory ? inherit_all(process) : -errno;
}

void sl_descriptors_end(struct sl_process *process)
{
    for (size_t i = 0; i < process->descriptors.count; i++)
        sl_file_release(process->descriptors.slots[i].file);
    free(process->descriptors.slots);
    sl_file_release(process->directory);
}

struct sl_descriptor *sl_descriptor(const struct sl_process *process, uint64_t number)
{
    const struct sl_descriptors *table = &process->descriptors;
    uint32_t index = (uint32_t)number;
    return index < table->count && table->slots[index].file ? &table->slots[index] : NULL;
}

struct sl_file *sl_descriptor_file(const struct sl_process *process, uint64_t number)
{
    const struct sl_descriptor *descriptor = sl_descriptor(process, number);
    return descriptor ? descriptor->file : NULL;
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
    struct sl_descriptors *table = &process->descriptors;
    if ((size_t)number >= table->count) {
        size_t count = 2 * ((size_t)number + 1);
        struct sl_descriptor *slots = realloc(table->slots, count * sizeof *slots);
        if (!slots)
            return -ENOMEM;
        memset(slots + table->count, 0, (count - table->count) * sizeof *slots);
        *table = (struct sl_descriptors){slots, count};
    }
    struct sl_file *replaced = table->slots[number].file;
    file->references++;
    table->slots[number] = (struct sl_descriptor){file, close_on_exec};
    sl_file_release(replaced);
    return number;
}

int sl_descriptor_open(struct sl_process *process, int host, int flags)
{
    struct sl_file *file = sl_file_create(process, host);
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
    struct sl_descriptor *descriptor = sl_descriptor(process, number);
    if (!descriptor)
        return -EBADF;
    sl_file_release(descriptor->file);
    descriptor->file = NULL;
    return 0;
}
