#include "profile/modules.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "devices/boot_file.h"
#include "memory/regions.h"
#include "process/kernel.h"
#include "profile/dwarf.h"
#include "profile/symbol_tables.h"

/* How many labels without a size are passed over, in search of what holds them. */
#define MOST_LABELS 256

struct mapped_file {
    bool is_read;
    struct sl_module *module; /* or NULL */
};

char *sl_read_whole_file(const char *path, size_t *size, struct sl_error *error)
{
    struct stat status;
    errno = EINVAL;
    FILE *file = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "rbe") : NULL;
    char *bytes = file ? malloc(status.st_size + 1) : NULL;
    if (bytes)
        *size = fread(bytes, 1, status.st_size, file);
    else
        sl_fail(error, "cannot read %s: %s; give the path of a file", path, strerror(errno));
    if (file)
        fclose(file);
    return bytes;
}

static struct sl_module *add(struct sl_modules *modules, const char *path)
{
    struct sl_module *module = sl_pool_take(modules->pool, sizeof *module), **end = &modules->first;
    if (!module)
        return NULL;
    module->path = sl_pool_name(modules->pool, path);
    module->name = basename(module->path);
    while (*end)
        end = &(*end)->next;
    return *end = module;
}

/* The module has its own copy, which a guest cannot change. */
static struct sl_module *add_elf(struct sl_modules *modules, const char *path, const char *bytes,
                                 size_t size)
{
    struct sl_module *module =
        bytes && size > SELFMAG && memcmp(bytes, ELFMAG, SELFMAG) == 0 ? add(modules, path) : NULL;
    if (!module)
        return NULL;
    if ((module->image = malloc(size)))
        module->elf = elf_memory(memcpy(module->image, bytes, size), size);
    modules->pool->lacks_memory |= !module->image;
    if (module->elf)
        sl_symbols_from_elf(module, modules->pool);
    return module;
}

struct sl_module *sl_modules_load(struct sl_modules *modules, const char *name, const char *path,
                                  struct sl_error *error)
{
    size_t size;
    char *bytes = sl_read_whole_file(path, &size, error);
    if (!bytes)
        return NULL;
    struct sl_module *module = add_elf(modules, path, bytes, size);
    free(bytes);
    if (!module && !(module = add(modules, path))) {
        sl_fail(error, "there is not enough memory for the symbols of %s", path);
        return NULL;
    }
    if (!module->elf && !sl_symbols_from_listing(module, modules->pool, path, error))
        return NULL;
    module->is_fixed = true;
    module->name = sl_pool_name(modules->pool, name);
    return module;
}

static void add_boot_file(void *modules, const struct sl_boot_file *file)
{
    struct sl_module *module = add_elf(modules, file->path, file->bytes, file->size);
    if (module) {
        module->is_fixed = true;
        module->shift = file->shift;
    }
}

/* A restored run need not have these files, and then has no symbols. */
void sl_modules_start(struct sl_modules *modules, struct sl_machine *machine, struct sl_pool *pool)
{
    const struct sl_machine_options *options = machine->options;
    const char *program = options->image ? options->image : options->arguments[0];
    struct sl_error ignored;
    *modules = (struct sl_modules){.pool = pool, .machine = machine};
    elf_version(EV_CURRENT);
    if (machine->system)
        sl_board_visit_code(machine->system, add_boot_file, modules, &ignored);
    else if (!machine->kernel && options->arguments[0])
        sl_modules_load(modules, basename(options->arguments[0]), program, &ignored);
}

void sl_modules_end(struct sl_modules *modules)
{
    for (struct sl_module *module = modules->first; module; module = module->next) {
        sl_dwarf_close(module);
        if (module->btf)
            module->free_btf(module->btf);
        elf_end(module->elf);
        free(module->image);
        sl_buffer_free(&module->symbols);
    }
    sl_map_free(&modules->files);
}

struct reading {
    struct sl_modules *modules;
    const char *path;
    struct sl_module *module;
};

static void read_mapped(void *context, Elf *elf)
{
    struct reading *reading = context;
    size_t size = 0;
    const char *bytes = elf_kind(elf) == ELF_K_ELF ? elf_rawfile(elf, &size) : NULL;
    reading->module = add_elf(reading->modules, reading->path, bytes, size);
}

static struct sl_module *module_of(struct sl_modules *modules, const struct sl_space *space,
                                   const struct sl_region *region)
{
    const struct sl_backing *backing = region->backing;
    struct mapped_file *file = sl_map_obtain(&modules->files, modules->pool, backing->device,
                                             backing->inode, sizeof *file);
    struct sl_mapping mapping;
    if (file && !file->is_read && sl_space_next(space, region->start, &mapping) &&
        mapping.file >= 0) {
        struct reading reading = {modules, mapping.name, NULL};
        sl_kernel_read_elf(space, &mapping, read_mapped, &reading);
        *file = (struct mapped_file){true, reading.module};
        if (file->module) {
            file->module->device = backing->device;
            file->module->inode = backing->inode;
        }
    }
    return file ? file->module : NULL;
}

/* What REGION of SPACE is part of. The zeroed memory after a file is part of that.
 *
 * A module starts where the first page of its lowest segment is mapped. So can its data, in a small
 * file, and then the earlier mapping is the start. */
static struct sl_instance instance_of_region(struct sl_modules *modules,
                                             const struct sl_space *space,
                                             const struct sl_region *region)
{
    const struct sl_region *at = region;
    while (at > space->regions && !at->backing)
        at--;
    struct sl_module *module = at->backing ? module_of(modules, space, at) : NULL;
    struct sl_instance instance = {0};
    for (size_t i = at - space->regions + 1; module && i-- > 0;) {
        at = &space->regions[i];
        if (region->start - at->start >= module->high - module->low)
            break;
        if (at->backing && at->backing->inode == module->inode && at->offset == module->low_offset)
            instance = (struct sl_instance){module, at->start - module->low};
    }
    return instance;
}

struct sl_instance sl_modules_at(struct sl_modules *modules, struct sl_space *space,
                                 uint64_t address)
{
    struct sl_instance found = {0};
    for (struct sl_module *module = modules->first; module; module = module->next)
        if (module->is_fixed && address - module->shift - module->low < module->high - module->low)
            found = (struct sl_instance){module, module->shift};
    const struct sl_region *region =
        !found.module && modules->machine->kernel && space ? sl_region_at(space, address) : NULL;
    return region ? instance_of_region(modules, space, region) : found;
}

static bool visit_space(struct sl_modules *modules, const struct sl_space *space,
                        bool (*visit)(void *context, struct sl_instance instance), void *context)
{
    for (size_t i = 0; space && i < space->count; i++) {
        const struct sl_region *region = &space->regions[i];
        if (!region->backing)
            continue;
        struct sl_instance instance = instance_of_region(modules, space, region);
        if (instance.module && instance.bias + instance.module->low == region->start &&
            !visit(context, instance))
            return false;
    }
    return true;
}

/* The running process comes first. */
void sl_modules_visit(struct sl_modules *modules,
                      bool (*visit)(void *context, struct sl_instance instance), void *context)
{
    const struct sl_space *current = sl_current_space(modules->machine), *space;
    for (struct sl_module *module = modules->first; module; module = module->next)
        if (module->is_fixed && !visit(context, (struct sl_instance){module, module->shift}))
            return;
    if (!modules->machine->kernel || !visit_space(modules, current, visit, context))
        return;
    LIST_FOREACH (space, &modules->machine->memory.spaces, link)
        if (space != current && !visit_space(modules, space, visit, context))
            return;
}

const struct sl_symbol *sl_module_symbol(const struct sl_module *module, uint64_t address,
                                         uint64_t *low, uint64_t *high)
{
    const struct sl_symbol *symbols = (const struct sl_symbol *)module->symbols.bytes;
    size_t count = module->symbols.size / sizeof *symbols, after = 0;
    for (size_t end = count; after < end;) {
        size_t middle = (after + end) / 2;
        if (symbols[middle].address <= address)
            after = middle + 1;
        else
            end = middle;
    }
    *low = after ? symbols[after - 1].address : 0;
    *high = after < count ? symbols[after].address : UINT64_MAX;
    for (size_t i = after; i-- > 0 && after - i < MOST_LABELS;) {
        uint64_t end = symbols[i].address + symbols[i].size;
        if (address < end) {
            *high = sl_lesser(*high, end);
            return &symbols[i];
        }
        if (symbols[i].size) {
            *low = end > *low ? end : *low;
            break;
        }
    }
    return NULL;
}

bool sl_symbol_is_called(const struct sl_symbol *symbol, const char *name)
{
    size_t length = strlen(name);
    return strncmp(symbol->name, name, length) == 0 &&
           (!symbol->name[length] || symbol->name[length] == '@');
}

bool sl_module_is_called(const struct sl_module *module, const char *name)
{
    size_t length = strlen(name);
    return strncmp(module->name, name, length) == 0 &&
           (!module->name[length] || module->name[length] == '.');
}
