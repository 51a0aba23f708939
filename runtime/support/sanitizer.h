/* Lets ASan see inside memory that Simloom shares out itself. Without ASan these do nothing. */
#ifndef SIMLOOM_SUPPORT_SANITIZER_H
#define SIMLOOM_SUPPORT_SANITIZER_H

#ifdef SL_SANITIZED
#include <sanitizer/asan_interface.h>
#define SL_POISON(start, size) __asan_poison_memory_region(start, size)
#define SL_UNPOISON(start, size) __asan_unpoison_memory_region(start, size)
#else
#define SL_POISON(start, size) ((void)(start), (void)(size))
#define SL_UNPOISON(start, size) ((void)(start), (void)(size))
#endif

#endif
