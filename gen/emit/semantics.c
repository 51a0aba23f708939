/* Writes isa.h: the state and the meaning of each operation, which every engine inlines. */
#include "emit/parts.h"

struct dialect isa_dialect(const struct isa *isa)
{
    return (struct dialect){
        .prefix = "isa_",
        .parameters = "struct sl_step *step",
        .arguments = "step",
        .state = "struct isa_state *state = SL_STATE_OF(step);",
        .load = "sl_load",
        .store = "sl_store",
        .isa = isa,
    };
}

struct dialect outside_dialect(const struct isa *isa, const char *prefix)
{
    struct dialect dialect = isa_dialect(isa);
    dialect.prefix = prefix;
    dialect.parameters = "struct sl_abi_step *step";
    dialect.load = dialect.store = NULL;
    dialect.outside = true;
    return dialect;
}

const char *emit_traits(struct arena *arena, unsigned traits)
{
    static const struct {
        enum sl_trait trait;
        const char *name;
    } names[] = {
        {SL_USES_PC, "SL_USES_PC"},         {SL_JUMPS, "SL_JUMPS"},
        {SL_CONDITIONAL, "SL_CONDITIONAL"}, {SL_INDIRECT, "SL_INDIRECT"},
        {SL_MAY_CALL, "SL_MAY_CALL"},       {SL_ENDS_BLOCK, "SL_ENDS_BLOCK"},
        {SL_DELAYED, "SL_DELAYED"},         {SL_ANNULS, "SL_ANNULS"},
    };
    struct text text = text_start(arena);
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (traits & names[i].trait)
            text_item(&text, " | ", "%s", names[i].name);
    return traits ? text.data : "0";
}

static void write_numbers(struct text *out, const struct isa *isa)
{
    text_line(out, "enum isa_trap {\nisa_last_built_in_trap = SL_TRAP_BUILT_IN_COUNT - 1,");
    for (size_t i = SL_TRAP_BUILT_IN_COUNT; i < isa->traps.count; i++)
        text_line(out, "%s,", isa->traps.items[i].symbol);
    text_line(out, "};\n\nenum isa_operation {");
    FOR_EACH (operation, isa->operations)
        text_line(out, "isa_op_%s,", operation->symbol);
    text_line(out, "isa_operation_count,\n};\n");
}

/* Where a file of registers has its zero, and where writes to that go; or -1. */
static void write_zeros(struct text *out, const struct isa *isa)
{
    FOR_EACH (storage, isa->component->behaviour.storages)
        if (storage->dimensions.count == 1)
            text_line(out, "enum { isa_zero_%s = %d, isa_spare_%s = %d };", storage->symbol,
                      storage->has_zero ? (int)storage->zero : -1, storage->symbol,
                      storage->has_zero ? (int)storage->dimensions.items[0] : -1);
    text_append(out, "\n", 1);
}

static void write_control_switch(struct text *out, const struct isa *isa, bool reading)
{
    text_line(out, "SL_INLINE %s isa_control_%s(struct sl_step *step, uint64_t number%s)\n{",
              reading ? "uint64_t" : "void", reading ? "read" : "write",
              reading ? "" : ", uint64_t value");
    text_line(out, "switch (number) {");
    FOR_EACH (control, isa->controls) {
        const struct function *hook = reading ? control.read : control.write;
        if (hook)
            text_line(out,
                      reading ? "case %#" PRIx64 ":\nreturn isa_%s(step);"
                              : "case %#" PRIx64 ":\nisa_%s(step, value);\nreturn;",
                      control.number, hook->symbol);
    }
    text_line(out, "}\nsl_cpu_raise(step->cpu, SL_TRAP_ILLEGAL_INSTRUCTION, 0);\n}\n");
}

/* The widest come first, so that the structure has no holes. */
static void write_operands(struct text *out, const struct instruction *operation)
{
    text_line(out, "struct operands_%s {", operation->symbol);
    for (unsigned bytes = 8; bytes; bytes /= 2) {
        FOR_EACH (field, operation->fields) {
            const struct operand *operand = field->operand;
            unsigned width = operand->registers
                                 ? width_for(operand->registers->dimensions.items[0] + 1)
                                 : operand->width;
            if (!(field->read || field->written) || width_in_bytes(width) != bytes)
                continue;
            const char *type = emit_integer_type(width) + (operand->type.flavour == FLAVOUR_SIGNED);
            if (field_is_split(field))
                text_line(out, "%s %s, %s;", type, operand->symbol, operand->written_symbol);
            else
                text_line(out, "%s %s;", type, operand->symbol);
        }
    }
    text_line(out, "};\n");
}

void emit_isa_header(struct emitter *emitter)
{
    const struct isa *isa = emitter->machine->isa;
    struct dialect dialect = isa_dialect(isa);
    emit_begin(emitter, "isa.h", "The state of the instruction set, and what each operation does");
    struct text *out = emitter->out;
    text_line(out, "#include \"simloom/isa.h\"\n#include \"simloom/step.h\"\n");
    emit_state(out, "isa_state", &isa->component->behaviour);
    write_zeros(out, isa);
    write_numbers(out, isa);
    emit_functions(out, &dialect, &isa->component->behaviour);
    write_control_switch(out, isa, true);
    write_control_switch(out, isa, false);
    FOR_EACH (operation, isa->operations) {
        text_line(out, "/* %s */", emit_origin(emitter->arena, operation->name));
        write_operands(out, operation);
        text_line(out,
                  "SL_INLINE void execute_%s(struct sl_step *step, const struct operands_%s "
                  "*operands)",
                  operation->symbol, operation->symbol);
        emit_body(out, &dialect, operation->body);
    }
}
