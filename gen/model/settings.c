#include "model/settings.h"

#include <inttypes.h>
#include <string.h>

#include "behaviour/check.h"
#include "support/file.h"
#include "support/quantity.h"

static const char *full_key(const struct component *component, const char *key)
{
    return arena_format(component->arena, "%s%s", component->path, key);
}

static void record(struct component *component, const char *key, struct resolved resolved)
{
    resolved.key = full_key(component, key);
    PUSH(component->arena, *component->resolved, resolved);
}

void settings_record_name(struct component *component, const char *key, const char *name)
{
    record(component, key, (struct resolved){.written = name, .type = RESOLVED_TEXT, .text = name});
}

static void record_truth(struct component *component, const char *key, bool truth)
{
    record(component, key,
           (struct resolved){
               .written = truth ? "true" : "false", .type = RESOLVED_TRUTH, .number = truth});
}

struct location settings_place(const struct component *component, const char *key)
{
    const struct setting *setting = component_setting(component, key);
    if (setting)
        return location_span(setting->values.items[0]->at,
                             setting->values.items[setting->values.count - 1]->at);
    const struct entry *block = component_find(
        component, SPACE_BLOCK, arena_copy(component->arena, key, strcspn(key, ".")));
    return block ? block->member->name.at : component->declaration->name.at;
}

static struct setting *take(struct component *component, const char *key, bool required)
{
    struct setting *setting = component_setting(component, key);
    if (setting)
        setting->used = true;
    else if (required)
        report_error(component->diagnostics, settings_place(component, key),
                     "'%s' has no default; give it a value", full_key(component, key));
    return setting;
}

/* Each of UNITS, which end with NULL, is a thousand of the one before. */
static const char *write_scaled(struct arena *arena, uint64_t number, const char *const *units)
{
    for (; number && number % 1000 == 0 && units[1]; units++)
        number /= 1000;
    return arena_format(arena, "%" PRIu64 "%s", number, *units);
}

static const char *write_number(struct arena *arena, uint64_t number, struct number_rule rule)
{
    enum unit unit = rule.unit;
    if (rule.hex)
        return arena_format(arena, "%#" PRIx64, number);
    if (unit == UNIT_NANOSECONDS)
        return write_scaled(arena, number, (const char *[]){" ns", " us", " ms", NULL});
    if (unit == UNIT_BIT_RATE)
        return write_scaled(arena, number, (const char *[]){"", " kbps", " Mbps", " Gbps", NULL});
    if (unit == UNIT_HERTZ)
        return arena_format(arena, "%s", sl_hertz(number).text);
    if (unit == UNIT_BYTES && number && number % 1024 == 0)
        return arena_format(arena, "%s", sl_bytes(number).text);
    return arena_format(arena, number >> 32 ? "%#" PRIx64 : "%" PRIu64, number);
}

static uint64_t apply_rule(struct component *component, const char *key,
                           const struct expression *written, const struct value *value,
                           struct number_rule rule)
{
    if (value->kind == VALUE_ERROR)
        return rule.fallback;
    enum unit unit = written->kind == EXPRESSION_NUMBER ? written->number.unit : UNIT_NONE;
    if (unit != UNIT_NONE && unit != rule.unit) {
        static const char *const wanted[] = {
            [UNIT_NONE] = "a plain number, without a unit",
            [UNIT_BYTES] = "a size, such as 64 or 32 KiB",
            [UNIT_HERTZ] = "a frequency, such as 100 MHz or 2.5 GHz",
            [UNIT_NANOSECONDS] = "a time, such as 100 ns, 50 us or 2 ms",
            [UNIT_BIT_RATE] = "a bit rate, such as 100 Mbps or 1 Gbps",
        };
        report_error(component->diagnostics, written->at, "'%s' takes %s", full_key(component, key),
                     wanted[rule.unit]);
        return rule.fallback;
    }
    sl_wide number = value->constant;
    if (number >= rule.least && number <= rule.most &&
        !(rule.power_of_two && number & (number - 1)))
        return number;
    const char *least = write_number(component->arena, rule.least, rule);
    if (rule.least == rule.most)
        report_error(component->diagnostics, written->at, "'%s' can only be %s",
                     full_key(component, key), least);
    else
        report_error(component->diagnostics, written->at, "'%s' must be %sfrom %s to %s",
                     full_key(component, key), rule.power_of_two ? "a power of two " : "", least,
                     write_number(component->arena, rule.most, rule));
    return rule.fallback;
}

uint64_t settings_number(struct component *component, const char *key, struct number_rule rule)
{
    struct setting *setting = take(component, key, rule.required);
    uint64_t number =
        setting ? apply_rule(component, key, setting->values.items[0], check_setting(setting), rule)
                : rule.fallback;
    record(component, key,
           (struct resolved){.written = write_number(component->arena, number, rule),
                             .number = number});
    return number;
}

number_list settings_numbers(struct component *component, const char *key, struct number_rule rule)
{
    const struct setting *setting = take(component, key, rule.required);
    number_list numbers = {0};
    struct text written = text_start(component->arena);
    for (size_t i = 0; setting && i < setting->values.count; i++) {
        const struct expression *item = setting->values.items[i];
        PUSH(component->arena, numbers,
             apply_rule(component, key, item, check_constant(setting->home, item), rule));
        text_item(&written, ", ", "%" PRIu64, numbers.items[i]);
    }
    settings_record_name(component, key, written.data);
    return numbers;
}

bool settings_truth(struct component *component, const char *key, bool fallback)
{
    struct setting *setting = take(component, key, false);
    const struct value *value = setting ? check_setting(setting) : NULL;
    bool truth = fallback;
    if (value && value->kind != VALUE_ERROR) {
        truth = value->constant;
        if (value->constant > 1)
            report_error(component->diagnostics, settings_place(component, key),
                         "'%s' is true or false", full_key(component, key));
    }
    record_truth(component, key, truth);
    return truth;
}

const char *settings_string(struct component *component, const char *key)
{
    const struct setting *setting = take(component, key, true);
    const char *text = "";
    if (setting && setting->values.count == 1 &&
        setting->values.items[0]->kind == EXPRESSION_STRING)
        text = setting->values.items[0]->name.text;
    else if (setting)
        report_error(component->diagnostics, settings_place(component, key),
                     "'%s' takes text in double quotes", full_key(component, key));
    record(component, key,
           (struct resolved){.written = arena_format(component->arena, "\"%s\"", text),
                             .type = RESOLVED_TEXT,
                             .text = text});
    return text;
}

/* Gives the count of CHOICES after an error. */
static size_t find_choice(struct component *component, const char *key, struct component *home,
                          const struct expression *written, string_list choices)
{
    bool first;
    while (written->kind == EXPRESSION_OPERATION && written->operation == OP_CHOICE &&
           check_constant_truth(home, written->operands.items[0], &first))
        written = written->operands.items[first ? 1 : 2];
    const char *name = written->kind == EXPRESSION_NAME ? written->name.text : "";
    struct suggestion suggestion = {.wanted = name};
    for (size_t i = 0; i < choices.count; i++) {
        if (text_equal(name, choices.items[i]))
            return i;
        suggestion_offer(&suggestion, choices.items[i]);
    }
    report_error(component->diagnostics, written->at, "'%s' can be %s%s", full_key(component, key),
                 text_enumerate(component->arena, choices, "or"),
                 suggestion_text(component->arena, &suggestion, ""));
    return choices.count;
}

size_t settings_choice(struct component *component, const char *key, string_list choices)
{
    const struct setting *setting = take(component, key, false);
    size_t choice = 0;
    if (setting && check_single(setting))
        choice = find_choice(component, key, setting->home, setting->values.items[0], choices) %
                 choices.count;
    settings_record_name(component, key, choices.items[choice]);
    return choice;
}

uint64_t settings_choices(struct component *component, const char *key, string_list choices)
{
    const struct setting *setting = take(component, key, false);
    uint64_t set = 0;
    for (size_t i = 0; setting && i < setting->values.count; i++)
        set |= UINT64_C(1) << find_choice(component, key, setting->home, setting->values.items[i],
                                          choices);
    struct text written = text_start(component->arena);
    for (size_t i = 0; i < choices.count; i++)
        if (set >> i & 1)
            text_item(&written, ", ", "%s", choices.items[i]);
    if (written.length)
        settings_record_name(component, key, written.data);
    return sl_low(set, choices.count);
}

const struct declaration *settings_declaration(struct component *component,
                                               const struct setting *setting, enum kind kind)
{
    const struct expression *written = setting->values.items[0];
    if (!check_single(setting))
        return NULL;
    if (written->kind == EXPRESSION_STRING)
        return library_find_in(
            component->library, kind,
            file_beside(component->arena, written->at.source->path, written->name.text),
            written->at);
    if (written->kind != EXPRESSION_NAME)
        report_error(component->diagnostics, written->at,
                     "give the name of the %s here, or the path of its file in double quotes",
                     kind_names[kind].keyword);
    else if (library_is_path(written->name.text))
        report_error(component->diagnostics, written->at, "a path needs double quotes: \"%s\"",
                     written->name.text);
    else if (!text_equal(written->name.text, "none"))
        return library_find(component->library, kind, written->name, NULL);
    return NULL;
}

void settings_excuse(struct component *component, const char *key)
{
    const char *prefix = arena_format(component->arena, "%s.", key);
    FOR_EACH (setting, component->settings)
        setting->used |= text_starts_with(setting->key.text, prefix);
}

struct component *settings_part(struct component *component, const char *key, enum kind kind,
                                const char *fallback)
{
    const struct setting *setting = take(component, key, false);
    size_t errors = component->diagnostics->errors;
    const struct declaration *declaration = NULL;
    if (setting)
        declaration = settings_declaration(component, setting, kind);
    else if (fallback)
        declaration = library_find(component->library, kind, (struct name){.text = fallback}, NULL);
    settings_record_name(component, key, declaration ? declaration->name.text : "none");
    if (component->diagnostics->errors != errors)
        settings_excuse(component, key);
    return declaration ? component_create(component->library, declaration, component, key) : NULL;
}

void settings_read_params(struct component *component)
{
    FOR_EACH (entry, component->entries) {
        if (entry->member->kind != MEMBER_PARAM)
            continue;
        const char *key = entry->member->name.text;
        const struct value *value = check_setting(take(component, key, true));
        if (value->kind == VALUE_ERROR || entry->member->fixed)
            continue;
        if (value->type.width == 1)
            record_truth(component, key, value->constant);
        else
            record(component, key,
                   (struct resolved){.written = value_describe_constant(component->arena, value),
                                     .number = value->constant});
    }
}

static void report_unknown(struct component *component, const struct setting *setting)
{
    const char *key = full_key(component, setting->key.text);
    const char *ending = arena_format(component->arena, ".%s", key);
    const char *dot = strrchr(key, '.');
    size_t prefix_length = dot ? dot + 1 - key : 0;
    struct suggestion suggestion = {.wanted = key};
    string_list siblings = {0};
    FOR_EACH (known, *component->resolved) {
        if (text_ends_with(known.key, ending) && (!suggestion.best || suggestion.distance))
            suggestion = (struct suggestion){key, known.key, 0};
        suggestion_offer(&suggestion, known.key);
        if (strncmp(known.key, key, prefix_length) == 0 && !strchr(known.key + prefix_length, '.'))
            PUSH(component->arena, siblings, known.key);
    }
    const char *otherwise = "; `simloom show` lists a machine's settings";
    if (siblings.count)
        otherwise =
            arena_format(component->arena, "; there %s %s", siblings.count > 1 ? "are" : "is",
                         text_enumerate(component->arena, siblings, "and"));
    report_error(component->diagnostics, setting->key.at, "there is no setting '%s'%s", key,
                 suggestion_text(component->arena, &suggestion, otherwise));
}

void settings_finish(struct component *component)
{
    FOR_EACH (setting, component->settings)
        if (!setting->used && !setting->dropped && !diagnostics_give_up(component->diagnostics))
            report_unknown(component, setting);
}
