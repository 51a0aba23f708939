/* Checks an instruction's bits, its assembly and its guard. */
#include <string.h>

#include "behaviour/check.h"
#include "model/isa_parts.h"

#define LONGEST_ASSEMBLY 255

#define WORD_WIDTH (8 * SL_MAX_INSTRUCTION_BYTES)

/* Pieces come most significant first, so each one shifts the earlier ones up. */
struct builder {
    struct instruction *instruction;
    struct component *component;
    const struct encoding_syntax *format;
    expression_list arguments;
    unsigned width;
};

struct field *instruction_field(const struct instruction *instruction,
                                const struct operand *operand)
{
    FOR_EACH (field, instruction->fields)
        if (field->operand == operand)
            return field;
    return NULL;
}

uint64_t field_extract(const struct field *field, uint64_t word)
{
    uint64_t value = 0;
    FOR_EACH (placement, field->placements)
        value |= sl_low(word >> placement.position, placement.width) << placement.low;
    return value + field->operand->first;
}

static uint64_t operand_in_word(const struct field *field, const void *word)
{
    return field_extract(field, *(const uint64_t *)word);
}

bool instruction_matches(const struct instruction *instruction, uint64_t word)
{
    return (word & instruction->mask) == instruction->match &&
           (!instruction->guard || value_evaluate(instruction->guard, operand_in_word, &word));
}

static void shift_up(struct instruction *instruction, unsigned width)
{
    instruction->mask = sl_shift_left(instruction->mask, width, WORD_WIDTH);
    instruction->match = sl_shift_left(instruction->match, width, WORD_WIDTH);
    FOR_EACH (field, instruction->fields)
        for (size_t i = 0; i < field->placements.count; i++)
            field->placements.items[i].position += width;
    FOR_EACH (field, instruction->fields)
        for (size_t i = 0; i < field->copies.count; i++)
            field->copies.items[i].position += width;
}

static void add_bits(struct builder *builder, unsigned width, uint64_t mask, uint64_t match)
{
    shift_up(builder->instruction, width);
    builder->instruction->mask |= sl_low(mask, width);
    builder->instruction->match |= sl_low(match, width);
    builder->width += width;
}

/* A literal, a param, or a format's argument. */
static bool add_constant(struct builder *builder, struct piece piece,
                         const struct expression *given)
{
    struct component *component = builder->component;
    struct diagnostics *diagnostics = component->diagnostics;
    const struct value *value = check_constant(component, given);
    const char *name = location_text(component->arena, piece.subject->at);
    uint64_t width = value->type.width;
    if (value->kind == VALUE_ERROR ||
        (piece.width &&
         !check_constant_range(component, piece.width, "a field's width", 1, WORD_WIDTH, &width)))
        return false;
    if (piece.ranges.count)
        return report_error(diagnostics, piece.subject->at, "only an operand can be sliced here");
    const char *digits = location_text(component->arena, given->at);
    bool meant_as_binary = !digits[strspn(digits, "01")];
    if (width == 0 && meant_as_binary && given == piece.subject)
        return report_error(diagnostics, given->at,
                            "give these bits a width: in binary, they are written 0b%s", digits);
    if (width == 0 || width > WORD_WIDTH)
        return report_error(diagnostics, piece.subject->at,
                            "give these bits a width of at most %d: write them in binary, or as "
                            "%s:WIDTH",
                            WORD_WIDTH, name);
    if (value->type.width && value->type.width != width)
        return report_error(diagnostics, given->at, "this has %u bits, but '%s' has %u",
                            value->type.width, name, (unsigned)width);
    if (value->constant >> width && meant_as_binary)
        return report_error(diagnostics, given->at,
                            "%s is decimal, and does not fit in %u bits; did you mean 0b%s?",
                            digits, (unsigned)width, digits);
    if (value->constant >> width)
        return report_error(diagnostics, given->at, "%s does not fit in %u bits",
                            value_describe_constant(component->arena, value), (unsigned)width);
    add_bits(builder, width, UINT64_MAX, value->constant);
    return true;
}

static bool place(struct builder *builder, struct field *field, unsigned high, unsigned low,
                  struct location at)
{
    uint64_t bits = sl_ones(high - low + 1) << low;
    if (field->operand->kind == OPERAND_REGISTER &&
        (field->placed & bits) == sl_ones(field->operand->width)) {
        add_bits(builder, high - low + 1, 0, 0);
        PUSH(builder->component->arena, field->copies, {0, low, high - low + 1});
        return true;
    }
    if (field->placed & bits)
        return report_error(builder->component->diagnostics, at, "bit %d of '%s' is placed twice",
                            __builtin_ctzll(field->placed & bits), field->operand->name.text);
    field->placed |= bits;
    add_bits(builder, high - low + 1, 0, 0);
    PUSH(builder->component->arena, field->placements, {0, low, high - low + 1});
    return true;
}

static bool add_operand(struct builder *builder, struct piece piece, const struct operand *operand)
{
    struct component *component = builder->component;
    struct field *field = instruction_field(builder->instruction, operand);
    if (!field) {
        field = NEW(component->arena, field, .operand = operand);
        PUSH(component->arena, builder->instruction->fields, field);
    }
    uint64_t high = operand->width - 1, low = 0, width;
    if (piece.width && !check_constant_range(component, piece.width, "this operand's width",
                                             operand->width, operand->width, &width))
        return false;
    FOR_EACH (range, piece.ranges)
        if (!check_constant_range(component, range.high, "the high bit of this slice", 0,
                                  operand->width - 1, &high) ||
            !check_constant_range(component, range.low, "the low bit of this slice", 0, high,
                                  &low) ||
            !place(builder, field, high, low, range.high->at))
            return false;
    return piece.ranges.count || place(builder, field, high, low, piece.subject->at);
}

static bool add_piece(struct builder *builder, struct piece piece)
{
    struct component *component = builder->component;
    if (piece.subject->kind == EXPRESSION_NUMBER)
        return add_constant(builder, piece, piece.subject);
    struct name name = piece.subject->name;
    if (text_equal(name.text, "_")) {
        uint64_t width = 1;
        bool sound = !piece.width || check_constant_range(component, piece.width, "a field's width",
                                                          1, WORD_WIDTH, &width);
        add_bits(builder, width, 0, 0);
        return sound;
    }
    struct suggestion suggestion = {.wanted = name.text};
    for (size_t i = 0; i < builder->arguments.count; i++) {
        const char *parameter = builder->format->parameters.items[i].name.text;
        if (text_equal(parameter, name.text))
            return add_constant(builder, piece, builder->arguments.items[i]);
        suggestion_offer(&suggestion, parameter);
    }
    const struct entry *entry = component_find(component, SPACE_VALUE, name.text);
    if (entry && entry->member->kind == MEMBER_OPERAND)
        return entry->operand && add_operand(builder, piece, entry->operand);
    if (entry)
        return add_constant(builder, piece, piece.subject);
    FOR_EACH (other, component->entries)
        if (!other->removed && other->member->kind == MEMBER_OPERAND)
            suggestion_offer(&suggestion, other->member->name.text);
    component_suggest(component, SPACE_VALUE, &suggestion);
    return report_error(component->diagnostics, name.at, "there is no operand named '%s'%s",
                        name.text, suggestion_text(component->arena, &suggestion, ""));
}

/* A format without parameters can be named without parentheses. */
static const struct expression *format_call(const struct component *component,
                                            const struct encoding_syntax *syntax)
{
    const struct expression *only =
        syntax->pieces.count == 1 ? syntax->pieces.items->subject : NULL;
    if (only && only->kind == EXPRESSION_NAME &&
        component_find(component, SPACE_FORMAT, only->name.text))
        return only;
    return syntax->format;
}

const struct encoding_syntax *encoding_first_form(const struct component *component,
                                                  const struct encoding_syntax *syntax)
{
    const struct expression *call = format_call(component, syntax);
    if (!call)
        return syntax;
    const struct entry *entry = component_find(component, SPACE_FORMAT, call->name.text);
    if (!entry) {
        component_report_unknown(component, SPACE_FORMAT, "format", call->name);
        return NULL;
    }
    const struct encoding_syntax *format = &entry->member->encoding;
    if (call->operands.count == format->parameters.count)
        return format;
    struct text usage = text_start(component->arena);
    FOR_EACH (parameter, format->parameters)
        text_item(&usage, ", ", "%s", parameter.name.text);
    report_error(component->diagnostics, call->at, "this format is written %s(%s)", call->name.text,
                 usage.data);
    return NULL;
}

static bool check_length(struct builder *builder, struct location at)
{
    struct instruction *instruction = builder->instruction;
    struct arena *arena = builder->component->arena;
    string_list widths = {0};
    FOR_EACH (length, instruction->isa->lengths) {
        instruction->length = 8 * length == builder->width ? length : instruction->length;
        PUSH(arena, widths, arena_format(arena, "%u", 8 * length));
    }
    if (!instruction->length)
        return report_error(builder->component->diagnostics, at,
                            "this encoding has %u bits, but an instruction has %s", builder->width,
                            text_enumerate(arena, widths, "or"));
    if (instruction->isa->big_endian)
        shift_up(instruction, 8 * instruction->isa->longest - builder->width);
    return true;
}

/* The bits of an immediate below its lowest placed one are zero. */
static bool check_placed(const struct builder *builder, const struct field *field,
                         struct location at)
{
    const struct operand *operand = field->operand;
    uint64_t implied = operand->kind == OPERAND_IMMEDIATE ? field->placed - 1 : 0;
    uint64_t missing = sl_ones(operand->width) & ~(field->placed | implied);
    if (operand->less && !instruction_field(builder->instruction, operand->less))
        return report_error(builder->component->diagnostics, at, "'%s' needs '%s' beside it",
                            operand->name.text, operand->less->name.text);
    return !missing ||
           report_error(builder->component->diagnostics, at, "bit %d of '%s' has no place here",
                        63 - __builtin_clzll(missing), operand->name.text);
}

bool operand_is_suffix(const struct operand *operand)
{
    FOR_EACH (name, operand->names)
        if (*name && *name != '.' && *name != ',')
            return false;
    return operand->names.count;
}

static struct field *take_field(const struct builder *builder, field_list unlisted,
                                struct name name)
{
    struct component *component = builder->component;
    struct suggestion suggestion = {.wanted = name.text};
    for (size_t i = 0; i < unlisted.count; i++) {
        struct field *field = unlisted.items[i];
        if (field && text_equal(field->operand->name.text, name.text)) {
            unlisted.items[i] = NULL;
            return field;
        }
        if (field)
            suggestion_offer(&suggestion, field->operand->name.text);
    }
    report_error(component->diagnostics, name.at,
                 "'%s' is no operand of this encoding, or is written twice%s", name.text,
                 suggestion_text(component->arena, &suggestion, ""));
    return NULL;
}

/* Puts the fields in the order in which WRITTEN names them. */
static bool check_assembly(struct builder *builder, struct name written)
{
    struct instruction *instruction = builder->instruction;
    struct arena *arena = builder->component->arena;
    struct diagnostics *diagnostics = builder->component->diagnostics;
    if (strlen(written.text) > LONGEST_ASSEMBLY)
        return report_error(diagnostics, written.at, "assembly can have at most %d bytes",
                            LONGEST_ASSEMBLY);
    field_list unlisted = instruction->fields;
    instruction->fields = (field_list){0};
    struct text text = text_start(arena);
    for (const char *at = written.text; *at; at++) {
        size_t length = strcspn(at, "{}");
        text_append(&text, at, length);
        at += length;
        if (!*at)
            break;
        length = strcspn(at + 1, "{}");
        struct location place = {written.at.source, written.at.offset + 2 + (at - written.text),
                                 length};
        if (*at != '{' || at[1 + length] != '}')
            return report_error(diagnostics, written.at, "an operand is written {NAME} here");
        struct field *field =
            take_field(builder, unlisted, (struct name){arena_copy(arena, at + 1, length), place});
        if (!field)
            return false;
        PUSH(arena, instruction->fields, field);
        text_add(&text, "{}");
        at += length + 1;
    }
    FOR_EACH (field, unlisted)
        if (field)
            return report_error(diagnostics, written.at, "this assembly leaves out {%s}",
                                field->operand->name.text);
    bool joined = !text.length || (*text.data == '{' && instruction->fields.count &&
                                   operand_is_suffix(instruction->fields.items[0]->operand));
    instruction->assembly =
        arena_format(arena, "%s%s%s", instruction->mnemonic, joined ? "" : " ", text.data);
    return true;
}

/* Without a string, the operands are listed in the order of their declarations. */
static struct name find_assembly(const struct builder *builder)
{
    const struct instruction *instruction = builder->instruction;
    if (instruction->syntax->assembly.text)
        return instruction->syntax->assembly;
    if (builder->format->assembly.text)
        return builder->format->assembly;
    struct text text = text_start(builder->component->arena);
    FOR_EACH (operand, instruction->isa->operands)
        if (instruction_field(instruction, operand))
            text_item(&text, ", ", "{%s}", operand->name.text);
    return (struct name){text.data, instruction->name.at};
}

static bool add_guard(struct instruction *instruction, struct value *guard)
{
    if (guard->kind == VALUE_CONSTANT && guard->constant)
        return true;
    instruction->guard = !instruction->guard
                             ? guard
                             : value_operation(instruction->isa->component->arena, OP_BOTH,
                                               guard->type, VALUES(instruction->guard, guard));
    return guard->kind != VALUE_ERROR;
}

static bool check_guards(const struct builder *builder)
{
    struct instruction *instruction = builder->instruction;
    struct arena *arena = builder->component->arena;
    FOR_EACH (field, instruction->fields) {
        const struct operand *operand = field->operand;
        struct type truth = {.width = 1};
        struct value *number =
            NEW(arena, value, .kind = VALUE_OPERAND, .type = operand->type, .field = field);
        if (operand->pair)
            add_guard(instruction, value_operation(arena, OP_NOT, truth,
                                                   VALUES(value_slice(arena, number, 0, 1))));
        if (operand->kind == OPERAND_REGISTER && operand->count != 1U << operand->width)
            add_guard(instruction,
                      value_operation(
                          arena, OP_LESS, truth,
                          VALUES(number, value_constant(arena, operand->count, operand->type))));
    }
    const struct expression *own = instruction->syntax->guard, *shared = builder->format->guard;
    return (!shared || add_guard(instruction, check_decoding(instruction, shared, 1))) &&
           (!own || own == shared || add_guard(instruction, check_decoding(instruction, own, 1)));
}

bool encoding_check(struct instruction *instruction)
{
    struct builder builder = {.instruction = instruction,
                              .component = instruction->isa->component,
                              .format = instruction->format};
    const struct expression *call = format_call(builder.component, instruction->syntax);
    if (call)
        builder.arguments = call->operands;
    piece_list pieces = builder.format->pieces;
    struct location at =
        location_span(pieces.items[0].subject->at, pieces.items[pieces.count - 1].subject->at);
    bool sound = true;
    FOR_EACH (piece, pieces)
        sound &= add_piece(&builder, piece);
    if (!sound || !check_length(&builder, at))
        return false;
    FOR_EACH (field, instruction->fields)
        sound &= check_placed(&builder, field, at);
    if (instruction->fields.count > SL_MAX_OPERANDS)
        return report_error(builder.component->diagnostics, at,
                            "an instruction has at most %d operands", SL_MAX_OPERANDS);
    return sound && check_assembly(&builder, find_assembly(&builder)) && check_guards(&builder);
}
