/* The Memory Timestamp Record. Only the order of its times matters, so it is kept as a list of
 * pages and then of places in them, from the earliest on. With a history, each has its home too. */
#include <stdlib.h>

#include "record/recorder.h"
#include "simloom/bits.h"
#include "snapshot/parts.h"

enum {
    SMALLEST_SHIFT = 4,
    PLACES_AT_ONCE = 4096,
};

struct stored_mtr {
    struct sl_archive *archive;
    struct sl_mtr *mtr;
    unsigned shift; /* of the stored blocks */
    bool has_history;
};

enum sl_record_form sl_keep_record_form(struct sl_archive *archive, enum sl_record_form form)
{
    uint64_t kept = sl_keep_number(archive, "recorded", form, UINT64_MAX);
    if (kept > SL_WITH_HISTORY)
        sl_archive_refuse(archive,
                          "its record is of a later form; restore it with a newer Simloom");
    return archive->failed ? SL_NO_RECORD : kept;
}

static void keep_view(struct sl_archive *archive, struct sl_mtr_page *page)
{
    SL_KEEP(archive, page, view.address);
    SL_KEEP_UP_TO(archive, page, view.space, SL_EVERY_SPACE - 1);
    SL_KEEP_UP_TO(archive, page, view.context, SL_MAX_CONTEXTS - 1);
    SL_KEEP_UP_TO(archive, page, shift, 63);
    SL_KEEP_UP_TO(archive, page, global, 1);
    sl_archive_check(archive,
                     !(page->view.address & SL_PAGE_MASK) &&
                         (!page->shift || page->shift >= SL_PAGE_SHIFT),
                     "view");
}

static void keep_pages(struct sl_archive *archive, struct sl_mtr *mtr)
{
    size_t count = sl_keep_number(archive, "pages", mtr->all.count, UINT32_MAX);
    for (size_t i = 0; i < count && !archive->failed; i++) {
        struct sl_mtr_page *page = archive->restoring ? NULL : mtr->all.items[i];
        unsigned core =
            sl_keep_number(archive, "core", page ? page->core : 0, archive->machine->model->cores);
        uint64_t physical =
            sl_keep_number(archive, "physical", page ? page->physical : 0, UINT64_MAX);
        if (!page && !(page = sl_mtr_add(mtr, core, physical))) {
            sl_archive_lacks_memory(archive);
            return;
        }
        sl_archive_check(archive, mtr->all.count > i, "pages");
        keep_view(archive, page);
    }
}

/* Each is kept as its distance from the one before, which makes a walk through an array a run. The
 * bytes are grouped by their weight, for the compressor. */
static void keep_numbers(struct sl_archive *archive, const char *name, uint64_t *numbers,
                         size_t count, uint64_t *last)
{
    uint8_t bytes[sizeof *numbers * PLACES_AT_ONCE] = {0};
    for (size_t i = 0; !archive->restoring && i < count; *last = numbers[i++]) {
        uint64_t step = numbers[i] - *last;
        step = step << 1 ^ -(step >> 63);
        for (size_t byte = 0; byte < sizeof step; byte++)
            bytes[byte * count + i] = step >> 8 * byte;
    }
    sl_keep_bytes(archive, name, bytes, sizeof *numbers * count);
    for (size_t i = 0; archive->restoring && i < count; i++) {
        uint64_t step = 0;
        for (size_t byte = 0; byte < sizeof step; byte++)
            step |= (uint64_t)bytes[byte * count + i] << 8 * byte;
        numbers[i] = *last += step >> 1 ^ -(step & 1);
    }
}

/* How many of this machine's blocks, and so of its times, a restored access takes. */
static uint64_t span(const struct stored_mtr *stored)
{
    return UINT64_C(1) << sl_sat_sub(stored->shift, stored->mtr->shift, 64);
}

/* A block of another size than this machine's is divided or merged. The history has only the first
 * part of one. */
static void restore_event(const struct stored_mtr *stored, uint64_t place, uint64_t home)
{
    struct sl_mtr *mtr = stored->mtr;
    uint64_t number = place / sl_mtr_slots(stored->shift);
    uint32_t slot = place % sl_mtr_slots(stored->shift);
    uint64_t offset = sl_mtr_offset(stored->shift, slot);
    enum sl_purpose purpose = sl_mtr_purpose(stored->shift, slot);
    if (!sl_archive_check(stored->archive, number < mtr->all.count, "places") ||
        !sl_archive_check(stored->archive,
                          home < SL_IN_RINGS + SL_SCALES * SL_RING_SIZE &&
                              (home != SL_KEPT_IN_PAGE || purpose == SL_FOR_STORE),
                          "homes"))
        return;
    slot = sl_mtr_slot(mtr->shift, offset, purpose);
    if (home < SL_IN_RINGS) {
        struct sl_mtr_page *page = mtr->all.items[number];
        sl_mtr_stamp(page, mtr->shift, offset, UINT64_C(1) << stored->shift, purpose, &mtr->clock);
        page->times[slot] |= home == SL_KEPT_IN_PAGE ? SL_MTR_KEPT : 0;
        return;
    }
    struct sl_mtr_ring *ring = &mtr->rings[(home - SL_IN_RINGS) / SL_RING_SIZE];
    uint64_t index = (home - SL_IN_RINGS) % SL_RING_SIZE;
    ring->events[index] = (struct sl_mtr_event){mtr->clock += span(stored), number, slot, 0};
    ring->count = index < ring->count ? ring->count : index + 1;
}

static void keep_events(const struct stored_mtr *stored, const struct sl_mtr_event *events,
                        size_t count)
{
    struct sl_archive *archive = stored->archive;
    uint64_t places[PLACES_AT_ONCE] = {0}, homes[PLACES_AT_ONCE] = {0};
    uint64_t last_place = 0, last_home = 0, slots = sl_mtr_slots(stored->shift);
    count = sl_keep_number(archive, "events", count,
                           stored->mtr->all.count * slots + (uint64_t)SL_SCALES * SL_RING_SIZE);
    for (size_t done = 0, part; done < count && !archive->failed; done += part) {
        part = sl_lesser(count - done, PLACES_AT_ONCE);
        for (size_t i = 0; events && i < part; i++) {
            places[i] = events[done + i].page * slots + events[done + i].slot;
            homes[i] = events[done + i].home;
        }
        keep_numbers(archive, "places", places, part, &last_place);
        if (stored->has_history)
            keep_numbers(archive, "homes", homes, part, &last_home);
        for (size_t i = 0; archive->restoring && i < part; i++)
            restore_event(stored, places[i], homes[i]);
    }
}

/* How many of the COUNT EVENTS are no later than TIME. */
static size_t rank_of(const struct sl_mtr_event *events, size_t count, uint64_t time)
{
    size_t low = 0;
    while (low < count) {
        size_t middle = low + (count - low) / 2;
        if (events[middle].time <= time)
            low = middle + 1;
        else
            count = middle;
    }
    return low;
}

/* A record without a history starts all epochs at its end. */
static void keep_epochs(const struct stored_mtr *stored, struct sl_epochs *epochs,
                        const struct sl_mtr_event *events, size_t count)
{
    struct sl_archive *archive = stored->archive;
    uint64_t most = archive->restoring ? stored->mtr->clock / span(stored) : count;
    for (unsigned scale = 0; scale < SL_SCALES; scale++) {
        if (stored->has_history) {
            most = sl_keep_number(archive, "epoch", rank_of(events, count, epochs->after[scale]),
                                  most);
            epochs->blocks[scale] =
                sl_keep_number(archive, "blocks", epochs->blocks[scale], INT32_MAX);
        }
        if (archive->restoring)
            epochs->after[scale] = most * span(stored);
    }
}

unsigned sl_keep_mtr(struct sl_archive *archive, bool has_history)
{
    struct sl_mtr *mtr = &archive->machine->recorder->mtr;
    struct stored_mtr stored = {
        archive, mtr, sl_keep_number(archive, "block", mtr->shift, SL_PAGE_SHIFT), has_history};
    if (!sl_archive_check(archive, stored.shift >= SMALLEST_SHIFT, "block"))
        return stored.shift;
    keep_pages(archive, mtr);
    size_t count = 0;
    struct sl_mtr_event *events = archive->restoring ? NULL : sl_mtr_events(mtr, false, &count);
    if (!archive->restoring && !events) {
        sl_archive_lacks_memory(archive);
        return stored.shift;
    }
    size_t seen = rank_of(events, count, mtr->seen_until);
    keep_events(&stored, events, seen);
    if (archive->restoring)
        mtr->seen_until = mtr->clock;
    keep_events(&stored, events ? events + seen : NULL, count - seen);
    for (unsigned core = 0; core < archive->machine->model->cores; core++)
        keep_epochs(&stored, &mtr->epochs[core], events, count);
    free(events);
    return stored.shift;
}
