/* Writes state as structures and functions as inline C. */
#include "behaviour/effects.h"
#include "emit/parts.h"

struct body_writer {
    struct text *out;
    const struct dialect *dialect;
    const struct function *function;
};

static const char *local_type(unsigned width)
{
    return width > 64 ? "sl_wide" : "uint64_t";
}

static void write_actions(const struct body_writer *writer, action_list actions, bool last);

/* The target, if ACTIONS are just a jump. */
static const struct value *only_jump(action_list actions)
{
    const struct value *value = actions.count == 1 ? actions.items[0]->value : NULL;
    return value && value->kind == VALUE_PRIMITIVE && value->primitive == PRIMITIVE_JUMP
               ? value->arguments.items[0]
               : NULL;
}

static void write_if(const struct body_writer *writer, const struct action *action, bool last)
{
    struct text *out = writer->out;
    const char *condition = emit_value(out->arena, writer->dialect, action->value);
    const struct value *target = action->otherwise.count ? NULL : only_jump(action->body);
    if (target) {
        text_line(out, "SL_JUMP_IF(%s, %s);", condition,
                  emit_value(out->arena, writer->dialect, target));
        return;
    }
    text_line(out, "if (%s) {", condition);
    write_actions(writer, action->body, last);
    while (action->otherwise.count == 1 && action->otherwise.items[0]->kind == ACTION_IF) {
        action = action->otherwise.items[0];
        text_line(out, "} else if (%s) {", emit_value(out->arena, writer->dialect, action->value));
        write_actions(writer, action->body, last);
    }
    if (action->otherwise.count) {
        text_line(out, "} else {");
        write_actions(writer, action->otherwise, last);
    }
    text_line(out, "}");
}

static void write_loop(const struct body_writer *writer, const struct action *action)
{
    const char *counter = action->target->variable->symbol;
    text_line(writer->out, "for (uint64_t %s = %" PRIu64 "; %s < %" PRIu64 "; %s++) {", counter,
              action->first, counter, action->limit, counter);
    write_actions(writer, action->body, false);
    text_line(writer->out, "}");
}

/* LAST tells that the function ends after this action. */
static void write_simple(const struct body_writer *writer, const struct action *action, bool last)
{
    struct text *out = writer->out;
    const struct value *value = action->value;
    const char *text = value ? emit_value(out->arena, writer->dialect, value) : "0";
    if (action->kind == ACTION_DECLARE)
        text_line(out, "%s %s = %s;", local_type(action->target->type.width),
                  action->target->variable->symbol, text);
    else if (action->kind == ACTION_ASSIGN)
        text_line(out, "%s;", emit_assignment(out->arena, writer->dialect, action->target, text));
    else if (action->kind == ACTION_RETURN)
        text_line(out, value ? "return %s;" : "return;", text);
    else
        text_line(out, "%s;", text);

    bool has_result = writer->function->result.width;
    if (!value || !effects_may_miss(value) || (last && !has_result))
        return;
    bool raises = value->kind == VALUE_PRIMITIVE && value->primitive == PRIMITIVE_RAISE;
    text_line(out, "%sreturn%s;", raises ? "" : "if (step->missed)\n    ", has_result ? " 0" : "");
}

static void write_actions(const struct body_writer *writer, action_list actions, bool last)
{
    for (size_t i = 0; i < actions.count; i++) {
        const struct action *action = actions.items[i];
        bool ends = last && i + 1 == actions.count;
        if (action->kind == ACTION_IF)
            write_if(writer, action, ends);
        else if (action->kind == ACTION_LOOP)
            write_loop(writer, action);
        else
            write_simple(writer, action, ends);
    }
}

void emit_body(struct text *out, const struct dialect *dialect, const struct function *function)
{
    text_line(out, "{");
    if (dialect->state && function->effects & EFFECT_USES_STATE)
        text_line(out, "%s", dialect->state);
    write_actions(&(struct body_writer){out, dialect, function}, function->body, true);
    text_line(out, "}\n");
}

static void write_function(struct text *out, const struct dialect *dialect,
                           const struct function *function)
{
    struct text parameters = text_start(out->arena);
    FOR_EACH (parameter, function->parameters)
        text_add(&parameters, ", %s %s", local_type(parameter->type.width), parameter->symbol);
    text_line(out, "/* %s */", emit_origin(out->arena, function->name));
    text_line(out, "SL_INLINE %s %s%s(%s%s)",
              function->result.width ? local_type(function->result.width) : "void", dialect->prefix,
              function->symbol, dialect->parameters, parameters.data);
    emit_body(out, dialect, function);
}

void emit_functions(struct text *out, const struct dialect *dialect,
                    const struct behaviour *behaviour)
{
    FOR_EACH (function, behaviour->functions)
        write_function(out, dialect, function);
}

struct reach {
    struct text *out;
    const struct dialect *dialect;
    struct table written; /* by symbol */
};

static void reach_function(struct reach *reach, struct function *function);

static void reach_value(struct reach *reach, const struct value *value)
{
    if (!value)
        return;
    FOR_EACH (argument, value->arguments)
        reach_value(reach, argument);
    if (value->kind == VALUE_CALL)
        reach_function(reach, value->function);
}

static void reach_action(const struct action *action, void *reach)
{
    reach_value(reach, action->target);
    reach_value(reach, action->value);
}

static void reach_function(struct reach *reach, struct function *function)
{
    if (table_get(&reach->written, function->symbol))
        return;
    table_set(reach->out->arena, &reach->written, function->symbol, function);
    effects_visit(function->body, reach_action, reach);
    write_function(reach->out, reach->dialect, function);
}

void emit_reachable(struct text *out, const struct dialect *dialect, function_list roots)
{
    struct reach reach = {.out = out, .dialect = dialect};
    FOR_EACH (function, roots)
        reach_function(&reach, function);
}

void emit_state(struct text *out, const char *tag, const struct behaviour *behaviour)
{
    text_line(out, "struct %s {", tag);
    FOR_EACH (storage, behaviour->storages) {
        struct text dimensions = text_start(out->arena);
        FOR_EACH (size, storage->dimensions)
            text_add(&dimensions, "[%" PRIu64 "%s]", size, storage->has_zero ? " + 1" : "");
        text_line(out, "%s %s%s; /* %u bit%s%s */", emit_integer_type(storage->type.width),
                  storage->symbol, dimensions.data, storage->type.width,
                  storage->type.width > 1 ? "s" : "",
                  storage->has_zero ? "; the spare one takes writes to the zero register" : "");
    }
    text_line(out, "};\n");
}

void emit_initial_values(struct text *out, const struct behaviour *behaviour)
{
    FOR_EACH (storage, behaviour->storages) {
        if (!storage->initial)
            continue;
        struct text element = text_start(out->arena);
        for (size_t i = 0; i < storage->dimensions.count; i++) {
            char index = (char)('i' + i);
            text_line(out, "for (uint64_t %c = 0; %c < %" PRIu64 "; %c++)", index, index,
                      storage->dimensions.items[i], index);
            text_add(&element, "[%c]", index);
            out->depth++;
        }
        text_line(out, "state->%s%s = %s;", storage->symbol, element.data,
                  emit_value(out->arena, NULL,
                             value_constant(out->arena, storage->initial, storage->type)));
        out->depth -= storage->dimensions.count;
        if (storage->has_zero)
            text_line(out, "state->%s[%" PRIu64 "] = 0;", storage->symbol, storage->zero);
    }
}

void emit_state_entries(struct text *out, const char *struct_tag, const char *path,
                        const struct behaviour *behaviour)
{
    FOR_EACH (storage, behaviour->storages) {
        uint64_t count = storage->dimensions.count > 0;
        FOR_EACH (size, storage->dimensions)
            count *= size;
        text_line(
            out, "{%s, offsetof(struct %s, %s%s), %u, %" PRIu64 ", .width = %u%s",
            symbol_quote(out->arena, arena_format(out->arena, "%s%s", path, storage->name.text)),
            struct_tag, path, storage->symbol, width_in_bytes(storage->type.width), count,
            storage->type.width,
            storage->register_names.count ? ", .names = (const char *const[]){" : "},");
        for (size_t i = 0; i < storage->register_names.count; i++)
            text_line(
                out, "%s,",
                symbol_quote(
                    out->arena,
                    arena_format(out->arena, "%s%s", storage->prefix,
                                 storage->register_names.items[i ^ storage->has_high_pairs])));
        if (storage->register_names.count)
            text_line(out, "}},");
    }
}

void emit_state_parts(struct text *out, const char *table_name, const char *struct_tag,
                      const struct behaviour *behaviour)
{
    text_line(out, "static const struct sl_state_part %s[] = {", table_name);
    emit_state_entries(out, struct_tag, "", behaviour);
    text_line(out, "{0},\n};\n");
}
