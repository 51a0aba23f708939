#include "model/abi.h"

#include <string.h>

#include "behaviour/check.h"
#include "model/settings.h"
#include "simloom/page.h"
#include "support/shell.h"

#define MAX_FIELD_BYTES 65536

typedef VECTOR(struct sl_abi_constant) constant_list;

static constant_list read_block(struct component *component, const char *name, bool layout)
{
    const char *prefix = arena_format(component->arena, "%s.", name);
    constant_list constants = {0};
    FOR_EACH (setting, component->settings) {
        if (setting->dropped || !text_starts_with(setting->key.text, prefix))
            continue;
        setting->used = true;
        const struct value *value = check_setting(setting);
        bool fits = layout ? value->constant <= MAX_FIELD_BYTES
                           : value->constant <= UINT64_MAX || value->constant >= (sl_wide)INT64_MIN;
        if (!fits)
            report_error(component->diagnostics, setting->values.items[0]->at, "%s",
                         layout ? "a field has from 0 to 65536 bytes" : "an entry has 64 bits");
        PUSH(component->arena, constants, {setting->key.text + strlen(prefix), value->constant});
    }
    return constants;
}

/* As in C, a field of 2, 4 or 8 bytes is aligned to its size, and the whole to its widest one. */
static struct sl_abi_layout lay_out(struct arena *arena, const char *name, constant_list sizes)
{
    VECTOR(struct sl_abi_field) fields = {0};
    unsigned end = 0, widest = 1;
    FOR_EACH (size, sizes) {
        unsigned alignment = size.value == 2 || size.value == 4 || size.value == 8 ? size.value : 1;
        unsigned offset = (end + alignment - 1) / alignment * alignment;
        PUSH(arena, fields, {size.name, offset, size.value});
        end = offset + size.value;
        widest = alignment > widest ? alignment : widest;
    }
    return (struct sl_abi_layout){name, fields.items, fields.count,
                                  (end + widest - 1) / widest * widest};
}

static void read_blocks(struct component *component, struct sl_abi *data)
{
    VECTOR(struct sl_abi_table) tables = {0};
    VECTOR(struct sl_abi_layout) layouts = {0};
    FOR_EACH (entry, component->entries) {
        if (entry->removed || entry->member->kind != MEMBER_BLOCK)
            continue;
        struct name kind = entry->member->nested.kind;
        const char *name = entry->member->name.text;
        bool layout = text_equal(kind.text, "layout");
        constant_list constants = read_block(component, name, layout);
        if (layout)
            PUSH(component->arena, layouts, lay_out(component->arena, name, constants));
        else if (text_equal(kind.text, "table"))
            PUSH(component->arena, tables, {name, constants.items, constants.count});
        else
            report_error(component->diagnostics, kind.at,
                         "a block of an abi is a table or a layout");
    }
    data->tables = tables.items;
    data->table_count = tables.count;
    data->layouts = layouts.items;
    data->layout_count = layouts.count;
}

/* Messages put such a setting into commands, which a user may paste. */
static const char *read_words(struct component *component, const char *key)
{
    const char *text = settings_string(component, key), *at = text;
    while (at && (*at == ' ' || sl_shell_is_plain(*at)))
        at++;
    if (at && *at)
        report_error(component->diagnostics, settings_place(component, key),
                     "%s is part of a command, so it is made of letters, digits, spaces and the "
                     "signs %%+,-./:=@_",
                     key);
    return text;
}

static void read_settings(struct component *component, const struct isa *isa, struct sl_abi *data)
{
    bool required = isa;
    uint64_t highest = isa ? sl_ones(isa->address_width) : UINT64_MAX;
    if (required || component_setting(component, "architecture"))
        data->architecture = read_words(component, "architecture");
    if (component_setting(component, "debian_architecture"))
        data->debian_architecture = read_words(component, "debian_architecture");
    if (component_setting(component, "compiler"))
        data->compiler = read_words(component, "compiler");
    else if (data->architecture)
        data->compiler = arena_format(component->arena, "%s-linux-gnu-gcc", data->architecture);
    if (component_setting(component, "complete_machine"))
        data->complete_machine = settings_string(component, "complete_machine");
    if (component_setting(component, "bare_metal_entry"))
        data->bare_metal_entry = settings_number(
            component, "bare_metal_entry", (struct number_rule){.most = highest, .hex = true});
    data->aligned_pairs = settings_truth(component, "aligned_pairs", false);
    data->elf_machine = isa ? isa->elf_machine : 0;
    data->hardware_capabilities =
        settings_number(component, "hardware_capabilities", (struct number_rule){.most = highest});
    struct number_rule address = {SL_PAGE_SIZE, highest, .required = required};
    const char *keys[] = {"stack_top", "program_base"};
    uint64_t *values[] = {&data->stack_top, &data->program_base};
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        if ((*values[i] = settings_number(component, keys[i], address)) & SL_PAGE_MASK)
            report_error(component->diagnostics, settings_place(component, keys[i]),
                         "'%s' must be the start of a page", keys[i]);
}

static void check_word(struct component *component, const struct isa *isa, struct sl_abi *data)
{
    data->word_size = isa->address_width / 8;
    data->big_endian = isa->big_endian;
    struct setting *word = component_setting(component, "word");
    if (isa->address_width != 32 && isa->address_width != 64)
        report_error(component->diagnostics, settings_place(isa->component, "address_width"),
                     "a Linux process needs addresses of 32 or 64 bits");
    else if (word && check_setting(word)->constant != data->word_size)
        report_error(component->diagnostics, settings_place(component, "word"),
                     "the abi '%s' needs words of %u bytes to suit the %u-bit isa '%s'",
                     component->declaration->name.text, data->word_size, isa->address_width,
                     isa->component->declaration->name.text);
}

/* A handler can run only with all the hooks for it, and its frame. */
static void check_signal_hooks(const struct abi *abi, const struct hook_rule *rules)
{
    const struct component *component = abi->component;
    const struct function *given = NULL;
    string_list missing = {0};
    for (size_t i = ABI_STACK_POINTER; i <= ABI_WRITE_SIGNAL_RETURN; i++) {
        if (!component_find(component, SPACE_HOOK, rules[i].name))
            PUSH(component->arena, missing, rules[i].usage);
        else if (i >= ABI_SAVE_REGISTERS && !given)
            given = abi->hooks[i];
    }
    if (!component_find(component, SPACE_BLOCK, "signal_frame"))
        PUSH(component->arena, missing, "`layout signal_frame`");
    if (given && missing.count)
        report_error(
            component->diagnostics, given->name.at, "to run signal handlers, '%s' also needs %s",
            component->declaration->name.text, text_enumerate(component->arena, missing, "and"));
}

static void read_hooks(struct abi *abi, const struct isa *isa)
{
    struct arena *arena = abi->component->arena;
    unsigned word = isa->address_width;
    const struct hook_rule fixed[ABI_HOOK_COUNT] = {
        [ABI_START] = {"start", "start(stack)", true, 1, {word}, .result_width = 0},
        [ABI_NUMBER] = {"number", "number()", true, 0, {0}, .result_width = word},
        [ABI_ARGUMENT] = {"argument", "argument(index)", true, 1, {word}, .result_width = word},
        [ABI_SUCCEED] = {"succeed", "succeed(value)", true, 1, {word}, .result_width = 0},
        [ABI_FAIL] = {"fail", "fail(error)", true, 1, {word}, .result_width = 0},
        [ABI_SECOND_RESULT] =
            {"second_result", "second_result(value)", false, 1, {word}, .result_width = 0},
        [ABI_SET_THREAD_POINTER] = {"set_thread_pointer",
                                    "set_thread_pointer(address)",
                                    false,
                                    1,
                                    {word},
                                    .result_width = 0},
        [ABI_STACK_POINTER] =
            {"stack_pointer", "stack_pointer()", false, 0, {0}, word, .shares_name = true},
        [ABI_SET_STACK_POINTER] = {"set_stack_pointer",
                                   "set_stack_pointer(address)",
                                   false,
                                   1,
                                   {word},
                                   .shares_name = true},
        [ABI_SAVE_REGISTERS] = {"save_registers",
                                "save_registers(address, pc)",
                                false,
                                2,
                                {word, word},
                                .shares_name = true},
        [ABI_RESTORE_REGISTERS] = {"restore_registers",
                                   "restore_registers(address)",
                                   false,
                                   1,
                                   {word},
                                   word,
                                   .shares_name = true},
        [ABI_CALL_HANDLER] = {"call_handler",
                              "call_handler(handler, signal, info, context, return_address)",
                              false,
                              5,
                              {word, word, word, word, word},
                              .shares_name = true},
        [ABI_WRITE_SIGNAL_RETURN] = {"write_signal_return",
                                     "write_signal_return(address)",
                                     false,
                                     1,
                                     {word},
                                     .shares_name = true},
        [ABI_DEBUGGER_STOP] = {"debugger_stop", "debugger_stop()", .shares_name = true},
        [ABI_DEBUGGER_RESUME] = {"debugger_resume", "debugger_resume()", .shares_name = true},
    };
    VECTOR(struct hook_rule) rules = {0};
    for (size_t i = 0; i < ABI_HOOK_COUNT; i++)
        PUSH(arena, rules, fixed[i]);
    FOR_EACH (trap, isa->traps)
        PUSH(arena, rules, {.name = trap.name, .usage = arena_format(arena, "%s()", trap.name)});
    abi->hooks = arena_allocate(arena, rules.count * sizeof(struct function *));
    check_component_hooks(abi->component, rules.items, rules.count, abi->hooks);
    check_signal_hooks(abi, fixed);
}

struct abi *abi_check(struct component *component, struct isa *isa)
{
    struct abi *abi = NEW(component->arena, abi, .component = component);
    component->isa = isa;
    component_expand(component);
    settings_read_params(component);
    read_settings(component, isa, &abi->data);
    read_blocks(component, &abi->data);
    settings_finish(component);
    if (!isa)
        return abi;

    check_word(component, isa, &abi->data);
    read_hooks(abi, isa);
    return abi;
}
