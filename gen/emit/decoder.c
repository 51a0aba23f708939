/* Writes the decoder: a tree of switches on the bits that all remaining instructions fix. */
#include <stdlib.h>

#include "emit/parts.h"

static const char *extraction(struct arena *arena, const struct field *field)
{
    struct text text = text_start(arena);
    FOR_EACH (placement, field->placements) {
        text_item(&text, " | ", "sl_low(word >> %u, %u)", placement.position, placement.width);
        if (placement.low)
            text_add(&text, " << %u", placement.low);
    }
    uint64_t first = field->operand->first;
    return first ? arena_format(arena, "%" PRIu64 " + (%s)", first, text.data) : text.data;
}

static const char *extended(struct arena *arena, const struct operand *operand, const char *value)
{
    return operand->type.flavour == FLAVOUR_SIGNED
               ? arena_format(arena, "sl_signed(%s, %u)", value, operand->width)
               : value;
}

/* PLACE is a register operand, or a register of constant number. */
static const char *number_of(struct arena *arena, const struct value *place)
{
    return place->kind == VALUE_REGISTER ? place->field->operand->symbol
                                         : emit_value(arena, NULL, place->arguments.items[0]);
}

static const char *is_link(struct arena *arena, const struct value *place)
{
    const struct storage *file =
        place->kind == VALUE_REGISTER ? place->field->operand->registers : place->storage;
    struct text text = text_start(arena);
    FOR_EACH (link, file->links)
        text_item(&text, " || ", "%s == %" PRIu64, number_of(arena, place), link);
    return text.data;
}

/* A jump that writes a link register is a call. One through a link register is a return, unless it
 * writes the same one. */
static void write_linkage(struct text *out, const struct instruction *operation)
{
    struct arena *arena = out->arena;
    const struct value *written = operation->link_written, *read = operation->link_read;
    text_line(out, "decoded->linkage = 0;");
    if (written)
        text_line(out, "if (%s)\n    decoded->linkage |= SL_CALL;", is_link(arena, written));
    if (read && written)
        text_line(out, "if ((%s) && %s != %s)\n    decoded->linkage |= SL_RETURN;",
                  is_link(arena, read), number_of(arena, read), number_of(arena, written));
    else if (read)
        text_line(out, "if (%s)\n    decoded->linkage |= SL_RETURN;", is_link(arena, read));
}

static void write_member(struct text *out, const struct field *field)
{
    const struct operand *operand = field->operand;
    const struct storage *file = operand->registers;
    bool sinks = field->written && file->has_zero;
    if (field->read || (field->written && !sinks))
        text_line(out, ".%s = %s%s,", operand->symbol,
                  extended(out->arena, operand, operand->symbol),
                  operand_is_mirrored(operand) ? " ^ 1" : "");
    if (sinks)
        text_line(out, ".%s = sl_sink_zero(%s, %" PRIu64 ", %" PRIu64 "),",
                  field->read ? operand->written_symbol : operand->symbol, operand->symbol,
                  file->zero, file->dimensions.items[0]);
}

/* Fills in an operation, for itself and for its expansions. */
static void write_filler(struct text *out, const struct instruction *operation)
{
    struct text parameters = text_start(out->arena);
    FOR_EACH (field, operation->fields)
        text_add(&parameters, ", uint64_t %s", field->operand->symbol);
    text_line(out, "static bool as_%s(struct sl_decoded *decoded%s)\n{", operation->symbol,
              parameters.data);
    text_line(out, "struct operands_%s operands = {", operation->symbol);
    FOR_EACH (field, operation->fields)
        write_member(out, field);
    text_line(out, "};\n__builtin_memcpy(decoded->operands, &operands, sizeof operands);");
    text_line(out, "decoded->operation = isa_op_%s;", operation->symbol);
    write_linkage(out, operation);
    text_line(out, "return true;\n}\n");
}

/* Inlined, the forms would make one function that takes GCC more than linear time. */
static void write_form(struct text *out, const struct instruction *instruction, size_t form)
{
    struct arena *arena = out->arena;
    struct dialect dialect = {.decoding = true};
    text_line(out, "/* %s */", emit_origin(arena, instruction->name));
    text_line(out,
              "static SL_OUT_OF_LINE bool decode_%s(uint64_t word, struct sl_decoded *decoded)\n{",
              instruction->symbol);
    struct text arguments = text_start(arena);
    FOR_EACH (field, instruction->fields) {
        text_line(out, "uint64_t %s = %s;", field->operand->symbol, extraction(arena, field));
        if (!instruction->base)
            text_add(&arguments, ", %s", field->operand->symbol);
    }
    for (size_t i = 0; instruction->base && i < instruction->arguments.count; i++) {
        const struct storage *file = instruction->base->fields.items[i]->operand->registers;
        const char *argument = emit_value(arena, &dialect, instruction->arguments.items[i]);
        uint64_t size = file ? file->dimensions.items[0] : 0;
        if (file && size != 1U << width_for(size))
            argument = arena_format(arena, "(%s) %% %" PRIu64, argument, size);
        text_add(&arguments, ", %s", argument);
    }
    if (instruction->guard)
        text_line(out, "if (!(%s))\n    return false;",
                  emit_value(arena, &dialect, instruction->guard));
    text_line(out, "decoded->form = %zu;\ndecoded->length = %u;", form, instruction->length);
    text_line(out, "return as_%s(decoded%s);\n}\n",
              (instruction->base ? instruction->base : instruction)->symbol, arguments.data);
}

/* Tries the candidates in their order, which has the winners first. */
static void write_leaf(struct text *out, instruction_list candidates, uint64_t decided)
{
    for (size_t i = 0; i < candidates.count; i++) {
        const struct instruction *candidate = candidates.items[i];
        const char *test = arena_format(out->arena, "decode_%s(word, decoded)", candidate->symbol);
        if (candidate->mask & ~decided)
            test = arena_format(out->arena, "(word & %#" PRIx64 ") == %#" PRIx64 " && %s",
                                candidate->mask, candidate->match, test);
        text_line(out, i + 1 < candidates.count ? "if (%s)\n    return true;" : "return %s;", test);
    }
    if (!candidates.count)
        text_line(out, "return false;");
}

/* A candidate, by the bits that a switch looks at and then by its place in the list. */
struct sorted {
    uint64_t bits;
    size_t place;
};

static int compare_sorted(const void *left, const void *right)
{
    const struct sorted *a = left, *b = right;
    int order = (a->bits > b->bits) - (a->bits < b->bits);
    return order ? order : (a->place > b->place) - (a->place < b->place);
}

static void write_tree(struct text *out, instruction_list candidates, uint64_t decided)
{
    uint64_t common = ~decided;
    FOR_EACH (candidate, candidates)
        common &= candidate->mask;
    if (candidates.count <= 1 || !common) {
        write_leaf(out, candidates, decided);
        return;
    }
    text_line(out, "switch (word & %#" PRIx64 ") {", common);
    struct sorted *sorted = arena_allocate(out->arena, candidates.count * sizeof *sorted);
    for (size_t i = 0; i < candidates.count; i++)
        sorted[i] = (struct sorted){candidates.items[i]->match & common, i};
    qsort(sorted, candidates.count, sizeof *sorted, compare_sorted);
    for (size_t i = 0; i < candidates.count;) {
        uint64_t bits = sorted[i].bits;
        instruction_list chosen = {0};
        for (; i < candidates.count && sorted[i].bits == bits; i++)
            PUSH(out->arena, chosen, candidates.items[sorted[i].place]);
        text_line(out, "case %#" PRIx64 ":", bits);
        write_tree(out, chosen, decided | common);
    }
    text_line(out, "}\nreturn false;");
}

static void write_extract(struct text *out, const struct isa *isa)
{
    text_line(
        out,
        "SL_MANY_CASES static void extract(unsigned form, uint64_t word, uint64_t *values)\n{");
    text_line(out, "switch (form) {");
    for (size_t form = 0; form < isa->instructions.count; form++) {
        const struct instruction *instruction = isa->instructions.items[form];
        text_line(out, "case %zu: /* %s */", form, instruction->name.text);
        for (size_t i = 0; i < instruction->fields.count; i++) {
            const struct field *field = instruction->fields.items[i];
            const struct operand *operand = field->operand;
            text_line(out, "values[%zu] = %s;", i,
                      extended(out->arena, operand, extraction(out->arena, field)));
            if (operand->plus)
                text_line(out, "values[%zu] += %" PRIu64 ";", i, operand->plus);
            if (operand->less)
                text_line(out, "values[%zu] -= %s;", i,
                          extraction(out->arena, instruction_field(instruction, operand->less)));
        }
        text_line(out, "return;");
    }
    text_line(out, "}\n}\n");
}

void emit_decoder(struct emitter *emitter)
{
    const struct isa *isa = emitter->machine->isa;
    struct text *out = emitter->out;
    FOR_EACH (operation, isa->operations)
        write_filler(out, operation);
    for (size_t form = 0; form < isa->instructions.count; form++)
        write_form(out, isa->instructions.items[form], form);
    text_line(out, "static bool decode(uint64_t word, struct sl_decoded *decoded)\n{");
    write_tree(out, isa->instructions, 0);
    text_line(out, "}\n");
    write_extract(out, isa);
}
