#include "assembler/disassemble.h"

#include <inttypes.h>

#include "support/byte_order.h"

uint64_t word_from_bytes(const struct isa *isa, const uint8_t *bytes, size_t count)
{
    uint64_t word = 0;
    for (unsigned i = 0; i < isa->longest && i < count; i++)
        word |= (uint64_t)bytes[i] << sl_byte_shift(isa->big_endian, i, isa->longest);
    return word;
}

uint64_t word_bits(const struct isa *isa, uint64_t word, unsigned length)
{
    return isa->big_endian ? word >> 8 * (isa->longest - length) : sl_low(word, 8 * length);
}

uint64_t word_from_bits(const struct isa *isa, uint64_t bits, unsigned length)
{
    return isa->big_endian ? bits << 8 * (isa->longest - length) : bits;
}

const struct instruction *word_decode(const struct isa *isa, uint64_t word)
{
    FOR_EACH (instruction, isa->instructions)
        if (instruction_matches(instruction, word))
            return instruction;
    return NULL;
}

uint64_t disassemble_value(const struct instruction *instruction, const struct field *field,
                           uint64_t word, uint64_t pc)
{
    const struct operand *operand = field->operand;
    uint64_t value = field_extract(field, word);
    if (operand->type.flavour == FLAVOUR_SIGNED)
        value = sl_wide_signed(value, operand->width);
    value += operand->plus;
    if (operand->less)
        value -= field_extract(instruction_field(instruction, operand->less), word);
    if (operand->style == SL_OPERAND_RELATIVE)
        return sl_low(pc + value, instruction->isa->address_width);
    if (operand->style == SL_OPERAND_REGION)
        return ((pc + instruction->isa->longest) & ~sl_ones(operand->width)) | value;
    return value;
}

void disassemble_field(struct text *out, const struct instruction *instruction,
                       const struct field *field, uint64_t word, uint64_t pc)
{
    const struct operand *operand = field->operand;
    uint64_t value = disassemble_value(instruction, field, word, pc);
    const char *name = value < operand->names.count ? operand->names.items[value] : NULL;
    FOR_EACH (control, instruction->isa->controls)
        if (operand->kind == OPERAND_CONTROL && control.number == value)
            name = control.name.text;
    if (name)
        text_add(out, "%s%s", operand->prefix, name);
    else if (operand->style == SL_OPERAND_SIGNED)
        text_add(out, "%" PRId64, (int64_t)value);
    else if (operand->style == SL_OPERAND_UNSIGNED)
        text_add(out, "%" PRIu64, value);
    else
        text_add(out, "0x%" PRIx64, value);
}

void disassemble(struct text *out, const struct instruction *instruction, uint64_t word,
                 uint64_t pc)
{
    size_t next = 0;
    for (const char *at = instruction->assembly; *at; at++) {
        if (*at == '{')
            disassemble_field(out, instruction, instruction->fields.items[next++], word, pc);
        else if (*at != '}')
            text_append(out, at, 1);
    }
}

const char *instruction_condition(struct arena *arena, const struct instruction *instruction)
{
    const struct expression *shared = instruction->format->guard, *own = instruction->syntax->guard;
    const struct expression *guards[] = {shared, own == shared ? NULL : own};
    struct text text = text_start(arena);
    for (size_t i = 0; instruction->guard && i < COUNT_OF(guards); i++) {
        if (!guards[i])
            continue;
        string_list words = text_words(arena, location_text(arena, guards[i]->at));
        text_add(&text, "%s", text.length ? ", and" : "");
        FOR_EACH (word, words)
            text_item(&text, " ", "%s", word);
    }
    return text.data;
}
