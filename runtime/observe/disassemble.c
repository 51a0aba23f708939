#include "observe/disassemble.h"

#include <inttypes.h>

#include "simloom/bits.h"

static void write_operand(FILE *out, const struct sl_isa *isa,
                          const struct sl_operand_syntax *syntax, uint64_t value, uint64_t pc)
{
    for (size_t i = 0; i < syntax->name_count; i++) {
        if (syntax->names[i].value == value) {
            fputs(syntax->names[i].name, out);
            return;
        }
    }
    if (syntax->style == SL_OPERAND_RELATIVE)
        fprintf(out, "0x%" PRIx64, sl_low(pc + value, isa->address_width));
    else if (syntax->style == SL_OPERAND_REGION)
        fprintf(out, "0x%" PRIx64, ((pc + isa->longest) & ~sl_ones(syntax->width)) | value);
    else if (syntax->style == SL_OPERAND_HEX)
        fprintf(out, "0x%" PRIx64, value);
    else if (syntax->style == SL_OPERAND_SIGNED)
        fprintf(out, "%" PRId64, (int64_t)value);
    else
        fprintf(out, "%" PRIu64, value);
}

void sl_disassemble(FILE *out, const struct sl_isa *isa, unsigned form, uint64_t word, uint64_t pc)
{
    uint64_t values[SL_MAX_OPERANDS];
    isa->extract(form, word, values);
    size_t next = 0;
    for (const char *at = isa->forms[form].text; *at; at++) {
        if (*at == '{') {
            write_operand(out, isa, isa->forms[form].operands[next], values[next], pc);
            next++;
        } else if (*at != '}') {
            fputc(*at, out);
        }
    }
}
