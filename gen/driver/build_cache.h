/* The part of the user's cache that holds compiled objects and linked simulators. */
#ifndef SIMLOOM_DRIVER_BUILD_CACHE_H
#define SIMLOOM_DRIVER_BUILD_CACHE_H

#include "syntax/diagnostics.h"

struct build_cache {
    struct diagnostics *diagnostics;
    const char *root;
    const char *work; /* a private directory, between begin and end */
    int lock;
};

bool build_cache_open(struct diagnostics *diagnostics, struct build_cache *cache);

/* The path of the file that is made from INPUTS. */
const char *build_cache_path(const struct build_cache *cache, string_list inputs,
                             const char *suffix);

/* Whether the file is there. It then counts as just used. */
bool build_cache_has(const char *path);

/* Waits for other builds that began with the same PATH, whose results this one may then reuse. */
bool build_cache_begin(struct build_cache *cache, const char *path);

/* Moves a finished file from the work directory to its PATH. */
bool build_cache_store(const struct build_cache *cache, const char *finished, const char *path);

/* Also drops the files used longest ago, if the cache has outgrown its limit. */
void build_cache_end(struct build_cache *cache);

#endif
