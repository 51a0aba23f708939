/* The passes over the source, and the layout of the sections. */
#include <inttypes.h>
#include <string.h>

#include "assembler/state.h"
#include "model/machine.h"

#define MAX_PASSES 64
#define MAX_SECTION_MEBIBYTES 256
#define PAGED_ADDRESS_WIDTH 32 /* narrower machines have no pages */
#define PAGED_BASE 0x10000
#define PAGE_BYTES 0x1000
#define PAGED_DATA_ALIGNMENT 16

const char *const section_names[SECTION_COUNT] = {".text", ".rodata", ".data", ".bss"};

struct location assembler_place(const struct assembler *assembler, const char *start,
                                const char *end)
{
    return (struct location){assembler->source, start - assembler->lines.copy, end - start};
}

struct location assembler_token(const struct assembler *assembler, const char *at)
{
    return assembler_place(assembler, at, scan_token(at));
}

bool assembler_expected(struct assembler *assembler, const char *at, const char *what)
{
    at = scan_space(at);
    if (*at)
        return miss_record(&assembler->miss, MISS_SYNTAX, assembler_token(assembler, at),
                           "expected %s, but found '%s'", what,
                           (unsigned char)*at < ' ' ? "?" : scan_word(at, scan_token(at)).text);
    while (at > assembler->lines.copy && (at[-1] == ' ' || at[-1] == '\t'))
        at--;
    return miss_record(&assembler->miss, MISS_SYNTAX, assembler_place(assembler, at, at),
                       "expected %s, but the line ends", what);
}

uint64_t assembler_address(const struct assembler *assembler)
{
    if (assembler->section == SECTION_NONE)
        return 0;
    const struct section *section = &assembler->program->sections[assembler->section];
    return section->address + section->size;
}

bool assembler_emit(struct assembler *assembler, struct location at, const void *bytes,
                    uint64_t count, uint8_t fill)
{
    if (assembler->section == SECTION_NONE || !count)
        return true;
    struct section *section = &assembler->program->sections[assembler->section];
    const struct isa *isa = assembler->dialect->isa;
    bool stored = assembler->section != SECTION_BSS;
    if (count > ((uint64_t)MAX_SECTION_MEBIBYTES << (stored ? 20 : 22)) - section->size)
        return miss_record(&assembler->miss, MISS_VALUE, at, "%s can have at most %d MiB",
                           section_names[assembler->section],
                           MAX_SECTION_MEBIBYTES << (stored ? 0 : 2));
    uint64_t address = assembler_address(assembler), last = sl_ones(isa->address_width);
    section->size += count;
    assembler->after_jump = false;
    assembler->fresh_labels.count = 0;
    if ((address <= last || address - 1 == last) && address + count - 1 > last)
        return miss_record(&assembler->miss, MISS_VALUE, at,
                           "the program passes the last address, 0x%" PRIx64 ", here", last);
    if (assembler->final && stored && bytes)
        text_append(&section->bytes, bytes, count);
    else if (assembler->final && stored)
        text_repeat(&section->bytes, (char)fill, count);
    for (uint64_t i = 0; assembler->final && !stored && i < (bytes ? count : 1); i++)
        if (bytes ? ((const char *)bytes)[i] : fill)
            return miss_record(&assembler->miss, MISS_VALUE, at,
                               ".bss holds only zeros; put this in .data");
    return true;
}

/* line: (NAME ':')* [NAME '=' expression | directive | instruction] */
static bool assemble_line(struct assembler *assembler, const char *at)
{
    for (;;) {
        const char *start = scan_space(at), *end = at = scan_name(start);
        if (!*start)
            return true;
        if (end == start)
            return assembler_expected(assembler, start, "an instruction, a directive or a label");
        if (scan_accept(&at, '='))
            return symbol_define_constant(assembler, start, end, &at) &&
                   (!*scan_space(at) || assembler_expected(assembler, at, "the end of the line"));
        if (!scan_accept(&at, ':'))
            return (*start == '.' ? directive_perform : instruction_assemble)(assembler, start);
        if (!symbol_define_label(assembler, start, end))
            return false;
    }
}

/* Other assemblers take `;` to separate instructions, and none may be lost in silence. */
static void check_remark(struct assembler *assembler, const char *remark)
{
    remark = scan_space(remark);
    if (instruction_is_at(assembler, remark))
        report_error(assembler->diagnostics, assembler_token(assembler, remark),
                     "';' starts a comment, so this instruction would be left out; give it a line "
                     "of its own, or start the comment with //");
}

static void run_pass(struct assembler *assembler)
{
    assembler->pass++;
    assembler->after_jump = false;
    assembler->section = assembler->previous_section = SECTION_TEXT;
    assembler->fresh_labels.count = 0;
    for (enum section_kind kind = 0; kind < SECTION_COUNT; kind++)
        assembler->program->sections[kind].size = 0;
    FOR_EACH (line, assembler->lines.all) {
        assembler->miss.wanted = assembler->final && !assembler->diagnostics->hiding;
        assembler->unknown = NOWHERE;
        if (!assemble_line(assembler, line.text) && assembler->final)
            report_error(assembler->diagnostics, assembler->miss.at, "%s", assembler->miss.message);
        if (line.remark && assembler->final)
            check_remark(assembler, line.remark);
    }
}

/* Gives whether a section has moved. Sections with different rights get different pages. */
static bool lay_out(struct program *program)
{
    uint64_t address = program->origin;
    bool moved = false;
    for (enum section_kind kind = 0; kind < SECTION_COUNT; kind++) {
        struct section *section = &program->sections[kind];
        uint64_t alignment = section->alignment;
        if (kind != SECTION_BSS && alignment < program->page_size)
            alignment = program->page_size;
        address = (address + alignment - 1) & -alignment;
        moved |= section->address != address;
        section->address = address;
        address += section->size;
    }
    return moved;
}

/* The first symbol that the latest pass changed, or NULL. */
static const struct symbol *find_unsettled(const struct assembler *assembler)
{
    const struct symbol *unsettled = NULL;
    FOR_EACH (symbol, assembler->symbols) {
        if (!unsettled && symbol->at.source &&
            (symbol->known != symbol->earlier_known ||
             (symbol->known && symbol->value != symbol->earlier_value)))
            unsettled = symbol;
        symbol->earlier_known = symbol->known;
        symbol->earlier_value = symbol->value;
    }
    return unsettled;
}

static void settle(struct assembler *assembler)
{
    const struct symbol *unsettled;
    bool moved;
    lay_out(assembler->program);
    do {
        run_pass(assembler);
        moved = lay_out(assembler->program);
        unsettled = find_unsettled(assembler);
    } while ((moved || unsettled) && assembler->pass < MAX_PASSES);
    if (moved || unsettled)
        report_error(assembler->diagnostics,
                     unsettled ? unsettled->at : (struct location){.source = assembler->source},
                     "this never settles on a value: it depends on itself, on the size of "
                     "something that depends on it, or on a chain of over %d later definitions",
                     MAX_PASSES - 2);
}

static void finish(struct assembler *assembler)
{
    struct program *program = assembler->program;
    const struct symbol *start = table_get(&assembler->by_name, "_start");
    program->entry = program->sections[SECTION_TEXT].address;
    if (start && start->pass)
        program->entry = start->value;
    if (start && start->is_label && start->section != SECTION_TEXT)
        report_error(assembler->diagnostics, start->at,
                     "the program starts here, so this must be code; write .text before it");
    FOR_EACH (symbol, assembler->symbols)
        if (symbol->pass && symbol->name && !text_starts_with(symbol->name, ".L"))
            PUSH(assembler->arena, program->symbols, symbol);
}

const struct program *assemble(const struct dialect *dialect, const struct source *source,
                               const struct machine *machine)
{
    struct diagnostics *diagnostics = dialect->isa->component->diagnostics;
    struct arena *arena = diagnostics->arena;
    size_t errors = diagnostics->errors;
    bool paged = (!machine || machine->abi) && dialect->isa->address_width >= PAGED_ADDRESS_WIDTH;
    struct program *program =
        NEW(arena, program, dialect->isa, source->path, .page_size = paged ? PAGE_BYTES : 1,
            .origin = paged ? PAGED_BASE : 0);
    if (machine && machine->board)
        program->origin = machine->board->data.memory_base;
    for (enum section_kind kind = 0; kind < SECTION_COUNT; kind++)
        program->sections[kind] = (struct section){
            .alignment = paged && kind != SECTION_TEXT ? PAGED_DATA_ALIGNMENT : dialect->alignment,
            .bytes = text_start(arena)};

    struct text marks = text_start(arena);
    for (const char *mark = "#!;"; *mark; mark++)
        text_append(&marks, mark, !dialect_uses(dialect, *mark));
    struct assembler assembler = {.arena = arena,
                                  .diagnostics = diagnostics,
                                  .dialect = dialect,
                                  .source = source,
                                  .lines = scan_lines(diagnostics, source, marks.data),
                                  .program = program,
                                  .miss.arena = arena};
    settle(&assembler);
    assembler.final = true;
    run_pass(&assembler);
    if (diagnostics->errors != errors)
        return NULL;
    finish(&assembler);
    if (!program->sections[SECTION_TEXT].size)
        report_error(diagnostics, (struct location){.source = source},
                     "this file has no instructions");
    return diagnostics->errors == errors ? program : NULL;
}
