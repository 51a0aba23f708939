#include "assembler/listing.h"

#include <errno.h>
#include <gelf.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "assembler/disassemble.h"
#include "support/file.h"

#define MAX_FILE_BYTES (UINT64_C(1) << 31)

struct label {
    uint64_t address;
    const char *name;
};

struct listing {
    struct text *out;
    const struct isa *isa;
    VECTOR(struct label) labels; /* by address */
};

static int compare_labels(const void *first, const void *second)
{
    const struct label *a = first, *b = second;
    return a->address != b->address ? (a->address > b->address) - (a->address < b->address)
                                    : strcmp(a->name, b->name);
}

/* Assemblers mark the start of code and of data with names that begin with a dollar. */
static void read_labels(struct listing *listing, Elf *elf, unsigned type)
{
    GElf_Shdr header;
    for (Elf_Scn *section = NULL; (section = elf_nextscn(elf, section));) {
        Elf_Data *data = gelf_getshdr(section, &header) && header.sh_type == type
                             ? elf_getdata(section, NULL)
                             : NULL;
        GElf_Sym symbol;
        for (int i = 0; data && gelf_getsym(data, i, &symbol); i++) {
            const char *name = elf_strptr(elf, header.sh_link, symbol.st_name);
            GElf_Shdr home;
            if (name && *name && *name != '$' && GELF_ST_TYPE(symbol.st_info) <= STT_FUNC &&
                gelf_getshdr(elf_getscn(elf, symbol.st_shndx), &home) &&
                home.sh_flags & SHF_EXECINSTR)
                PUSH(listing->out->arena, listing->labels, {symbol.st_value, name});
        }
    }
    if (listing->labels.count)
        qsort(listing->labels.items, listing->labels.count, sizeof(struct label), compare_labels);
}

/* The index of the first label at ADDRESS or after it. */
static size_t find_label(const struct listing *listing, uint64_t address)
{
    size_t low = 0, high = listing->labels.count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (listing->labels.items[middle].address < address)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static void name_target(const struct listing *listing, const struct instruction *instruction,
                        uint64_t word, uint64_t pc)
{
    FOR_EACH (field, instruction->fields) {
        enum sl_operand_style style = field->operand->style;
        if (style != SL_OPERAND_RELATIVE && style != SL_OPERAND_REGION)
            continue;
        uint64_t target = disassemble_value(instruction, field, word, pc);
        size_t after = find_label(listing, target + 1);
        if (!after || !listing->labels.items)
            continue;
        struct label label = listing->labels.items[after - 1];
        text_add(listing->out, "  <%s", label.name);
        if (target != label.address)
            text_add(listing->out, "+0x%" PRIx64, target - label.address);
        text_add(listing->out, ">");
    }
}

/* The first length whose instructions all share their fixed bits with WORD, else the shortest. */
static unsigned illegal_length(const struct isa *isa, uint64_t word)
{
    for (size_t i = isa->lengths.count; i-- > 1;) {
        const struct instruction *first = NULL;
        uint64_t shared = UINT64_MAX;
        FOR_EACH (instruction, isa->instructions) {
            if (instruction->length != isa->lengths.items[i])
                continue;
            first = first ? first : instruction;
            shared &= instruction->mask & ~(instruction->match ^ first->match);
        }
        if (first && shared && !((word ^ first->match) & shared))
            return first->length;
    }
    return isa->lengths.items[0];
}

static void list_code(const struct listing *listing, const uint8_t *bytes, size_t size,
                      uint64_t address)
{
    const struct isa *isa = listing->isa;
    struct text *out = listing->out;
    size_t next = find_label(listing, address);
    for (size_t offset = 0; offset < size;) {
        uint64_t pc = address + offset, word = word_from_bytes(isa, bytes + offset, size - offset);
        for (; next < listing->labels.count && listing->labels.items[next].address <= pc; next++)
            text_item(out, "\n", "%s:\n", listing->labels.items[next].name);
        const struct instruction *instruction = word_decode(isa, word);
        unsigned length = instruction ? instruction->length : illegal_length(isa, word);
        if (length > size - offset) {
            instruction = NULL;
            length = size - offset;
        }
        text_add(out, "%8" PRIx64 ":  %0*" PRIx64 "%*s", pc, 2 * (int)length,
                 word_bits(isa, word, length), 2 * (int)(isa->longest - length + 1), "");
        if (instruction) {
            disassemble(out, instruction, word, pc);
            name_target(listing, instruction, word, pc);
        } else {
            text_add(out, "(no instruction)");
        }
        text_add(out, "\n");
        offset += length;
    }
}

/* Lists the sections that hold code or, in a file without sections, the segments. Gives what is
 * wrong with the file, or NULL. */
static const char *list_file(struct listing *listing, Elf *elf, struct text file)
{
    VECTOR(GElf_Phdr) pieces = {0};
    GElf_Shdr header;
    for (Elf_Scn *section = NULL; (section = elf_nextscn(elf, section));)
        if (gelf_getshdr(section, &header) && header.sh_type == SHT_PROGBITS &&
            header.sh_flags & SHF_EXECINSTR)
            PUSH(file.arena, pieces,
                 {.p_offset = header.sh_offset,
                  .p_vaddr = header.sh_addr,
                  .p_filesz = header.sh_size});
    GElf_Phdr segment;
    bool sectioned = pieces.count;
    for (int i = 0; !sectioned && gelf_getphdr(elf, i, &segment); i++)
        if (segment.p_type == PT_LOAD && segment.p_flags & PF_X)
            PUSH(file.arena, pieces, segment);
    FOR_EACH (piece, pieces)
        if (piece.p_offset > file.length || piece.p_filesz > file.length - piece.p_offset)
            return "is truncated; build or copy it again";

    read_labels(listing, elf, SHT_SYMTAB);
    if (!listing->labels.count)
        read_labels(listing, elf, SHT_DYNSYM);
    FOR_EACH (piece, pieces)
        list_code(listing, (const uint8_t *)file.data + piece.p_offset, piece.p_filesz,
                  piece.p_vaddr);
    return pieces.count ? NULL : "holds no code";
}

static const char *find_mismatch(struct arena *arena, const struct isa *isa, Elf *elf)
{
    GElf_Ehdr header;
    if (!elf || !gelf_getehdr(elf, &header))
        return "is not an ELF file; `simloom asm` makes one from assembly";
    bool big_endian = header.e_ident[EI_DATA] == ELFDATA2MSB;
    bool wide = header.e_ident[EI_CLASS] == ELFCLASS64;
    if ((!isa->elf_machine || header.e_machine == isa->elf_machine) &&
        big_endian == isa->big_endian && wide == (isa->address_width > 32))
        return NULL;
    return arena_format(arena,
                        "is %d-bit %s-endian code for ELF machine %u, and so not for %s; choose "
                        "another ISA from `simloom list`",
                        wide ? 64 : 32, big_endian ? "big" : "little", header.e_machine,
                        isa->component->declaration->name.text);
}

bool listing_write(struct text *out, const struct isa *isa, const char *path)
{
    struct diagnostics *diagnostics = isa->component->diagnostics;
    struct text file = text_start(out->arena);
    if (!file_read(path, MAX_FILE_BYTES, &file))
        return report_error(diagnostics, NOWHERE, "cannot read %s: %s", path, strerror(errno));
    elf_version(EV_CURRENT);
    Elf *elf = elf_memory(file.data, file.length);
    const char *problem = find_mismatch(out->arena, isa, elf);
    if (!problem)
        problem = list_file(&(struct listing){.out = out, .isa = isa}, elf, file);
    elf_end(elf);
    return !problem || report_error(diagnostics, NOWHERE, "%s %s", path, problem);
}
