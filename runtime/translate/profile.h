/* Finds which instructions of a page are hot, and where their jumps go, by stepping through a few
 * now and then. What it finds is only advice: a translation is right whatever the profile says. */
#ifndef SIMLOOM_TRANSLATE_PROFILE_H
#define SIMLOOM_TRANSLATE_PROFILE_H

#include "translate/pages.h"

/* Steps the current core, whose pc is in PAGE, for STEPS instructions and on to a jump's target,
 * where a block is likely to start already. It stops sooner if it has retired LIMIT instructions or
 * would return from an engine. */
void sl_profile(const struct sl_hot_pages *pages, struct sl_hot_page *page,
                struct sl_machine *machine, uint64_t steps, uint64_t limit);

#endif
