#include "replay/lines.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "support/encoding.h"

#define MOST_BYTES 0xffff /* of one access, as in Dinero */
#define FLAG_DIGITS 2
#define CBP_DIGITS(address_digits) (3 * (address_digits) + FLAG_DIGITS)

/* ---- Fields. Each reader moves past its field and the separators after it. */

/* One more than a digit's value, and 0 for any other byte. */
static const uint8_t digits[256] = {
    ['0'] = 1,  2,  3,  4,  5,  6,  7, 8, 9, 10, //
    ['A'] = 11, 12, 13, 14, 15, 16,              //
    ['a'] = 11, 12, 13, 14, 15, 16,
};

static bool is_separator(uint8_t byte)
{
    return byte == ' ' || byte == '\t' || byte == '\r' || byte == ',' || byte == ';' || byte == '"';
}

static bool is_over(const struct sl_line *line)
{
    return line->at == line->end || *line->at == '#' ||
           (line->end - line->at > 1 && line->at[0] == '/' && line->at[1] == '/');
}

static bool end_field(struct sl_line *line)
{
    const uint8_t *start = line->at;
    while (line->at < line->end && is_separator(*line->at))
        line->at++;
    return line->at != start || is_over(line);
}

/* Moves past TEXT, in either case, if the line goes on with it. */
static bool skip(struct sl_line *line, const char *text)
{
    size_t length = strlen(text);
    bool found = (size_t)(line->end - line->at) >= length &&
                 strncasecmp((const char *)line->at, text, length) == 0;
    line->at += found ? length : 0;
    return found;
}

static void skip_hex_prefix(struct sl_line *line)
{
    if (line->end - line->at > 2 && line->at[0] == '0' && tolower(line->at[1]) == 'x')
        line->at += 2;
}

static bool read_number(struct sl_line *line, unsigned base, uint64_t *number)
{
    if (base == 16)
        skip_hex_prefix(line);
    const uint8_t *start = line->at;
    uint64_t value = 0;
    for (; line->at < line->end && digits[*line->at] - 1U < base; line->at++)
        if (__builtin_mul_overflow(value, base, &value) ||
            __builtin_add_overflow(value, digits[*line->at] - 1U, &value))
            return false;
    *number = value;
    return line->at != start && end_field(line);
}

/* A field of one character, in either case. Gives its place in CHOICES, or -1. */
static int read_choice(struct sl_line *line, const char *choices)
{
    const char *found = is_over(line) ? NULL : strchr(choices, tolower(*line->at++));
    return found && *found && end_field(line) ? (int)(found - choices) : -1;
}

/* Gives whether the line has nothing else. */
static bool read_notes(struct sl_line *line, struct sl_record *record)
{
    uint64_t core;
    if (is_over(line))
        return true;
    if (skip(line, SL_CORE_NOTE)) {
        if (!read_number(line, 10, &core))
            return false;
        record->core = core;
    }
    record->extra = skip(line, SL_EXTRA_NOTE) && end_field(line) && is_over(line);
    return is_over(line);
}

/* ---- Records */

/* KIND ADDRESS, where KINDS has a character for each enum sl_record_kind from the first on. */
static bool read_access(struct sl_line *line, const char *kinds, struct sl_record *record)
{
    int kind = read_choice(line, kinds);
    record->kind = kind;
    return kind >= 0 && read_number(line, 16, &record->address);
}

static bool has_sound_size(const struct sl_record *record)
{
    return record->kind == SL_RECORD_COPY_BACK || record->kind == SL_RECORD_INVALIDATE
               ? record->size <= MOST_BYTES
               : record->size - 1 < MOST_BYTES;
}

/* In both of Dinero's formats, the rest of a line is a comment. */
static bool parse_din(struct sl_line *line, struct sl_record *record)
{
    if (!read_access(line, "012345", record))
        return false;
    read_notes(line, record);
    return true;
}

/* A comma before the size makes it lackey's, whose sizes are decimal. */
static bool follows_comma(const struct sl_line *line)
{
    return line->at[line->at[-1] == '"' ? -2 : -1] == ',';
}

static bool parse_xdin(struct sl_line *line, struct sl_record *record)
{
    return read_access(line, "rwimcv", record) && !follows_comma(line) &&
           read_number(line, 16, &record->size) && has_sound_size(record);
}

static bool parse_lackey(struct sl_line *line, struct sl_record *record)
{
    if (!read_access(line, "lsim", record))
        return false;
    if (record->kind == SL_RECORD_OTHER)
        record->kind = SL_RECORD_MODIFY;
    return follows_comma(line) && read_number(line, 10, &record->size) && is_over(line) &&
           has_sound_size(record);
}

static bool parse_rw(struct sl_line *line, struct sl_record *record)
{
    return read_access(line, "rw", record) && is_over(line);
}

static bool parse_cpu_rw(struct sl_line *line, struct sl_record *record)
{
    return read_number(line, 10, &record->core) && parse_rw(line, record);
}

static uint64_t take_digits(struct sl_line *line, size_t count)
{
    const uint8_t *at = line->at;
    uint64_t value = 0;
    for (line->at += count; at < line->at; at++)
        value = value << 4 | (digits[*at] - 1U);
    return value;
}

static bool parse_cbp(struct sl_line *line, size_t address_digits, struct sl_record *record)
{
    record->address = take_digits(line, address_digits);
    record->fall_through = take_digits(line, address_digits);
    record->target = take_digits(line, address_digits);
    record->flags = take_digits(line, FLAG_DIGITS);
    record->has_target = true;
    return record->flags <= SL_BRANCH_FLAGS && end_field(line) && read_notes(line, record);
}

static bool parse_branch(struct sl_line *line, struct sl_record *record)
{
    record->kind = SL_RECORD_BRANCH;
    struct sl_line packed = *line;
    skip_hex_prefix(&packed);
    const uint8_t *end = packed.at;
    while (end < packed.end && digits[*end])
        end++;
    size_t count = end - packed.at;
    if (count == CBP_DIGITS(8) || count == CBP_DIGITS(16))
        return parse_cbp(&packed, (count - FLAG_DIGITS) / 3, record);

    if (!read_number(line, 16, &record->address))
        return false;
    int choice = skip(line, "nt") ? end_field(line) - 1 : read_choice(line, "nt01");
    record->flags = SL_BRANCH_CONDITIONAL | (choice % 2 ? SL_BRANCH_TAKEN : 0);
    return choice >= 0 && read_notes(line, record);
}

static const struct {
    bool (*parse)(struct sl_line *line, struct sl_record *record);
    const char *syntax;
} formats[SL_FORMAT_CHAMPSIM] = {
    [SL_FORMAT_DIN] = {parse_din, "a kind from 0 to 5 and a hex address"},
    [SL_FORMAT_XDIN] = {parse_xdin, "r, w, i, m, c or v, a hex address and a hex size up to ffff"},
    [SL_FORMAT_LACKEY] = {parse_lackey, "I, L, S or M, a hex address, a comma and a size"},
    [SL_FORMAT_RW] = {parse_rw, "r or w and a hex address"},
    [SL_FORMAT_CPU_RW] = {parse_cpu_rw, "a core's number, r or w, and a hex address"},
    [SL_FORMAT_BRANCH] = {parse_branch, "a hex address and t, n, 1 or 0; or 26 or 50 hex digits"},
};

bool sl_line_parse(struct sl_line line, enum sl_format format, struct sl_record *record)
{
    *record = (struct sl_record){.size = 1};
    return formats[format].parse(&line, record);
}

const char *sl_line_syntax(enum sl_format format)
{
    return formats[format].syntax;
}

/* Valgrind's own messages start with ==PID== or --PID--. Files that were joined can have a
 * byte-order mark on any line. */
bool sl_line_has_content(struct sl_line *line)
{
    if (line->at < line->end && isalnum(*line->at))
        return true;
    skip(line, SL_BYTE_ORDER_MARK);
    end_field(line);
    return !is_over(line) && !skip(line, "==") && !skip(line, "--");
}

/* Moves past letters, and gives whether they can be neither a kind nor part of an address. */
static bool skip_word(struct sl_line *line)
{
    const uint8_t *start = line->at;
    bool is_hex = true;
    for (; line->at < line->end && isalpha(*line->at); line->at++)
        is_hex &= digits[*line->at] || tolower(*line->at) == 'x';
    return line->at - start > 1 && !is_hex;
}

/* With digits it must read as a title, so that a damaged record is not taken for one. */
bool sl_line_is_heading(struct sl_line line)
{
    if (line.end - line.at < 2 || is_separator(line.at[1]))
        return false;
    bool starts_with_word = skip_word(&line), has_more_words = false, has_digits = false;
    while (line.at < line.end) {
        if (*line.at < ' ' && !isspace(*line.at))
            return false;
        if (isalpha(*line.at))
            has_more_words |= skip_word(&line);
        else
            has_digits |= isdigit(*line.at++) != 0;
    }
    return !has_digits || (starts_with_word && has_more_words);
}
