#include "profile/timeline.h"

#include "profile/meter.h"

/* With so many counts, neighbouring intervals are joined. */
#define MOST_COUNTS (1 << 20)

bool sl_timeline_start(struct sl_watch *watch, uint64_t length)
{
    if ((watch->timeline = sl_pool_take(&watch->pool, sizeof *watch->timeline)))
        *watch->timeline = (struct sl_timeline){.watch = watch, .length = length};
    return watch->timeline;
}

void sl_timeline_end(struct sl_timeline *timeline)
{
    if (!timeline)
        return;
    sl_buffer_free(&timeline->counts);
    sl_buffer_free(&timeline->opened);
}

static void open_interval(struct sl_timeline *timeline)
{
    struct sl_watch *watch = timeline->watch;
    timeline->opened.size = 0;
    for (unsigned i = 0; i < watch->core_count; i++) {
        int64_t now[SL_MOST_EVENTS];
        sl_meter_read(watch, &watch->cores[i], now);
        sl_pool_append(&watch->pool, &timeline->opened, now, sl_counts_size(&watch->events));
    }
    timeline->due = sl_sat_add(sl_nodes_instructions(watch->machine), timeline->length, 64);
}

void sl_timeline_reset(struct sl_timeline *timeline)
{
    timeline->counts.size = 0;
    open_interval(timeline);
}

static void join_pairs(struct sl_timeline *timeline, size_t intervals, size_t width)
{
    int64_t *counts = (int64_t *)timeline->counts.bytes;
    for (size_t i = 0; i < intervals / 2; i++)
        for (size_t k = 0; k < width; k++)
            counts[i * width + k] = counts[2 * i * width + k] + counts[(2 * i + 1) * width + k];
    timeline->counts.size /= 2;
    timeline->length *= 2;
}

void sl_timeline_cut(struct sl_timeline *timeline)
{
    struct sl_watch *watch = timeline->watch;
    size_t events = watch->events.count, width = watch->core_count * events;
    int64_t *counts = sl_pool_append(&watch->pool, &timeline->counts, NULL, width * sizeof *counts);
    bool is_empty = true;
    for (unsigned i = 0; !watch->pool.lacks_memory && i < watch->core_count; i++) {
        sl_meter_catch_up(&watch->cores[i]);
        sl_meter_read(watch, &watch->cores[i], counts + i * events);
        sl_counts_add(&watch->events, counts + i * events,
                      (int64_t *)timeline->opened.bytes + i * events, -1);
        is_empty &= sl_counts_are_zero(&watch->events, counts + i * events);
    }
    size_t intervals = timeline->counts.size / sizeof *counts / width;
    if (counts && is_empty)
        timeline->counts.size -= width * sizeof *counts;
    else if (counts && intervals * width >= MOST_COUNTS && intervals % 2 == 0)
        join_pairs(timeline, intervals, width);
    open_interval(timeline);
}
