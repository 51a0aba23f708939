/* Writes isa.c: the tables of the instruction set, its decoder and the reference engine's step. */
#include "emit/parts.h"
#include "model/usage.h"

static void write_operand_syntax(struct text *out, const struct isa *isa,
                                 const struct operand *operand)
{
    static const char *const styles[] = {
        [SL_OPERAND_UNSIGNED] = "SL_OPERAND_UNSIGNED",
        [SL_OPERAND_SIGNED] = "SL_OPERAND_SIGNED",
        [SL_OPERAND_HEX] = "SL_OPERAND_HEX",
        [SL_OPERAND_RELATIVE] = "SL_OPERAND_RELATIVE",
        [SL_OPERAND_REGION] = "SL_OPERAND_REGION",
    };
    size_t count = operand->kind == OPERAND_CONTROL ? isa->controls.count : operand->names.count;
    text_line(out, "static const struct sl_operand_syntax syntax_%s = {", operand->symbol);
    text_line(out, ".style = %s,\n.width = %u,", styles[operand->style], operand->width);
    if (count)
        text_line(out, ".name_count = %zu,\n.names = (const struct sl_operand_name[]){", count);
    for (size_t i = 0; i < count; i++) {
        const struct control *control =
            operand->kind == OPERAND_CONTROL ? &isa->controls.items[i] : NULL;
        text_line(out, "{%" PRIu64 ", %s},", control ? control->number : i,
                  symbol_quote(out->arena, arena_format(out->arena, "%s%s", operand->prefix,
                                                        control ? control->name.text
                                                                : operand->names.items[i])));
    }
    text_line(out, count ? "},\n};\n" : "};\n");
}

static void write_forms(struct text *out, const struct isa *isa)
{
    FOR_EACH (operand, isa->operands)
        write_operand_syntax(out, isa, operand);
    text_line(out, "static const struct sl_form forms[] = {");
    FOR_EACH (instruction, isa->instructions) {
        struct text operands = text_start(out->arena);
        FOR_EACH (field, instruction->fields)
            text_item(&operands, ", ", "&syntax_%s", field->operand->symbol);
        text_line(out, "{%s, {%s}},", symbol_quote(out->arena, instruction->assembly),
                  operands.data);
    }
    text_line(out, "};\n");
}

static void write_absent_forms(struct text *out, const struct isa *isa)
{
    text_line(out, "static const struct sl_absent_form absent_forms[] = {");
    FOR_EACH (form, isa->absent_forms)
        text_line(out, "{%#" PRIx64 ", %#" PRIx64 ", %s, %s},", form.mask, form.match,
                  symbol_quote(out->arena, form.name), symbol_quote(out->arena, form.extension));
    text_line(out, "{0},\n};\n");
}

static void write_lengths(struct text *out, const struct isa *isa)
{
    text_line(out, "static const struct sl_length_class lengths[] = {");
    FOR_EACH (length, isa->lengths) {
        const struct instruction *first = NULL;
        uint64_t shared = UINT64_MAX;
        FOR_EACH (instruction, isa->instructions) {
            if (instruction->length != length)
                continue;
            first = first ? first : instruction;
            shared &= instruction->mask & ~(instruction->match ^ first->match);
        }
        /* No word is in a class without instructions. */
        text_line(out, "{%u, %#" PRIx64 ", %#" PRIx64 "},", length, first ? shared : 0,
                  first ? first->match & shared : 1);
    }
    text_line(out, "};\n");
}

/* With a step of its own, the compiler knows that the code is careful. */
static void write_performer(struct text *out, const struct instruction *operation)
{
    bool uses_pc = operation->traits & SL_USES_PC;
    text_line(out, "static void perform_%s(struct sl_step *given, const void *operands)\n{",
              operation->symbol);
    text_line(out, "struct sl_step step = {.cpu = given->cpu%s};\nexecute_%s(&step, operands);",
              uses_pc ? ", .pc = given->pc, .next_pc = given->next_pc" : "", operation->symbol);
    if (uses_pc)
        text_line(out, "given->taken = step.taken;\ngiven->annulled = "
                       "step.annulled;\ngiven->target = step.target;");
    text_line(out, "}\n");
}

static void write_operations(struct text *out, const struct isa *isa)
{
    FOR_EACH (operation, isa->operations)
        write_performer(out, operation);
    text_line(out, "static const struct sl_operation operations[] = {");
    FOR_EACH (operation, isa->operations) {
        struct usage usage = usage_infer(operation);
        text_line(out, "{%s, %d, %d, %s, sizeof(struct operands_%s), %d, perform_%s},",
                  symbol_quote(out->arena, operation->name.text), usage.kind, usage.reservation,
                  emit_traits(out->arena, operation->traits), operation->symbol,
                  !has_careful_handler(operation), operation->symbol);
    }
    text_line(out, "};\n");
}

void emit_isa(struct emitter *emitter)
{
    const struct isa *isa = emitter->machine->isa;
    emit_begin(emitter, "isa.c", "The decoder, and the instruction set as the runtime sees it");
    emitter->file->is_model = true;
    struct text *out = emitter->out;
    text_line(out, "#include \"simloom/abi.h\"");
    emit_include(emitter, "isa.h");
    emit_decoder(emitter);
    write_forms(out, isa);
    write_absent_forms(out, isa);
    emit_state_parts(out, "state_parts", "isa_state", &isa->component->behaviour);
    write_lengths(out, isa);
    write_operations(out, isa);
    emit_usage(out, isa);
    emit_plain_accesses(out, isa);
    emit_paused(out, isa);
    if (isa->translate)
        emit_privileged(out, isa);

    text_line(out, "static const char *const trap_names[] = {");
    FOR_EACH (trap, isa->traps)
        text_line(out, "%s,", symbol_quote(out->arena, trap.name));
    text_line(out,
              "NULL,\n};\n\nstatic void reset(void *zeroed)\n{\nstruct isa_state *state = zeroed;");
    emit_initial_values(out, &isa->component->behaviour);
    text_line(out, "}\n");

    unsigned all_lengths = 0;
    FOR_EACH (length, isa->lengths)
        all_lengths |= length;
    text_line(out, "const struct sl_isa machine_isa = {\n.name = %s,",
              symbol_quote(out->arena, isa->component->declaration->name.text));
    text_line(out, ".big_endian = %d,\n.address_width = %u,", isa->big_endian, isa->address_width);
    text_line(out, ".elf_machine = %u,", isa->elf_machine);
    text_line(out, ".shortest = %u,\n.longest = %u,\n.alignment = %u,", isa->lengths.items[0],
              isa->longest, all_lengths & -all_lengths);
    if (isa->translate)
        text_line(out, ".privileged = &privileged,");
    text_line(out, ".operation_count = %zu,\n.resource_count = %u,\n.find_usage = find_usage,",
              isa->operations.count, storage_first_resource(isa, NULL));
    text_line(out, ".find_plain_access = find_plain_access,");
    if (isa->switched.count)
        text_line(out, ".switched = switched,");
    text_line(out, ".lengths = lengths,\n.state_size = sizeof(struct isa_state),\n"
                   ".trap_names = trap_names,\n.operations = operations,\n"
                   ".forms = forms,\n.absent_forms = absent_forms,\n"
                   ".state_parts = state_parts,\n.gdb = &gdb_target,\n.reset = reset,\n"
                   ".decode = decode,\n.extract = extract,\n};");
}
