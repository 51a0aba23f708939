/* The regions of an address space, and the operations that change them. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "memory/regions.h"

/* The most that one operation adds: two cuts at its source and two at its destination. */
enum {
    SPARE_REGIONS = 4
};

struct sl_space *sl_space_create(struct sl_memory *memory, struct sl_space_observer observer)
{
    struct sl_space *space = sl_charged_allocate(&memory->frames, sizeof *space);
    if (!space)
        return NULL;
    space->memory = memory;
    space->pages = sl_page_table(&memory->frames, memory->address_bits);
    space->owner = memory->owners++;
    space->observer = observer;
    LIST_INSERT_HEAD(&memory->spaces, space, link);
    return space;
}

void sl_space_destroy(struct sl_space *space)
{
    if (!space)
        return;
    struct sl_frames *frames = &space->memory->frames;
    space->observer.destroyed(space->observer.context, space);
    for (size_t i = 0; i < space->count; i++)
        sl_backing_release(space->regions[i].backing);
    sl_page_table_clear(&space->pages, 0, UINT64_MAX);
    LIST_REMOVE(space, link);
    sl_charged_free(frames, space->regions, space->capacity * sizeof *space->regions);
    sl_charged_free(frames, space, sizeof *space);
}

bool sl_regions_reserve(struct sl_space *space, size_t count)
{
    if (space->count + count <= space->capacity)
        return true;
    struct sl_frames *frames = &space->memory->frames;
    size_t capacity = 2 * space->count + count;
    struct sl_region *regions = sl_charged_resize(
        frames, space->regions, space->capacity * sizeof *regions, capacity * sizeof *regions);
    if (!regions)
        return false;
    space->regions = regions;
    space->capacity = capacity;
    return true;
}

/* Makes room first, so that an operation cannot fail halfway. */
static bool reserve(struct sl_space *space)
{
    return sl_regions_reserve(space, SPARE_REGIONS);
}

static bool inherit(struct sl_space *child, struct sl_space *parent, const struct sl_region *region)
{
    if (region->inheritance & SL_NOT_INHERITED)
        return true;
    child->regions[child->count++] = *region;
    if (region->backing)
        region->backing->references++;
    return region->inheritance & SL_INHERITED_EMPTY ||
           sl_page_table_share(&parent->pages, region->start, region->end - region->start,
                               &child->pages, region->start);
}

/* The parent becomes a new owner too, since the child keeps the pages that it leaves. */
struct sl_space *sl_space_fork(struct sl_space *parent)
{
    struct sl_space *child = sl_space_create(parent->memory, parent->observer);
    bool copied = child && sl_regions_reserve(child, parent->count);
    for (size_t i = 0; copied && i < parent->count; i++)
        copied = inherit(child, parent, &parent->regions[i]);
    if (!copied) {
        sl_space_destroy(child);
        return NULL;
    }
    parent->owner = parent->memory->owners++;
    parent->observer.shared(parent->observer.context, parent);
    return child;
}

static void insert(struct sl_space *space, size_t index, struct sl_region region)
{
    struct sl_region *place = &space->regions[index];
    memmove(place + 1, place, (space->count++ - index) * sizeof *place);
    *place = region;
}

/* Makes ADDRESS a boundary between regions, and returns the index of the first one above it. */
static size_t cut(struct sl_space *space, uint64_t address)
{
    size_t i = sl_regions_search(space, address);
    if (i == space->count || space->regions[i].start >= address)
        return i;
    struct sl_region upper = space->regions[i];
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
        sl_backing_release(space->regions[i].backing);
    memmove(&space->regions[first], &space->regions[last],
            (space->count - last) * sizeof *space->regions);
    space->count -= last - first;
    sl_page_table_clear(&space->pages, address, length);
    sl_space_tell_remapped(space, address, length);
    return first;
}

static bool allows(const struct sl_backing *backing, unsigned rights)
{
    return !backing || !backing->shared || backing->writable || !(rights & SL_WRITE);
}

int sl_space_map(struct sl_space *space, const struct sl_mapping *mapping)
{
    if (!reserve(space))
        return -ENOMEM;
    struct sl_region region = {
        .start = mapping->address,
        .end = mapping->address + mapping->length,
        .offset = mapping->file < 0 ? 0 : mapping->offset,
        .rights = mapping->rights,
    };
    if ((mapping->file >= 0 || mapping->shared) &&
        !(region.backing = sl_backing_obtain(space->memory, mapping, space->owner)))
        return -errno;
    if (!allows(region.backing, region.rights)) {
        sl_backing_release(region.backing);
        return -EACCES;
    }
    insert(space, clear(space, mapping->address, mapping->length), region);
    space->observer.mapped(space->observer.context, space, mapping->address, mapping->length);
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
    size_t i = cut(space, address), last = cut(space, address + length);
    for (; i < last && allows(space->regions[i].backing, rights); i++)
        space->regions[i].rights = rights;
    sl_space_tell_remapped(space, address, length);
    return i == last ? 0 : -EACCES;
}

int sl_space_bequeath(struct sl_space *space, uint64_t address, uint64_t length,
                      enum sl_inheritance how, bool wanted)
{
    if (!reserve(space))
        return -ENOMEM;
    size_t first = cut(space, address), last = cut(space, address + length);
    for (struct sl_region *region = &space->regions[first]; first++ < last; region++) {
        if (how == SL_INHERITED_EMPTY && wanted && region->backing)
            return -EINVAL;
        region->inheritance = wanted ? region->inheritance | how : region->inheritance & ~how;
    }
    return 0;
}

static int compare_regions(const void *left, const void *right)
{
    const struct sl_region *a = left, *b = right;
    return (a->start > b->start) - (a->start < b->start);
}

int sl_space_move(struct sl_space *space, uint64_t from, uint64_t length, uint64_t to)
{
    if (!reserve(space))
        return -ENOMEM;
    clear(space, to, length);
    if (!sl_page_table_share(&space->pages, from, length, &space->pages, to))
        return -ENOMEM;
    sl_page_table_clear(&space->pages, from, length);
    size_t first = cut(space, from), last = cut(space, from + length);
    for (size_t i = first; i < last; i++) {
        space->regions[i].start += to - from;
        space->regions[i].end += to - from;
    }
    qsort(space->regions, space->count, sizeof *space->regions, compare_regions);
    sl_space_tell_remapped(space, from, length);
    space->observer.mapped(space->observer.context, space, to, length);
    return 0;
}

static void tell_users(const struct sl_backing *backing)
{
    struct sl_space *space;
    LIST_FOREACH (space, &backing->memory->spaces, link)
        for (size_t i = 0; i < space->count; i++)
            if (space->regions[i].backing == backing)
                sl_space_tell_remapped(space, space->regions[i].start,
                                       space->regions[i].end - space->regions[i].start);
}

int sl_space_extend(struct sl_space *space, uint64_t end, uint64_t length)
{
    struct sl_region *region = sl_region_at(space, end - 1);
    if (!region)
        return -EFAULT;
    if (region->backing) {
        if (!sl_backing_extend(region->backing, region->offset + (end - region->start) + length))
            return -ENOMEM;
        tell_users(region->backing);
    }
    region->end += length;
    space->observer.mapped(space->observer.context, space, end, length);
    return 0;
}

void sl_space_discard(struct sl_space *space, uint64_t address, uint64_t length)
{
    sl_page_table_clear(&space->pages, address, length);
    sl_space_tell_remapped(space, address, length);
}

int sl_space_flush(struct sl_space *space, uint64_t address, uint64_t length)
{
    for (size_t i = sl_regions_search(space, address);
         i < space->count && space->regions[i].start < address + length; i++) {
        const struct sl_backing *backing = space->regions[i].backing;
        if (backing && backing->writable && msync(backing->host, backing->length, MS_SYNC) != 0)
            return -errno;
    }
    return 0;
}

bool sl_space_is_free(const struct sl_space *space, uint64_t address, uint64_t length)
{
    size_t i = sl_regions_search(space, address);
    return i == space->count || space->regions[i].start >= address + length;
}

bool sl_space_is_mapped(const struct sl_space *space, uint64_t address, uint64_t length)
{
    uint64_t end = address + length;
    for (size_t i = sl_regions_search(space, address); address < end; i++) {
        if (i == space->count || space->regions[i].start > address)
            return false;
        address = space->regions[i].end;
    }
    return true;
}

bool sl_space_find_free(const struct sl_space *space, uint64_t low, uint64_t high, uint64_t length,
                        uint64_t *address)
{
    size_t i = sl_regions_search(space, high);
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
    size_t i = sl_regions_search(space, address);
    if (i == space->count)
        return false;
    const struct sl_region *region = &space->regions[i];
    const struct sl_backing *backing = region->backing;
    *mapping = (struct sl_mapping){
        .address = region->start,
        .length = region->end - region->start,
        .rights = region->rights,
        .shared = backing && backing->shared,
        .file = backing && !backing->zeroed ? backing->descriptor : -1,
        .offset = backing ? region->offset : 0,
        .name = backing ? backing->name : "",
    };
    return true;
}

void sl_space_check_files(struct sl_space *space)
{
    struct sl_backing *backing;
    LIST_FOREACH (backing, &space->memory->backings, link) {
        uint64_t known = backing->size;
        backing->size = sl_backing_measure(backing);
        if (backing->size < known)
            tell_users(backing);
    }
}
