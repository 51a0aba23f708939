#include "model/component.h"

#include <string.h>

#include "behaviour/check.h"

#define MAX_ANCESTRY_DEPTH 64
#define MAX_ANCESTORS 256
#define MAX_OF_A_KIND 4096

#define IN(kind) (1U << (kind))
#define IN_ALL (IN(KIND_COUNT) - 1)
#define IN_MODELS                                                                                  \
    (IN(KIND_POLICY) | IN(KIND_PREFETCHER) | IN(KIND_PREDICTOR) | IN(KIND_TARGET_BUFFER) |         \
     IN(KIND_RETURN_STACK))

static const struct {
    const char *noun;
    enum space space;
    unsigned kinds; /* that can have one */
    unsigned most;  /* with those of its ancestors */
} member_rules[] = {
    [MEMBER_PARAM] = {"a param", SPACE_VALUE, IN_ALL, MAX_OF_A_KIND},
    [MEMBER_SETTING] = {"a setting", SPACE_COUNT, IN_ALL, 32768},
    [MEMBER_BLOCK] = {"a block", SPACE_BLOCK,
                      IN(KIND_MACHINE) | IN(KIND_HIERARCHY) | IN(KIND_ABI) | IN(KIND_CORE), 1024},
    [MEMBER_HOOK] = {"a hook", SPACE_HOOK, IN_MODELS | IN(KIND_ISA) | IN(KIND_ABI), 1024},
    [MEMBER_STATE] = {"state", SPACE_VALUE, IN_MODELS | IN(KIND_ISA), MAX_OF_A_KIND},
    [MEMBER_FUNCTION] = {"a function", SPACE_FUNCTION, IN_MODELS | IN(KIND_ISA) | IN(KIND_ABI),
                         MAX_OF_A_KIND},
    [MEMBER_REGISTERS] = {"registers", SPACE_VALUE, IN(KIND_ISA), 64},
    [MEMBER_OPERAND] = {"an operand", SPACE_VALUE, IN(KIND_ISA), 512},
    [MEMBER_FORMAT] = {"a format", SPACE_FORMAT, IN(KIND_ISA), MAX_OF_A_KIND},
    [MEMBER_INSTRUCTION] = {"an instruction", SPACE_INSTRUCTION, IN(KIND_ISA), MAX_INSTRUCTIONS},
    [MEMBER_PSEUDO] = {"a pseudo-instruction", SPACE_COUNT, IN(KIND_ISA), MAX_OF_A_KIND},
    [MEMBER_TRAP] = {"a trap", SPACE_TRAP, IN(KIND_ISA), 1024},
    [MEMBER_CONTROL] = {"a control register", SPACE_CONTROL, IN(KIND_ISA), MAX_OF_A_KIND},
    [MEMBER_GROUP] = {"a group", SPACE_INSTRUCTION, IN(KIND_ISA), MAX_OF_A_KIND},
    [MEMBER_FUSE] = {"a fusion", SPACE_COUNT, IN(KIND_ISA), MAX_OF_A_KIND},
    [MEMBER_FEATURE] = {"a feature", SPACE_COUNT, IN(KIND_ISA), MAX_OF_A_KIND},
    [MEMBER_TRANSITION] = {"a row of a table", SPACE_COUNT, IN(KIND_PROTOCOL), MAX_OF_A_KIND},
    [MEMBER_REMOVE] = {"a removal", SPACE_COUNT, IN_ALL, MAX_OF_A_KIND},
    [MEMBER_SET] = {"`set`", SPACE_COUNT, IN(KIND_SWEEP), MAX_OF_A_KIND},
    [MEMBER_VARY] = {"`vary`", SPACE_COUNT, IN(KIND_SWEEP), MAX_OF_A_KIND},
    [MEMBER_EXCLUDE] = {"`exclude`", SPACE_COUNT, IN(KIND_SWEEP), MAX_OF_A_KIND},
    [MEMBER_IF] = {"a condition", SPACE_COUNT, IN_ALL, MAX_OF_A_KIND},
};

struct ancestry {
    const struct declaration *declaration;
    const struct ancestry *child;
    unsigned depth;
};

bool component_has_layer(const struct component *component, const struct declaration *declaration)
{
    FOR_EACH (layer, component->layers)
        if (layer == declaration)
            return true;
    return false;
}

/* Later passes compare members in pairs, so their number is bounded before any of those. Both sides
 * of an `if` count, and a feature counts once more for each line. */
static bool count_members(struct component *component, member_list members)
{
    FOR_EACH (member, members) {
        enum member_kind kind = member->kind;
        unsigned most = member_rules[kind].most;
        component->member_counts[kind] += 1 + (kind == MEMBER_FEATURE ? member->views.count : 0);
        if (component->member_counts[kind] > most)
            return report_error(component->diagnostics, member->name.at,
                                "this is %s too many; with its ancestors, '%s' can have at most %u",
                                kind == MEMBER_REGISTERS ? "a file of registers"
                                : kind == MEMBER_STATE   ? "a piece of state"
                                : kind == MEMBER_FEATURE ? "a feature or a line of one"
                                                         : member_rules[kind].noun,
                                component->declaration->name.text, most);
        if ((kind == MEMBER_IF || kind == MEMBER_BLOCK) &&
            !(count_members(component, member->nested.members) &&
              count_members(component, member->nested.otherwise)))
            return false;
    }
    return true;
}

static bool report_ancestors(const struct component *component)
{
    return report_error(component->diagnostics, component->declaration->name.at,
                        "a declaration can have at most %d ancestors", MAX_ANCESTORS);
}

/* Adds each ancestor once, after its own ancestors. */
static bool add_layers(struct component *component, struct ancestry line)
{
    const struct declaration *declaration = line.declaration;
    if (component_has_layer(component, declaration))
        return true;
    if (declaration->parents.count > MAX_ANCESTORS)
        return report_ancestors(component);
    bool complete = true;
    FOR_EACH (name, declaration->parents) {
        const struct declaration *parent =
            library_find(component->library, declaration_kind(declaration), name, declaration);
        for (const struct ancestry *at = &line; parent && at; at = at->child)
            if (at->declaration == parent)
                return report_error(component->diagnostics, name.at,
                                    "'%s' would be its own ancestor", name.text);
        if (line.depth == MAX_ANCESTRY_DEPTH)
            return report_error(component->diagnostics, name.at,
                                "`extends` can nest at most %d deep", MAX_ANCESTRY_DEPTH);
        if (parent && !add_layers(component, (struct ancestry){parent, &line, line.depth + 1}))
            return false;
        complete &= parent != NULL;
    }
    if (component->layers.count > MAX_ANCESTORS)
        return report_ancestors(component);
    complete = complete && count_members(component, declaration->members);
    if (complete)
        PUSH(component->arena, component->layers, declaration);
    return complete;
}

bool component_overlay(struct component *component, const struct declaration *declaration)
{
    return add_layers(component, (struct ancestry){.declaration = declaration});
}

bool component_underlay(struct component *component, const struct declaration *declaration)
{
    __typeof__(component->layers) upper = component->layers;
    memset(&component->layers, 0, sizeof component->layers);
    bool complete = component_overlay(component, declaration);
    FOR_EACH (layer, upper)
        PUSH(component->arena, component->layers, layer);
    return complete;
}

struct component *component_create(struct library *library, const struct declaration *declaration,
                                   struct component *parent, const char *key)
{
    struct arena *arena = library->arena;
    struct component *component =
        NEW(arena, component, .arena = arena, .diagnostics = library->diagnostics,
            .library = library, .declaration = declaration, .kind = declaration_kind(declaration),
            .path = parent ? arena_format(arena, "%s.", key) : "",
            .resolved = parent ? parent->resolved : arena_allocate(arena, sizeof(resolved_list)));
    for (size_t i = 0; parent && i < parent->settings.count; i++) {
        struct setting *setting = parent->settings.items[i];
        if (setting->dropped || !text_starts_with(setting->key.text, component->path))
            continue;
        struct setting passed = *setting;
        passed.key.text += strlen(component->path);
        PUSH(arena, component->passed_down, passed);
        setting->used = true;
    }
    return component_underlay(component, declaration) ? component : NULL;
}

struct entry *component_find(const struct component *component, enum space space, const char *name)
{
    struct entry *entry = table_get(&component->spaces[space], name);
    return entry && !entry->removed ? entry : NULL;
}

struct setting *component_setting(const struct component *component, const char *key)
{
    struct setting *setting = table_get(&component->settings_by_key, key);
    return setting && !setting->dropped ? setting : NULL;
}

void component_suggest(const struct component *component, enum space space,
                       struct suggestion *suggestion)
{
    if (diagnostics_give_up(component->diagnostics))
        return;
    FOR_EACH (entry, component->entries)
        if (!entry->removed && member_rules[entry->member->kind].space == space)
            suggestion_offer(suggestion, entry->member->name.text);
}

void component_report_unknown(const struct component *component, enum space space, const char *what,
                              struct name name)
{
    struct suggestion suggestion = {.wanted = name.text};
    component_suggest(component, space, &suggestion);
    report_error(component->diagnostics, name.at, "there is no %s named '%s'%s", what, name.text,
                 table_get(&component->spaces[space], name.text)
                     ? ", since it was removed"
                     : suggestion_text(component->arena, &suggestion, ""));
}

static void add_setting(struct component *component, const char *key, struct setting *setting)
{
    struct arena *arena = component->arena;
    PUSH(arena, component->settings, setting);
    table_set(arena, &component->settings_by_key, key, setting);
    for (const char *dot = strchr(key, '.'); dot; dot = strchr(dot + 1, '.')) {
        const char *whole = arena_copy(arena, key, dot - key);
        setting_list *parts = table_get(&component->parts_by_key, whole);
        if (!parts)
            table_set(arena, &component->parts_by_key, whole,
                      parts = arena_allocate(arena, sizeof *parts));
        PUSH(arena, *parts, setting);
    }
}

/* Drops what other layers than LAYER set for the parts of KEY. */
static void drop_parts(struct component *component, const char *key, const void *layer)
{
    const setting_list *parts = table_get(&component->parts_by_key, key);
    for (size_t i = 0; parts && i < parts->count; i++)
        parts->items[i]->dropped |= parts->items[i]->layer != layer;
}

/* Choosing another part, as in `predictor = other`, drops the settings of the earlier one. */
static void set(struct component *component, struct setting setting)
{
    struct setting *old = component_setting(component, setting.key.text);
    const struct entry *entry = component_find(component, SPACE_VALUE, setting.key.text);
    if (entry && entry->member->fixed && entry->member->values.items != setting.values.items) {
        report_error(component->diagnostics, setting.key.at,
                     "'%s' is a constant; only a `param` can be changed", setting.key.text);
        return;
    }
    if (!old) {
        old = arena_allocate(component->arena, sizeof *old);
        add_setting(component, setting.key.text, old);
    } else if (old->layer == setting.layer && setting.home == component &&
               setting.layer != component) {
        report_error(component->diagnostics, setting.key.at, "'%s' is set twice; keep one",
                     setting.key.text);
        report_note(component->diagnostics, old->key.at, "this is the other");
    } else if (!text_equal(location_text(component->arena, old->values.items[0]->at),
                           location_text(component->arena, setting.values.items[0]->at))) {
        drop_parts(component, setting.key.text, setting.layer);
    }
    *old = setting;
}

static bool is_param(const struct component *component, const char *name)
{
    const struct entry *entry = component_find(component, SPACE_VALUE, name);
    return entry && entry->member->kind == MEMBER_PARAM;
}

static void set_member(struct component *component, const void *layer, const char *key,
                       const struct member *member)
{
    set(component, (struct setting){.key = {key, member->name.at},
                                    .values = member->values,
                                    .home = component,
                                    .layer = layer});
}

/* A param or a block can be declared again without `override`, since that only changes settings. */
static bool repeats(const struct member *member, const struct member *old)
{
    return member->kind == old->kind &&
           ((member->kind == MEMBER_PARAM && !member->fixed) ||
            (member->kind == MEMBER_BLOCK &&
             text_equal(member->nested.kind.text, old->nested.kind.text)));
}

/* Drops all of a KIND of member that can be there several times. Gives whether there was one. */
static bool remove_all(struct component *component, enum member_kind kind, const char *name)
{
    bool found = false;
    FOR_EACH (entry, component->entries)
        if (entry->member->kind == kind && text_equal(entry->member->name.text, name))
            found = entry->removed = true;
    return found;
}

/* An ABI's hook replaces one from another file even without `override`, so that a shipped ABI can
 * gain a hook that its children already have. */
static bool replaces(const struct component *component, const struct member *member,
                     const struct member *old)
{
    return member->kind == old->kind &&
           (member->overrides || (component->kind == KIND_ABI && member->kind == MEMBER_HOOK &&
                                  member->name.at.source != old->name.at.source));
}

static void add_entry(struct component *component, const struct member *member)
{
    enum space space = member_rules[member->kind].space;
    struct entry *entry = NEW(component->arena, entry, .member = member);
    PUSH(component->arena, component->entries, entry);
    if (space < SPACE_COUNT)
        table_set(component->arena, &component->spaces[space], member->name.text, entry);
}

static void declare(struct component *component, const struct member *member)
{
    enum space space = member_rules[member->kind].space;
    struct name name = member->name;
    struct entry *old = space < SPACE_COUNT ? component_find(component, space, name.text) : NULL;
    if (old && member->kind == MEMBER_HOOK && component->kind == KIND_ISA) {
        /* Each extension has its own state to see to, so their hooks add up. */
        if (member->overrides)
            remove_all(component, MEMBER_HOOK, name.text);
        add_entry(component, member);
    } else if (old && replaces(component, member, old->member)) {
        old->member = member;
    } else if (old && !repeats(member, old->member)) {
        report_error(component->diagnostics, name.at, "'%s' is already %s; choose another name%s",
                     name.text, member_rules[old->member->kind].noun,
                     member->kind == old->member->kind ? ", or write `override` to replace it"
                                                       : "");
        report_note(component->diagnostics, old->member->name.at, "it was declared here");
    } else if (!old) {
        if (member->overrides && space < SPACE_COUNT)
            component_report_unknown(component, space, "inherited member", name);
        add_entry(component, member);
    }
}

static void remove_member(struct component *component, struct name name)
{
    bool found = false;
    for (enum space space = 0; space < SPACE_COUNT; space++) {
        struct entry *entry = table_get(&component->spaces[space], name.text);
        found |= entry != NULL;
        if (entry)
            entry->removed = true;
    }
    found |= remove_all(component, MEMBER_PSEUDO, name.text);
    remove_all(component, MEMBER_HOOK, name.text);
    drop_parts(component, name.text, NULL);
    if (found)
        return;
    struct suggestion suggestion = {.wanted = name.text};
    for (enum space space = 0; space < SPACE_COUNT; space++)
        component_suggest(component, space, &suggestion);
    report_error(component->diagnostics, name.at, "there is no '%s' to remove%s", name.text,
                 suggestion_text(component->arena, &suggestion, ""));
}

static void add_block(struct component *component, const void *layer, const struct member *block)
{
    declare(component, block);
    if (block->overrides)
        drop_parts(component, block->name.text, NULL);
    FOR_EACH (member, block->nested.members) {
        if (member->kind == MEMBER_SETTING)
            set_member(component, layer,
                       arena_format(component->arena, "%s.%s", block->name.text, member->name.text),
                       member);
        else
            report_error(component->diagnostics, member->name.at,
                         "a %s holds only settings, such as `NAME = VALUE;`",
                         block->nested.kind.text);
    }
}

static void add_members(struct component *component, const struct declaration *layer,
                        member_list members, bool conditional)
{
    FOR_EACH (member, members) {
        struct name name = member->name;
        if (!(member_rules[member->kind].kinds & IN(declaration_kind(layer)))) {
            report_error(component->diagnostics, name.at, "%s cannot be part of this %s",
                         member_rules[member->kind].noun, layer->kind.text);
        } else if (member->kind == MEMBER_PARAM ||
                   (member->kind == MEMBER_SETTING && is_param(component, name.text))) {
            if (conditional)
                report_error(component->diagnostics, name.at,
                             "a param cannot be set inside `if`; choose its value with ?:");
        } else if (member->kind == MEMBER_SETTING) {
            set_member(component, layer, name.text, member);
        } else if (member->kind == MEMBER_BLOCK) {
            add_block(component, layer, member);
        } else if (member->kind == MEMBER_REMOVE) {
            remove_member(component, name);
        } else if (member->kind != MEMBER_IF) {
            declare(component, member);
        } else {
            bool holds;
            if (check_constant_truth(component, member->nested.value, &holds))
                add_members(component, layer,
                            holds ? member->nested.members : member->nested.otherwise, true);
        }
    }
}

/* Params come first, at their final values, so that an ancestor's `if` sees what a child set. */
void component_expand(struct component *component)
{
    FOR_EACH (layer, component->layers)
        FOR_EACH (member, layer->members)
            if (member->kind == MEMBER_PARAM)
                declare(component, member);
    FOR_EACH (layer, component->layers)
        FOR_EACH (member, layer->members)
            if (member->kind == MEMBER_PARAM ||
                (member->kind == MEMBER_SETTING && is_param(component, member->name.text)))
                set_member(component, layer, member->name.text, member);
    FOR_EACH (setting, component->passed_down)
        if (is_param(component, setting.key.text))
            set(component, setting);

    FOR_EACH (layer, component->layers)
        add_members(component, layer, layer->members, false);
    FOR_EACH (setting, component->passed_down)
        if (!is_param(component, setting.key.text))
            set(component, setting);
}
