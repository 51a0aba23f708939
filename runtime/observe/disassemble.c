#include "observe/disassemble.h"

#include <inttypes.h>

#include "simloom/bits.h"

static int write_operand(FILE *out, const struct sl_isa *isa,
                         const struct sl_operand_syntax *syntax, uint64_t value, uint64_t pc)
{
    for (size_t i = 0; i < syntax->name_count; i++) {
        if (syntax->names[i].value == value)
            return fprintf(out, "%s", syntax->names[i].name);
    }
    if (syntax->style == SL_OPERAND_RELATIVE)
        return fprintf(out, "0x%" PRIx64, sl_low(pc + value, isa->address_width));
    if (syntax->style == SL_OPERAND_REGION)
        return fprintf(out, "0x%" PRIx64, ((pc + isa->longest) & ~sl_ones(syntax->width)) | value);
    if (syntax->style == SL_OPERAND_HEX)
        return fprintf(out, "0x%" PRIx64, value);
    if (syntax->style == SL_OPERAND_SIGNED)
        return fprintf(out, "%" PRId64, (int64_t)value);
    return fprintf(out, "%" PRIu64, value);
}

int sl_disassemble(FILE *out, const struct sl_isa *isa, unsigned form, uint64_t word, uint64_t pc)
{
    uint64_t values[SL_MAX_OPERANDS];
    isa->extract(form, word, values);
    size_t next = 0;
    int columns = 0;
    for (const char *at = isa->forms[form].text; *at; at++) {
        if (*at == '{') {
            columns += write_operand(out, isa, isa->forms[form].operands[next], values[next], pc);
            next++;
        } else if (*at != '}') {
            fputc(*at, out);
            columns++;
        }
    }
    return columns;
}
