/* From a guest's address to the host's memory, one page at a time. A private page gets a frame of
 * its own when it is first written, and again when it is written after a fork. */
#include <string.h>

#include "memory/regions.h"

/* Whether the page at OFFSET lies within the file. Only sl_space_check_files may notice a loss,
 * since it tells the observers. */
static bool is_backed(struct sl_backing *backing, uint64_t offset)
{
    if (offset < backing->size)
        return true;
    uint64_t size = sl_backing_measure(backing);
    backing->size = size > backing->size ? size : backing->size;
    return offset < backing->size;
}

static uint64_t offset_in_file(const struct sl_region *region, uint64_t address)
{
    return region->offset + (address - region->start);
}

static enum sl_page_fault check(const struct sl_region *region, uint64_t address, unsigned right)
{
    if (!region)
        return SL_PAGE_UNMAPPED;
    if (right && !(region->rights & right))
        return SL_PAGE_FORBIDDEN;
    if (region->backing && !is_backed(region->backing, offset_in_file(region, address)))
        return SL_PAGE_BEYOND_FILE;
    return SL_PAGE_PRESENT;
}

/* Describes a page as it is now. It has SL_WRITE only if a write would need nothing first. */
static bool describe(struct sl_space *space, const struct sl_region *region, uint64_t address,
                     struct sl_page *page)
{
    const struct sl_frames *frames = &space->memory->frames;
    const struct sl_backing *backing = region->backing;
    const struct sl_page_entry *entry = sl_page_entry(&space->pages, address, false);
    uint32_t frame = entry ? entry->frame : SL_NO_FRAME;
    bool writable;
    if (frame == SL_NO_FRAME && backing) {
        uint64_t offset = offset_in_file(region, address);
        *page = (struct sl_page){.host = backing->host + (offset - backing->offset),
                                 .physical = backing->origin + offset,
                                 .aliased = backing->shared};
        writable = backing->writable;
    } else {
        uint32_t owner = frame == SL_NO_FRAME ? space->owner : entry->owner;
        *page = (struct sl_page){.host = sl_frame_bytes(frames, frame),
                                 .physical = sl_physical_address(space->memory, owner, address)};
        writable = frame != SL_NO_FRAME && *sl_frame_references(frames, frame) == 1;
    }
    page->rights = writable ? region->rights : region->rights & ~SL_WRITE;
    return writable;
}

static bool take_copy(struct sl_space *space, uint64_t address, const uint8_t *contents)
{
    struct sl_frames *frames = &space->memory->frames;
    bool zeros = contents == sl_frame_bytes(frames, SL_NO_FRAME);
    struct sl_page_entry *entry = sl_page_entry(&space->pages, address, true);
    uint32_t frame = entry ? sl_frame_allocate(frames, zeros ? NULL : contents) : SL_NO_FRAME;
    if (frame == SL_NO_FRAME)
        return false;
    sl_frame_release(frames, entry->frame);
    *entry = (struct sl_page_entry){frame, space->owner};
    sl_space_tell_remapped(space, address, SL_PAGE_SIZE);
    return true;
}

/* With no RIGHT, any page will do. */
static enum sl_page_fault find_page(struct sl_space *space, uint64_t address, unsigned right,
                                    bool writes, struct sl_page *page)
{
    address &= ~SL_PAGE_MASK;
    const struct sl_region *region = sl_region_at(space, address);
    enum sl_page_fault fault = check(region, address, right);
    if (fault != SL_PAGE_PRESENT || describe(space, region, address, page) || !writes)
        return fault;
    if (page->aliased)
        return SL_PAGE_FORBIDDEN;
    if (!take_copy(space, address, page->host))
        return SL_PAGE_NO_MEMORY;
    describe(space, region, address, page);
    return SL_PAGE_PRESENT;
}

enum sl_page_fault sl_space_translate(struct sl_space *space, uint64_t address, enum sl_right right,
                                      struct sl_page *page)
{
    return find_page(space, address, right, right == SL_WRITE, page);
}

uint64_t sl_space_offset(struct sl_space *space, uint64_t address, enum sl_right right)
{
    struct sl_page page = {0};
    sl_space_translate(space, address, right, &page);
    return page.physical - (address & ~SL_PAGE_MASK);
}

uint64_t sl_space_accessible(struct sl_space *space, uint64_t address, uint64_t length,
                             enum sl_right right)
{
    uint64_t done = 0;
    while (done < length) {
        uint64_t at = address + done;
        const struct sl_region *region = sl_region_at(space, at);
        if (check(region, at, right) != SL_PAGE_PRESENT)
            return done;
        uint64_t step = region->end - at;
        if (region->backing && region->backing->size - offset_in_file(region, at) < step)
            step = region->backing->size - offset_in_file(region, at);
        done += step;
    }
    return length;
}

static bool read_bytes(struct sl_space *space, uint64_t address, uint8_t *bytes, size_t length,
                       unsigned right)
{
    for (size_t step; length; address += step, bytes += step, length -= step) {
        struct sl_page page;
        if (find_page(space, address, right, false, &page) != SL_PAGE_PRESENT)
            return false;
        step = sl_part_in_page(address, length);
        memcpy(bytes, page.host + (address & SL_PAGE_MASK), step);
    }
    return true;
}

static bool write_bytes(struct sl_space *space, uint64_t address, const uint8_t *bytes,
                        size_t length, unsigned right)
{
    for (size_t step; length; address += step, bytes += step, length -= step) {
        struct sl_page page;
        if (find_page(space, address, right, true, &page) != SL_PAGE_PRESENT)
            return false;
        step = sl_part_in_page(address, length);
        memcpy(page.host + (address & SL_PAGE_MASK), bytes, step);
        space->observer.written(space->observer.context, space, address, step);
    }
    return true;
}

bool sl_space_read(struct sl_space *space, uint64_t address, void *bytes, size_t length)
{
    return read_bytes(space, address, bytes, length, SL_READ);
}

bool sl_space_write(struct sl_space *space, uint64_t address, const void *bytes, size_t length)
{
    return write_bytes(space, address, bytes, length, SL_WRITE);
}

bool sl_space_peek(struct sl_space *space, uint64_t address, void *bytes, size_t length)
{
    return read_bytes(space, address, bytes, length, 0);
}

bool sl_space_poke(struct sl_space *space, uint64_t address, const void *bytes, size_t length)
{
    return write_bytes(space, address, bytes, length, 0);
}

bool sl_space_shared_place(struct sl_space *space, uint64_t address, struct sl_shared_place *place)
{
    const struct sl_region *region = sl_region_at(space, address);
    if (!region || !region->backing || !region->backing->shared)
        return false;
    *place = (struct sl_shared_place){region->backing->device, region->backing->inode,
                                      offset_in_file(region, address)};
    return true;
}
