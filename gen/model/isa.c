#include <inttypes.h>
#include <string.h>

#include "behaviour/check.h"
#include "model/isa_parts.h"
#include "model/settings.h"
#include "simloom/cpu.h"
#include "support/symbol.h"

#define MAX_STATE_BYTES (16 << 20)

static bool read_settings(struct isa *isa)
{
    struct component *component = isa->component;
    size_t errors = component->diagnostics->errors;
    settings_read_params(component);
    const char *orders[] = {"little", "big"};
    isa->big_endian = settings_choice(component, "endian", (string_list){orders, COUNT_OF(orders)});
    /* Functions alone, for others to extend, need no shape. */
    bool required = *component->path;
    FOR_EACH (entry, component->entries)
        required |= entry->member->kind == MEMBER_INSTRUCTION;
    if (required && !component_setting(component, "address_width") &&
        !component_setting(component, "encoding_widths"))
        return report_error(component->diagnostics, component->declaration->name.at,
                            "'%s' needs `address_width` and `encoding_widths`; set them, or extend "
                            "an isa that has them",
                            component->declaration->name.text);
    isa->address_width =
        settings_number(component, "address_width",
                        (struct number_rule){16, 64, .fallback = 64, .required = required});
    number_list widths = settings_numbers(
        component, "encoding_widths",
        (struct number_rule){8, 8 * SL_MAX_INSTRUCTION_BYTES, .fallback = 8, .required = required});
    unsigned lengths = 0;
    FOR_EACH (width, widths) {
        lengths |= 1U << width / 8;
        if (width % 8)
            report_error(component->diagnostics, settings_place(component, "encoding_widths"),
                         "an instruction is a whole number of bytes, not %" PRIu64 " bits", width);
    }
    for (unsigned length = 1; length <= SL_MAX_INSTRUCTION_BYTES; length++)
        if (lengths >> length & 1)
            PUSH(component->arena, isa->lengths, (isa->longest = length));
    isa->has_delay_slots =
        settings_number(component, "delay_slots", (struct number_rule){.most = 1});
    if (isa->has_delay_slots && isa->lengths.count > 1)
        report_error(component->diagnostics, settings_place(component, "delay_slots"),
                     "delay slots need instructions of one length");
    isa->elf_machine =
        settings_number(component, "elf_machine", (struct number_rule){.most = UINT16_MAX});
    isa->elf_flags =
        settings_number(component, "elf_flags", (struct number_rule){.most = UINT32_MAX});
    extensions_check(isa);
    gdb_read_settings(isa);
    hooks_read_settings(isa);
    bool sound = component->diagnostics->errors == errors;
    settings_finish(component);
    return sound;
}

static void name_registers(struct isa *isa)
{
    struct component *component = isa->component;
    FOR_EACH (storage, component->behaviour.storages) {
        for (size_t i = 0; i < storage->register_names.count; i++) {
            const char *name = storage->register_names.items[i];
            if (table_get(&isa->register_names, name))
                report_error(component->diagnostics, storage->name.at,
                             "two registers are named '%s'", name);
            table_set(component->arena, &isa->register_names, name,
                      NEW(component->arena, named_register, storage, i));
        }
    }
}

static void declare_traps(struct isa *isa)
{
    struct component *component = isa->component;
#define ADD_TRAP(upper, lower)                                                                     \
    PUSH(component->arena, isa->traps, {#lower, "SL_TRAP_" #upper, NULL});
    SL_BUILT_IN_TRAPS(ADD_TRAP)
#undef ADD_TRAP
    struct table symbols = {0};
    FOR_EACH (entry, component->entries) {
        struct name name = entry->member->name;
        if (entry->removed || entry->member->kind != MEMBER_TRAP)
            continue;
        for (size_t i = 0; i < SL_TRAP_BUILT_IN_COUNT; i++)
            if (text_equal(isa->traps.items[i].name, name.text))
                report_error(component->diagnostics, name.at,
                             "every ISA has the trap '%s'; leave this line out", name.text);
        const char *symbol = symbol_claim_suffix(component->arena, &symbols, name.text);
        PUSH(component->arena, isa->traps,
             {name.text, arena_format(component->arena, "isa_trap_%s", symbol), NULL});
    }
}

/* The statements of the form come before those of the instruction. */
static void check_form(struct isa *isa, struct entry *entry, const struct encoding_syntax *form,
                       struct table *symbols)
{
    struct arena *arena = isa->component->arena;
    const struct member *member = entry->member;
    const char *name = member->name.text;
    struct instruction *instruction =
        NEW(arena, instruction, .name = member->name, .isa = isa, .syntax = &member->encoding,
            .format = form, .mnemonic = arena_copy(arena, name, 1 + strcspn(name + 1, "_")),
            .symbol = symbol_claim_suffix(arena, symbols, name));
    if (!encoding_check(instruction))
        return;
    PUSH(arena, entry->forms, instruction);
    PUSH(arena, isa->instructions, instruction);
    if (isa->instructions.count == MAX_INSTRUCTIONS + 1)
        report_error(isa->component->diagnostics, member->name.at,
                     "an ISA can have at most %d instructions, where each form counts",
                     MAX_INSTRUCTIONS);
    if (member->encoding.expansion)
        return;
    statement_list body = {0};
    for (size_t i = 0; form != &member->encoding && i < form->body.count; i++)
        PUSH(arena, body, form->body.items[i]);
    FOR_EACH (statement, member->encoding.body)
        PUSH(arena, body, statement);
    instruction->body = check_instruction_body(instruction, body);
    instruction->operation = isa->operations.count;
    traits_infer(instruction);
    hooks_forbid_walk(isa, instruction->body);
    PUSH(arena, isa->operations, instruction);
}

static void check_instruction(struct isa *isa, struct entry *entry, struct table *symbols)
{
    for (const struct encoding_syntax *form =
             encoding_first_form(isa->component, &entry->member->encoding);
         form && isa->instructions.count <= MAX_INSTRUCTIONS; form = form->otherwise)
        check_form(isa, entry, form, symbols);
}

instruction_list isa_find(const struct isa *isa, struct name name)
{
    const struct entry *entry = component_find(isa->component, SPACE_INSTRUCTION, name.text);
    if (entry && entry->member->kind == MEMBER_INSTRUCTION)
        return (instruction_list){entry->forms.items, entry->forms.count};
    component_report_unknown(isa->component, SPACE_INSTRUCTION, "instruction", name);
    return (instruction_list){0};
}

static struct value *check_argument(struct instruction *instruction, const struct operand *wanted,
                                    const struct expression *written)
{
    struct value *value = check_decoding(instruction, written, wanted->type.width);
    if (wanted->kind != OPERAND_REGISTER)
        return value;
    const struct named_register *named =
        written->kind == EXPRESSION_NAME
            ? table_get(&instruction->isa->register_names, written->name.text)
            : NULL;
    const struct storage *file = value->kind == VALUE_OPERAND ? value->field->operand->registers
                                 : named                      ? named->registers
                                                              : wanted->registers;
    if (file != wanted->registers ||
        (value->kind == VALUE_CONSTANT && value->constant >= file->dimensions.items[0]))
        report_error(instruction->isa->component->diagnostics, written->at,
                     "'%s' takes a register of %s", wanted->name.text,
                     wanted->registers->name.text);
    return value;
}

static void check_expansion(struct instruction *instruction)
{
    struct component *component = instruction->isa->component;
    const struct expression *call = instruction->syntax->expansion;
    instruction_list forms = isa_find(instruction->isa, call->name);
    if (!forms.count)
        return;
    struct instruction *base = forms.items[0];
    if (base->syntax->expansion || forms.count > 1) {
        report_error(component->diagnostics, call->name.at,
                     "'%s' %s; name an instruction that has one form and a body", call->name.text,
                     forms.count > 1 ? "has several forms" : "is an expansion too");
        return;
    }
    if (call->operands.count != base->fields.count) {
        struct text usage = text_start(component->arena);
        FOR_EACH (field, base->fields)
            text_item(&usage, ", ", "%s", field->operand->name.text);
        report_error(component->diagnostics, call->at,
                     "give the operands in the order of the assembly: %s(%s)", call->name.text,
                     usage.data);
        return;
    }
    instruction->base = base;
    for (size_t i = 0; i < base->fields.count; i++)
        PUSH(component->arena, instruction->arguments,
             check_argument(instruction, base->fields.items[i]->operand, call->operands.items[i]));
}

struct isa *isa_check(struct component *component)
{
    struct isa *isa = component->isa = NEW(component->arena, isa, .component = component);
    component_expand(component);
    if (!read_settings(isa))
        return NULL;
    check_storage(component, MAX_STATE_BYTES);
    name_registers(isa);
    declare_traps(isa);
    operands_check(isa);

    /* The engine's own ops share the names of handlers with the instructions. */
    static const char *const engine_ops[] = {
        "fetch", "fetch_more", "continue", "delayed", "delayed_indirect", "far", "native", "leg"};
    struct table symbols = {0};
    for (size_t i = 0; i < COUNT_OF(engine_ops); i++)
        symbol_claim_suffix(component->arena, &symbols, engine_ops[i]);
    FOR_EACH (entry, component->entries) {
        if (!entry->removed && entry->member->kind == MEMBER_CONTROL)
            hooks_check_control(isa, entry->member);
        if (!entry->removed && entry->member->kind == MEMBER_INSTRUCTION)
            check_instruction(isa, entry, &symbols);
    }
    FOR_EACH (entry, component->entries)
        if (!entry->removed && entry->member->kind == MEMBER_HOOK)
            hooks_check(isa, entry->member);
    gdb_check(isa);
    check_unused_functions(component);

    FOR_EACH (instruction, isa->instructions) {
        if (instruction->syntax->expansion)
            check_expansion(instruction);
        FOR_EACH (name, instruction->syntax->over) {
            instruction_list losers = isa_find(isa, name);
            FOR_EACH (loser, losers)
                PUSH(component->arena, instruction->beats, loser);
        }
    }
    overlap_check(isa);
    fusions_check(isa);
    return isa;
}
