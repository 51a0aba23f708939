#include "assembler/explain.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "assembler/describe.h"
#include "assembler/disassemble.h"

/* With a WORD, it shows the operands' values too, as if the word lay at address 0. */
static void write_operands(struct text *out, const struct instruction *instruction,
                           const uint64_t *word)
{
    string_list heads = {0};
    size_t widest = 0;
    FOR_EACH (field, instruction->fields) {
        struct text head = text_start(out->arena);
        text_add(&head, "%s%s", field->operand->name.text, word ? " = " : "");
        if (word && field->operand->style == SL_OPERAND_RELATIVE)
            text_add(&head, "%+" PRId64,
                     (int64_t)sl_wide_signed(disassemble_value(instruction, field, *word, 0),
                                             instruction->isa->address_width));
        else if (word)
            disassemble_field(&head, instruction, field, *word, 0);
        widest = head.length > widest ? head.length : widest;
        PUSH(out->arena, heads, head.data);
    }
    for (size_t i = 0; i < heads.count; i++)
        text_add(out, "%s  %-*s  %s\n", i ? "" : "\n", (int)widest, heads.items[i],
                 describe_field(out->arena, instruction->fields.items[i]));
    const char *condition = instruction_condition(out->arena, instruction);
    if (*condition)
        text_add(out, "%s  only when %s\n", heads.count ? "" : "\n", condition);
}

static void write_member(struct text *out, const struct member *member)
{
    struct location at = member->name.at;
    text_add(out, "%s:%u\n", at.source->path, location_line(at));
    describe_member(out, member, "    ");
}

static void write_meaning(struct text *out, const struct instruction *instruction)
{
    const struct member *member = describe_find_member(instruction);
    declaration_list helpers = {0};
    describe_find_helpers(instruction->isa->component, member, &helpers);
    text_add(out, "\n");
    write_member(out, member);
    FOR_EACH (helper, helpers)
        write_member(out, helper);
}

/* Leading zeros may be left out, so the shortest instruction with these bits is meant. */
static bool explain_word(struct text *out, struct isa *isa, const char *subject)
{
    struct diagnostics *diagnostics = isa->component->diagnostics;
    const char *name = isa->component->declaration->name.text;
    bool binary = tolower((unsigned char)subject[1]) == 'b',
         hex = tolower((unsigned char)subject[1]) == 'x';
    char *end = NULL;
    errno = 0;
    uint64_t bits = *subject == '0' && (binary || hex) && isxdigit((unsigned char)subject[2])
                        ? strtoull(subject + 2, &end, hex ? 16 : 2)
                        : 0;
    if (!end || *end)
        return report_error(diagnostics, NOWHERE,
                            "'%s' is no instruction word; write it as 0x and hex digits, or as 0b "
                            "and bits",
                            subject);
    if (errno || bits != sl_low(bits, 8 * isa->longest))
        return report_error(diagnostics, NOWHERE, "an instruction of %s has at most %u bits", name,
                            8 * isa->longest);
    FOR_EACH (length, isa->lengths) {
        uint64_t word = word_from_bits(isa, bits, length);
        const struct instruction *instruction = word_decode(isa, word);
        if (bits != sl_low(bits, 8 * length) || !instruction || instruction->length != length)
            continue;
        text_add(out, "0x%0*" PRIx64 "  ", 2 * (int)length, bits);
        disassemble(out, instruction, word, 0);
        text_add(out, "\n\n");
        describe_bits(out, instruction, &word);
        write_operands(out, instruction, &word);
        write_meaning(out, instruction);
        return true;
    }
    isa_find_absent_forms(isa);
    FOR_EACH (absent, isa->absent_forms)
        if ((bits & absent.mask) == absent.match)
            return report_error(diagnostics, NOWHERE,
                                "%s is '%s' of the extension %s, which %s lacks", subject,
                                absent.name, absent.extension, name);
    return report_error(diagnostics, NOWHERE, "%s is no instruction of %s", subject, name);
}

static bool report_unknown(const struct dialect *dialect, const char *subject)
{
    const struct component *component = dialect->isa->component;
    const char *absence = dialect_absence(dialect, subject);
    struct suggestion suggestion = {.wanted = subject};
    FOR_EACH (mnemonic, dialect->mnemonics)
        suggestion_offer(&suggestion, mnemonic->text);
    return report_error(component->diagnostics, NOWHERE, "%s has no instruction '%s'%s",
                        component->declaration->name.text, subject,
                        absence ? absence
                                : suggestion_text(component->arena, &suggestion,
                                                  "; `simloom reference` lists them"));
}

bool explain(struct text *out, const struct dialect *dialect, const char *subject)
{
    if (isdigit((unsigned char)*subject))
        return explain_word(out, dialect->isa, subject);
    const struct mnemonic *mnemonic = dialect_mnemonic(dialect, subject);
    if (!mnemonic)
        return report_unknown(dialect, subject);
    for (size_t i = 0; i < mnemonic->spellings.count; i++) {
        struct form form = mnemonic->spellings.items[i].form;
        text_item(out, "\n", "%s%s\n", form_usage(out->arena, form.instruction),
                  form.pseudo ? "  (a pseudo-instruction)" : "");
        if (!form.pseudo) {
            text_add(out, "\n");
            describe_bits(out, form.instruction, NULL);
        }
        write_operands(out, form.instruction, NULL);
        /* The forms of one instruction share their meaning. */
        if (i + 1 == mnemonic->spellings.count ||
            mnemonic->spellings.items[i + 1].form.instruction->syntax != form.instruction->syntax)
            write_meaning(out, form.instruction);
    }
    return true;
}
