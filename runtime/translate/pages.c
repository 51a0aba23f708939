#include "translate/pages.h"

#include <stdlib.h>
#include <string.h>

#include "engine/fetch.h"
#include "support/hash.h"

#define MOST_PAGES 65536
#define MOST_PROFILES 4096

struct sl_page_view sl_hot_view(const struct sl_hot_pages *pages, struct sl_machine *machine)
{
    uint64_t pc = machine->cpu->pc;
    struct sl_fetched fetched;
    if (!sl_fetch_within_page(machine, pc, &fetched) || fetched.aliased)
        return (struct sl_page_view){0};
    const uint8_t *bytes = fetched.host - (pc & SL_PAGE_MASK);
    XXH128_hash_t hash = XXH3_128bits(bytes, SL_PAGE_SIZE);
    struct sl_hot_page *page = pages->buckets[hash.low64 % SL_HOT_BUCKETS];
    while (page && (page->hash[0] != hash.low64 || page->hash[1] != hash.high64 ||
                    page->set != machine->handler_set))
        page = page->next_in_bucket;
    return (struct sl_page_view){bytes, {hash.low64, hash.high64}, page};
}

struct sl_hot_page *sl_hot_add(struct sl_hot_pages *pages, const uint64_t hash[2],
                               enum sl_handler_set set)
{
    struct sl_hot_page **bucket = &pages->buckets[hash[0] % SL_HOT_BUCKETS];
    struct sl_hot_page *page = pages->count < MOST_PAGES ? malloc(sizeof *page) : NULL;
    if (!page)
        return NULL;
    *page = (struct sl_hot_page){.hash = {hash[0], hash[1]}, .set = set, .next_in_bucket = *bucket};
    pages->count++;
    return *bucket = page;
}

bool sl_hot_is_seen_again(struct sl_hot_pages *pages, const uint64_t hash[2])
{
    uint64_t *seen = &pages->seen_once[hash[0] % SL_HOT_BUCKETS], earlier = *seen;
    *seen = hash[1];
    return earlier == hash[1];
}

void sl_hot_start_profile(struct sl_hot_pages *pages, struct sl_hot_page *page,
                          const uint8_t *bytes)
{
    if (pages->profiled_count == MOST_PROFILES)
        return;
    size_t size = SL_PAGE_SIZE / pages->isa->alignment * sizeof *page->spots;
    if (!(page->spots = calloc(1, size + SL_PAGE_SIZE + SL_MAX_INSTRUCTION_BYTES)))
        return;
    page->bytes = memcpy((char *)page->spots + size, bytes, SL_PAGE_SIZE);
    page->next_profiled = pages->profiled;
    pages->profiled = page;
    pages->profiled_count++;
    if (page->native)
        sl_hot_adopt(pages, page, page->native);
}

void sl_hot_adopt(const struct sl_hot_pages *pages, struct sl_hot_page *page,
                  const struct sl_native_page *native)
{
    page->native = native;
    for (size_t i = 0; page->spots && i < native->spot_count; i++) {
        const struct sl_spot *theirs = &native->spots[i].spot;
        struct sl_spot *own = sl_spot_at(pages->isa, page, native->spots[i].offset);
        if (own->count < theirs->count) {
            own->count = theirs->count;
            own->taken = theirs->taken;
        }
        own->target = own->target ? own->target : theirs->target;
        own->is_entered |= theirs->is_entered;
    }
}

void sl_hot_pages_end(struct sl_hot_pages *pages)
{
    for (size_t i = 0; pages->count && i < SL_HOT_BUCKETS; i++) {
        for (struct sl_hot_page *page = pages->buckets[i], *next; page; page = next) {
            next = page->next_in_bucket;
            free(page->spots);
            free(page);
        }
    }
}
