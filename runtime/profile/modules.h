/* The programs, libraries and kernels of a run, with their symbols, and which of them an address
 * belongs to. Each file is read once, when it is first asked about. */
#ifndef SIMLOOM_PROFILE_MODULES_H
#define SIMLOOM_PROFILE_MODULES_H

#include <gelf.h>

#include "engine/machine.h"
#include "profile/store.h"

struct sl_region;

/* Its address is the one at which it was linked. */
struct sl_symbol {
    const char *name;
    uint64_t address, size;
    bool is_code;
    unsigned rank; /* of several names for one thing, the lowest is shown */
};

struct sl_module {
    struct sl_module *next;
    const char *name; /* without a directory */
    const char *path;
    char *image;              /* the file's bytes */
    Elf *elf;                 /* or NULL */
    struct sl_buffer symbols; /* by address */
    uint64_t low, high;       /* of what it loads */
    uint64_t low_offset;      /* in the file, of the page at LOW */

    bool is_fixed; /* it is not mapped by a process, and lies `shift` from where it was linked */
    uint64_t shift;
    uint64_t device, inode;

    bool has_tried_dwarf;
    struct Dwarf *dwarf;
    struct sl_buffer units; /* see dwarf.c */

    struct btf *btf;
    void (*free_btf)(struct btf *btf);
};

struct sl_modules {
    struct sl_pool *pool;
    struct sl_machine *machine;
    struct sl_module *first;
    struct sl_map files;
    struct sl_error dwarf_failure; /* why libdw could not be loaded, or empty */
};

/* A module as one address space has it. */
struct sl_instance {
    struct sl_module *module; /* or NULL */
    uint64_t bias;            /* an address there less the one at which it was linked */
};

/* Reads what a machine without processes was given to run. */
void sl_modules_start(struct sl_modules *modules, struct sl_machine *machine, struct sl_pool *pool);
void sl_modules_end(struct sl_modules *modules);

/* Adds a fixed module from an ELF file, or from a listing like /proc/kallsyms. */
struct sl_module *sl_modules_load(struct sl_modules *modules, const char *name, const char *path,
                                  struct sl_error *error);

struct sl_instance sl_modules_at(struct sl_modules *modules, struct sl_space *space,
                                 uint64_t address);

/* Calls VISIT for every module that is loaded now, in any process, until it gives false. */
void sl_modules_visit(struct sl_modules *modules,
                      bool (*visit)(void *context, struct sl_instance instance), void *context);

/* Gives the symbol that holds ADDRESS, or NULL. The answer is the same from *LOW up to *HIGH. */
const struct sl_symbol *sl_module_symbol(const struct sl_module *module, uint64_t address,
                                         uint64_t *low, uint64_t *high);

/* A name can have a version after it. */
bool sl_symbol_is_called(const struct sl_symbol *symbol, const char *name);

/* "libc" is a name of libc.so.6. */
bool sl_module_is_called(const struct sl_module *module, const char *name);

/* Reads a whole file into memory that is to be freed. */
char *sl_read_whole_file(const char *path, size_t *size, struct sl_error *error);

#endif
