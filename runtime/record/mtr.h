/* The Memory Timestamp Record, after chapter 3 of Barr's thesis: when each core last read, wrote
 * and fetched each block of physical memory, and a history of earlier accesses. Times are of one
 * clock, and no two accesses have the same. */
#ifndef SIMLOOM_RECORD_MTR_H
#define SIMLOOM_RECORD_MTR_H

#include "caches/sparse.h"
#include "record/history.h"
#include "simloom/hierarchy.h"

/* How a core reaches a page, for the TLBs. */
struct sl_mtr_view {
    uint64_t address; /* of the virtual page */
    uint32_t space;
    uint8_t context;
};

/* A page has so many views apart. One more takes over the oldest, with its times. */
#define SL_MTR_VIEWS 8

/* Set in a time of writing that the history has too. */
#define SL_MTR_KEPT (UINT64_C(1) << 63)

/* What one core has done to one page, through one view. The devices count as the core after the
 * last. */
struct sl_mtr_page {
    uint64_t physical;
    uint32_t number; /* in `all` */
    unsigned core;
    struct sl_mtr_view view;
    uint8_t shift; /* on a complete machine: of the page's size, or 0 if no table was read */
    bool global;   /* the view is of every space */
    bool is_fresh;
    struct sl_mtr_page *older; /* with another view, or NULL */
    uint64_t times[];          /* a read and a write for each block, then the fetches; or 0 */
};

struct sl_mtr_pages {
    struct sl_mtr_page **items;
    size_t count, room;
};

struct sl_mtr {
    unsigned shift;                             /* of a block */
    uint64_t clock;                             /* while a core runs, it has the clock */
    struct sl_sparse indexes[SL_MAX_CORES + 1]; /* by physical page: a pointer to the newest */
    struct sl_mtr_pages all, fresh;
    uint64_t seen_until; /* the caches have had what came before; later times are in `fresh` */
    bool incomplete;     /* memory was short */
    struct sl_epochs epochs[SL_MAX_CORES];
    struct sl_mtr_ring *rings; /* by scale */
};

/* Where the record has an event. */
enum sl_mtr_home {
    SL_IN_PAGE,
    SL_KEPT_IN_PAGE,
    SL_IN_RINGS, /* plus SL_RING_SIZE for each scale, and 1 for each older event of its ring */
};

/* Returns false if memory is short. Call sl_mtr_end whatever the result. */
bool sl_mtr_start(struct sl_mtr *mtr, struct sl_frames *budget, unsigned shift);
void sl_mtr_end(struct sl_mtr *mtr);

/* These two make the page fresh. The first gives NULL if there is none. The second gives a new or
 * the oldest one, whose view is to be set; or NULL if memory is short. */
struct sl_mtr_page *sl_mtr_find(struct sl_mtr *mtr, unsigned core, uint64_t physical,
                                struct sl_mtr_view view);
struct sl_mtr_page *sl_mtr_add(struct sl_mtr *mtr, unsigned core, uint64_t physical);

static inline bool sl_mtr_has_view(const struct sl_mtr_page *page, struct sl_mtr_view view)
{
    return page->view.address == view.address && (page->global || page->view.space == view.space) &&
           page->view.context == view.context;
}

/* No core may go on writing times through its STC. */
void sl_mtr_mark_seen(struct sl_mtr *mtr);

/* All accesses or those that the caches have not seen, in order and to be freed. One that is both
 * in a page and in the history is there twice. Gives NULL if memory is short. */
struct sl_mtr_event *sl_mtr_events(const struct sl_mtr *mtr, bool only_unseen, size_t *count);

/* These count in a page whose blocks have 2^SHIFT bytes. */
static inline uint32_t sl_mtr_slots(unsigned shift)
{
    return 3 * (SL_PAGE_SIZE >> shift);
}

static inline uint32_t sl_mtr_slot(unsigned shift, uint64_t address, enum sl_purpose purpose)
{
    uint32_t block = (address & SL_PAGE_MASK) >> shift;
    return purpose == SL_FOR_FETCH ? 2 * (SL_PAGE_SIZE >> shift) + block
                                   : 2 * block + (purpose == SL_FOR_STORE);
}

static inline enum sl_purpose sl_mtr_purpose(unsigned shift, uint32_t slot)
{
    return slot >= 2 * (SL_PAGE_SIZE >> shift) ? SL_FOR_FETCH
           : slot % 2                          ? SL_FOR_STORE
                                               : SL_FOR_LOAD;
}

static inline uint64_t sl_mtr_offset(unsigned shift, uint32_t slot)
{
    uint64_t block = sl_mtr_purpose(shift, slot) == SL_FOR_FETCH ? slot : slot / 2;
    return block << shift & SL_PAGE_MASK;
}

/* Gives the next times of CLOCK to the blocks of SIZE bytes at ADDRESS, which lie in PAGE. */
static inline void sl_mtr_stamp(struct sl_mtr_page *page, unsigned shift, uint64_t address,
                                uint64_t size, enum sl_purpose purpose, uint64_t *clock)
{
    for (uint64_t at = address; at - address < size; at = sl_stc_tag(at, shift) + 1)
        page->times[sl_mtr_slot(shift, at, purpose)] = ++*clock;
}

#endif
