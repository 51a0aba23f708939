/* Misses by data object: by symbol where an address has one, and else by what is mapped there. */
#ifndef SIMLOOM_PROFILE_OBJECTS_H
#define SIMLOOM_PROFILE_OBJECTS_H

#include "profile/watch.h"

#define SL_OBJECT_PLACES 1024
#define SL_OBJECT_PLACE_SHIFT 8
#define SL_OBJECT_AREAS 64
#define SL_OBJECT_AREA_SHIFT 20

struct sl_object {
    const char *name;
    const struct sl_module *module; /* or NULL */
    uint64_t size;                  /* 0 unless it is a symbol */
    int64_t counts[];
};

struct sl_objects {
    struct sl_watch *watch;
    struct sl_map all;
    struct sl_object *of_fetches; /* or NULL */

    /* The latest answers, by address. Those for whole areas are few, and so cheap to ask first. */
    struct sl_object_place {
        const struct sl_space *space;
        uint64_t low, size;
        struct sl_object *object;
    } places[SL_OBJECT_PLACES], areas[SL_OBJECT_AREAS];
    bool has_places;
};

bool sl_objects_start(struct sl_watch *watch);
void sl_objects_end(struct sl_objects *objects);

/* These two give the counts of fetches and of the object at ADDRESS, or NULL if memory is short. */
int64_t *sl_objects_of_fetches(struct sl_objects *objects);
int64_t *sl_objects_at(struct sl_objects *objects, const struct sl_cpu *cpu, uint64_t address);

void sl_objects_forget_places(struct sl_objects *objects);
void sl_objects_reset(struct sl_objects *objects);

#endif
