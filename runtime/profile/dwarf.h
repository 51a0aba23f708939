/* A module's debugging information, through libdw, which is loaded when a module first has some. */
#ifndef SIMLOOM_PROFILE_DWARF_H
#define SIMLOOM_PROFILE_DWARF_H

#include <elfutils/libdw.h>

#include "profile/modules.h"
#include "support/library.h"

// clang-format off
#define SL_LIBDW_FUNCTIONS(X)                                                                      \
    X(dwarf_begin_elf) X(dwarf_end) X(dwarf_get_units) X(dwarf_ranges) X(dwarf_getsrclines)        \
    X(dwarf_getsrc_die) X(dwarf_onesrcline) X(dwarf_lineno) X(dwarf_lineaddr) X(dwarf_linesrc)     \
    X(dwarf_linebeginstatement) X(dwarf_lineendsequence) X(dwarf_child) X(dwarf_siblingof)         \
    X(dwarf_tag) X(dwarf_diename) X(dwarf_attr) X(dwarf_attr_integrate) X(dwarf_formref_die)       \
    X(dwarf_formudata) X(dwarf_formstring) X(dwarf_peel_type) X(dwarf_aggregate_size)              \
    X(dwarf_getlocation)
// clang-format on

extern struct sl_libdw {
    SL_LIBDW_FUNCTIONS(SL_POINTER_TO)
} sl_libdw;

struct sl_source_line {
    const char *file;      /* or NULL; it lasts as long as the module */
    const char *directory; /* that a relative name is from, or NULL */
    unsigned number;
};

/* Gives NULL if there is none. */
Dwarf *sl_dwarf_open(struct sl_modules *modules, struct sl_module *module);
void sl_dwarf_close(struct sl_module *module);

/* MODULE may be NULL. ADDRESS is as linked. */
struct sl_source_line sl_dwarf_line(struct sl_modules *modules, struct sl_module *module,
                                    uint64_t address);

/* Calls VISIT for the first instruction of a line in each function that has code for it. FILE may
 * lack directories. */
void sl_dwarf_visit_line(struct sl_modules *modules, struct sl_module *module, const char *file,
                         unsigned number, void (*visit)(void *context, uint64_t address),
                         void *context);

#endif
