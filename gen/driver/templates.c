#include "driver/templates.h"

#include <gelf.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "simloom/splice.h"

#define JUMP_OPCODE 0xe9
#define JUMP_BYTES 5
#define BYTES_PER_LINE 22

struct object {
    struct arena *arena;
    Elf *elf;
    Elf_Data *symbols;
    size_t names;           /* the section of the symbols' names */
    Elf_Data **relocations; /* by the section that they apply to */
    bool *declared;         /* by symbol, and `copied` by section */
    bool *copied;
    struct table functions; /* of GElf_Sym */
    struct text *out;
};

/* The template being cut. */
struct cut {
    size_t sections[SL_PART_COUNT], sizes[SL_PART_COUNT];
    struct text patches;
    size_t patch_count;
};

static bool read_sections(struct object *object)
{
    size_t count, symbol_count = 0;
    if (!object->elf || elf_getshdrnum(object->elf, &count) != 0 || count >= SHN_LORESERVE)
        return false;
    object->relocations = arena_allocate(object->arena, count * sizeof(Elf_Data *));
    object->copied = arena_allocate(object->arena, count);
    GElf_Shdr header;
    for (Elf_Scn *at = NULL; (at = elf_nextscn(object->elf, at)) && gelf_getshdr(at, &header);) {
        if (header.sh_type == SHT_RELA && header.sh_info < count)
            object->relocations[header.sh_info] = elf_getdata(at, NULL);
        if (header.sh_type == SHT_SYMTAB) {
            object->symbols = elf_getdata(at, NULL);
            object->names = header.sh_link;
            symbol_count = header.sh_size / sizeof(Elf64_Sym);
        }
    }
    object->declared = arena_allocate(object->arena, symbol_count);
    for (size_t i = 0; i < symbol_count; i++) {
        GElf_Sym *symbol = arena_allocate(object->arena, sizeof *symbol);
        if (gelf_getsym(object->symbols, (int)i, symbol) &&
            GELF_ST_TYPE(symbol->st_info) == STT_FUNC && symbol->st_value == 0)
            table_set(object->arena, &object->functions,
                      elf_strptr(object->elf, object->names, symbol->st_name), symbol);
    }
    return symbol_count;
}

static Elf_Data section_data(const struct object *object, size_t section)
{
    const Elf_Data empty = {.d_buf = ""};
    const Elf_Data *data = section ? elf_getdata(elf_getscn(object->elf, section), NULL) : NULL;
    return data && data->d_buf ? *data : empty;
}

static const char *quote_bytes(struct arena *arena, const unsigned char *bytes, size_t size)
{
    struct text text = text_start(arena);
    for (size_t i = 0; i < size; i++)
        text_add(&text, "%s\\%03o", i && i % BYTES_PER_LINE == 0 ? "\"\n\"" : "", bytes[i]);
    return arena_format(arena, "\"%s\"", text.data);
}

/* These two give the members of a struct sl_patch that say what fills it, or NULL. */

static const char *describe_undefined(const struct object *object, size_t index, const char *name)
{
    static const char *const holes[][2] = {
        {"sl_hole_op", "OP"},     {"sl_hole_next", "NEXT"},       {"sl_hole_leave", "LEAVE"},
        {"sl_hole_link", "LINK"}, {"sl_hole_link_aside", "LINK"}, {"sl_hole_handler", "HANDLER"},
    };
    for (size_t i = 0; i < COUNT_OF(holes); i++)
        if (text_equal(name, holes[i][0]))
            return arena_format(object->arena, ".hole = SL_HOLE_%s", holes[i][1]);
    unsigned bit, width, is_signed, scale;
    if (sscanf(name, "sl_hole_field_%u_%u_%u_%u", &bit, &width, &is_signed, &scale) == 4)
        return arena_format(
            object->arena,
            ".hole = SL_HOLE_FIELD, .bit = %u, .width = %u, .is_signed = %u, .scale = %u", bit,
            width, is_signed, scale);
    if (sscanf(name, "sl_hole_pc_%u_%u", &bit, &width) == 2)
        return arena_format(object->arena, ".hole = SL_HOLE_PC, .bit = %u, .width = %u, .scale = 1",
                            bit, width);
    if (!object->declared[index])
        text_line(object->out, "extern const char outside_%zu[] __asm__(\"%s\");", index, name);
    object->declared[index] = true;
    return arena_format(object->arena, ".hole = SL_HOLE_ADDRESS, .address = outside_%zu", index);
}

static const char *describe_section(const struct object *object, const struct cut *cut,
                                    size_t section)
{
    if (section == cut->sections[SL_PART_MAIN] || section == cut->sections[SL_PART_SIDE])
        return section == cut->sections[SL_PART_MAIN] ? ".hole = SL_HOLE_MAIN"
                                                      : ".hole = SL_HOLE_SIDE";
    GElf_Shdr header;
    if (!gelf_getshdr(elf_getscn(object->elf, section), &header) ||
        header.sh_flags & (SHF_WRITE | SHF_EXECINSTR) || object->relocations[section])
        return NULL;
    Elf_Data data = section_data(object, section);
    if (!object->copied[section])
        text_line(object->out, "static _Alignas(64) const char constants_%zu[] =\n%s;", section,
                  quote_bytes(object->arena, data.d_buf, data.d_size));
    object->copied[section] = true;
    return arena_format(object->arena, ".hole = SL_HOLE_ADDRESS, .address = constants_%zu",
                        section);
}

static bool add_patch(const struct object *object, struct cut *cut, enum sl_part part,
                      const GElf_Rela *relocation)
{
    unsigned type = GELF_R_TYPE(relocation->r_info);
    size_t index = GELF_R_SYM(relocation->r_info);
    bool relative = type == R_X86_64_PC32 || type == R_X86_64_PLT32;
    GElf_Sym symbol;
    if (!(relative || type == R_X86_64_32 || type == R_X86_64_32S || type == R_X86_64_64) ||
        !gelf_getsym(object->symbols, (int)index, &symbol))
        return false;
    const char *name = elf_strptr(object->elf, object->names, symbol.st_name);

    /* A final jump to the next op is what splicing saves. */
    const unsigned char *code = section_data(object, cut->sections[part]).d_buf;
    size_t jump = relocation->r_offset - 1;
    if (part == SL_PART_MAIN && relative && text_equal(name, "sl_hole_next") &&
        jump + JUMP_BYTES == cut->sizes[part] && code[jump] == JUMP_OPCODE) {
        cut->sizes[part] = jump;
        return true;
    }
    const char *source = symbol.st_shndx == SHN_UNDEF
                             ? describe_undefined(object, index, name)
                             : describe_section(object, cut, symbol.st_shndx);
    if (!source)
        return false;
    text_line(&cut->patches,
              "{.part = %d, .at = %" PRIu64 ", .bytes = %d, .relative = %d, .addend = %" PRId64
              ", %s},",
              part, relocation->r_offset, type == R_X86_64_64 ? 8 : 4, relative,
              relocation->r_addend + (int64_t)symbol.st_value, source);
    cut->patch_count++;
    return true;
}

/* Each function has a section of its own, and so has the part that GCC splits off as NAME.cold. */
static bool cut_template(const struct object *object, const char *name, struct text *table)
{
    struct cut cut = {.patches = text_start(object->arena)};
    const char *names[] = {name, arena_format(object->arena, "%s.cold", name)};
    for (enum sl_part part = 0; part < SL_PART_COUNT; part++) {
        const GElf_Sym *function = table_get(&object->functions, names[part]);
        cut.sections[part] = function ? function->st_shndx : 0;
        cut.sizes[part] = section_data(object, cut.sections[part]).d_size;
    }
    if (!cut.sizes[SL_PART_MAIN])
        return false;
    for (enum sl_part part = 0; part < SL_PART_COUNT; part++) {
        Elf_Data *relocations = object->relocations[cut.sections[part]];
        GElf_Rela relocation;
        for (int i = 0; relocations && gelf_getrela(relocations, i, &relocation); i++)
            if (!add_patch(object, &cut, part, &relocation))
                return false;
    }
    text_line(table, "/* %s */\n{\n.code = {", name);
    for (enum sl_part part = 0; part < SL_PART_COUNT; part++)
        text_line(table, "%s,",
                  quote_bytes(object->arena, section_data(object, cut.sections[part]).d_buf,
                              cut.sizes[part]));
    text_line(table, "},\n.size = {%zu, %zu},", cut.sizes[SL_PART_MAIN], cut.sizes[SL_PART_SIDE]);
    text_line(table, ".patches = (const struct sl_patch[]){\n%s},\n.patch_count = %zu,\n},",
              cut.patches.data, cut.patch_count);
    return true;
}

bool templates_cut(const struct emitted_file *source, struct text bytes, struct text *out)
{
    elf_version(EV_CURRENT);
    struct object object = {
        .arena = out->arena, .elf = elf_memory(bytes.data, bytes.length), .out = out};
    bool usable = read_sections(&object);
    struct text table = text_start(out->arena);
    text_line(out, "#include \"simloom/splice.h\"\n");
    text_line(&table, "const struct sl_template %s[] = {", source->template_table);
    for (size_t i = 0; usable && i < source->templates.count; i++) {
        if (cut_template(&object, source->templates.items[i], &table))
            continue;
        text_line(&table, "{.code = {NULL}}, /* %s */", source->templates.items[i]);
        usable = i >= SL_TEMPLATE_FIRST_OP || !*source->templates.items[i];
    }
    text_line(&table, "};");
    text_append(out, table.data, table.length);
    elf_end(object.elf);
    return usable;
}
