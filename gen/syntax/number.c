#include "syntax/number.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#define MAX_BITS 128

/* A size is binary however its unit is spelt, since no cache has 32,000 bytes. */
static const struct unit_name {
    const char *name;
    enum unit unit;
    uint64_t scale;
} units[] = {
    {"B", UNIT_BYTES, 1},
    {"bytes", UNIT_BYTES, 1},
    {"K", UNIT_BYTES, 1 << 10},
    {"KB", UNIT_BYTES, 1 << 10},
    {"KiB", UNIT_BYTES, 1 << 10},
    {"M", UNIT_BYTES, 1 << 20},
    {"MB", UNIT_BYTES, 1 << 20},
    {"MiB", UNIT_BYTES, 1 << 20},
    {"G", UNIT_BYTES, 1 << 30},
    {"GB", UNIT_BYTES, 1 << 30},
    {"GiB", UNIT_BYTES, 1 << 30},
    {"Hz", UNIT_HERTZ, 1},
    {"kHz", UNIT_HERTZ, 1000},
    {"MHz", UNIT_HERTZ, 1000000},
    {"GHz", UNIT_HERTZ, 1000000000},
    {"ns", UNIT_NANOSECONDS, 1},
    {"us", UNIT_NANOSECONDS, 1000},
    {"ms", UNIT_NANOSECONDS, 1000000},
    {"kbps", UNIT_BIT_RATE, 1000},
    {"Mbps", UNIT_BIT_RATE, 1000000},
    {"Gbps", UNIT_BIT_RATE, 1000000000},
};

static const struct unit_name *find_unit(const char *text, size_t length)
{
    for (size_t i = 0; i < COUNT_OF(units); i++)
        if (strlen(units[i].name) == length && strncasecmp(units[i].name, text, length) == 0)
            return &units[i];
    return NULL;
}

/* In an encoding a short word after a number is an operand, so there a unit must end the value. */
static const struct unit_name *spaced_unit(const char **end)
{
    const char *start = *end + strspn(*end, " \t"), *after = start;
    while (isalnum((unsigned char)*after) || *after == '_' || (*after == '.' && after[1] != '.'))
        after++;
    const struct unit_name *unit = find_unit(start, after - start);
    if (!unit || (after - start <= 2 && !strchr(";,)*/+-].", after[strspn(after, " \t")])))
        return NULL;
    *end = after;
    return unit;
}

/* Adds the digits at *AT to *VALUE and gives their count, or -1 on overflow. */
static int read_digits(const char **at, unsigned base, sl_wide *value)
{
    static const char digits[] = "0123456789abcdef";
    for (int count = 0;; ++*at) {
        const char *digit = memchr(digits, tolower((unsigned char)**at), base);
        if (!digit && **at != '_')
            return count;
        if (digit && (__builtin_mul_overflow(*value, base, value) ||
                      __builtin_add_overflow(*value, digit - digits, value) || ++count > MAX_BITS))
            return -1;
    }
}

const char *number_read(const char *start, const char **end, struct number *number)
{
    static const char too_large[] = "this number is too large; a literal has at most 127 bits";
    char letter = start[0] == '0' && *end - start > 2 ? tolower((unsigned char)start[1]) : 0;
    unsigned base = letter == 'x' ? 16 : letter == 'o' ? 8 : letter == 'b' ? 2 : 10;
    const char *at = base == 10 ? start : start + 2;
    int count = read_digits(&at, base, &number->value), decimals = 0;
    if (base == 10 && at < *end && *at == '.') {
        at++;
        decimals = read_digits(&at, base, &number->value);
    }
    if (count < 0 || decimals < 0)
        return too_large;

    const struct unit_name *unit = base != 10   ? NULL
                                   : at == *end ? spaced_unit(end)
                                                : find_unit(at, *end - at);
    if (count == 0 || (!unit && at != *end))
        return base == 10
                   ? "this number has an unknown unit; use KiB, MiB, GiB, Hz, kHz, MHz or GHz; "
                     "ns, us or ms; kbps, Mbps or Gbps"
                   : "this number has a digit that its base lacks";
    if (unit && __builtin_mul_overflow(number->value, unit->scale, &number->value))
        return too_large;
    for (; decimals > 0; decimals--, number->value /= 10)
        if (number->value % 10)
            return "this is not a whole number";
    number->unit = unit ? unit->unit : UNIT_NONE;
    number->width = base == 2 ? count : 0;
    return base != 2 && number->value >> (MAX_BITS - 1) ? too_large : NULL;
}
