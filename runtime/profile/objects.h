/* Misses by data object: by symbol where an address has one, and else by what is mapped there. */
#ifndef SIMLOOM_PROFILE_OBJECTS_H
#define SIMLOOM_PROFILE_OBJECTS_H

#include "profile/watch.h"

#define SL_OBJECT_PLACES 1024
#define SL_OBJECT_PLACE_SHIFT 8

struct sl_object {
    const char *name;
    const struct sl_module *module; /* or NULL */
    uint64_t size;                  /* 0 unless it is a symbol */
    int64_t counts[];
};

struct sl_objects {
    struct sl_watch *watch;
    struct sl_map all;

    /* The latest answers, by address. */
    struct sl_object_place {
        const struct sl_space *space;
        uint64_t low, size;
        struct sl_object *object;
    } places[SL_OBJECT_PLACES], latest;
    bool has_places;
};

bool sl_objects_start(struct sl_watch *watch);
void sl_objects_end(struct sl_objects *objects);

/* The counts of the object at ADDRESS, or with NULL those of fetches. Gives NULL if memory is
 * short.
 */
int64_t *sl_objects_counts(struct sl_objects *objects, const struct sl_cpu *cpu,
                           const uint64_t *address);

void sl_objects_forget_places(struct sl_objects *objects);
void sl_objects_reset(struct sl_objects *objects);

#endif
