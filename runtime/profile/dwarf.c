#include "profile/dwarf.h"

#include <dwarf.h>
#include <stdlib.h>
#include <string.h>

struct sl_libdw sl_libdw;

/* Some compilers leave out the table of these that libdw would use. */
struct unit_range {
    uint64_t low, high;
    Dwarf_Die unit;
};

static bool has_information(Elf *elf)
{
    size_t names;
    GElf_Shdr header;
    if (!elf || elf_getshdrstrndx(elf, &names) != 0)
        return false;
    for (Elf_Scn *section = NULL; (section = elf_nextscn(elf, section));) {
        const char *name =
            gelf_getshdr(section, &header) ? elf_strptr(elf, names, header.sh_name) : NULL;
        if (name && strstr(name, "debug_info"))
            return true;
    }
    return false;
}

static int compare_ranges(const void *left, const void *right)
{
    const struct unit_range *first = left, *second = right;
    return (first->low > second->low) - (first->low < second->low);
}

Dwarf *sl_dwarf_open(struct sl_modules *modules, struct sl_module *module)
{
    static const char *const names[] = {SL_LIBDW_FUNCTIONS(SL_NAME_OF) NULL};
    if (module->has_tried_dwarf)
        return module->dwarf;
    module->has_tried_dwarf = true;
    if (!has_information(module->elf) ||
        !sl_library_bind("libdw.so.1", "libdw1", names, &sl_libdw, &modules->dwarf_failure) ||
        !(module->dwarf = sl_libdw.dwarf_begin_elf(module->elf, DWARF_C_READ, NULL)))
        return NULL;
    struct unit_range range;
    Dwarf_Addr base;
    for (Dwarf_CU *unit = NULL;
         sl_libdw.dwarf_get_units(module->dwarf, unit, &unit, NULL, NULL, &range.unit, NULL) == 0;)
        for (ptrdiff_t at = 0;
             (at = sl_libdw.dwarf_ranges(&range.unit, at, &base, &range.low, &range.high)) > 0;)
            sl_pool_append(modules->pool, &module->units, &range, sizeof range);
    if (module->units.size)
        qsort(module->units.bytes, module->units.size / sizeof range, sizeof range, compare_ranges);
    return module->dwarf;
}

void sl_dwarf_close(struct sl_module *module)
{
    if (module->dwarf)
        sl_libdw.dwarf_end(module->dwarf);
    sl_buffer_free(&module->units);
}

static int compare_with_range(const void *key, const void *element)
{
    const struct unit_range *range = element;
    return (*(const uint64_t *)key >= range->high) - (*(const uint64_t *)key < range->low);
}

struct sl_source_line sl_dwarf_line(struct sl_modules *modules, struct sl_module *module,
                                    uint64_t address)
{
    struct unit_range *range =
        module && sl_dwarf_open(modules, module) && module->units.size
            ? bsearch(&address, module->units.bytes, module->units.size / sizeof *range,
                      sizeof *range, compare_with_range)
            : NULL;
    Dwarf_Line *line = range ? sl_libdw.dwarf_getsrc_die(&range->unit, address) : NULL;
    Dwarf_Attribute attribute;
    int number;
    if (!line || sl_libdw.dwarf_lineno(line, &number) != 0)
        return (struct sl_source_line){0};
    return (struct sl_source_line){
        sl_libdw.dwarf_linesrc(line, NULL, NULL),
        sl_libdw.dwarf_formstring(sl_libdw.dwarf_attr(&range->unit, DW_AT_comp_dir, &attribute)),
        number};
}

static bool starts_statement(Dwarf_Line *line, const char *file, unsigned number)
{
    int found;
    bool starts, ends;
    if (sl_libdw.dwarf_lineno(line, &found) != 0 || (unsigned)found != number ||
        sl_libdw.dwarf_linebeginstatement(line, &starts) != 0 || !starts ||
        sl_libdw.dwarf_lineendsequence(line, &ends) != 0 || ends)
        return false;
    const char *path = sl_libdw.dwarf_linesrc(line, NULL, NULL);
    if (!path || strlen(path) < strlen(file))
        return false;
    const char *tail = path + strlen(path) - strlen(file);
    return strcmp(tail, file) == 0 && (tail == path || tail[-1] == '/');
}

void sl_dwarf_visit_line(struct sl_modules *modules, struct sl_module *module, const char *file,
                         unsigned number, void (*visit)(void *context, uint64_t address),
                         void *context)
{
    Dwarf *dwarf = sl_dwarf_open(modules, module);
    Dwarf_Die die;
    for (Dwarf_CU *unit = NULL;
         dwarf && sl_libdw.dwarf_get_units(dwarf, unit, &unit, NULL, NULL, &die, NULL) == 0;) {
        Dwarf_Lines *lines;
        size_t count;
        const struct sl_symbol *visited = NULL;
        if (sl_libdw.dwarf_getsrclines(&die, &lines, &count) != 0)
            continue;
        for (size_t i = 0; i < count; i++) {
            Dwarf_Line *line = sl_libdw.dwarf_onesrcline(lines, i);
            uint64_t address, low, high;
            if (!starts_statement(line, file, number) ||
                sl_libdw.dwarf_lineaddr(line, &address) != 0)
                continue;
            const struct sl_symbol *function = sl_module_symbol(module, address, &low, &high);
            if (function && function != visited)
                visit(context, address);
            visited = function;
        }
    }
}
