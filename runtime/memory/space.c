#include "memory/space.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "support/pages.h"

/* A larger mapping is likely to be used sparsely, where huge pages would waste memory. */
#define MAX_HUGE_MAPPING (UINT64_C(1) << 28)

/* What the pieces of one file mapping share. Shared zeroed memory has one too, with no descriptor,
 * because it ends where it first did however far it is extended. */
struct backing {
    unsigned references;
    int descriptor;
    uint64_t size; /* in whole pages; the host faults on anything past it */
    char name[];
};

/* Each region owns exactly its own host pages, which lie in one host mapping. */
struct region {
    uint64_t start, end;
    uint8_t *host;
    struct backing *backing; /* NULL for private zeroed memory */
    uint64_t offset;
    unsigned rights;
    bool shared;
};

struct sl_space {
    struct region *regions; /* sorted and disjoint */
    size_t count, capacity;
    size_t recent; /* a guess at the region of the next lookup */
    struct sl_space_observer observer;
};

/* The most that one operation adds: two cuts at its source and two at its destination. */
enum {
    SPARE_REGIONS = 4
};

static int host_protection(unsigned rights)
{
    if (rights & SL_WRITE)
        return PROT_READ | PROT_WRITE;
    return rights ? PROT_READ : PROT_NONE;
}

static void measure(struct backing *backing)
{
    struct stat status;
    if (backing->descriptor >= 0 && fstat(backing->descriptor, &status) == 0)
        backing->size = ((uint64_t)status.st_size + SL_PAGE_MASK) & ~SL_PAGE_MASK;
}

/* Closing a duplicate of FILE would drop the guest's locks on it; closing a path does not. */
static int keep_file(int file)
{
    char path[32];
    snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    int kept = open(path, O_PATH | O_CLOEXEC);
    return kept >= 0 ? kept : fcntl(file, F_DUPFD_CLOEXEC, 0);
}

static struct backing *create_backing(const struct sl_mapping *mapping)
{
    const char *name = mapping->name ? mapping->name : "";
    size_t name_size = strlen(name) + 1;
    struct backing *backing = malloc(sizeof *backing + name_size);
    if (!backing)
        return NULL;
    *backing = (struct backing){.references = 1, .descriptor = -1, .size = mapping->length};
    memcpy(backing->name, name, name_size);
    if (mapping->file >= 0 && (backing->descriptor = keep_file(mapping->file)) < 0) {
        free(backing);
        return NULL;
    }
    measure(backing);
    return backing;
}

static void release(const struct region *region)
{
    munmap(region->host, region->end - region->start);
    struct backing *backing = region->backing;
    if (!backing || --backing->references > 0)
        return;
    if (backing->descriptor >= 0)
        close(backing->descriptor);
    free(backing);
}

struct sl_space *sl_space_create(struct sl_space_observer observer)
{
    struct sl_space *space = calloc(1, sizeof *space);
    if (space)
        space->observer = observer;
    return space;
}

void sl_space_destroy(struct sl_space *space)
{
    if (!space)
        return;
    for (size_t i = 0; i < space->count; i++)
        release(&space->regions[i]);
    free(space->regions);
    free(space);
}

/* The index of the first region that ends above ADDRESS, or the count if none does. */
static size_t search(const struct sl_space *space, uint64_t address)
{
    size_t low = 0, high = space->count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (space->regions[middle].end > address)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

static inline struct region *find(struct sl_space *space, uint64_t address)
{
    size_t i = space->recent;
    if (i >= space->count || address < space->regions[i].start ||
        address >= space->regions[i].end) {
        i = search(space, address);
        if (i == space->count || address < space->regions[i].start)
            return NULL;
        space->recent = i;
    }
    return &space->regions[i];
}

/* How many bytes from ADDRESS to the end of REGION lie within its file. */
static inline uint64_t backed_length(const struct region *region, uint64_t address)
{
    uint64_t length = region->end - address;
    struct backing *backing = region->backing;
    if (!backing)
        return length;
    uint64_t offset = region->offset + (address - region->start);
    if (offset >= backing->size) {
        uint64_t known = backing->size;
        measure(backing);
        /* Only sl_space_check_files may notice a loss, since it tells the observer. */
        if (backing->size < known)
            backing->size = known;
        if (offset >= backing->size)
            return 0;
    }
    return backing->size - offset < length ? backing->size - offset : length;
}

enum sl_page_fault sl_space_translate(struct sl_space *space, uint64_t address, enum sl_right right,
                                      struct sl_page *page)
{
    address &= ~SL_PAGE_MASK;
    const struct region *region = find(space, address);
    if (!region)
        return SL_PAGE_UNMAPPED;
    if (!(region->rights & right))
        return SL_PAGE_FORBIDDEN;
    if (backed_length(region, address) == 0)
        return SL_PAGE_BEYOND_FILE;
    *page = (struct sl_page){
        .host = region->host + (address - region->start),
        .physical = address,
        .rights = region->rights,
        .aliased = region->shared,
    };
    return SL_PAGE_PRESENT;
}

static void tell_remapped(const struct sl_space *space, uint64_t address, uint64_t length)
{
    space->observer.remapped(space->observer.context, address, length);
}

/* Makes room first, so that an operation cannot fail halfway. */
static bool reserve(struct sl_space *space)
{
    if (space->count + SPARE_REGIONS <= space->capacity)
        return true;
    size_t capacity = 2 * (space->count + SPARE_REGIONS);
    struct region *regions = realloc(space->regions, capacity * sizeof *regions);
    if (!regions)
        return false;
    space->regions = regions;
    space->capacity = capacity;
    return true;
}

static void insert(struct sl_space *space, size_t index, struct region region)
{
    struct region *place = &space->regions[index];
    memmove(place + 1, place, (space->count++ - index) * sizeof *place);
    *place = region;
}

/* Makes ADDRESS a boundary between regions, and returns the index of the first one above it. */
static size_t cut(struct sl_space *space, uint64_t address)
{
    size_t i = search(space, address);
    if (i == space->count || space->regions[i].start >= address)
        return i;
    struct region upper = space->regions[i];
    upper.host += address - upper.start;
    upper.offset += address - upper.start;
    upper.start = address;
    if (upper.backing)
        upper.backing->references++;
    space->regions[i].end = address;
    insert(space, i + 1, upper);
    return i + 1;
}

/* Empties a range, and returns the index at which a region for it belongs. */
static size_t clear(struct sl_space *space, uint64_t address, uint64_t length)
{
    size_t first = cut(space, address), last = cut(space, address + length);
    if (first == last)
        return first;
    for (size_t i = first; i < last; i++)
        release(&space->regions[i]); // NOLINT(clang-analyzer-unix.Malloc): references are counted
    memmove(&space->regions[first], &space->regions[last],
            (space->count - last) * sizeof *space->regions);
    space->count -= last - first;
    tell_remapped(space, address, length);
    return first;
}

int sl_space_map(struct sl_space *space, const struct sl_mapping *mapping)
{
    if (!reserve(space))
        return -ENOMEM;
    bool zeroed = mapping->file < 0;
    struct region region = {
        .start = mapping->address,
        .end = mapping->address + mapping->length,
        .offset = zeroed ? 0 : mapping->offset,
        .rights = mapping->rights,
        .shared = mapping->shared,
    };
    int flags = (mapping->shared ? MAP_SHARED : MAP_PRIVATE) | (zeroed ? MAP_ANONYMOUS : 0);
    region.host = mmap(NULL, mapping->length, host_protection(mapping->rights),
                       flags | MAP_NORESERVE, mapping->file, (off_t)region.offset);
    if (region.host == MAP_FAILED)
        return -errno;
    if (zeroed && mapping->length <= MAX_HUGE_MAPPING)
        sl_pages_prefer_huge(region.host, mapping->length);
    if ((!zeroed || mapping->shared) && !(region.backing = create_backing(mapping))) {
        release(&region);
        return -ENOMEM;
    }
    insert(space, clear(space, mapping->address, mapping->length), region);
    return 0;
}

int sl_space_unmap(struct sl_space *space, uint64_t address, uint64_t length)
{
    if (!reserve(space))
        return -ENOMEM;
    clear(space, address, length);
    return 0;
}

int sl_space_protect(struct sl_space *space, uint64_t address, uint64_t length, unsigned rights)
{
    if (!sl_space_is_mapped(space, address, length) || !reserve(space))
        return -ENOMEM;
    size_t first = cut(space, address), last = cut(space, address + length);
    int result = 0;
    for (size_t i = first; i < last && result == 0; i++) {
        struct region *region = &space->regions[i];
        if (mprotect(region->host, region->end - region->start, host_protection(rights)) == 0)
            region->rights = rights;
        else
            result = -errno;
    }
    tell_remapped(space, address, length);
    return result;
}

static int compare_regions(const void *left, const void *right)
{
    const struct region *a = left, *b = right;
    return (a->start > b->start) - (a->start < b->start);
}

int sl_space_move(struct sl_space *space, uint64_t from, uint64_t length, uint64_t to)
{
    if (!reserve(space))
        return -ENOMEM;
    clear(space, to, length);
    size_t first = cut(space, from), last = cut(space, from + length);
    for (size_t i = first; i < last; i++) {
        space->regions[i].start += to - from;
        space->regions[i].end += to - from;
    }
    qsort(space->regions, space->count, sizeof *space->regions, compare_regions);
    tell_remapped(space, from, length);
    return 0;
}

int sl_space_extend(struct sl_space *space, uint64_t end, uint64_t length)
{
    struct region *region = find(space, end - 1);
    if (!region)
        return -EFAULT;
    uint64_t old_length = region->end - region->start;
    uint8_t *host = mremap(region->host, old_length, old_length + length, MREMAP_MAYMOVE);
    if (host == MAP_FAILED)
        return -ENOMEM;
    bool moved = host != region->host;
    region->host = host;
    region->end += length;
    if (moved)
        tell_remapped(space, region->start, old_length);
    return 0;
}

/* Calls ACTION, with FLAG, on the host memory behind a range. */
static int apply(struct sl_space *space, uint64_t address, uint64_t length,
                 int (*action)(void *, size_t, int), int flag)
{
    for (uint64_t end = address + length; address < end;) {
        const struct region *region = find(space, address);
        if (!region)
            return -ENOMEM;
        uint64_t stop = region->end < end ? region->end : end;
        if (action(region->host + (address - region->start), stop - address, flag) != 0)
            return -errno;
        address = stop;
    }
    return 0;
}

int sl_space_discard(struct sl_space *space, uint64_t address, uint64_t length)
{
    int result = apply(space, address, length, madvise, MADV_DONTNEED);
    tell_remapped(space, address, length);
    return result;
}

int sl_space_flush(struct sl_space *space, uint64_t address, uint64_t length)
{
    return apply(space, address, length, msync, MS_SYNC);
}

bool sl_space_is_free(const struct sl_space *space, uint64_t address, uint64_t length)
{
    size_t i = search(space, address);
    return i == space->count || space->regions[i].start >= address + length;
}

bool sl_space_is_mapped(const struct sl_space *space, uint64_t address, uint64_t length)
{
    uint64_t end = address + length;
    for (size_t i = search(space, address); address < end; i++) {
        if (i == space->count || space->regions[i].start > address)
            return false;
        address = space->regions[i].end;
    }
    return true;
}

bool sl_space_find_free(const struct sl_space *space, uint64_t low, uint64_t high, uint64_t length,
                        uint64_t *address)
{
    size_t i = search(space, high);
    if (i < space->count && space->regions[i].start < high)
        high = space->regions[i].start;
    for (; high >= low && high - low >= length; high = space->regions[--i].start) {
        if (i == 0 || space->regions[i - 1].end <= high - length) {
            *address = high - length;
            return true;
        }
    }
    return false;
}

bool sl_space_next(const struct sl_space *space, uint64_t address, struct sl_mapping *mapping)
{
    size_t i = search(space, address);
    if (i == space->count)
        return false;
    const struct region *region = &space->regions[i];
    *mapping = (struct sl_mapping){
        .address = region->start,
        .length = region->end - region->start,
        .rights = region->rights,
        .shared = region->shared,
        .file = region->backing ? region->backing->descriptor : -1,
        .offset = region->backing ? region->offset : 0,
        .name = region->backing ? region->backing->name : "",
    };
    return true;
}

void sl_space_check_files(struct sl_space *space)
{
    const struct backing *previous = NULL;
    for (size_t i = 0; i < space->count; i++) {
        struct backing *backing = space->regions[i].backing;
        if (!backing || backing == previous)
            continue;
        previous = backing;
        uint64_t known = backing->size;
        measure(backing);
        if (backing->size >= known)
            continue;
        for (size_t j = i; j < space->count; j++) {
            const struct region *region = &space->regions[j];
            if (region->backing == backing)
                tell_remapped(space, region->start, region->end - region->start);
        }
    }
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

void sl_space_survive_truncation(void)
{
    struct sigaction action = {.sa_sigaction = replace_lost_page, .sa_flags = SA_SIGINFO};
    sigaction(SIGBUS, &action, NULL);
}

/* Finds up to LENGTH bytes at ADDRESS that grant RIGHT and lie together on the host. */
static uint64_t span(struct sl_space *space, uint64_t address, uint64_t length, enum sl_right right,
                     uint8_t **host)
{
    const struct region *region = find(space, address);
    if (!region || !(region->rights & right))
        return 0;
    *host = region->host + (address - region->start);
    uint64_t backed = backed_length(region, address);
    return backed < length ? backed : length;
}

uint64_t sl_space_accessible(struct sl_space *space, uint64_t address, uint64_t length,
                             enum sl_right right)
{
    uint64_t done = 0, step;
    uint8_t *host;
    while (done < length && (step = span(space, address + done, length - done, right, &host)))
        done += step;
    return done;
}

bool sl_space_read(struct sl_space *space, uint64_t address, void *bytes, size_t length)
{
    for (size_t done = 0, step; done < length; done += step) {
        uint8_t *host;
        if (!(step = span(space, address + done, length - done, SL_READ, &host)))
            return false;
        memcpy((uint8_t *)bytes + done, host, step);
    }
    return true;
}

bool sl_space_write(struct sl_space *space, uint64_t address, const void *bytes, size_t length)
{
    for (size_t done = 0, step; done < length; done += step) {
        uint8_t *host;
        if (!(step = span(space, address + done, length - done, SL_WRITE, &host)))
            return false;
        memcpy(host, (const uint8_t *)bytes + done, step);
        space->observer.written(space->observer.context, address + done, step);
    }
    return true;
}
