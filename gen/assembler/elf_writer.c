/* Writes a program as an executable ELF file with a symbol table. */
#include <errno.h>
#include <gelf.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "assembler/assembler.h"
#include "support/file.h"

#define TABLE_ALIGNMENT 8

struct writer {
    const struct program *program;
    struct arena *arena;
    Elf *elf;
    uint64_t offset;   /* the end of the file so far */
    struct text names; /* of sections and symbols */
    GElf_Phdr segments[SECTION_COUNT];
    size_t segment_count;
    size_t indexes[SECTION_COUNT];
};

static size_t add_name(struct writer *writer, const char *name)
{
    size_t offset = writer->names.length;
    text_append(&writer->names, name, strlen(name) + 1);
    return offset;
}

/* Places the section at the first free offset that equals its address modulo MODULUS. */
static Elf_Data *add_section(struct writer *writer, GElf_Shdr *header, uint64_t modulus,
                             void *bytes, size_t *index)
{
    Elf_Scn *section = elf_newscn(writer->elf);
    Elf_Data *data = section ? elf_newdata(section) : NULL;
    if (!data)
        return NULL;
    header->sh_offset = writer->offset + ((header->sh_addr - writer->offset) & (modulus - 1));
    if (header->sh_type != SHT_NOBITS)
        writer->offset = header->sh_offset + header->sh_size;
    data->d_buf = bytes;
    data->d_size = header->sh_size;
    data->d_type = header->sh_type == SHT_SYMTAB ? ELF_T_SYM : ELF_T_BYTE;
    *index = elf_ndxscn(section);
    return gelf_update_shdr(section, header) ? data : NULL;
}

/* The zeros of .bss share the segment of .data. */
static bool starts_segment(const struct program *program, enum section_kind kind)
{
    return program->sections[kind].size &&
           (kind != SECTION_BSS || !program->sections[SECTION_DATA].size);
}

static bool add_contents(struct writer *writer, enum section_kind kind)
{
    const struct section *section = &writer->program->sections[kind];
    bool runs = kind == SECTION_TEXT, writable = kind >= SECTION_DATA;
    GElf_Shdr header = {
        .sh_name = add_name(writer, section_names[kind]),
        .sh_type = kind == SECTION_BSS ? SHT_NOBITS : SHT_PROGBITS,
        .sh_flags = SHF_ALLOC | (runs ? SHF_EXECINSTR : 0) | (writable ? SHF_WRITE : 0),
        .sh_addr = section->address,
        .sh_size = section->size,
        .sh_addralign = section->alignment,
    };
    if (!add_section(writer, &header, writer->program->page_size, section->bytes.data,
                     &writer->indexes[kind]))
        return false;
    if (starts_segment(writer->program, kind))
        writer->segments[writer->segment_count++] = (GElf_Phdr){
            .p_type = PT_LOAD,
            .p_flags = PF_R | (runs ? PF_X : 0) | (writable ? PF_W : 0),
            .p_offset = header.sh_offset,
            .p_vaddr = section->address,
            .p_paddr = section->address,
            .p_filesz = section->bytes.length,
            .p_align = writer->program->page_size,
        };
    GElf_Phdr *segment = &writer->segments[writer->segment_count - 1];
    segment->p_memsz = section->address + section->size - segment->p_vaddr;
    return true;
}

/* The local symbols come first, after the null symbol and the name of the source. */
static bool add_symbols(struct writer *writer, size_t names_index)
{
    const struct program *program = writer->program;
    size_t count = 2 + program->symbols.count, locals = 2, index;
    FOR_EACH (symbol, program->symbols)
        locals += !symbol->global;
    size_t size = gelf_fsize(writer->elf, ELF_T_SYM, 1, EV_CURRENT);
    GElf_Shdr header = {.sh_name = add_name(writer, ".symtab"),
                        .sh_type = SHT_SYMTAB,
                        .sh_size = count * size,
                        .sh_link = names_index,
                        .sh_info = locals,
                        .sh_addralign = TABLE_ALIGNMENT,
                        .sh_entsize = size};
    Elf_Data *data = add_section(writer, &header, TABLE_ALIGNMENT,
                                 arena_allocate(writer->arena, count * size), &index);
    GElf_Sym entry = {.st_name = add_name(writer, file_base_name(program->path)),
                      .st_info = GELF_ST_INFO(STB_LOCAL, STT_FILE),
                      .st_shndx = SHN_ABS};
    bool added = data && gelf_update_sym(data, 1, &entry);
    int next[] = {2, (int)locals};
    unsigned width = gelf_getclass(writer->elf) == ELFCLASS32 ? 32 : 64;
    FOR_EACH (symbol, program->symbols) {
        index = symbol->section == SECTION_NONE ? 0 : writer->indexes[symbol->section];
        entry = (GElf_Sym){
            .st_name = add_name(writer, symbol->name),
            .st_info = GELF_ST_INFO(symbol->global ? STB_GLOBAL : STB_LOCAL, STT_NOTYPE),
            .st_shndx = index ? index : SHN_ABS,
            .st_value = sl_low(symbol->value, width),
        };
        added = added && gelf_update_sym(data, next[symbol->global]++, &entry);
    }
    return added;
}

static bool build(struct writer *writer)
{
    const struct program *program = writer->program;
    const struct isa *isa = program->isa;
    Elf *elf = writer->elf;
    size_t segments = 0;
    for (enum section_kind kind = 0; kind < SECTION_COUNT; kind++)
        segments += starts_segment(program, kind);
    GElf_Ehdr header;
    if (!gelf_newehdr(elf, isa->address_width > 32 ? ELFCLASS64 : ELFCLASS32) ||
        !gelf_newphdr(elf, segments) || !gelf_getehdr(elf, &header))
        return false;
    header.e_phoff = gelf_fsize(elf, ELF_T_EHDR, 1, EV_CURRENT);
    writer->offset = header.e_phoff + gelf_fsize(elf, ELF_T_PHDR, segments, EV_CURRENT);

    add_name(writer, "");
    size_t last = 0, names_index;
    for (enum section_kind kind = 0; kind < SECTION_COUNT; kind++) {
        if (program->sections[kind].size && !add_contents(writer, kind))
            return false;
        last += program->sections[kind].size != 0;
    }
    for (size_t i = 0; i < segments; i++)
        if (!gelf_update_phdr(elf, (int)i, &writer->segments[i]))
            return false;
    if (!add_symbols(writer, last + 2))
        return false;
    GElf_Shdr names = {
        .sh_name = add_name(writer, ".strtab"), .sh_type = SHT_STRTAB, .sh_addralign = 1};
    names.sh_size = writer->names.length;
    if (!add_section(writer, &names, 1, writer->names.data, &names_index))
        return false;

    header.e_ident[EI_DATA] = isa->big_endian ? ELFDATA2MSB : ELFDATA2LSB;
    header.e_type = ET_EXEC;
    header.e_machine = isa->elf_machine;
    header.e_flags = isa->elf_flags;
    header.e_version = EV_CURRENT;
    header.e_entry = sl_low(program->entry, isa->address_width);
    header.e_shoff = (writer->offset + TABLE_ALIGNMENT - 1) & -(uint64_t)TABLE_ALIGNMENT;
    header.e_shstrndx = names_index;
    elf_flagelf(elf, ELF_C_SET, ELF_F_LAYOUT | ELF_F_PERMISSIVE);
    return gelf_update_ehdr(elf, &header) && elf_update(elf, ELF_C_WRITE) >= 0;
}

bool program_write_elf(const struct program *program, struct text *file)
{
    elf_version(EV_CURRENT);
    int scratch = memfd_create("elf", MFD_CLOEXEC);
    struct writer writer = {.program = program,
                            .arena = file->arena,
                            .elf = scratch < 0 ? NULL : elf_begin(scratch, ELF_C_WRITE, NULL),
                            .names = text_start(file->arena)};
    const char *problem = NULL;
    if (scratch >= 0 && !(writer.elf && build(&writer)))
        problem = elf_errmsg(-1);
    else if (scratch < 0 ||
             !file_read(arena_format(file->arena, "/proc/self/fd/%d", scratch), SIZE_MAX, file))
        problem = strerror(errno);
    elf_end(writer.elf);
    if (scratch >= 0)
        close(scratch);
    return !problem || report_error(program->isa->component->diagnostics, NOWHERE,
                                    "cannot make an ELF file of %s: %s", program->path, problem);
}
