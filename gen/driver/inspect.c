/* The commands that only read descriptions: check, list and show. */
#include <inttypes.h>
#include <string.h>
#include <unistd.h>

#include "assembler/dialect.h"
#include "driver/commands.h"
#include "support/file.h"

/* A bare name that is no file means the shipped description. */
static const char *find_file(const struct invocation *invocation, const char *name)
{
    const char *stem = arena_format(invocation->arena, "%s.", name);
    FOR_EACH (path, invocation->library->shipped)
        if (text_starts_with(file_base_name(path), stem) && access(name, F_OK) != 0)
            return path;
    return name;
}

static void check_declaration(const struct invocation *invocation,
                              const struct declaration *declaration)
{
    if (declaration_kind(declaration) == KIND_SWEEP) {
        check_sweep(invocation, declaration);
        return;
    }
    size_t errors = invocation->diagnostics->errors;
    struct isa *isa = declaration_check(invocation->library, declaration);
    if (isa && invocation->diagnostics->errors == errors)
        dialect_create(isa);
}

bool command_check(struct invocation *invocation)
{
    struct diagnostics *diagnostics = invocation->diagnostics;
    FOR_EACH (name, invocation->operands) {
        size_t errors = diagnostics->errors;
        const struct description_file *file =
            library_load(invocation->library, find_file(invocation, name), NOWHERE);
        if (!file)
            continue;
        if (!file->syntax.declarations.count && !file->syntax.imports.count)
            report_error(diagnostics, (struct location){.source = file->source},
                         "this file declares nothing; a description reads `machine NAME { ... }`");
        FOR_EACH (visible, file->visible)
            FOR_EACH (declaration, visible->syntax.declarations)
                if (visible == file || !file->syntax.declarations.count)
                    check_declaration(invocation, declaration);
        if (diagnostics->errors == errors)
            text_add(&invocation->output, "%s: ok\n", name);
    }
    return !diagnostics->errors;
}

/* The first sentence of the comment that opens the file. */
static const char *summary(struct arena *arena, const struct source *source)
{
    struct text text = text_start(arena);
    for (const char *line = source->text; text_starts_with(line, "# ");) {
        int length = (int)strcspn(line, "\n");
        text_item(&text, " ", "%.*s", length - 2, line + 2);
        line += length + (line[length] == '\n');
    }
    const char *end = strstr(text.data, ". ");
    return end ? arena_copy(arena, text.data, end + 1 - text.data) : text.data;
}

bool command_list(struct invocation *invocation)
{
    struct library *library = invocation->library;
    for (enum kind kind = 0; kind < KIND_SWEEP; kind++) {
        text_item(&invocation->output, "\n", "%s\n", kind_names[kind].keyword);
        FOR_EACH (path, library->shipped) {
            const struct description_file *file = library_load(library, path, NOWHERE);
            if (!file)
                return false;
            FOR_EACH (declaration, file->syntax.declarations)
                if (declaration_kind(declaration) == kind)
                    text_add(&invocation->output, "  %-18s %s\n", declaration->name.text,
                             summary(invocation->arena, file->source));
        }
    }
    text_add(&invocation->output, "\nThe files are under %s.\n",
             invocation->installation.descriptions);
    return true;
}

static bool is_in_hierarchy(const struct component *component, struct name name)
{
    FOR_EACH (layer, component->layers)
        if (layer->name.at.source == name.at.source && declaration_kind(layer) == KIND_HIERARCHY)
            return true;
    return false;
}

/* The result is itself a description of the machine. */
bool command_show(struct invocation *invocation)
{
    const struct machine *machine =
        machine_load(invocation->library, invocation->operands.items[0], invocation->settings);
    if (!machine)
        return false;
    const struct component *component = machine->component;
    struct text *out = &invocation->output;
    text_line(out, "machine %s {", machine->name);
    FOR_EACH (entry, component->entries)
        if (!entry->removed && entry->member->kind == MEMBER_BLOCK &&
            !is_in_hierarchy(component, entry->member->name))
            text_line(out, "%s %s { }", entry->member->nested.kind.text, entry->member->name.text);
    FOR_EACH (entry, component->entries)
        if (entry->removed && is_in_hierarchy(component, entry->member->name))
            text_line(out, "remove %s;", entry->member->name.text);
    FOR_EACH (setting, *component->resolved)
        text_line(out, "%s%s = %s;",
                  component_find(component, SPACE_VALUE, setting.key) ? "param " : "", setting.key,
                  setting.written);
    for (size_t role = 0; role < PREDICTOR_ROLES; role++)
        if (machine->predictors[role])
            text_line(out, "# bits of storage in the %s: %" PRIu64,
                      kind_names[KIND_PREDICTOR + role].keyword,
                      machine->predictors[role]->storage_bits);
    text_line(out, "}");
    return true;
}
