#include "support/symbols.h"

#include <stdbool.h>
#include <string.h>

static bool lies_in_section(Elf *elf, const GElf_Sym *symbol, uint64_t address)
{
    GElf_Shdr section;
    return gelf_getshdr(elf_getscn(elf, symbol->st_shndx), &section) &&
           address - section.sh_addr < section.sh_size;
}

/* A label of assembly code has no size, and reaches to the next symbol of its section. */
static bool covers(Elf *elf, const GElf_Sym *symbol, uint64_t address, bool complete)
{
    if (symbol->st_size)
        return address - symbol->st_value < symbol->st_size;
    return complete && lies_in_section(elf, symbol, address);
}

/* Of two names for one address, the better has a size, or else fewer leading underscores. */
static bool is_better(const GElf_Sym *symbol, const char *name, const GElf_Sym *best,
                      const char *best_name)
{
    if (!symbol->st_size != !best->st_size)
        return symbol->st_size != 0;
    if (symbol->st_value != best->st_value)
        return symbol->st_value > best->st_value;
    return strspn(name, "_") < strspn(best_name, "_");
}

/* Searches the symbol table of TYPE, and gives the start of what it finds in START. */
static const char *find_symbol(Elf *elf, unsigned type, uint64_t address, uint64_t *start)
{
    Elf_Scn *section = NULL;
    GElf_Shdr header = {0};
    do
        section = elf_nextscn(elf, section);
    while (section && gelf_getshdr(section, &header) && header.sh_type != type);
    Elf_Data *data = header.sh_type == type ? elf_getdata(section, NULL) : NULL;

    const char *best_name = NULL;
    GElf_Sym symbol, best = {0};
    for (int i = 0; data && gelf_getsym(data, i, &symbol); i++) {
        unsigned kind = GELF_ST_TYPE(symbol.st_info);
        if (symbol.st_shndx == SHN_UNDEF || symbol.st_value > address || kind == STT_SECTION ||
            kind == STT_FILE || kind == STT_TLS ||
            !covers(elf, &symbol, address, type == SHT_SYMTAB))
            continue;
        /* Assemblers mark the start of code and of data with names that begin with a dollar. */
        const char *name = elf_strptr(elf, header.sh_link, symbol.st_name);
        if (name && *name && *name != '$' &&
            (!best_name || is_better(&symbol, name, &best, best_name))) {
            best = symbol;
            best_name = name;
        }
    }
    *start = best.st_value;
    return best_name;
}

const char *sl_symbol_at(Elf *elf, uint64_t address, uint64_t *start)
{
    const char *name = find_symbol(elf, SHT_SYMTAB, address, start);
    return name ? name : find_symbol(elf, SHT_DYNSYM, address, start);
}
