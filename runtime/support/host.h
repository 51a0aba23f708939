/* What the host's processor can do. */
#ifndef SIMLOOM_SUPPORT_HOST_H
#define SIMLOOM_SUPPORT_HOST_H

#include <stdbool.h>

/* Every processor with these three features has the rest of that level too. */
static inline bool sl_host_has_x86_64_v3(void)
{
#ifdef __x86_64__
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2") &&
           __builtin_cpu_supports("fma");
#else
    return false;
#endif
}

#endif
