#include "record/mtr.h"

#include <stdlib.h>

enum {
    DIGIT_BITS = 11,
    DIGITS = 1 << DIGIT_BITS,
};

bool sl_mtr_start(struct sl_mtr *mtr, struct sl_frames *budget, unsigned shift)
{
    *mtr = (struct sl_mtr){.shift = shift, .rings = calloc(SL_SCALES, sizeof *mtr->rings)};
    for (unsigned core = 0; core <= SL_MAX_CORES; core++)
        mtr->indexes[core] = sl_sparse_start(budget, 1);
    return mtr->rings;
}

static size_t page_size(const struct sl_mtr *mtr)
{
    return sizeof(struct sl_mtr_page) + sl_mtr_slots(mtr->shift) * sizeof(uint64_t);
}

void sl_mtr_end(struct sl_mtr *mtr)
{
    for (size_t i = 0; i < mtr->all.count; i++)
        sl_charged_free(mtr->indexes->budget, mtr->all.items[i], page_size(mtr));
    for (unsigned core = 0; core <= SL_MAX_CORES; core++)
        sl_sparse_clear(&mtr->indexes[core]);
    free((void *)mtr->all.items);
    free((void *)mtr->fresh.items);
    free(mtr->rings);
}

static bool make_room(struct sl_mtr_pages *pages, size_t count)
{
    if (count <= pages->room)
        return true;
    void *items = reallocarray((void *)pages->items, 2 * count, sizeof(struct sl_mtr_page *));
    if (items)
        *pages = (struct sl_mtr_pages){items, pages->count, 2 * count};
    return items;
}

static struct sl_mtr_page *allocate(struct sl_mtr *mtr, unsigned core, uint64_t physical)
{
    size_t count = mtr->all.count + 1;
    struct sl_mtr_page *page =
        count < UINT32_MAX && make_room(&mtr->all, count) && make_room(&mtr->fresh, count)
            ? sl_charged_allocate(mtr->indexes->budget, page_size(mtr))
            : NULL;
    if (!page)
        return NULL;
    page->physical = physical & ~SL_PAGE_MASK;
    page->number = mtr->all.count;
    page->core = core;
    return mtr->all.items[mtr->all.count++] = page;
}

static struct sl_mtr_page *freshen(struct sl_mtr *mtr, struct sl_mtr_page *page)
{
    if (!page->is_fresh)
        mtr->fresh.items[mtr->fresh.count++] = page;
    page->is_fresh = true;
    return page;
}

struct sl_mtr_page *sl_mtr_find(struct sl_mtr *mtr, unsigned core, uint64_t physical,
                                struct sl_mtr_view view)
{
    struct sl_mtr_page **newest =
        (void *)sl_sparse_find(&mtr->indexes[core], physical >> SL_PAGE_SHIFT);
    for (struct sl_mtr_page *page = newest ? *newest : NULL; page; page = page->older)
        if (sl_mtr_has_view(page, view))
            return freshen(mtr, page);
    return NULL;
}

struct sl_mtr_page *sl_mtr_add(struct sl_mtr *mtr, unsigned core, uint64_t physical)
{
    struct sl_mtr_page **newest =
        (void *)sl_sparse_at(&mtr->indexes[core], physical >> SL_PAGE_SHIFT);
    struct sl_mtr_page **link = newest, *page = NULL;
    for (unsigned views = 1; link && *link && views < SL_MTR_VIEWS; views++)
        link = &(*link)->older;
    if (link) {
        page = *link ? *link : allocate(mtr, core, physical);
        *link = NULL;
    }
    mtr->incomplete |= !page;
    if (!page)
        return NULL;
    page->older = *newest;
    *newest = page;
    return freshen(mtr, page);
}

void sl_mtr_mark_seen(struct sl_mtr *mtr)
{
    while (mtr->fresh.count)
        mtr->fresh.items[--mtr->fresh.count]->is_fresh = false;
    for (unsigned scale = 0; scale < SL_SCALES; scale++)
        mtr->rings[scale].seen = mtr->rings[scale].count;
    mtr->seen_until = mtr->clock;
}

/* Takes the events after `since`, or only counts them if `events` is NULL. It has room for one
 * more. */
struct harvest {
    struct sl_mtr_event *events;
    size_t count;
    uint64_t since;
};

static void take(struct harvest *harvest, struct sl_mtr_event event)
{
    if (harvest->events)
        harvest->events[harvest->count] = event;
    harvest->count += event.time > harvest->since;
}

static size_t gather(const struct sl_mtr *mtr, bool only_unseen, struct sl_mtr_event *events)
{
    const struct sl_mtr_pages *pages = only_unseen ? &mtr->fresh : &mtr->all;
    struct harvest harvest = {events, 0, only_unseen ? mtr->seen_until : 0};
    for (size_t i = 0; i < pages->count; i++) {
        const struct sl_mtr_page *page = pages->items[i];
        for (uint32_t slot = 0; slot < sl_mtr_slots(mtr->shift); slot++) {
            uint64_t time = page->times[slot];
            take(&harvest,
                 (struct sl_mtr_event){time & ~SL_MTR_KEPT, page->number, slot,
                                       time & SL_MTR_KEPT ? SL_KEPT_IN_PAGE : SL_IN_PAGE});
        }
    }
    for (unsigned scale = 0; scale < SL_SCALES; scale++) {
        const struct sl_mtr_ring *ring = &mtr->rings[scale];
        uint64_t start = sl_mtr_ring_start(ring);
        for (uint64_t i = only_unseen && ring->seen > start ? ring->seen : start; i < ring->count;
             i++) {
            struct sl_mtr_event event = ring->events[i % SL_RING_SIZE];
            event.home = SL_IN_RINGS + scale * SL_RING_SIZE + (i - start);
            take(&harvest, event);
        }
    }
    return harvest.count;
}

static void sort_by_digit(const struct sl_mtr_event *from, struct sl_mtr_event *to, size_t count,
                          uint64_t since, unsigned shift)
{
    size_t starts[DIGITS + 1] = {0};
    for (size_t i = 0; i < count; i++)
        starts[((from[i].time - since) >> shift) % DIGITS + 1]++;
    for (size_t digit = 1; digit < DIGITS; digit++)
        starts[digit] += starts[digit - 1];
    for (size_t i = 0; i < count; i++)
        to[starts[((from[i].time - since) >> shift) % DIGITS]++] = from[i];
}

struct sl_mtr_event *sl_mtr_events(const struct sl_mtr *mtr, bool only_unseen, size_t *count)
{
    uint64_t since = only_unseen ? mtr->seen_until : 0;
    *count = gather(mtr, only_unseen, NULL);
    struct sl_mtr_event *events = calloc(*count + 1, sizeof *events);
    struct sl_mtr_event *spare = calloc(*count + 1, sizeof *spare);
    if (!events || !spare) {
        free(events);
        free(spare);
        return NULL;
    }
    gather(mtr, only_unseen, events);
    for (unsigned shift = 0; shift < 64 && (mtr->clock - since) >> shift; shift += DIGIT_BITS) {
        struct sl_mtr_event *sorted = spare;
        sort_by_digit(events, sorted, *count, since, shift);
        spare = events;
        events = sorted;
    }
    free(spare);
    return events;
}
