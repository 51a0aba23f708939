/* Each core's counts in each interval of so many instructions of the whole machine. */
#ifndef SIMLOOM_PROFILE_TIMELINE_H
#define SIMLOOM_PROFILE_TIMELINE_H

#include "profile/watch.h"

struct sl_timeline {
    struct sl_watch *watch;
    uint64_t length, due;    /* in instructions */
    struct sl_buffer counts; /* by interval, core and event */
    struct sl_buffer opened; /* the cores' counts when the present interval began */
};

bool sl_timeline_start(struct sl_watch *watch, uint64_t length);
void sl_timeline_end(struct sl_timeline *timeline);
void sl_timeline_reset(struct sl_timeline *timeline);

/* Ends the present interval, when it is due or the run is over. */
void sl_timeline_cut(struct sl_timeline *timeline);

#endif
