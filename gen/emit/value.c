/* Writes values as C expressions.
 *
 * Each is zero-extended. One of more than 1 bit has the type uint64_t, or sl_wide above 64 bits, so
 * C never does its arithmetic in int. A small constant is the exception, and gets its type where it
 * needs one. */
#include "emit/parts.h"

#define NARROW 64
#define LARGEST_PLAIN_CONSTANT 4096

struct writer {
    struct arena *arena;
    const struct dialect *dialect;
};

struct phrase {
    const char *text;
    bool compound; /* it needs parentheses beside an operator */
};

#define SIMPLE(...) ((struct phrase){arena_format(writer->arena, __VA_ARGS__), false})
#define COMPOUND(...) ((struct phrase){arena_format(writer->arena, __VA_ARGS__), true})

static struct phrase write(const struct writer *writer, const struct value *value);

const char *emit_integer_type(unsigned width)
{
    static const char *const names[] = {"uint8_t", "uint16_t", "uint32_t", "uint64_t", "sl_wide"};
    return names[__builtin_ctz(width_in_bytes(width))];
}

static const char *family(unsigned width)
{
    return width > NARROW ? "sl_wide_" : "sl_";
}

static const char *bracket(const struct writer *writer, struct phrase phrase)
{
    return phrase.compound ? arena_format(writer->arena, "(%s)", phrase.text) : phrase.text;
}

static const char *whole(const struct writer *writer, const struct value *value)
{
    return write(writer, value).text;
}

static const char *term(const struct writer *writer, const struct value *value)
{
    return bracket(writer, write(writer, value));
}

static struct phrase cast(const struct writer *writer, struct phrase phrase, unsigned width)
{
    return SIMPLE("(%s)%s", width > NARROW ? "sl_wide" : "uint64_t", bracket(writer, phrase));
}

/* VALUE in the type that holds WIDTH bits. */
static struct phrase widened(const struct writer *writer, const struct value *value, unsigned width)
{
    struct phrase phrase = write(writer, value);
    bool typed = value->kind != VALUE_CONSTANT && value->type.width > 1 &&
                 (value->type.width > NARROW) == (width > NARROW);
    return typed ? phrase : cast(writer, phrase, width);
}

/* Drops the bits of PHRASE from WIDTH up. */
static struct phrase low(const struct writer *writer, struct phrase phrase, unsigned width)
{
    return width % NARROW ? SIMPLE("%slow(%s, %u)", family(width), phrase.text, width) : phrase;
}

static struct phrase write_constant(const struct writer *writer, sl_wide constant)
{
    if (constant >> NARROW)
        return SIMPLE("SL_WIDE(%#" PRIx64 "UL, %#" PRIx64 "UL)", (uint64_t)(constant >> NARROW),
                      (uint64_t)constant);
    return SIMPLE(constant > LARGEST_PLAIN_CONSTANT ? "%#" PRIx64 "UL" : "%" PRIu64,
                  (uint64_t)constant);
}

static struct phrase call(const struct writer *writer, const char *name, const struct value *value)
{
    const struct value *a = value->arguments.items[0];
    struct text arguments = text_start(writer->arena);
    FOR_EACH (argument, value->arguments)
        text_item(&arguments, ", ", "%s", whole(writer, argument));
    return SIMPLE("%s%s(%s, %u)", family(a->type.width), name, arguments.data, a->type.width);
}

static bool is_signed_field(const struct writer *writer, const struct value *value)
{
    return value->kind == VALUE_OPERAND && !writer->dialect->decoding &&
           value->field->operand->type.flavour == FLAVOUR_SIGNED;
}

/* VALUE as a signed C integer. */
static struct phrase as_signed(const struct writer *writer, const struct value *value)
{
    if (is_signed_field(writer, value))
        return SIMPLE("(int64_t)SL_OPERAND(%s)", value->field->operand->symbol);
    unsigned width = value->type.width;
    if (width >= 8 && width <= NARROW && !(width & (width - 1)))
        return SIMPLE("(int%u_t)%s", width, term(writer, value));
    return SIMPLE("%ssigned(%s, %u)", family(width), whole(writer, value), width);
}

static struct phrase compare(const struct writer *writer, const char *sign, const struct value *a,
                             const struct value *b)
{
    if (a->type.flavour == FLAVOUR_SIGNED && b->type.flavour == FLAVOUR_SIGNED)
        return COMPOUND("%s %s %s", as_signed(writer, a).text, sign, as_signed(writer, b).text);
    return COMPOUND("%s %s %s", term(writer, a), sign, term(writer, b));
}

static struct phrase write_shift(const struct writer *writer, const struct value *value)
{
    const struct value *a = value->arguments.items[0], *count = value->arguments.items[1];
    unsigned width = value->type.width;
    bool left = value->operation == OP_SHIFT_LEFT;
    bool arithmetic = !left && a->type.flavour == FLAVOUR_SIGNED;
    sl_wide largest = count->kind == VALUE_CONSTANT ? count->constant : sl_ones(count->type.width);
    if (largest >= width)
        return call(writer,
                    left         ? "shift_left"
                    : arithmetic ? "shift_right_signed"
                                 : "shift_right",
                    value);
    if (arithmetic)
        return low(writer,
                   cast(writer,
                        COMPOUND("%s >> %s", as_signed(writer, a).text, term(writer, count)),
                        width),
                   width);
    struct phrase shifted = COMPOUND("%s %s %s", bracket(writer, widened(writer, a, width)),
                                     left ? "<<" : ">>", term(writer, count));
    return left ? low(writer, shifted, width) : shifted;
}

/* The sum may have bits above its width. An offset in the instruction is added in one step. */
static struct phrase write_sum(const struct writer *writer, const struct value *a,
                               const struct value *b)
{
    const struct value *offset =
        b->kind == VALUE_OPERATION && b->operation == OP_SIGN_EXTEND ? b->arguments.items[0] : b;
    if (is_signed_field(writer, offset) && offset->type.width <= 32 && b->type.width <= NARROW)
        return SIMPLE("SL_PLUS_OPERAND(%s, %s)", whole(writer, a), offset->field->operand->symbol);
    return COMPOUND("%s + %s", term(writer, a), term(writer, b));
}

/* WIDTH bits of VALUE from FIRST up, if those are bits of a jump's address. */
static struct phrase write_pc_bits(const struct writer *writer, const struct value *value,
                                   unsigned first, unsigned width)
{
    if (value->kind == VALUE_OPERATION && value->operation == OP_SHIFT_RIGHT &&
        value->arguments.items[1]->kind == VALUE_CONSTANT &&
        value->arguments.items[1]->constant < NARROW) {
        first += value->arguments.items[1]->constant;
        value = value->arguments.items[0];
    }
    if (value->kind != VALUE_VARIABLE || !value->variable->is_pc || !width ||
        first + width > value->type.width)
        return (struct phrase){0};
    return SIMPLE("SL_PC_BITS(%s, %u, %u)", value->variable->symbol, first, width);
}

static struct phrase write_slice(const struct writer *writer, const struct value *value)
{
    const struct value *a = value->arguments.items[0];
    unsigned width = value->type.width;
    struct phrase phrase = write_pc_bits(writer, a, value->low, width);
    if (phrase.text)
        return phrase;
    phrase = write(writer, a);
    if (value->low)
        phrase = COMPOUND("%s >> %u", bracket(writer, phrase), value->low);
    if (a->type.width > NARROW && width <= NARROW)
        phrase = cast(writer, phrase, width);
    return value->low + width == a->type.width ? phrase : low(writer, phrase, width);
}

/* Where both arms are constants, C would give the result the type int. */
static struct phrase choose(const struct writer *writer, const char *condition,
                            const struct value *a, const struct value *b)
{
    bool untyped = a->kind == VALUE_CONSTANT && b->kind == VALUE_CONSTANT;
    return COMPOUND("%s ? %s : %s", condition,
                    untyped ? widened(writer, a, a->type.width).text : term(writer, a),
                    term(writer, b));
}

/* Each argument is written once, so the text grows in proportion to the value. */
static struct phrase write_operation(const struct writer *writer, const struct value *value)
{
    static const char *const signs[] = {
        [OP_SUBTRACT] = "-",
        [OP_MULTIPLY] = "*",
        [OP_AND] = "&",
        [OP_OR] = "|",
        [OP_XOR] = "^",
        [OP_EQUAL] = "==",
        [OP_NOT_EQUAL] = "!=",
        [OP_LESS] = "<",
        [OP_LESS_EQUAL] = "<=",
        [OP_GREATER] = ">",
        [OP_GREATER_EQUAL] = ">=",
        [OP_BOTH] = "&&",
        [OP_EITHER] = "||",
        [OP_NEGATE] = "-",
        [OP_COMPLEMENT] = "~",
    };
    static const char *const functions[][2] = {
        [OP_DIVIDE] = {"divide", "divide_signed"},
        [OP_REMAINDER] = {"remainder", "remainder_signed"},
        [OP_MIN] = {"min", "min_signed"},
        [OP_MAX] = {"max", "max_signed"},
        [OP_SATURATING_ADD] = {"sat_add", "sat_add_signed"},
        [OP_SATURATING_SUBTRACT] = {"sat_sub", "sat_sub_signed"},
        [OP_LEADING_ZEROS] = {"leading_zeros", "leading_zeros"},
        [OP_TRAILING_ZEROS] = {"trailing_zeros", "trailing_zeros"},
        [OP_COUNT_ONES] = {"count_ones", "count_ones"},
    };
    const struct value *a = value->arguments.items[0];
    const struct value *b = value->arguments.items[value->arguments.count > 1];
    enum operation operation = value->operation;
    unsigned width = value->type.width;
    switch (operation) {
    case OP_ADD:
        return low(writer, write_sum(writer, a, b), width);
    case OP_SUBTRACT:
    case OP_MULTIPLY:
        return low(writer, COMPOUND("%s %s %s", term(writer, a), signs[operation], term(writer, b)),
                   width);
    case OP_AND:
    case OP_OR:
    case OP_XOR:
    case OP_BOTH:
    case OP_EITHER:
    case OP_EQUAL:
    case OP_NOT_EQUAL:
        return COMPOUND("%s %s %s", term(writer, a), signs[operation], term(writer, b));
    case OP_LESS:
    case OP_LESS_EQUAL:
    case OP_GREATER:
    case OP_GREATER_EQUAL:
        return compare(writer, signs[operation], a, b);
    case OP_NEGATE:
    case OP_COMPLEMENT:
        if (width > 1)
            return low(writer, COMPOUND("%s%s", signs[operation], term(writer, a)), width);
        return operation == OP_NEGATE ? write(writer, a) : COMPOUND("!%s", term(writer, a));
    case OP_NOT:
        return COMPOUND("!%s", term(writer, a));
    case OP_SHIFT_LEFT:
    case OP_SHIFT_RIGHT:
        return write_shift(writer, value);
    case OP_CONCATENATE:
        return COMPOUND("%s << %u | %s", bracket(writer, widened(writer, a, width)), b->type.width,
                        term(writer, b));
    case OP_CHOICE:
        return choose(writer, term(writer, a), b, value->arguments.items[2]);
    case OP_INDEX:
    case OP_SLICE:
        return write_slice(writer, value);
    case OP_ZERO_EXTEND:
        return widened(writer, a, width);
    case OP_SIGN_EXTEND:
        if (is_signed_field(writer, a) && width <= NARROW)
            return low(writer, SIMPLE("SL_OPERAND(%s)", a->field->operand->symbol), width);
        return low(writer, cast(writer, as_signed(writer, a), width), width);
    default: {
        struct phrase phrase =
            call(writer, functions[operation][a->type.flavour == FLAVOUR_SIGNED], value);
        return a->type.width > NARROW && width <= NARROW ? cast(writer, phrase, width) : phrase;
    }
    }
}

/* An index wraps around. */
static struct phrase write_index(const struct writer *writer, const struct value *index,
                                 uint64_t size)
{
    struct phrase phrase =
        write_pc_bits(writer, index, 0, size & (size - 1) ? 0 : __builtin_ctzll(size));
    if (phrase.text)
        return phrase;
    phrase = write(writer, index);
    return index->kind != VALUE_CONSTANT && sl_ones(index->type.width) >= size
               ? COMPOUND("%s %% %" PRIu64, bracket(writer, phrase), size)
               : phrase;
}

/* A write to the zero register goes to a spare one after the last. */
static const char *write_element(const struct writer *writer, const struct value *value,
                                 bool written)
{
    const struct storage *storage = value->storage;
    struct text text = text_start(writer->arena);
    text_add(&text, "state->%s", storage->symbol);
    for (size_t i = 0; i < value->arguments.count; i++) {
        const struct value *index = value->arguments.items[i];
        uint64_t size = storage->dimensions.items[i];
        struct phrase phrase = write_index(writer, index, size);
        if (storage->has_high_pairs)
            phrase = COMPOUND("%s ^ 1", bracket(writer, phrase));
        if (written && storage->has_zero &&
            (index->kind != VALUE_CONSTANT || index->constant == storage->zero))
            phrase = SIMPLE("sl_sink_zero(%s, %" PRIu64 ", %" PRIu64 ")", phrase.text,
                            storage->zero, size);
        text_add(&text, "[%s]", phrase.text);
    }
    return text.data;
}

bool operand_is_mirrored(const struct operand *operand)
{
    return operand->registers && operand->registers->has_high_pairs && !operand->pair;
}

bool field_is_split(const struct field *field)
{
    return field->read && field->written && field->operand->registers->has_zero;
}

static struct phrase write_operand(const struct writer *writer, const struct value *value)
{
    const char *symbol = value->field->operand->symbol;
    if (writer->dialect->decoding)
        return SIMPLE("%s", symbol);
    struct phrase phrase = SIMPLE("SL_OPERAND(%s)", symbol);
    if (operand_is_mirrored(value->field->operand))
        return COMPOUND("%s ^ 1", phrase.text);
    return is_signed_field(writer, value) ? low(writer, phrase, value->type.width) : phrase;
}

static const char *more_arguments(const struct writer *writer, const struct value *value)
{
    struct text text = text_start(writer->arena);
    FOR_EACH (argument, value->arguments)
        text_add(&text, ", %s", whole(writer, argument));
    return text.data;
}

/* Converts between the ISA's byte order and the host's. */
static struct phrase in_order(const struct writer *writer, struct phrase phrase, unsigned size)
{
    return writer->dialect->isa->big_endian && size > 1
               ? SIMPLE("sl_swap(%s, %u)", phrase.text, size)
               : phrase;
}

static struct phrase write_access(const struct writer *writer, const struct value *value)
{
    const char *address = whole(writer, value->arguments.items[0]);
    if (value->primitive == PRIMITIVE_LOAD) {
        unsigned size = value->type.width / 8;
        return in_order(writer, SIMPLE("%s(step, %s, %u)", writer->dialect->load, address, size),
                        size);
    }
    unsigned size = value->arguments.items[1]->type.width / 8;
    struct text data = text_start(writer->arena);
    for (size_t i = 1; i < value->arguments.count; i++)
        text_add(&data, ", %s",
                 in_order(writer, write(writer, value->arguments.items[i]), size).text);
    return SIMPLE("%s%s(step, %s, %u%s)", writer->dialect->store,
                  value->arguments.count > 2 ? "_masked" : "", address, size, data.data);
}

/* The runtime has words of memory in the host's byte order. */
static struct phrase write_service(const struct writer *writer, const struct value *value)
{
    struct value *const *arguments = value->arguments.items;
    if (text_equal(value->detail, "table_store"))
        return SIMPLE("sl_table_store(step->cpu, %s, %s, %s)", whole(writer, arguments[0]),
                      whole(writer, arguments[1]),
                      in_order(writer, write(writer, arguments[2]), arguments[1]->constant).text);
    struct phrase call = SIMPLE("sl_%s(step->cpu%s)", value->detail, more_arguments(writer, value));
    if (value->primitive == PRIMITIVE_WILL_STORE)
        return COMPOUND("step->quick ? (void)0 : %s", call.text);
    return text_equal(value->detail, "table_load") || text_equal(value->detail, "code_word")
               ? in_order(writer, call, value->type.width / 8)
               : call;
}

static struct phrase write_register(const struct writer *writer, const struct operand *operand)
{
    return SIMPLE("SL_GET_%s(%s, %s)", operand->pair ? "PAIR" : "REGISTER",
                  operand->registers->symbol, operand->symbol);
}

static struct phrase write_index_of_min(const struct writer *writer, const struct value *array)
{
    return SIMPLE("%s(%s, %" PRIu64 ")",
                  array->type.flavour == FLAVOUR_TIME ? "sl_index_of_earliest" : "SL_INDEX_OF_MIN",
                  write_element(writer, array, false),
                  array->storage->dimensions.items[array->arguments.count]);
}

static struct phrase write_float(const struct writer *writer, const struct value *value)
{
    unsigned width = value->arguments.items[0]->type.width;
    struct phrase phrase =
        SIMPLE("SL_FLOAT(step, %s, %u%s)", value->detail, width, more_arguments(writer, value));
    return value->type.width == 1 ? phrase
                                  : SIMPLE("sl_float_result(step, %s, %u)", phrase.text, width);
}

/* Code outside the instructions has no step of the engine, and never touches the host FPU. Gives
 * no text for a primitive that is the same there. */
static struct phrase write_outside(const struct writer *writer, const struct value *value)
{
    const struct value *first = value->arguments.count ? value->arguments.items[0] : value;
    switch (value->primitive) {
    case PRIMITIVE_PC:
        return SIMPLE("step->cpu->pc");
    case PRIMITIVE_NEXT_PC:
        return low(writer,
                   SIMPLE("sl_paused_next_pc(step->cpu, %u)", writer->dialect->isa->longest),
                   value->type.width);
    case PRIMITIVE_SET_PC:
        return SIMPLE("sl_paused_set_pc(step->cpu, %s)", whole(writer, first));
    case PRIMITIVE_SET_NEXT_PC:
        return SIMPLE("sl_paused_set_next_pc(step->cpu, %u, %s)", writer->dialect->isa->longest,
                      whole(writer, first));
    case PRIMITIVE_FLOAT_FLAGS:
        return SIMPLE("(uint64_t)step->cpu->float_flags");
    case PRIMITIVE_SET_FLOAT_FLAGS:
        return COMPOUND("step->cpu->float_flags = %s", whole(writer, first));
    case PRIMITIVE_RARELY:
        return write(writer, first);
    case PRIMITIVE_FLOAT:
        return SIMPLE("sl_float_%s(&step->cpu->float_flags, %u%s)", value->detail,
                      first->type.width, more_arguments(writer, value));
    case PRIMITIVE_FLOAT_CONVERT:
        return SIMPLE("sl_float_%s(&step->cpu->float_flags, %u, %u%s)", value->detail,
                      value->type.width, first->type.width, more_arguments(writer, value));
    case PRIMITIVE_LOAD:
    case PRIMITIVE_STORE:
        if (writer->dialect->load)
            return (struct phrase){0};
        __attribute__((fallthrough));
    case PRIMITIVE_RAISE:
    case PRIMITIVE_WALK:
    case PRIMITIVE_PEEK:
    case PRIMITIVE_WILL_STORE:
        return COMPOUND("step->missed = true");
    default:
        return (struct phrase){0};
    }
}

static struct phrase write_primitive(const struct writer *writer, const struct value *value)
{
    static const char *const calls[] = {
        [PRIMITIVE_INSTRUCTIONS] = "sl_cpu_instructions(step->cpu",
        [PRIMITIVE_CYCLES] = "sl_cpu_cycles(step->cpu",
        [PRIMITIVE_NANOSECONDS] = "sl_clock_nanoseconds(step->cpu",
        [PRIMITIVE_FLOAT_FLAGS] = "sl_get_float_flags(step->cpu",
        [PRIMITIVE_SET_FLOAT_FLAGS] = "sl_set_float_flags(step->cpu",
        [PRIMITIVE_READ_CONTROL] = "isa_control_read(step",
        [PRIMITIVE_WRITE_CONTROL] = "isa_control_write(step",
        [PRIMITIVE_JUMP] = "sl_jump(step",
        [PRIMITIVE_SYSTEM_CALL] = "sl_system_call(step",
        [PRIMITIVE_ANNUL] = "sl_annul(step",
        [PRIMITIVE_HALT] = "sl_cpu_halt(step->cpu",
        [PRIMITIVE_CONSOLE_READ] = "sl_console_read(step->cpu",
        [PRIMITIVE_CONSOLE_WRITE] = "sl_console_write(step->cpu",
        [PRIMITIVE_RARELY] = "sl_rarely(step",
        [PRIMITIVE_PREFETCH] = "sl_wish(context",
    };
    struct phrase outside =
        writer->dialect->outside ? write_outside(writer, value) : (struct phrase){0};
    if (outside.text)
        return outside;
    switch (value->primitive) {
    case PRIMITIVE_CORE:
        return SIMPLE("(uint64_t)step->cpu->index");
    case PRIMITIVE_PC:
        return SIMPLE("step->pc");
    case PRIMITIVE_NEXT_PC:
        return low(writer, SIMPLE("step->next_pc"), value->type.width);
    case PRIMITIVE_NOW:
        return SIMPLE("context->now");
    case PRIMITIVE_LOAD:
    case PRIMITIVE_STORE:
        return write_access(writer, value);
    case PRIMITIVE_RAISE:
        return SIMPLE("sl_raise(step, %s%s)", value->detail, more_arguments(writer, value));
    case PRIMITIVE_RANDOM:
        return SIMPLE("sl_random(%s%s)", writer->dialect->random, more_arguments(writer, value));
    case PRIMITIVE_INDEX_OF_MIN:
        return write_index_of_min(writer, value->arguments.items[0]);
    case PRIMITIVE_FLOAT:
        return write_float(writer, value);
    case PRIMITIVE_FLOAT_CONVERT:
        return SIMPLE("SL_FLOAT(step, %s, %u, %u%s)", value->detail, value->type.width,
                      value->arguments.items[0]->type.width, more_arguments(writer, value));
    case PRIMITIVE_ASK_BOARD ... PRIMITIVE_WILL_STORE:
        return write_service(writer, value);
    default:
        return SIMPLE("%s%s)", calls[value->primitive], more_arguments(writer, value));
    }
}

static struct phrase write(const struct writer *writer, const struct value *value)
{
    switch (value->kind) {
    case VALUE_VARIABLE:
        return SIMPLE("%s", value->variable->symbol);
    case VALUE_STORAGE:
        return SIMPLE("%s%s", value->type.width <= 32 ? "(uint64_t)" : "",
                      write_element(writer, value, false));
    case VALUE_REGISTER:
        return write_register(writer, value->field->operand);
    case VALUE_OPERAND:
        return write_operand(writer, value);
    case VALUE_OPERATION:
        return write_operation(writer, value);
    case VALUE_CALL:
        return SIMPLE("%s%s(%s%s)", writer->dialect->prefix, value->function->symbol,
                      writer->dialect->arguments, more_arguments(writer, value));
    case VALUE_PRIMITIVE:
        return write_primitive(writer, value);
    default:
        return write_constant(writer, value->constant);
    }
}

const char *emit_value(struct arena *arena, const struct dialect *dialect,
                       const struct value *value)
{
    return whole(&(struct writer){arena, dialect}, value);
}

const char *emit_assignment(struct arena *arena, const struct dialect *dialect,
                            const struct value *target, const char *value)
{
    if (target->kind == VALUE_VARIABLE)
        return arena_format(arena, "%s = %s", target->variable->symbol, value);
    if (target->kind == VALUE_STORAGE)
        return arena_format(arena, "%s = %s",
                            write_element(&(struct writer){arena, dialect}, target, true), value);
    const struct operand *operand = target->field->operand;
    return arena_format(arena, "SL_SET_%s(%s, %s, %s)", operand->pair ? "PAIR" : "REGISTER",
                        operand->registers->symbol,
                        field_is_split(target->field) ? operand->written_symbol : operand->symbol,
                        value);
}
