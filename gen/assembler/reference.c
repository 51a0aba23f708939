/* Writes the reference page of an ISA. */
#include <inttypes.h>
#include <string.h>

#include "assembler/describe.h"
#include "assembler/explain.h"
#include "support/file.h"

/* TEXT so that Markdown finds no element, link or table cell in it. */
static const char *as_text(struct arena *arena, const char *text)
{
    struct text escaped = text_start(arena);
    for (; *text; text++) {
        if (strchr("\\`*<[|&", *text))
            text_add(&escaped, "&#%d;", *text);
        else
            text_append(&escaped, (unsigned char)*text < ' ' ? " " : text, 1);
    }
    return escaped.data;
}

/* As code, unless something in TEXT could end that. */
static const char *as_code(struct arena *arena, const char *text)
{
    return strpbrk(text, "`|\n") ? as_text(arena, text) : arena_format(arena, "`%s`", text);
}

/* The block opens with more backquotes than any comment or string in SOURCE has in a row. */
static void write_source(struct text *out, const struct text *source)
{
    struct text marks = text_start(out->arena);
    size_t longest = 2;
    for (const char *at = source->data; (at = strchr(at, '`')); at += strspn(at, "`"))
        longest = strspn(at, "`") > longest ? strspn(at, "`") : longest;
    text_repeat(&marks, '`', longest + 1);
    text_add(out, "\n%s\n%s%s\n", marks.data, source->data, marks.data);
}

static void write_summary(struct text *out, const struct isa *isa)
{
    string_list lengths = {0};
    FOR_EACH (length, isa->lengths)
        PUSH(out->arena, lengths, arena_format(out->arena, "%u", 8 * length));
    text_add(out, "# The %s instruction set\n\n", isa->component->declaration->name.text);
    text_add(out, "Addresses have %u bits, and data is %s-endian. An instruction has %s bits.%s\n",
             isa->address_width, isa->big_endian ? "big" : "little",
             text_enumerate(out->arena, lengths, "or"),
             isa->has_delay_slots ? " A jump has a delay slot." : "");
    text_add(out, "Bits marked `-` are ignored. `simloom reference` wrote this page from the "
                  "description.\n");
}

static void write_storage(struct text *out, const struct isa *isa)
{
    text_add(out, "\n## Registers and state\n\n| name | bits | registers, by number |\n"
                  "| --- | --- | --- |\n");
    FOR_EACH (storage, isa->component->behaviour.storages) {
        text_add(out, "| `%s", storage->name.text);
        FOR_EACH (size, storage->dimensions)
            text_add(out, "[%" PRIu64 "]", size);
        text_add(out, "` | %u |", storage->type.width);
        for (size_t i = 0; i < storage->register_names.count; i++)
            text_add(out, "%s %zu %s", i ? "," : "", i,
                     as_code(out->arena, arena_format(out->arena, "%s%s", storage->prefix,
                                                      storage->register_names.items[i])));
        if (storage->has_zero)
            text_add(out, " (register %" PRIu64 " is always zero)", storage->zero);
        text_add(out, " |\n");
    }
    if (isa->controls.count)
        text_add(out, "\n| control register | number | access |\n| --- | --- | --- |\n");
    FOR_EACH (control, isa->controls)
        text_add(out, "| `%s` | 0x%" PRIx64 " | %s%s%s |\n", control.name.text, control.number,
                 control.read ? "read" : "", control.read && control.write ? ", " : "",
                 control.write ? "write" : "");
}

static void write_instruction(struct text *out, const struct entry *entry)
{
    struct arena *arena = out->arena;
    text_add(out, "\n### %s\n", entry->member->name.text);
    FOR_EACH (instruction, entry->forms) {
        text_add(out, "\n%s\n\n```\n", as_code(arena, form_usage(arena, instruction)));
        describe_bits(out, instruction, NULL);
        text_add(out, "```\n%s", instruction->fields.count ? "\n" : "");
        FOR_EACH (field, instruction->fields)
            text_add(out, "- `%s`: %s\n", field->operand->name.text,
                     as_text(arena, describe_field(arena, field)));
    }
    struct text source = text_start(arena);
    describe_member(&source, entry->member, "");
    write_source(out, &source);
}

/* Each file of the description gets a chapter. */
static void write_instructions(struct text *out, const struct isa *isa, declaration_list *helpers)
{
    const struct source *chapter = NULL;
    FOR_EACH (entry, isa->component->entries) {
        const struct member *member = entry->member;
        if (entry->removed || member->kind != MEMBER_INSTRUCTION)
            continue;
        if (member->name.at.source != chapter) {
            chapter = member->name.at.source;
            text_add(out, "\n## Instructions of %s\n",
                     as_text(out->arena, file_base_name(chapter->path)));
        }
        write_instruction(out, entry);
        describe_find_helpers(isa->component, member, helpers);
    }
}

static void write_declarations(struct text *out, const char *title, declaration_list members)
{
    if (!members.count)
        return;
    struct text source = text_start(out->arena);
    FOR_EACH (member, members)
        if (member->kind != MEMBER_INSTRUCTION)
            describe_member(&source, member, "");
    text_add(out, "\n## %s\n", title);
    write_source(out, &source);
}

void reference_write(struct text *out, const struct dialect *dialect)
{
    declaration_list helpers = {0}, pseudos = {0};
    write_summary(out, dialect->isa);
    write_storage(out, dialect->isa);
    write_instructions(out, dialect->isa, &helpers);
    FOR_EACH (pseudo, dialect->pseudos)
        if (!pseudo->unusable)
            PUSH(out->arena, pseudos, describe_find_member(pseudo->instruction));
    write_declarations(out, "Pseudo-instructions", pseudos);
    write_declarations(out, "Formats and functions", helpers);
}
