#include "assembler/dialect.h"

#include <ctype.h>
#include <string.h>

#include "assembler/scanner.h"
#include "behaviour/check.h"

static const char *lower_case(struct arena *arena, const char *text)
{
    char *lower = arena_copy(arena, text, strlen(text));
    for (char *at = lower; *at; at++)
        *at = (char)tolower((unsigned char)*at);
    return lower;
}

static void *find_in_any_case(const struct table *table, const char *name)
{
    void *found = table_get(table, name);
    if (found)
        return found;
    char lower[MAX_NAME_LENGTH + 1] = "";
    for (size_t i = 0; name[i] && i < MAX_NAME_LENGTH; i++)
        lower[i] = (char)tolower((unsigned char)name[i]);
    return table_get(table, lower);
}

const struct mnemonic *dialect_mnemonic(const struct dialect *dialect, const char *name)
{
    return find_in_any_case(&dialect->by_mnemonic, name);
}

const struct named_register *dialect_register(const struct dialect *dialect, const char *name)
{
    return find_in_any_case(&dialect->registers, name);
}

static void add_spelling(struct dialect *dialect, const char *suffix, struct spelling spelling)
{
    struct arena *arena = dialect->isa->component->arena;
    const char *text =
        lower_case(arena, arena_format(arena, "%s%s", spelling.form.instruction->mnemonic, suffix));
    struct mnemonic *mnemonic = table_get(&dialect->by_mnemonic, text);
    if (!mnemonic) {
        mnemonic = NEW(arena, mnemonic, .text = text);
        table_set(arena, &dialect->by_mnemonic, text, mnemonic);
        PUSH(arena, dialect->mnemonics, mnemonic);
    }
    PUSH(arena, mnemonic->spellings, spelling);
}

static void add_form(struct dialect *dialect, struct form form)
{
    const char *rest = form.instruction->assembly + strlen(form.instruction->mnemonic);
    if (*rest != '{') {
        add_spelling(dialect, "", (struct spelling){form, -1, rest});
        return;
    }
    string_list names = form.instruction->fields.items[0]->operand->names;
    const char *ending = rest + strlen("{}"), *operands = scan_name(ending);
    for (size_t i = 0; i < names.count; i++)
        add_spelling(dialect,
                     arena_format(dialect->isa->component->arena, "%s%.*s", names.items[i],
                                  (int)(operands - ending), ending),
                     (struct spelling){form, (int)i, operands});
}

/* The first meaning of a spelling stays. */
static void add_register(struct dialect *dialect, const char *name, struct named_register named)
{
    struct arena *arena = dialect->isa->component->arena;
    const char *prefix = named.registers->prefix;
    const char *spelt = arena_format(arena, "%s%s", prefix ? prefix : "", name);
    if (table_get(&dialect->registers, spelt))
        return;
    struct named_register *kept = NEW(arena, named_register, named.registers, named.number);
    PUSH(arena, dialect->register_spellings, spelt);
    table_set(arena, &dialect->registers, spelt, kept);
    if (!table_get(&dialect->registers, lower_case(arena, spelt)))
        table_set(arena, &dialect->registers, lower_case(arena, spelt), kept);
}

static void add_registers(struct dialect *dialect)
{
    struct component *component = dialect->isa->component;
    struct arena *arena = component->arena;
    FOR_EACH (file, component->behaviour.storages)
        for (size_t i = 0; i < file->register_names.count; i++)
            add_register(dialect, file->register_names.items[i], (struct named_register){file, i});
    FOR_EACH (pseudo, dialect->pseudos)
        if (pseudo->alias)
            add_register(dialect, pseudo->instruction->name.text, *pseudo->alias);
    FOR_EACH (file, component->behaviour.storages) {
        if (!file->is_registers)
            continue;
        dialect->word_width = dialect->word_width ? dialect->word_width : file->type.width;
        const char *stem = lower_case(arena, file->name.text);
        for (size_t i = 0; i < file->dimensions.items[0]; i++) {
            struct named_register named = {file, i};
            add_register(dialect, arena_format(arena, "%s%zu", stem, i), named);
            if (file->prefix && *file->prefix)
                add_register(dialect, arena_format(arena, "%zu", i), named);
        }
    }
    if (!dialect->word_width || dialect->word_width > 64)
        dialect->word_width = dialect->isa->address_width;
}

static bool param_holds(const struct component *component, const char *name)
{
    struct setting *setting = component_setting(component, name);
    return setting && check_setting(setting)->constant;
}

struct dialect *dialect_create(struct isa *isa)
{
    struct component *component = isa->component;
    size_t errors = component->diagnostics->errors;
    struct dialect *dialect = NEW(component->arena, dialect, isa, pseudos_check(isa),
                                  .align_in_bytes = param_holds(component, "align_in_bytes"),
                                  .align_data = param_holds(component, "align_data"));
    if (component->diagnostics->errors != errors)
        return NULL;
    FOR_EACH (length, isa->lengths)
        dialect->alignment |= length;
    dialect->alignment &= -dialect->alignment;
    add_registers(dialect);

    FOR_EACH (entry, component->entries)
        if (!entry->removed && entry->member->kind == MEMBER_INSTRUCTION)
            FOR_EACH (instruction, entry->forms)
                add_form(dialect, (struct form){instruction, NULL});
    FOR_EACH (pseudo, dialect->pseudos) {
        struct form form = {pseudo->instruction, pseudo};
        const char *name = pseudo->instruction->name.text;
        if (pseudo->role == PSEUDO_OPERATOR)
            table_set(component->arena, &dialect->operators, name, pseudo);
        else if (pseudo->role == PSEUDO_INSTRUCTION && text_equal(name, "padding") &&
                 !form.instruction->fields.count)
            PUSH(component->arena, dialect->paddings, form);
        else if (pseudo->role == PSEUDO_INSTRUCTION)
            add_form(dialect, form);
    }
    return dialect;
}

bool dialect_uses(const struct dialect *dialect, char character)
{
    FOR_EACH (mnemonic, dialect->mnemonics)
        FOR_EACH (spelling, mnemonic->spellings)
            if (strchr(spelling.operands, character))
                return true;
    return false;
}

/* The member that declares the instruction NAME, or the outermost `if` around it; else NULL. */
static const struct member *find_declaration(member_list members, const char *name)
{
    FOR_EACH (member, members) {
        if (member->kind == MEMBER_IF
                ? find_declaration(member->nested.members, name) ||
                      find_declaration(member->nested.otherwise, name)
                : (member->kind == MEMBER_INSTRUCTION || member->kind == MEMBER_PSEUDO) &&
                      strcasecmp(member->name.text, name) == 0)
            return member;
    }
    return NULL;
}

const char *dialect_absence(const struct dialect *dialect, const char *name)
{
    const struct component *component = dialect->isa->component;
    FOR_EACH (extension, dialect->isa->extensions)
        if (find_declaration(extension->members, name))
            return arena_format(component->arena, "; it is in the extension %s",
                                extension->name.text);
    FOR_EACH (entry, component->entries)
        if (entry->removed && strcasecmp(entry->member->name.text, name) == 0)
            return ", since it was removed";
    FOR_EACH (layer, component->layers) {
        const struct member *member = find_declaration(layer->members, name);
        if (member && member->kind == MEMBER_IF)
            return arena_format(component->arena, " with these settings; it depends on `if %s`",
                                location_text(component->arena, member->nested.value->at));
    }
    return NULL;
}
