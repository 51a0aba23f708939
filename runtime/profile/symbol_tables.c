#include "profile/symbol_tables.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "simloom/bits.h"
#include "support/text_file.h"

/* A symbol without a size reaches to the next, but no further than this. */
#define LARGEST_GUESS (1 << 20)

#define UNSIZED_RANK (1U << 20)
#define UNDERSCORE_RANK (1U << 10)

/* Assemblers make up labels that start so. */
static bool is_made_up(const char *name)
{
    return !*name || *name == '$' || strncmp(name, ".L", 2) == 0;
}

static void add(struct sl_module *module, struct sl_pool *pool, struct sl_symbol symbol)
{
    symbol.rank = (symbol.size ? 0 : UNSIZED_RANK) + strspn(symbol.name, "_") * UNDERSCORE_RANK +
                  strlen(symbol.name);
    if (!is_made_up(symbol.name))
        sl_pool_append(pool, &module->symbols, &symbol, sizeof symbol);
}

/* The name to show comes last of those at one address. */
static int compare(const void *left, const void *right)
{
    const struct sl_symbol *first = left, *second = right;
    return first->address != second->address ? (first->address > second->address ? 1 : -1)
           : first->rank != second->rank     ? (first->rank < second->rank ? 1 : -1)
                                             : strcmp(second->name, first->name);
}

/* A label inside something that has a size keeps none, and so hides nothing. */
static void finish(struct sl_module *module)
{
    struct sl_symbol *symbols = (struct sl_symbol *)module->symbols.bytes;
    size_t count = module->symbols.size / sizeof *symbols;
    if (count)
        qsort(symbols, count, sizeof *symbols, compare);
    uint64_t covered = 0;
    for (size_t i = 0, next = 0; i < count; i++) {
        while (next < count && symbols[next].address <= symbols[i].address)
            next++;
        uint64_t end = next < count ? symbols[next].address : module->high;
        if (symbols[i].size && symbols[i].address + symbols[i].size > covered)
            covered = symbols[i].address + symbols[i].size;
        else if (!symbols[i].size && symbols[i].address >= covered &&
                 (symbols[i].is_code || !module->elf))
            symbols[i].size = sl_lesser(sl_sat_sub(end, symbols[i].address, 64), LARGEST_GUESS);
    }
}

static void cover(struct sl_module *module, uint64_t address, uint64_t size)
{
    uint64_t end = sl_sat_add(address, size, 64);
    module->low = sl_lesser(module->high ? module->low : UINT64_MAX, address & ~SL_PAGE_MASK);
    module->high = end > module->high ? end : module->high;
}

static void read_table(struct sl_module *module, struct sl_pool *pool, Elf_Scn *section,
                       const GElf_Shdr *table)
{
    Elf_Data *data = elf_getdata(section, NULL);
    GElf_Sym entry;
    for (int i = 0; data && gelf_getsym(data, i, &entry); i++) {
        const char *name = elf_strptr(module->elf, table->sh_link, entry.st_name);
        unsigned type = GELF_ST_TYPE(entry.st_info);
        GElf_Shdr home;
        if (!name || entry.st_shndx == SHN_UNDEF || entry.st_shndx >= SHN_LORESERVE ||
            (type > STT_FUNC && type != STT_GNU_IFUNC) ||
            !gelf_getshdr(elf_getscn(module->elf, entry.st_shndx), &home))
            continue;
        bool is_code = type != STT_OBJECT && home.sh_flags & SHF_EXECINSTR;
        add(module, pool, (struct sl_symbol){name, entry.st_value, entry.st_size, is_code, 0});
    }
}

void sl_symbols_from_elf(struct sl_module *module, struct sl_pool *pool)
{
    GElf_Phdr segment;
    for (int i = 0; gelf_getphdr(module->elf, i, &segment); i++) {
        if (segment.p_type != PT_LOAD)
            continue;
        if (!module->high || segment.p_vaddr < module->low)
            module->low_offset = segment.p_offset & ~SL_PAGE_MASK;
        cover(module, segment.p_vaddr, segment.p_memsz);
    }
    GElf_Shdr header;
    for (Elf_Scn *section = NULL; (section = elf_nextscn(module->elf, section));)
        if (gelf_getshdr(section, &header) &&
            (header.sh_type == SHT_SYMTAB || header.sh_type == SHT_DYNSYM))
            read_table(module, pool, section, &header);
    finish(module);
}

static bool read_line(struct sl_module *module, struct sl_pool *pool, const char *line)
{
    char *end;
    errno = 0;
    uint64_t address = strtoull(line, &end, 16);
    const char *letter = sl_skip_blanks(end);
    if (errno || !isxdigit((unsigned char)*line) || letter == end || !*letter ||
        !isblank((unsigned char)letter[1]))
        return false;
    const char *name = sl_skip_blanks(letter + 1);
    size_t length = strcspn(name, " \t");
    char *copy = sl_pool_take(pool, length + 1);
    if (copy && address && !strchr("aA", *letter)) {
        memcpy(copy, name, length);
        cover(module, address, SL_PAGE_SIZE);
        add(module, pool, (struct sl_symbol){copy, address, 0, strchr("tTwW", *letter), 0});
    }
    return length;
}

bool sl_symbols_from_listing(struct sl_module *module, struct sl_pool *pool, const char *path,
                             struct sl_error *error)
{
    struct sl_text_file file = {0};
    bool read = sl_text_file_read(&file, path) ||
                sl_fail(error, "cannot read %s: %s", path, sl_text_file_problem());
    for (const char *line; read && ((line = sl_text_file_line(&file)) || file.is_binary);)
        if (!line || !(sl_says_nothing(line) || read_line(module, pool, sl_skip_blanks(line))))
            read = sl_fail(error,
                           "%s:%u: this is no address, letter and name; give an ELF file, or a "
                           "copy of /proc/kallsyms",
                           path, file.line);
    free(file.text);
    finish(module);
    return read && (module->symbols.size ||
                    sl_fail(error, "%s has no addresses; read /proc/kallsyms as root", path));
}
