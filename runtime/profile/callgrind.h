/* Writes the counts by instruction and by call in the format of Valgrind's Callgrind. */
#ifndef SIMLOOM_PROFILE_CALLGRIND_H
#define SIMLOOM_PROFILE_CALLGRIND_H

#include "profile/watch.h"

/* The watch must be settled. */
bool sl_callgrind_write(struct sl_watch *watch, const char *path, struct sl_error *error);

#endif
