/* Checks operand declarations. */
#include "behaviour/check.h"
#include "model/isa_parts.h"
#include "support/symbol.h"

#define MAX_OPERAND_WIDTH 64
#define MAX_CONTROL_WIDTH 32

/* `signed(12)`, `unsigned(5)` or `control(12)` */
static bool check_number_type(struct component *component, struct operand *operand,
                              const struct expression *type)
{
    const char *kind = type->name.text;
    bool is_signed = text_equal(kind, "signed"), control = text_equal(kind, "control");
    uint64_t width;
    if (type->operands.count != 1 || !(is_signed || control || text_equal(kind, "unsigned")))
        return report_error(component->diagnostics, type->at,
                            "an operand is signed(WIDTH), unsigned(WIDTH), control(WIDTH) or a "
                            "register, as in X or X[8:15]");
    if (!check_constant_range(component, type->operands.items[0], "an operand's width", 1,
                              control ? MAX_CONTROL_WIDTH : MAX_OPERAND_WIDTH, &width))
        return false;
    operand->kind = control ? OPERAND_CONTROL : OPERAND_IMMEDIATE;
    operand->style = control ? SL_OPERAND_HEX : is_signed ? SL_OPERAND_SIGNED : SL_OPERAND_UNSIGNED;
    operand->width = width;
    operand->type = (struct type){width, is_signed ? FLAVOUR_SIGNED : FLAVOUR_PLAIN};
    return true;
}

/* `X` or `X[8:15]` */
static bool check_register_type(struct component *component, struct operand *operand,
                                const struct expression *type)
{
    bool ranged = type->kind == EXPRESSION_OPERATION && type->operation == OP_SLICE;
    const struct expression *file = ranged ? type->operands.items[0] : type;
    if (file->kind != EXPRESSION_NAME)
        return report_error(component->diagnostics, type->at,
                            "a register operand is written as X, or as X[8:15] for some of them");
    const struct entry *entry = component_find(component, SPACE_VALUE, file->name.text);
    if (!entry || entry->member->kind != MEMBER_REGISTERS) {
        component_report_unknown(component, SPACE_VALUE, "file of registers", file->name);
        return false;
    }
    if (!entry->storage)
        return false;

    uint64_t size = entry->storage->dimensions.items[0], last = size - 1;
    if (ranged && !(check_constant_range(component, type->operands.items[1], "the first register",
                                         0, size - 1, &operand->first) &&
                    check_constant_range(component, type->operands.items[2], "the last register",
                                         operand->first, size - 1, &last)))
        return false;
    operand->kind = OPERAND_REGISTER;
    operand->registers = entry->storage;
    operand->prefix = entry->storage->prefix;
    operand->count = last - operand->first + 1;
    operand->width = width_for(operand->count);
    operand->type.width = width_for(size);
    operand->names = entry->storage->register_names;
    for (uint64_t i = operand->names.count; i < size; i++)
        PUSH(component->arena, operand->names,
             arena_format(component->arena, "%s%u", file->name.text, (unsigned)i));
    return !operand->first || operand->count == 1U << operand->width ||
           report_error(
               component->diagnostics, type->at,
               "a range that does not start at 0 must have 2, 4, 8 or another power of two "
               "of registers");
}

static bool check_names(struct component *component, struct operand *operand,
                        const struct expression *names)
{
    operand->names = text_words(component->arena, names->name.text);
    for (size_t i = 0; i < operand->names.count; i++)
        if (text_equal(operand->names.items[i], "-"))
            operand->names.items[i] = "";
    return width_for(operand->names.count) <= operand->width ||
           report_error(component->diagnostics, names->at,
                        "these are more names than %u bits can select", operand->width);
}

static bool check_less(struct component *component, struct operand *operand, struct name other)
{
    const struct entry *entry = component_find(component, SPACE_VALUE, other.text);
    operand->less = entry && entry->member->kind == MEMBER_OPERAND ? entry->operand : NULL;
    return operand->less || report_error(component->diagnostics, other.at,
                                         "'%s' is no operand that is declared earlier", other.text);
}

static bool check_number_attribute(struct component *component, struct operand *operand,
                                   struct attribute attribute)
{
    static const char *const styles[] = {[SL_OPERAND_HEX] = "hex",
                                         [SL_OPERAND_RELATIVE] = "relative",
                                         [SL_OPERAND_REGION] = "region"};
    const char *name = attribute.name.text;
    for (size_t style = SL_OPERAND_HEX; !attribute.values.count && style < COUNT_OF(styles);
         style++) {
        if (text_equal(name, styles[style])) {
            operand->style = style;
            return true;
        }
    }
    const struct expression *only = attribute.values.count == 1 ? attribute.values.items[0] : NULL;
    if (only && text_equal(name, "plus"))
        return check_constant_range(component, only, "what is added", 0, UINT32_MAX,
                                    &operand->plus);
    if (only && only->kind == EXPRESSION_STRING && text_equal(name, "names"))
        return check_names(component, operand, only);
    if (only && only->kind == EXPRESSION_STRING && text_equal(name, "less"))
        return check_less(component, operand, only->name);
    return report_error(component->diagnostics, attribute.name.at,
                        "an immediate takes `relative`, `region`, `hex`, `plus NUMBER`, `less "
                        "\"OPERAND\"` and `names \"...\"`");
}

static bool check_attribute(struct component *component, struct operand *operand,
                            struct attribute attribute)
{
    if (operand->kind == OPERAND_IMMEDIATE)
        return check_number_attribute(component, operand, attribute);
    struct storage *file = operand->registers;
    if (file && attribute.values.count == 1 && text_equal(attribute.name.text, "bits")) {
        uint64_t width;
        bool sound = check_constant_range(
            component, attribute.values.items[0], "the field's width", operand->width,
            operand->first ? operand->width : operand->type.width, &width);
        operand->width = width;
        return sound;
    }
    bool low = text_equal(attribute.name.text, "pair_low");
    if (!file || attribute.values.count || !(low || text_equal(attribute.name.text, "pair_high")))
        return report_error(
            component->diagnostics, attribute.name.at,
            "a register operand takes `bits WIDTH`, `pair_low` or `pair_high`, and a "
            "control operand nothing");
    operand->pair = low ? PAIR_LOW : PAIR_HIGH;
    *(low ? &file->has_low_pairs : &file->has_high_pairs) = true;
    if (file->has_low_pairs && file->has_high_pairs)
        return report_error(component->diagnostics, attribute.name.at,
                            "all pairs of '%s' must have one order", file->name.text);
    return (file->type.width == 32 && !file->has_zero && file->register_names.count &&
            file->register_names.count % 2 == 0) ||
           report_error(component->diagnostics, attribute.name.at,
                        "pairs need an even number of named 32-bit registers, none of them `zero`");
}

void operands_check(struct isa *isa)
{
    struct component *component = isa->component;
    struct arena *arena = component->arena;
    struct table symbols = {0};
    FOR_EACH (entry, component->entries) {
        const struct member *member = entry->member;
        if (entry->removed || member->kind != MEMBER_OPERAND)
            continue;
        struct operand *operand = NEW(arena, operand, .name = member->name, .prefix = "");
        const struct expression *type = member->data.type;
        if (!(type->kind == EXPRESSION_CALL ? check_number_type
                                            : check_register_type)(component, operand, type))
            continue;
        FOR_EACH (attribute, member->data.attributes)
            check_attribute(component, operand, attribute);
        operand->symbol = symbol_claim(arena, &symbols, member->name.text);
        operand->written_symbol =
            symbol_claim(arena, &symbols, arena_format(arena, "%s_written", member->name.text));
        entry->operand = operand;
        PUSH(arena, isa->operands, operand);
    }
}
