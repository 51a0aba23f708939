/* Fills a module's symbols and its extent. */
#ifndef SIMLOOM_PROFILE_SYMBOL_TABLES_H
#define SIMLOOM_PROFILE_SYMBOL_TABLES_H

#include "profile/modules.h"

void sl_symbols_from_elf(struct sl_module *module, struct sl_pool *pool);

/* From lines of an address, a letter and a name, as in /proc/kallsyms, System.map and nm. */
bool sl_symbols_from_listing(struct sl_module *module, struct sl_pool *pool, const char *path,
                             struct sl_error *error);

#endif
