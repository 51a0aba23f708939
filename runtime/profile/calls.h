/* Counts by call: keeps a stack of calls for each thread, and gives each call what its thread has
 * counted until it returns. A jump to the start of another function is a call that returns with its
 * caller. A complete machine has a stack for each address space, and one for each core's kernel. */
#ifndef SIMLOOM_PROFILE_CALLS_H
#define SIMLOOM_PROFILE_CALLS_H

#include "profile/legs.h"

struct sl_arc {
    struct sl_progress progress; /* which sl_calls_settle moves to the counts, but for `calls` */
    const struct sl_site_counts *from;
    const struct sl_function *to;
    int64_t counts[];
};

/* An empty one, in COUNT frames. */
struct sl_call_stack sl_call_stack_in(struct sl_call_frame *frames, size_t count);

/* Around a part of a core's turn. */
void sl_calls_resume(struct sl_legs *legs, struct sl_watched_core *core);
void sl_calls_pause(struct sl_legs *legs, struct sl_watched_core *core);

/* Call it before the `misses` of a core that is running change. */
void sl_calls_catch_up(const struct sl_watch *watch, const struct sl_watched_core *core);

/* The last instruction of the leg that the core was in last, or NULL. */
struct sl_site_counts *sl_calls_latest_site(const struct sl_watched_core *core);

/* Whether the core's thread is inside a call of a function with that NAME. */
bool sl_calls_include(const struct sl_watched_core *core, const char *name);

/* Gives the calls that are under way what they have cost so far. */
void sl_calls_settle(struct sl_legs *legs);

void sl_calls_end(struct sl_legs *legs);

#endif
