#include "assembler/describe.h"

#include <inttypes.h>
#include <string.h>

#include "assembler/encode.h"

#define MAX_LISTED_NAMES 16

/* Bits of a word that belong together: fixed ones, ignored ones, or part of an operand. */
struct run {
    unsigned position, width;
    const char *label; /* NULL for fixed bits */
};

static const char *binary_digits(struct arena *arena, uint64_t word, struct run run)
{
    char *digits = arena_allocate(arena, run.width + 1);
    for (unsigned i = 0; i < run.width; i++)
        digits[i] = word >> (run.position + run.width - 1 - i) & 1 ? '1' : '0';
    return digits;
}

static const char *placement_label(struct arena *arena, const struct operand *operand,
                                   struct placement place)
{
    if (place.width == operand->width)
        return operand->name.text;
    if (place.width == 1)
        return arena_format(arena, "%s[%u]", operand->name.text, place.low);
    return arena_format(arena, "%s[%u:%u]", operand->name.text, place.low + place.width - 1,
                        place.low);
}

/* The run whose highest bit is HIGH, and which stops at LOWEST or above. */
static struct run find_run(struct arena *arena, const struct instruction *instruction,
                           unsigned high, unsigned lowest)
{
    uint64_t placed = 0;
    FOR_EACH (field, instruction->fields) {
        for (size_t i = 0; i < field->placements.count + field->copies.count; i++) {
            struct placement place = i < field->placements.count
                                         ? field->placements.items[i]
                                         : field->copies.items[i - field->placements.count];
            placed |= sl_ones(place.width) << place.position;
            if (place.position + place.width - 1 == high)
                return (struct run){place.position, place.width,
                                    placement_label(arena, field->operand, place)};
        }
    }
    bool fixed = instruction->mask >> high & 1;
    uint64_t alike = fixed ? instruction->mask : ~(instruction->mask | placed);
    unsigned low = high;
    while (low > lowest && alike >> (low - 1) & 1)
        low--;
    return (struct run){low, high - low + 1, fixed ? NULL : "-"};
}

static void add_cell(struct text *row, const char *text, int width)
{
    int before = (width - (int)strlen(text)) / 2;
    text_add(row, " %*s%-*s |", before, "", width - before, text);
}

void describe_bits(struct text *out, const struct instruction *instruction, const uint64_t *word)
{
    struct arena *arena = out->arena;
    const struct isa *isa = instruction->isa;
    unsigned lowest = isa->big_endian ? 8 * (isa->longest - instruction->length) : 0;
    struct text numbers = text_start(arena), rule = text_start(arena);
    struct text labels = text_start(arena), bits = text_start(arena);
    for (unsigned end = lowest + 8 * instruction->length; end > lowest;) {
        struct run run = find_run(arena, instruction, end - 1, lowest);
        const char *label = run.label ? run.label : binary_digits(arena, instruction->match, run);
        const char *high = arena_format(arena, "%u", end - 1 - lowest);
        const char *low = run.width > 1 ? arena_format(arena, " %u", run.position - lowest) : "";
        size_t width = strlen(high) + strlen(low);
        width = strlen(label) > width ? strlen(label) : width;
        width = word && run.width > width ? run.width : width;
        text_add(&numbers, "%s%s%*s", numbers.length ? "   " : "  ", high,
                 (int)(width - strlen(high)), low);
        for (size_t i = 0; i < width + 2; i++)
            text_append(&rule, "-", 1);
        text_append(&rule, "+", 1);
        add_cell(&labels, label, (int)width);
        if (word)
            add_cell(&bits, binary_digits(arena, *word, run), (int)width);
        end = run.position;
    }
    while (numbers.data[numbers.length - 1] == ' ')
        numbers.data[--numbers.length] = '\0';
    text_add(out, "%s\n+%s\n|%s\n", numbers.data, rule.data, labels.data);
    if (word)
        text_add(out, "|%s\n", bits.data);
    text_add(out, "+%s\n", rule.data);
}

static const char *describe_register(struct arena *arena, const struct field *field)
{
    const struct operand *operand = field->operand;
    const char *use = field->read && field->written ? ", read and written"
                      : field->written              ? ", written"
                      : field->read                 ? ", read"
                                                    : "";
    return arena_format(arena, "%s from %s%s to %s%s%s",
                        operand->pair ? "the even register of a pair," : "a register",
                        operand->prefix, operand->names.items[operand->first], operand->prefix,
                        operand->names.items[operand->first + operand->count - 1], use);
}

static const char *describe_names(struct arena *arena, const struct operand *operand)
{
    string_list names = {0};
    FOR_EACH (name, operand->names)
        if (names.count < MAX_LISTED_NAMES)
            PUSH(arena, names, *name ? name : "nothing");
    if (names.count < operand->names.count)
        PUSH(arena, names, "a later name");
    return text_enumerate(arena, names, "or");
}

const char *describe_field(struct arena *arena, const struct field *field)
{
    const struct operand *operand = field->operand;
    if (operand->kind == OPERAND_REGISTER)
        return describe_register(arena, field);
    if (operand->kind == OPERAND_CONTROL)
        return "a control register, by name or number";
    if (operand->names.count)
        return describe_names(arena, operand);
    if (operand->style == SL_OPERAND_REGION)
        return arena_format(arena, "an address whose bits from %u up are the next instruction's",
                            operand->width);
    bool relative = operand->style == SL_OPERAND_RELATIVE;
    struct field_range range = field_range(field);
    struct text text = text_start(arena);
    if (operand->width == 64)
        text_add(&text, relative ? "any address" : "any number");
    else
        text_add(&text, "%s from %" PRId64 " to %" PRId64 "%s",
                 relative ? "an address," : "a number", (int64_t)(range.least + operand->plus),
                 (int64_t)(range.most + operand->plus), relative ? " bytes away" : "");
    if (operand->less)
        text_add(&text, ", less %s", operand->less->name.text);
    if (range.step > 1)
        text_add(&text, ", in steps of %" PRIu64, (uint64_t)range.step);
    if (operand->plus && !relative)
        text_add(&text, "; the field holds %s%s%s - %" PRIu64, operand->name.text,
                 operand->less ? " + " : "", operand->less ? operand->less->name.text : "",
                 operand->plus);
    return text.data;
}

/* A declaration ends with a semicolon, or with a brace that no `else` follows. */
static const char *declaration_end(const char *at)
{
    for (unsigned depth = 0; *at; at++) {
        if (*at == '"')
            at += 1 + strcspn(at + 1, "\"");
        else if (*at == '#')
            at += strcspn(at, "\n") - 1;
        depth += (*at == '{') - (*at == '}');
        if (depth || (*at != ';' && *at != '}'))
            continue;
        const char *next = at + 1 + strspn(at + 1, " \t\n");
        if (!text_starts_with(next, "else") || !strchr(" \t\n\"=", next[strlen("else")]))
            return at + 1;
    }
    return at;
}

void describe_member(struct text *out, const struct member *member, const char *indent)
{
    struct location at = member->name.at;
    const char *text = at.source->text, *name = text + at.offset;
    const char *line = text + at.source->line_starts.items[location_line(at) - 1];
    const char *start = name, *end = declaration_end(name);
    while (start > line && !strchr(";{}", start[-1]))
        start--;
    size_t margin = strspn(line, " \t");
    for (start += strspn(start, " \t"); start < end;) {
        size_t length = strcspn(start, "\n");
        length = start + length < end ? length : (size_t)(end - start);
        text_add(out, "%s%.*s\n", length ? indent : "", (int)length, start);
        start += length;
        if (start < end) {
            size_t blanks = strspn(++start, " \t");
            start += blanks < margin ? blanks : margin;
        }
    }
}

const struct member *describe_find_member(const struct instruction *instruction)
{
    return (const struct member *)((const char *)instruction->syntax -
                                   offsetof(struct member, encoding));
}

struct search {
    const struct component *component;
    declaration_list *found;
};

static void add_helper(const struct search *search, enum space space, const char *name)
{
    const struct entry *entry = component_find(search->component, space, name);
    if (!entry)
        return;
    FOR_EACH (member, *search->found)
        if (member == entry->member)
            return;
    PUSH(search->component->arena, *search->found, entry->member);
    describe_find_helpers(search->component, entry->member, search->found);
}

static void search_expression(const struct search *search, const struct expression *expression)
{
    if (!expression)
        return;
    if (expression->kind == EXPRESSION_CALL)
        add_helper(search, SPACE_FUNCTION, expression->name.text);
    FOR_EACH (operand, expression->operands)
        search_expression(search, operand);
}

static void search_statements(const struct search *search, statement_list statements)
{
    FOR_EACH (statement, statements) {
        search_expression(search, statement->target);
        search_expression(search, statement->value);
        search_statements(search, statement->body);
        search_statements(search, statement->otherwise);
    }
}

void describe_find_helpers(const struct component *component, const struct member *member,
                           declaration_list *found)
{
    struct search search = {component, found};
    if (member->kind == MEMBER_FUNCTION)
        search_statements(&search, member->code.body);
    if (member->kind != MEMBER_FORMAT && member->kind != MEMBER_INSTRUCTION)
        return;
    const struct encoding_syntax *syntax = &member->encoding;
    const struct expression *format =
        syntax->pieces.count == 1 ? syntax->pieces.items->subject : syntax->format;
    if (format && format->kind != EXPRESSION_NUMBER)
        add_helper(&search, SPACE_FORMAT, format->name.text);
    if (syntax->expansion)
        add_helper(&search, SPACE_INSTRUCTION, syntax->expansion->name.text);
    for (; syntax; syntax = syntax->otherwise)
        search_statements(&search, syntax->body);
}
