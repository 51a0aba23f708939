/* xxHash, compiled in so that a built simulator needs no library for it. */
#ifndef SIMLOOM_SUPPORT_HASH_H
#define SIMLOOM_SUPPORT_HASH_H

#define XXH_INLINE_ALL
#include <xxhash.h>

#endif
