/* The modes and the engines, by the names that users give them. */
#ifndef SIMLOOM_ENGINE_NAMES_H
#define SIMLOOM_ENGINE_NAMES_H

#include "engine/machine.h"

static const char *const sl_mode_names[SL_MODE_COUNT] = {
    [SL_MODE_FAST] = "fast",
    [SL_MODE_CACHE] = "cache",
};

static const char *const sl_engine_names[SL_ENGINE_COUNT] = {
    [SL_ENGINE_THREADED] = "threaded",
    [SL_ENGINE_REFERENCE] = "reference",
};

#endif
