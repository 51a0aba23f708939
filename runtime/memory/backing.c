#include "memory/backing.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "memory/space.h"
#include "support/host_file.h"

static uint64_t whole_pages(off_t size)
{
    return ((uint64_t)size + SL_PAGE_MASK) & ~SL_PAGE_MASK;
}

/* What the host's page tables come to for a mapping of LENGTH bytes. */
static uint64_t table_size(uint64_t length)
{
    return length / SL_PAGE_SIZE * sizeof(uint64_t);
}

uint64_t sl_backing_measure(const struct sl_backing *backing)
{
    struct stat status;
    return fstat(backing->descriptor, &status) == 0 ? whole_pages(status.st_size) : backing->size;
}

/* Closing a duplicate of FILE would drop the guest's locks on it; closing a path does not. */
static int keep_file(int file)
{
    char link[SL_LINK_SIZE];
    int kept = open(sl_host_link(file, link), O_PATH | O_CLOEXEC);
    return kept >= 0 ? kept : fcntl(file, F_DUPFD_CLOEXEC, 0);
}

static int access_mode(int file)
{
    int flags = fcntl(file, F_GETFL);
    return flags & O_PATH ? O_WRONLY : flags & O_ACCMODE;
}

static bool map_file(struct sl_backing *backing, int file)
{
    struct stat status;
    if (fstat(file, &status) != 0)
        return false;
    backing->device = status.st_dev;
    backing->inode = status.st_ino;
    backing->size = whole_pages(status.st_size);
    backing->writable = backing->shared && access_mode(file) == O_RDWR;
    void *host = mmap(NULL, backing->length, PROT_READ | (backing->writable ? PROT_WRITE : 0),
                      (backing->shared ? MAP_SHARED : MAP_PRIVATE) | MAP_NORESERVE, file,
                      (off_t)backing->offset);
    if (host == MAP_FAILED)
        return false;
    backing->host = host;
    if ((backing->descriptor = keep_file(file)) < backing->memory->frames.descriptor_limit)
        return backing->descriptor >= 0;
    errno = ENFILE;
    return false;
}

static bool map_zeros(struct sl_backing *backing)
{
    int file = memfd_create("shared", MFD_CLOEXEC);
    if (file < 0)
        return false;
    bool mapped = ftruncate(file, (off_t)backing->length) == 0 && map_file(backing, file);
    close(file);
    errno = ENOMEM;
    return mapped;
}

/* The host commits shared memory unseen, so all of it is charged at once. */
struct sl_backing *sl_backing_create(struct sl_memory *memory, const struct sl_mapping *mapping)
{
    bool zeroed = mapping->file < 0;
    const char *name = mapping->name ? mapping->name : "";
    size_t size = sizeof(struct sl_backing) + strlen(name) + 1;
    uint64_t offset = zeroed ? 0 : mapping->offset;
    uint64_t charge =
        size + SL_PAGE_SIZE + table_size(mapping->length) + (zeroed ? mapping->length : 0);
    struct sl_backing *backing = malloc(size);
    if (!backing || !sl_frames_charge(&memory->frames, charge)) {
        free(backing);
        errno = ENOMEM;
        return NULL;
    }
    *backing = (struct sl_backing){
        .memory = memory,
        .references = 1,
        .descriptor = -1,
        .offset = offset,
        .length = mapping->length,
        .shared = mapping->shared,
        .zeroed = zeroed,
        .origin = mapping->address - offset,
        .charge = charge,
    };
    memcpy(backing->name, name, size - sizeof *backing);
    LIST_INSERT_HEAD(&memory->backings, backing, link);
    if (zeroed ? map_zeros(backing) : map_file(backing, mapping->file))
        return backing;
    int cause = errno;
    sl_backing_release(backing);
    errno = cause;
    return NULL;
}

/* Within one space, private mappings each have the physical addresses of their own place. */
static bool can_serve(const struct sl_backing *backing, const struct sl_mapping *mapping,
                      uint32_t owner)
{
    if (backing->shared != mapping->shared || mapping->offset < backing->offset ||
        mapping->length > backing->length ||
        mapping->offset - backing->offset > backing->length - mapping->length)
        return false;
    int mode = access_mode(mapping->file);
    if (mode == O_WRONLY)
        return false;
    return mapping->shared ? backing->writable == (mode == O_RDWR)
                           : backing->creator != owner && !(mapping->rights & SL_WRITE);
}

struct sl_backing *sl_backing_obtain(struct sl_memory *memory, const struct sl_mapping *mapping,
                                     uint32_t owner)
{
    struct stat status;
    struct sl_backing *backing;
    if (mapping->file >= 0 && fstat(mapping->file, &status) == 0) {
        LIST_FOREACH (backing, &memory->backings, link) {
            if (backing->inode == status.st_ino && backing->device == status.st_dev &&
                can_serve(backing, mapping, owner)) {
                backing->references++;
                return backing;
            }
        }
    }
    if ((backing = sl_backing_create(memory, mapping))) {
        backing->creator = owner;
        backing->origin = sl_physical_address(memory, owner, mapping->address) - backing->offset;
    }
    return backing;
}

void sl_backings_bequeath(struct sl_memory *memory, uint64_t device, uint64_t inode,
                          uint64_t charge)
{
    struct sl_backing *backing;
    LIST_FOREACH (backing, &memory->backings, link) {
        if (backing->inode == inode && backing->device == device) {
            backing->bequest += charge;
            return;
        }
    }
    sl_frames_refund(&memory->frames, charge);
}

void sl_backing_release(struct sl_backing *backing)
{
    if (!backing || --backing->references > 0)
        return;
    LIST_REMOVE(backing, link);
    if (backing->bequest)
        sl_backings_bequeath(backing->memory, backing->device, backing->inode, backing->bequest);
    if (backing->host)
        munmap(backing->host, backing->length);
    if (backing->descriptor >= 0)
        close(backing->descriptor);
    sl_frames_refund(&backing->memory->frames, backing->charge);
    free(backing);
}

bool sl_backing_extend(struct sl_backing *backing, uint64_t end)
{
    if (end - backing->offset <= backing->length)
        return true;
    uint64_t charge = table_size(end - backing->offset - backing->length);
    if (!sl_frames_charge(&backing->memory->frames, charge))
        return false;
    void *host = mremap(backing->host, backing->length, end - backing->offset, MREMAP_MAYMOVE);
    if (host == MAP_FAILED) {
        sl_frames_refund(&backing->memory->frames, charge);
        return false;
    }
    backing->charge += charge;
    backing->host = host;
    backing->length = end - backing->offset;
    return true;
}

static void replace_lost_page(int number, siginfo_t *fault, void *context)
{
    (void)context;
    void *page = (void *)((uintptr_t)fault->si_addr & ~SL_PAGE_MASK);
    if (fault->si_code != BUS_ADRERR ||
        mmap(page, SL_PAGE_SIZE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED,
             -1, 0) == MAP_FAILED) {
        signal(number, SIG_DFL);
        raise(number);
    }
}

void sl_backings_survive_truncation(void)
{
    struct sigaction action = {.sa_sigaction = replace_lost_page, .sa_flags = SA_SIGINFO};
    sigaction(SIGBUS, &action, NULL);
}
