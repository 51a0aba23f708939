/* Reads and evaluates expressions, in 64 bits that wrap. */
#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "assembler/state.h"

#define MAX_DEPTH 256

struct reader {
    struct assembler *assembler;
    const char *at;
    unsigned depth;
};

/* They bind as in the GNU assembler, where the bit operators come before addition. */
static const struct binary {
    const char *text;
    unsigned strength;
} binaries[] = {{"+", 1}, {"-", 1}, {"|", 2}, {"&", 2},  {"^", 2},
                {"*", 3}, {"/", 3}, {"%", 3}, {"<<", 3}, {">>", 3}};

static bool read_binary(struct reader *reader, unsigned strength, struct written *result);

static bool use_symbol(struct reader *reader, const struct symbol *symbol, const char *end,
                       struct written *result)
{
    struct assembler *assembler = reader->assembler;
    bool known = symbol && symbol->known;
    if (!known && !assembler->unknown.source)
        assembler->unknown = assembler_place(assembler, reader->at, end);
    /* Until a name is known, the guess is that it lies near. */
    result->value = known ? symbol->value : assembler_address(assembler);
    reader->at = end;
    return true;
}

/* 12, 0x1f, 0b101, 0o17 and 017, or the local labels 1b and 1f */
static bool read_number(struct reader *reader, struct written *result)
{
    struct assembler *assembler = reader->assembler;
    const char *start = reader->at, *end = scan_name(start);
    const char *letter = start + strspn(start, "0123456789");
    if (letter + 1 == end && (*letter == 'b' || *letter == 'f'))
        return use_symbol(reader,
                          symbol_numbered(assembler, scan_word(start, letter).text, *letter == 'f'),
                          end, result);

    int mark = *start == '0' ? tolower((unsigned char)start[1]) : 0;
    int base = mark == 'b' ? 2 : mark == 'o' ? 8 : 0;
    const char *digits = base ? start + 2 : start;
    char *stop = NULL;
    errno = 0;
    if (isdigit((unsigned char)*digits))
        result->value = strtoull(digits, &stop, base);
    struct location at = assembler_place(assembler, start, end);
    reader->at = end;
    if (stop != end)
        return miss_record(
            &assembler->miss, MISS_VALUE, at, "'%s' is no number; %s", scan_word(start, end).text,
            letter == end ? "a leading 0 means octal" : "write one as 12, 0x1f, 0b101 or 'c'");
    return errno != ERANGE ||
           miss_record(&assembler->miss, MISS_VALUE, at, "this number needs more than 64 bits");
}

static bool read_character(struct reader *reader, struct written *result)
{
    const char *start = reader->at++;
    char byte = 0;
    if (!*reader->at || !scan_character(&reader->at, &byte) || *reader->at != '\'')
        return miss_record(&reader->assembler->miss, MISS_VALUE,
                           assembler_token(reader->assembler, start),
                           "single quotes hold one ASCII character, as in 'a' or '\\n'");
    reader->at++;
    result->value = (unsigned char)byte;
    return true;
}

static bool read_parenthesised(struct reader *reader, struct written *result)
{
    if (!scan_accept(&reader->at, '('))
        return assembler_expected(reader->assembler, reader->at, "'('");
    return read_binary(reader, 1, result) &&
           (scan_accept(&reader->at, ')') ||
            assembler_expected(reader->assembler, reader->at, "')'"));
}

/* '%' NAME '(' expression ')' */
static bool read_operator(struct reader *reader, struct written *result)
{
    struct assembler *assembler = reader->assembler;
    const char *start = reader->at, *end = scan_token(start);
    struct word name = scan_word(start + 1, end);
    const struct pseudo *pseudo = table_get(&assembler->dialect->operators, name.text);
    if (!pseudo && *scan_space(end) != '(')
        return assembler_expected(assembler, start, "a number or a label");
    if (!pseudo) {
        string_list known = {0};
        FOR_EACH (other, assembler->dialect->pseudos)
            if (other->role == PSEUDO_OPERATOR && assembler->miss.wanted)
                PUSH(assembler->arena, known,
                     arena_format(assembler->arena, "%%%s", other->instruction->name.text));
        return miss_record(&assembler->miss, MISS_VALUE, assembler_token(assembler, start),
                           "there is no operator %%%s; this ISA has %s", name.text,
                           known.count ? text_enumerate(assembler->arena, known, "and") : "none");
    }
    reader->at = end;
    if (!read_parenthesised(reader, result))
        return false;
    uint64_t argument = sl_low(result->value, pseudo->slots.items[0]->operand->width);
    struct type type = pseudo->result->type;
    result->value = pseudo_evaluate(pseudo, pseudo->result, &argument);
    if (type.flavour == FLAVOUR_SIGNED)
        result->value = sl_wide_signed(result->value, type.width);
    result->width = type.width;
    return true;
}

/* A register's name means a symbol only where the program defines one so. */
static bool read_name(struct reader *reader, struct written *result)
{
    struct assembler *assembler = reader->assembler;
    const char *end = scan_token(reader->at);
    struct word name = scan_word(reader->at, end);
    const struct symbol *symbol = table_get(&assembler->by_name, name.text);
    if (!(symbol && symbol->pass) && dialect_register(assembler->dialect, name.text))
        return miss_record(&assembler->miss, MISS_SYNTAX, assembler_token(assembler, reader->at),
                           "expected a number or a label, but found the register '%s'", name.text);
    if (*reader->at == '%')
        return read_operator(reader, result);
    if (!scan_is_name_character(*reader->at))
        return assembler_expected(assembler, reader->at, "a number or a label");
    if (!text_equal(name.text, "."))
        return use_symbol(reader, symbol, end, result);
    result->value = assembler_address(assembler);
    reader->at = end;
    return true;
}

/* unary: ('-' | '+' | '~') unary | '(' expression ')' | NUMBER | CHARACTER | NAME | operator */
static bool read_unary(struct reader *reader, struct written *result)
{
    reader->at = scan_space(reader->at);
    char first = *reader->at;
    *result = (struct written){0};
    if (isdigit((unsigned char)first))
        return read_number(reader, result);
    if (first == '\'')
        return read_character(reader, result);
    if (++reader->depth > MAX_DEPTH)
        return miss_record(&reader->assembler->miss, MISS_VALUE,
                           assembler_token(reader->assembler, reader->at),
                           "an expression can nest at most %d deep", MAX_DEPTH);
    bool read;
    if (first == '-' || first == '+' || first == '~') {
        reader->at++;
        read = read_unary(reader, result);
        result->value = first == '-'   ? -result->value
                        : first == '~' ? ~result->value
                                       : result->value;
        result->width = 0;
    } else {
        read = (first == '(' ? read_parenthesised : read_name)(reader, result);
    }
    reader->depth--;
    return read;
}

static uint64_t apply(char operation, uint64_t a, uint64_t b)
{
    switch (operation) {
    case '+':
        return a + b;
    case '-':
        return a - b;
    case '|':
        return a | b;
    case '&':
        return a & b;
    case '^':
        return a ^ b;
    case '*':
        return a * b;
    case '/':
        return sl_wide_divide_signed(a, b, 64);
    case '%':
        return sl_wide_remainder_signed(a, b, 64);
    case '<':
        return b < 64 ? a << b : 0;
    default:
        return b < 64 ? a >> b : 0;
    }
}

/* An operator before a register belongs to the instruction's syntax, as in `4 + base`. */
static const struct binary *find_binary(const struct reader *reader, const char *at)
{
    for (const struct binary *binary = binaries; binary < binaries + COUNT_OF(binaries); binary++) {
        if (!text_starts_with(at, binary->text))
            continue;
        const char *next = scan_space(at + strlen(binary->text));
        struct word name = scan_word(next, scan_token(next));
        const struct symbol *symbol = table_get(&reader->assembler->by_name, name.text);
        return (symbol && symbol->pass) || !dialect_register(reader->assembler->dialect, name.text)
                   ? binary
                   : NULL;
    }
    return NULL;
}

static bool read_binary(struct reader *reader, unsigned strength, struct written *result)
{
    struct assembler *assembler = reader->assembler;
    if (!read_unary(reader, result))
        return false;
    for (;;) {
        const char *sign = scan_space(reader->at);
        const struct binary *binary = find_binary(reader, sign);
        if (!binary || binary->strength < strength)
            return true;
        reader->at = sign + strlen(binary->text);
        struct written right;
        if (!read_binary(reader, binary->strength + 1, &right))
            return false;
        if ((*sign == '/' || *sign == '%') && !right.value && !assembler->unknown.source)
            return miss_record(&assembler->miss, MISS_VALUE,
                               assembler_place(assembler, sign, reader->at),
                               "this divides by zero");
        *result = (struct written){.value = apply(*sign, result->value, right.value)};
    }
}

bool expression_read(struct assembler *assembler, const char **at, struct written *result)
{
    const char *start = scan_space(*at);
    struct reader reader = {.assembler = assembler, .at = start};
    if (!read_binary(&reader, 1, result))
        return false;
    result->at = assembler_place(assembler, start, reader.at);
    *at = reader.at;
    return true;
}
