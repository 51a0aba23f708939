#include "assembler/encode.h"

#include <inttypes.h>

#include "assembler/disassemble.h"
#include "support/byte_order.h"

#define MAX_STEPS 1000

/* The values of a form's fields, and then of any `let`, with the places that they came from. */
struct fields {
    uint64_t values[PSEUDO_MAX_VALUES];
    struct location places[SL_MAX_OPERANDS];
};

bool miss_record(struct miss *miss, enum nearness nearness, struct location at, const char *format,
                 ...)
{
    miss->nearness = nearness;
    miss->at = at;
    va_list arguments;
    va_start(arguments, format);
    miss->message = miss->wanted ? arena_format_list(miss->arena, format, arguments) : "";
    va_end(arguments);
    return false;
}

static bool is_signed(const struct operand *operand)
{
    return operand->type.flavour == FLAVOUR_SIGNED;
}

static sl_signed_wide extend(uint64_t value, unsigned width, bool with_sign)
{
    return with_sign ? (sl_signed_wide)sl_wide_signed(sl_low(value, width), width)
                     : (sl_signed_wide)sl_low(value, width);
}

struct field_range field_range(const struct field *field)
{
    sl_signed_wide count = (sl_signed_wide)1 << field->operand->width;
    sl_signed_wide least = is_signed(field->operand) ? -count / 2 : 0;
    sl_signed_wide step = field->placed ? field->placed & -field->placed : 1;
    return (struct field_range){least, least + count - step, step};
}

/* The field's VALUE is written as VALUE + BIAS. */
static bool check_number(const struct encoding *encoding, const struct field *field,
                         sl_signed_wide value, sl_signed_wide bias, struct location at)
{
    struct field_range range = field_range(field);
    const struct operand *operand = field->operand;
    bool relative = operand->style == SL_OPERAND_RELATIVE;
    int64_t shown = (int64_t)(value + bias), least = (int64_t)(range.least + bias);
    int64_t most = (int64_t)(range.most + bias), step = (int64_t)range.step;
    if (value < range.least || value >= range.most + range.step) {
        /* A number that fills a register can be written with a sign or without. */
        if (!relative && operand->width >= encoding->dialect->word_width && operand->width < 64) {
            most = (int64_t)sl_ones(operand->width);
            least = -(most / 2) - 1;
        }
        least = operand->less && least < (int64_t)operand->plus ? (int64_t)operand->plus : least;
        if (relative)
            return miss_record(encoding->miss, MISS_VALUE, at,
                               "this target is %" PRId64 " bytes away, but the instruction reaches "
                               "only from %" PRId64 " to %" PRId64,
                               shown, least, most);
        return miss_record(encoding->miss, MISS_VALUE, at,
                           "%" PRId64 " does not fit: '%s' must be from %" PRId64 " to %" PRId64,
                           shown, operand->name.text, least, most);
    }
    if (value % range.step == 0)
        return true;
    if (relative || operand->style == SL_OPERAND_REGION)
        return miss_record(encoding->miss, MISS_VALUE, at,
                           "this target must lie a multiple of %" PRId64 " bytes away", step);
    return miss_record(encoding->miss, MISS_VALUE, at,
                       "%" PRId64 " does not fit: '%s' must be a multiple of %" PRId64, shown,
                       operand->name.text, step);
}

static bool check_register(const struct encoding *encoding, const struct operand *operand,
                           uint64_t number, struct location at)
{
    const char *const *names = operand->names.items;
    if (number - operand->first >= operand->count)
        return miss_record(encoding->miss, MISS_VALUE, at,
                           "'%s' must be one of the %" PRIu64 " registers from %s%s to %s%s",
                           operand->name.text, operand->count, operand->prefix,
                           names[operand->first], operand->prefix,
                           names[operand->first + operand->count - 1]);
    return !operand->pair || number % 2 == 0 ||
           miss_record(encoding->miss, MISS_VALUE, at,
                       "'%s' is a pair of registers, so its number must be even; use %s%s",
                       operand->name.text, operand->prefix, names[number - 1]);
}

/* A number that fills a register is the same whether it is written with a sign or without. */
static sl_signed_wide read_number(const struct dialect *dialect, const struct operand *operand,
                                  struct written written)
{
    unsigned width = operand->width > dialect->word_width ? operand->width : dialect->word_width;
    if (written.width == operand->width)
        width = written.width;
    bool fits = width == 64 || written.value == sl_low(written.value, width) ||
                (int64_t)written.value == extend(written.value, width, true);
    if (fits && (is_signed(operand) || width == operand->width))
        return extend(written.value, width, is_signed(operand));
    return (int64_t)written.value;
}

/* LESS is the value of the operand that assembly takes off this one. */
static bool convert(const struct encoding *encoding, const struct field *field,
                    struct written written, uint64_t less, uint64_t *converted)
{
    const struct operand *operand = field->operand;
    const struct isa *isa = encoding->dialect->isa;
    *converted = written.value;
    if (operand->kind == OPERAND_REGISTER)
        return check_register(encoding, operand, written.value, written.at);

    sl_signed_wide value, bias = (sl_signed_wide)operand->plus - less;
    bool addresses = operand->style == SL_OPERAND_RELATIVE || operand->style == SL_OPERAND_REGION;
    if (addresses && written.value != sl_low(written.value, isa->address_width) &&
        (int64_t)written.value != extend(written.value, isa->address_width, true))
        return miss_record(encoding->miss, MISS_VALUE, written.at,
                           "0x%" PRIx64 " is no address: those have %u bits", written.value,
                           isa->address_width);
    if (operand->style == SL_OPERAND_RELATIVE) {
        value = extend(written.value - encoding->address - (uint64_t)bias, isa->address_width,
                       is_signed(operand) || operand->width < isa->address_width);
    } else if (operand->style == SL_OPERAND_REGION) {
        uint64_t low = sl_ones(operand->width), start = (encoding->address + isa->longest) & ~low;
        if ((sl_low(written.value, isa->address_width) & ~low) != start)
            return miss_record(encoding->miss, MISS_VALUE, written.at,
                               "this target is at 0x%" PRIx64 ", but the instruction reaches only "
                               "from 0x%" PRIx64 " to 0x%" PRIx64,
                               written.value, start, start | low);
        value = extend(written.value - (uint64_t)bias, operand->width, is_signed(operand));
    } else {
        value = read_number(encoding->dialect, operand, written) - bias;
    }
    *converted = sl_low((uint64_t)value, operand->width);
    return check_number(encoding, field, value, bias, written.at);
}

static bool miss_guard(const struct encoding *encoding, struct form form)
{
    const struct instruction *instruction = form.instruction;
    struct miss *miss = encoding->miss;
    if (!miss->wanted)
        return miss_record(miss, MISS_GUARD, encoding->at, "a guard fails");
    return miss_record(miss, form.pseudo ? MISS_GUARD : MISS_VALUE, encoding->at,
                       "`%s` needs operands for which %s", form_usage(miss->arena, instruction),
                       instruction_condition(miss->arena, instruction));
}

static bool emit_word(struct encoding *encoding, struct form form, const struct fields *fields)
{
    const struct instruction *instruction = form.instruction;
    uint64_t word = instruction->match;
    for (size_t i = 0; i < instruction->fields.count; i++) {
        const struct field *field = instruction->fields.items[i];
        uint64_t value = fields->values[i] - field->operand->first;
        FOR_EACH (place, field->placements)
            word |= sl_low(value >> place.low, place.width) << place.position;
        FOR_EACH (place, field->copies)
            word |= sl_low(value >> place.low, place.width) << place.position;
    }
    if (!instruction_matches(instruction, word))
        return miss_guard(encoding, form);
    if (encoding->length + instruction->length > MAX_EXPANSION_BYTES)
        return miss_record(encoding->miss, MISS_VALUE, encoding->at,
                           "this pseudo-instruction expands to more than %d bytes",
                           MAX_EXPANSION_BYTES);
    const struct isa *isa = instruction->isa;
    encoding->jumps = (instruction->base ? instruction->base : instruction)->traits & SL_JUMPS;
    for (unsigned i = 0; i < instruction->length; i++)
        encoding->bytes[encoding->length++] =
            word >> sl_byte_shift(isa->big_endian, i, isa->longest);
    return true;
}

static bool emit(struct encoding *encoding, struct form form, struct fields *fields);

/* A relative argument counts from the start of the pseudo-instruction, which lies DISTANCE bytes
 * before the instruction that gets it. */
static bool pass_arguments(const struct encoding *encoding, const struct instruction *base,
                           struct fields *passed, size_t distance)
{
    for (size_t i = 0; i < base->fields.count; i++) {
        const struct field *field = base->fields.items[i];
        const struct operand *operand = field->operand;
        if (operand->kind == OPERAND_REGISTER) {
            if (!check_register(encoding, operand, passed->values[i], passed->places[i]))
                return false;
            continue;
        }
        sl_signed_wide value = extend(passed->values[i], operand->width, is_signed(operand));
        if (operand->style == SL_OPERAND_RELATIVE)
            value -= distance;
        if (!check_number(encoding, field, value, operand->plus, passed->places[i]))
            return false;
        passed->values[i] = sl_low((uint64_t)value, operand->width);
    }
    return true;
}

static bool emit_call(struct encoding *encoding, const struct pseudo *pseudo,
                      const struct pseudo_step *step, const struct fields *own, size_t start)
{
    size_t length = encoding->length;
    FOR_EACH (form, step->forms) {
        struct fields passed = {0};
        for (size_t i = 0; i < step->arguments.count; i++) {
            const struct value *argument = step->arguments.items[i];
            passed.values[i] = pseudo_evaluate(pseudo, argument, own->values);
            passed.places[i] = encoding->at;
            for (size_t slot = 0; slot < pseudo->instruction->fields.count; slot++)
                if (argument->kind == VALUE_OPERAND && argument->field == pseudo->slots.items[slot])
                    passed.places[i] = own->places[slot];
        }
        encoding->length = length;
        if (pass_arguments(encoding, form.instruction, &passed, length - start) &&
            emit(encoding, form, &passed))
            return true;
    }
    return false;
}

static bool emit_steps(struct encoding *encoding, const struct pseudo *pseudo,
                       pseudo_step_list steps, struct fields *own, size_t start)
{
    FOR_EACH (step, steps) {
        if (++encoding->steps > MAX_STEPS)
            return miss_record(encoding->miss, MISS_VALUE, encoding->at,
                               "the expansion of this pseudo-instruction does not end");
        uint64_t value = step->value ? pseudo_evaluate(pseudo, step->value, own->values) : 0;
        if (step->kind == PSEUDO_LET)
            own->values[step->slot] = value;
        else if (step->kind == PSEUDO_IF
                     ? !emit_steps(encoding, pseudo, value ? step->body : step->otherwise, own,
                                   start)
                     : !emit_call(encoding, pseudo, step, own, start))
            return false;
    }
    return true;
}

static bool emit(struct encoding *encoding, struct form form, struct fields *fields)
{
    if (!form.pseudo)
        return emit_word(encoding, form, fields);
    if (form.pseudo->unusable)
        return miss_record(encoding->miss, MISS_VALUE, encoding->at,
                           "'%s' needs something that this ISA has removed",
                           form.instruction->name.text);
    const struct value *guard = form.instruction->guard;
    if (guard && !pseudo_evaluate(form.pseudo, guard, fields->values))
        return miss_guard(encoding, form);
    return emit_steps(encoding, form.pseudo, form.pseudo->steps, fields, encoding->length);
}

bool encode_form(struct encoding *encoding, struct form form, const struct written *operands)
{
    field_list list = form.instruction->fields;
    struct fields fields = {0};
    encoding->length = encoding->steps = 0;
    /* An operand that `less` names is declared earlier than the one that names it. */
    FOR_EACH (operand, form.instruction->isa->operands) {
        size_t own = list.count;
        uint64_t less = 0;
        for (size_t i = 0; i < list.count; i++) {
            own = list.items[i]->operand == operand ? i : own;
            less = list.items[i]->operand == operand->less ? fields.values[i] : less;
        }
        if (own == list.count)
            continue;
        fields.places[own] = operands[own].at;
        if (!convert(encoding, list.items[own], operands[own], less, &fields.values[own]))
            return false;
    }
    return emit(encoding, form, &fields);
}
