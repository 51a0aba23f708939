/* The modes, the causes of cycles and the engines, by the names that users give them. */
#ifndef SIMLOOM_ENGINE_NAMES_H
#define SIMLOOM_ENGINE_NAMES_H

#include "engine/machine.h"

static const char *const sl_mode_names[SL_MODE_COUNT] = {
    [SL_MODE_FAST] = "fast",
    [SL_MODE_CACHE] = "cache",
    [SL_MODE_INORDER] = "inorder",
    [SL_MODE_OOO] = "ooo",
};

static const char *const sl_cause_names[SL_PIPELINE_CAUSES] = {
    [SL_CAUSE_BASE] = "base",           [SL_CAUSE_LOAD_USE] = "load_use",
    [SL_CAUSE_INTERLOCK] = "interlock", [SL_CAUSE_EXECUTION] = "execution",
    [SL_CAUSE_STORES] = "store",        [SL_CAUSE_CONTENTION] = "contention",
};

static const char *const sl_miss_class_names[SL_MISS_CLASSES] = {
    "compulsory", "capacity", "conflict", "true_sharing", "false_sharing"};

static const char *const sl_engine_names[SL_ENGINE_COUNT] = {
    [SL_ENGINE_TRANSLATED] = "translated",
    [SL_ENGINE_THREADED] = "threaded",
    [SL_ENGINE_REFERENCE] = "reference",
};

#endif
