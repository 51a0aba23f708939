/* The pages of code that a run has spent time in. One is known by its bytes, so processes and nodes
 * share it wherever they have it mapped. */
#ifndef SIMLOOM_TRANSLATE_PAGES_H
#define SIMLOOM_TRANSLATE_PAGES_H

#include "engine/machine.h"

#define SL_HOT_BUCKETS 4096

struct sl_hot_page {
    uint64_t hash[2];
    enum sl_handler_set set;
    const struct sl_native_page *native; /* or NULL */
    uint64_t checksum;                   /* of the file that it was loaded from, or 0 */

    uint64_t heat;     /* about how many instructions it has run that were not native */
    unsigned attempts; /* to translate it */
    bool is_compiling;
    uint8_t *bytes; /* these two are NULL until it is profiled */
    struct sl_spot *spots;

    struct sl_hot_page *next_in_bucket, *next_profiled;
};

struct sl_hot_pages {
    const struct sl_isa *isa;
    size_t count, profiled_count;
    struct sl_hot_page *buckets[SL_HOT_BUCKETS], *profiled;
    uint64_t seen_once[SL_HOT_BUCKETS];
};

/* The page of the current core's pc, as it is now. */
struct sl_page_view {
    const uint8_t *bytes; /* NULL if they can change unseen */
    uint64_t hash[2];
    struct sl_hot_page *page; /* or NULL */
};

struct sl_page_view sl_hot_view(const struct sl_hot_pages *pages, struct sl_machine *machine);

/* Gives NULL if there are too many. */
struct sl_hot_page *sl_hot_add(struct sl_hot_pages *pages, const uint64_t hash[2],
                               enum sl_handler_set set);

/* A page that holds changing data too has a new hash each time, and so is never seen again. */
bool sl_hot_is_seen_again(struct sl_hot_pages *pages, const uint64_t hash[2]);

/* Gives PAGE a profile, unless there are too many. */
void sl_hot_start_profile(struct sl_hot_pages *pages, struct sl_hot_page *page,
                          const uint8_t *bytes);

/* The page's profile, if it has one, gains what only NATIVE's has. */
void sl_hot_adopt(const struct sl_hot_pages *pages, struct sl_hot_page *page,
                  const struct sl_native_page *native);

void sl_hot_pages_end(struct sl_hot_pages *pages);

static inline struct sl_spot *sl_spot_at(const struct sl_isa *isa, const struct sl_hot_page *page,
                                         uint64_t address)
{
    return &page->spots[(address & SL_PAGE_MASK) >> __builtin_ctz(isa->alignment)];
}

#endif
