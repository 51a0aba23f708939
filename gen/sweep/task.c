#include "sweep/task.h"

#include <string.h>

#include "sweep/digest.h"

void task_identify(struct arena *arena, struct task *task)
{
    struct digest digest = {0};
    uint64_t numbers[] = {task->is_recording, task->replays, task->expected_status, task->span,
                          task->period};
    digest_add_bytes(&digest, numbers, sizeof numbers);
    digest_add(&digest, task->version);
    digest_add(&digest, task->build);
    digest_add(&digest, task->machine);
    digest_add(&digest, task->recording ? task->recording : "");
    digest_add_list(&digest, task->options);
    digest_add_list(&digest, task->program);
    FOR_EACH (input, task->inputs) {
        bool guest_sees_name =
            text_equal(input.role, ROLE_COPIED) || text_equal(input.role, ROLE_IN_PLACE);
        digest_add(&digest, input.role);
        digest_add(&digest, guest_sees_name ? input.name : "");
        digest_add(&digest, input.hash);
    }
    task->id = digest_short_text(arena, digest);
}

/* Both arguments are consumed. Gives NULL if either is. */
static json_t *append(json_t *array, json_t *item)
{
    if (json_array_append_new(array, item) == 0)
        return array;
    json_decref(array);
    return NULL;
}

json_t *strings_to_json(string_list strings)
{
    json_t *array = json_array();
    FOR_EACH (string, strings)
        array = append(array, json_string(string));
    return array;
}

bool strings_from_json(struct arena *arena, const json_t *json, string_list *strings)
{
    for (size_t i = 0; i < json_array_size(json); i++) {
        const char *string = json_string_value(json_array_get(json, i));
        if (!string)
            return false;
        PUSH(arena, *strings, arena_copy(arena, string, strlen(string)));
    }
    return json_is_array(json);
}

static json_t *number_unless_zero(uint64_t number)
{
    return number ? json_integer((json_int_t)number) : NULL;
}

json_t *task_to_json(const struct task *task)
{
    json_t *inputs = json_array();
    FOR_EACH (input, task->inputs)
        inputs = append(inputs, json_pack("{s:s, s:s, s:s, s:s, s:s*, s:s*}", "role", input.role,
                                          "name", input.name, "path", input.path, "hash",
                                          input.hash, "stamp", input.stamp, "copy", input.copy));
    return json_pack(
        "{s:s, s:s, s:s, s:s, s:s, s:o, s:o, s:o, s:o, s:i, s:b, s:s*, s:o*, s:o*, s:s*, s:o*, "
        "s:o*, s:s*}",
        "id", task->id, "kind",
        task->is_recording ? "recording"
        : task->replays    ? "replay"
                           : "run",
        "version", task->version, "build", task->build, "machine_hash", task->machine, "set",
        strings_to_json(task->settings), "options", strings_to_json(task->options), "program",
        strings_to_json(task->program), "inputs", inputs, "expected_status", task->expected_status,
        "has_instruction_limit", task->has_instruction_limit, "recording", task->recording, "span",
        number_unless_zero(task->span), "period", number_unless_zero(task->period), "engine",
        task->engine, "time_limit_ms", number_unless_zero(task->time_limit), "memory_limit",
        number_unless_zero(task->memory_limit), "simulator", task->simulator);
}

bool task_from_json(struct arena *arena, json_t *json, struct task *task)
{
    json_t *settings, *options, *program, *inputs;
    json_int_t span = 0, period = 0, time_limit = 0, memory_limit = 0;
    const char *kind;
    int has_limit;
    *task = (struct task){0};
    if (json_unpack(json,
                    "{s:s, s:s, s:s, s:s, s:s, s:o, s:o, s:o, s:o, s:i, s:b, s?s, s?I, s?I, s?s, "
                    "s?I, s?I, s?s}",
                    "id", &task->id, "kind", &kind, "version", &task->version, "build",
                    &task->build, "machine_hash", &task->machine, "set", &settings, "options",
                    &options, "program", &program, "inputs", &inputs, "expected_status",
                    &task->expected_status, "has_instruction_limit", &has_limit, "recording",
                    &task->recording, "span", &span, "period", &period, "engine", &task->engine,
                    "time_limit_ms", &time_limit, "memory_limit", &memory_limit, "simulator",
                    &task->simulator) != 0)
        return false;
    task->is_recording = text_equal(kind, "recording");
    task->replays = text_equal(kind, "replay");
    task->has_instruction_limit = has_limit;
    task->span = span;
    task->period = period;
    task->time_limit = time_limit;
    task->memory_limit = memory_limit;
    for (size_t i = 0; i < json_array_size(inputs); i++) {
        struct input input = {0};
        if (json_unpack(json_array_get(inputs, i), "{s:s, s:s, s:s, s:s, s?s, s?s}", "role",
                        &input.role, "name", &input.name, "path", &input.path, "hash", &input.hash,
                        "stamp", &input.stamp, "copy", &input.copy) != 0)
            return false;
        PUSH(arena, task->inputs, input);
    }
    return strings_from_json(arena, settings, &task->settings) &&
           strings_from_json(arena, options, &task->options) &&
           strings_from_json(arena, program, &task->program);
}
