/* Turns a `sweep` declaration into what the command line would have given. */
#include <string.h>

#include "model/library.h"
#include "support/file.h"
#include "support/spelling.h"
#include "sweep/request.h"

struct reader {
    struct arena *arena;
    struct diagnostics *diagnostics;
    const char *path;
};

/* A string's contents, or anything else as it is written. */
static const char *text_of(const struct reader *reader, const struct expression *value)
{
    return value->kind == EXPRESSION_STRING ? value->name.text
                                            : location_text(reader->arena, value->at);
}

/* As --set takes it, where a path is from the working directory. */
static const char *setting_of(const struct reader *reader, const struct expression *value)
{
    bool is_path = false;
    for (enum kind kind = 0; value->kind == EXPRESSION_STRING && kind < KIND_COUNT; kind++)
        is_path |= file_has_extension(value->name.text, kind_names[kind].extension);
    if (!is_path)
        return location_text(reader->arena, value->at);
    const char *path = file_beside(reader->arena, reader->path, value->name.text);
    if (!strchr(path, '"'))
        return arena_format(reader->arena, "\"%s\"", path);
    report_error(reader->diagnostics, value->at,
                 "a setting cannot hold the double quote in %s; rename that directory, or give "
                 "the command from within it",
                 path);
    return location_text(reader->arena, value->at);
}

static struct axis read_axis(const struct reader *reader, const struct member *member)
{
    struct axis axis = {.key = member->name.text, .at = member->name.at};
    FOR_EACH (value, member->values)
        if (axis_add(reader->diagnostics, &axis, setting_of(reader, value), value->at) &&
            value->kind == EXPRESSION_STRING)
            axis.choices.items[axis.choices.count - 1].label = value->name.text;
    return axis;
}

static void add_option(const struct reader *reader, struct wanted_workload *workload,
                       const char *name, const char *value, struct location at)
{
    PUSH(reader->arena, workload->options,
         {.name = name, .value = value, .base = reader->path, .at = at});
}

static void read_set(const struct reader *reader, const struct member *member,
                     struct wanted_workload *workload)
{
    struct text values = text_start(reader->arena);
    FOR_EACH (value, member->values)
        text_item(&values, ", ", "%s", setting_of(reader, value));
    add_option(reader, workload, "--set",
               arena_format(reader->arena, "%s=%s", member->name.text, values.data),
               member->name.at);
}

static char *respell(struct arena *arena, const char *name, char from, char to)
{
    char *spelt = arena_format(arena, "%s", name);
    for (char *at = spelt; (at = strchr(at, from));)
        *at = to;
    return spelt;
}

static void report_unknown(const struct reader *reader, struct name key)
{
    struct arena *arena = reader->arena;
    struct suggestion suggestion = {.wanted = key.text};
    suggestion_offer(&suggestion, "machine");
    suggestion_offer(&suggestion, "program");
    suggestion_offer(&suggestion, "replay");
    string_list names = job_option_names(arena);
    FOR_EACH (name, names)
        suggestion_offer(&suggestion, respell(arena, name + 2, '-', '_'));
    const char *otherwise = arena_format(
        arena, "; for a setting of the machine, write `set %s` or `vary %s`", key.text, key.text);
    report_error(reader->diagnostics, key.at, "'%s' is no option of a job%s", key.text,
                 suggestion_text(arena, &suggestion, otherwise));
}

static bool is_single(const struct reader *reader, const struct member *member)
{
    return member->values.count == 1 ||
           report_error(reader->diagnostics, member->values.items[1]->at,
                        "'%s' takes one value, not a list; only `vary` gives a job for each",
                        member->name.text);
}

/* `max_instructions = 1M;` is --max-instructions 1M, and `sample = true;` is --sample. */
static void read_option(const struct reader *reader, const struct member *member,
                        struct wanted_workload *workload)
{
    struct arena *arena = reader->arena;
    const char *key = member->name.text;
    const char *name = arena_format(arena, "--%s", respell(arena, key, '_', '-'));
    const struct expression *first = member->values.items[0];
    bool takes_value;
    if (!job_option_exists(name, &takes_value)) {
        report_unknown(reader, member->name);
    } else if (text_equal(key, "only")) {
        struct text list = text_start(arena);
        FOR_EACH (value, member->values)
            text_item(&list, ",", "%s", text_of(reader, value));
        add_option(reader, workload, name, list.data, first->at);
    } else if (takes_value) {
        if (strstr(" input env disk switch trace ", arena_format(arena, " %s ", key)) ||
            is_single(reader, member))
            FOR_EACH (value, member->values)
                add_option(reader, workload, name, text_of(reader, value), value->at);
    } else if (first->kind != EXPRESSION_NUMBER || first->number.width != 1) {
        report_error(reader->diagnostics, first->at, "'%s' is true or false", key);
    } else if (is_single(reader, member)) {
        job_option_list others = {0};
        FOR_EACH (option, workload->options)
            if (!text_equal(option.name, name))
                PUSH(arena, others, option);
        workload->options = others;
        if (first->number.value)
            add_option(reader, workload, name, NULL, member->name.at);
    }
}

static void read_setting(const struct reader *reader, const struct member *member,
                         struct wanted_workload *workload)
{
    const char *key = member->name.text;
    const struct expression *first = member->values.items[0];
    if (text_equal(key, "machine")) {
        is_single(reader, member);
        workload->machine = (struct name){text_of(reader, first), first->at};
    } else if (text_equal(key, "program") || text_equal(key, "replay")) {
        workload->replays = text_equal(key, "replay");
        if (workload->replays)
            is_single(reader, member);
        workload->program = (string_list){0};
        FOR_EACH (value, member->values)
            PUSH(reader->arena, workload->program, text_of(reader, value));
    } else {
        read_option(reader, member, workload);
    }
}

static bool is_workload(const struct member *member)
{
    return member->kind == MEMBER_BLOCK && text_equal(member->nested.kind.text, WORKLOAD_KEY);
}

/* REQUEST is NULL inside a workload. */
static void read_members(const struct reader *reader, member_list members,
                         struct wanted_workload *workload, struct request *request)
{
    struct table seen = {0};
    FOR_EACH (member, members) {
        struct name name = member->name;
        if (member->kind == MEMBER_SETTING) {
            if (table_get(&seen, name.text))
                report_error(reader->diagnostics, name.at, "'%s' is set twice; keep one",
                             name.text);
            table_set(reader->arena, &seen, name.text, member);
            read_setting(reader, member, workload);
        } else if (member->kind == MEMBER_SET) {
            read_set(reader, member, workload);
        } else if (!request) {
            report_error(reader->diagnostics, name.at,
                         "a workload holds only `set` and options, such as `program = \"./a\";`");
        } else if (member->kind == MEMBER_VARY) {
            PUSH(reader->arena, request->axes, read_axis(reader, member));
        } else if (member->kind == MEMBER_EXCLUDE) {
            FOR_EACH (condition, member->values)
                PUSH(reader->arena, request->exclusions, condition);
        } else if (!is_workload(member)) {
            report_error(reader->diagnostics, name.at,
                         "a sweep holds only `vary`, `set`, `exclude`, options and `workload NAME "
                         "{ ... }`");
        }
    }
}

static void add_workload(const struct reader *reader, const struct member *block,
                         const struct wanted_workload *common, struct request *request)
{
    struct wanted_workload workload = *common;
    workload.name = block->name;
    workload.options = (job_option_list){0};
    FOR_EACH (option, common->options) {
        option.is_shared = true;
        PUSH(reader->arena, workload.options, option);
    }
    read_members(reader, block->nested.members, &workload, NULL);
    FOR_EACH (option, request->options) {
        option.is_shared = true;
        PUSH(reader->arena, workload.options, option);
    }
    if (!workload.machine.text)
        report_error(reader->diagnostics, block->name.at,
                     "'%s' has no machine; add `machine = NAME;` to it or to the sweep",
                     block->name.text);
    PUSH(reader->arena, request->workloads, workload);
}

bool request_use_declaration(struct diagnostics *diagnostics, const struct declaration *declaration,
                             struct request *request)
{
    struct reader reader = {diagnostics->arena, diagnostics, declaration->name.at.source->path};
    size_t errors = diagnostics->errors;
    if (declaration->parents.count)
        return report_error(diagnostics, declaration->parents.items[0].at,
                            "a sweep cannot extend anything; name its machine with `machine = "
                            "NAME;`");
    request->name = declaration->name.text;
    request->declaration = declaration;
    axis_list from_arguments = request->axes;
    request->axes = (axis_list){0};
    struct wanted_workload common = {.base = reader.path};
    read_members(&reader, declaration->members, &common, request);
    FOR_EACH (axis, from_arguments)
        PUSH(reader.arena, request->axes, axis);
    FOR_EACH (member, declaration->members)
        if (is_workload(member))
            add_workload(&reader, member, &common, request);
    if (!request->workloads.count)
        report_error(diagnostics, declaration->name.at,
                     "'%s' has no workload; add `workload NAME { program = \"./a\"; }`",
                     request->name);
    return diagnostics->errors == errors;
}
