/* Finds which instructions of a page are hot, and where their jumps go, by stepping through a few
 * now and then. What it finds is only advice: a translation is right whatever the profile says. */
#ifndef SIMLOOM_TRANSLATE_PROFILE_H
#define SIMLOOM_TRANSLATE_PROFILE_H

#include "translate/pages.h"

/* Steps the current core, whose pc is in PAGE, until it has retired LIMIT instructions or would
 * return from an engine. */
void sl_profile(const struct sl_hot_pages *pages, struct sl_hot_page *page,
                struct sl_machine *machine, uint64_t limit);

#endif
