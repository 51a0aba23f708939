/* The translations on disk. A file is a shared library with a checksum after it. Its name is a hash
 * of the page and of all else that went into it, and a later translation of the page replaces it.
 */
#ifndef SIMLOOM_TRANSLATE_STORE_H
#define SIMLOOM_TRANSLATE_STORE_H

#include "support/cache_directory.h"
#include "translate/pages.h"

struct sl_store {
    const struct sl_model *model;
    const char *compiler; /* its identity */
    char directory[PATH_MAX];
    struct sl_cache_name identities[SL_HANDLER_SETS]; /* empty until needed */
    void **libraries;
    size_t library_count;
};

/* Gives false if the user has no cache directory. COMPILER must outlive the store. */
bool sl_store_start(struct sl_store *store, const struct sl_model *model, const char *compiler);

/* Unloads all that it has loaded. */
void sl_store_end(struct sl_store *store);

struct sl_cache_name sl_store_name(struct sl_store *store, const struct sl_hot_page *page);

/* Loads the page's file, unless it has that one already. Gives NULL too if the file is damaged,
 * is another user's, or could have been written by one. */
const struct sl_native_page *sl_store_load(struct sl_store *store, struct sl_hot_page *page);

/* Makes the library at PATH fit to be renamed to NAME. */
bool sl_store_seal(const char *path, const char *name);

#endif
