/* Decides what to translate and when. The threaded engine shows it where a core is now and then,
 * and asks it for native code whenever it decodes a block. Nothing here changes a result. */
#ifndef SIMLOOM_TRANSLATE_TRANSLATOR_H
#define SIMLOOM_TRANSLATE_TRANSLATOR_H

#include "engine/code_cache.h"

struct sl_translator_options {
    bool compiles;        /* and uses the cache */
    bool waits;           /* for each translation */
    uint64_t hot;         /* instructions that a page must run to be translated; or 0 */
    const char *training; /* or NULL. The sources go to this directory */
};

/* Gives NULL if there is neither a compiler nor native code in the simulator. */
struct sl_translator *sl_translator_create(const struct sl_model *model,
                                           struct sl_translator_options options);

/* Call it after the machines' end. It stops the compilers. */
void sl_translator_destroy(struct sl_translator *translator);

/* That of the page of the current core's pc, or NULL. The machine need not have a translator. */
const struct sl_native_page *sl_translator_find(struct sl_machine *machine);

/* The core is about to enter BLOCK, and `until_look` has run out. Gives true if the engine must
 * find its block again. It may have stepped, but not past LIMIT. */
bool sl_translator_look(struct sl_machine *machine, const struct sl_block *block, uint64_t limit);

/* Writes what a training run has found. */
bool sl_translator_conclude(const struct sl_translator *translator, struct sl_error *error);

#endif
