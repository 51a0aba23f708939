#include "sweep/axis.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>

#include "command/values.h"
#include "support/quantity.h"
#include "syntax/number.h"

#define BLANKS " \t\n"

struct range {
    struct number first, last, step;
    bool multiplies;
};

/* Moves *AT past a literal and the blanks around it. */
static bool read_number(const char **at, struct number *number)
{
    const char *start = *at + strspn(*at, BLANKS), *end = start;
    while (isalnum((unsigned char)*end) || *end == '_' ||
           (*end == '.' && isdigit((unsigned char)end[1])))
        end++;
    *number = (struct number){0};
    if (!isdigit((unsigned char)*start) || number_read(start, &end, number) ||
        number->value > INT64_MAX)
        return false;
    *at = end + strspn(end, BLANKS);
    return true;
}

static bool is_whole_number(const char *text, struct number *number)
{
    return read_number(&text, number) && !*text;
}

static const char *write_number(struct arena *arena, uint64_t value, enum unit unit)
{
    if (unit == UNIT_BYTES || unit == UNIT_HERTZ)
        return arena_format(arena, "%s", (unit == UNIT_BYTES ? sl_bytes : sl_hertz)(value).text);
    if (unit == UNIT_BIT_RATE && value % 1000 == 0)
        return arena_format(arena, "%" PRIu64 " kbps", value / 1000);
    return arena_format(arena, "%" PRIu64 "%s", value, unit == UNIT_NANOSECONDS ? " ns" : "");
}

static bool add_choice(struct diagnostics *diagnostics, struct axis *axis, struct choice choice,
                       struct location at)
{
    struct arena *arena = diagnostics->arena;
    const char *same =
        choice.is_number ? arena_format(arena, "%" PRId64, choice.number) : choice.label;
    if (table_get(&axis->seen, same))
        return report_error(diagnostics, at, "'%s' has the value %s twice; keep one", axis->key,
                            choice.label);
    table_set(arena, &axis->seen, same, diagnostics);
    PUSH(arena, axis->choices, choice);
    return true;
}

/* FIRST..LAST, FIRST..LAST:STEP or FIRST..LAST:xFACTOR */
static bool read_range(struct arena *arena, const char *text, struct range *range)
{
    const char *step = text + strcspn(text, ":"), *ends = arena_copy(arena, text, step - text);
    if (!read_number(&ends, &range->first) || !text_starts_with(ends, "..") ||
        !is_whole_number(ends + 2, &range->last))
        return false;
    if (range->first.unit == UNIT_NONE)
        range->first.unit = range->last.unit;
    if (range->last.unit != range->first.unit)
        return false;
    if (!*step++) {
        range->multiplies = range->first.unit != UNIT_NONE;
        range->step.value = range->multiplies ? 2 : 1;
        return true;
    }
    step += strspn(step, BLANKS);
    range->multiplies = *step == 'x';
    return is_whole_number(step + range->multiplies, &range->step) &&
           (range->step.unit == UNIT_NONE ||
            (!range->multiplies && range->step.unit == range->first.unit));
}

static bool add_range(struct diagnostics *diagnostics, struct axis *axis, const char *text,
                      struct location at)
{
    struct range range = {0};
    if (!read_range(diagnostics->arena, text, &range))
        return report_error(diagnostics, at,
                            "'%s' is no range; write one like 1..8, 0..100:25, 1..16:x2 or "
                            "4KiB..1MiB",
                            text);
    sl_wide value = range.first.value, last = range.last.value, step = range.step.value;
    if (value > last)
        return report_error(diagnostics, at, "the range %s is empty; put its smaller end first",
                            text);
    if (range.multiplies ? !value || step < 2 : !step)
        return report_error(diagnostics, at,
                            "the range %s never ends; give a step from 1, or a factor from 2 and "
                            "a start from 1",
                            text);
    if (!range.multiplies && (last - value) / step + axis->choices.count >= SWEEP_MAX_JOBS)
        return report_error(diagnostics, at,
                            "the range %s has too many values; give a step or a factor, as in "
                            "0..100:25 or 1..16:x2",
                            text);
    for (; value <= last; value = range.multiplies ? value * step : value + step) {
        const char *written = write_number(diagnostics->arena, value, range.first.unit);
        if (!add_choice(diagnostics, axis, (struct choice){written, written, true, value}, at))
            return false;
    }
    return true;
}

/* A seed is a count, whose k is a thousand. */
static bool add_seed(struct diagnostics *diagnostics, struct axis *axis, const char *text,
                     struct location at)
{
    struct sl_error error;
    uint64_t seed;
    if (!sl_parse_count("a seed", text, &seed, &error))
        return report_error(diagnostics, at, "%s", error.message);
    const char *written = write_number(diagnostics->arena, seed, UNIT_NONE);
    return add_choice(diagnostics, axis,
                      (struct choice){written, written, seed <= INT64_MAX, (int64_t)seed}, at);
}

bool axis_add(struct diagnostics *diagnostics, struct axis *axis, const char *text,
              struct location at)
{
    struct arena *arena = diagnostics->arena;
    text += strspn(text, BLANKS);
    size_t length = strlen(text);
    while (length && strchr(BLANKS, text[length - 1]))
        length--;
    text = arena_copy(arena, text, length);
    if (!length)
        return report_error(diagnostics, at, "a value of '%s' is missing; write %s=V1,V2,...",
                            axis->key, axis->key);
    if (isdigit((unsigned char)*text) && strstr(text, "..") && !strchr(text, '/'))
        return add_range(diagnostics, axis, text, at);
    if (text_equal(axis->key, SEED_KEY))
        return add_seed(diagnostics, axis, text, at);

    struct choice choice = {text, text, false, 0};
    struct number number;
    if (is_whole_number(text, &number)) {
        choice.is_number = true;
        choice.number = number.value;
        if (number.unit == UNIT_BYTES || number.unit == UNIT_HERTZ)
            choice.label = write_number(arena, number.value, number.unit);
    } else if (length >= 2 && *text == '"' && strchr(text + 1, '"') == text + length - 1) {
        choice.label = arena_copy(arena, text + 1, length - 2);
    }
    return add_choice(diagnostics, axis, choice, at);
}

/* The length up to the first comma that is outside quotes and parentheses. */
static size_t value_length(const char *text)
{
    size_t length = 0;
    bool quoted = false;
    for (int depth = 0; text[length] && (text[length] != ',' || quoted || depth > 0); length++) {
        quoted ^= text[length] == '"';
        depth += quoted ? 0 : (text[length] == '(') - (text[length] == ')');
    }
    return length;
}

bool axis_read(struct diagnostics *diagnostics, const char *text, struct axis *axis)
{
    struct arena *arena = diagnostics->arena;
    const char *values = text + strcspn(text, "=");
    string_list key = text_words(arena, arena_copy(arena, text, values - text));
    if (!*values || key.count != 1)
        return report_error(diagnostics, NOWHERE, "--vary takes KEY=V1,V2,..., not '%s'", text);
    *axis = (struct axis){.key = key.items[0]};
    while (*values++) {
        size_t length = value_length(values);
        if (!axis_add(diagnostics, axis, arena_copy(arena, values, length), NOWHERE))
            return false;
        values += length;
    }
    return true;
}

size_t axis_find(axis_list axes, const char *key)
{
    size_t index = 0;
    while (index < axes.count && !text_equal(axes.items[index].key, key))
        index++;
    return index;
}

const char *axis_describe(struct arena *arena, const char *workload, axis_list axes,
                          const unsigned *choices)
{
    struct text text = text_start(arena);
    text_add(&text, "%s", workload);
    for (size_t i = 0; i < axes.count; i++)
        text_item(&text, ", ", "%s=%s", axes.items[i].key,
                  axes.items[i].choices.items[choices[i]].label);
    return text.data;
}
