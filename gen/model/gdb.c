/* Turns an ISA's features into the list of registers that gdb sees. */
#include <inttypes.h>
#include <string.h>

#include "model/isa_parts.h"
#include "model/settings.h"

#define ARCHITECTURE_KEY "gdb.architecture"
#define OWN_FEATURE "org.simloom.core"
#define MAX_LISTED 16384

struct feature {
    const char *name;
    VECTOR(const struct view_syntax *) lines;
};

typedef VECTOR(struct feature *) feature_list;

/* A line, once checked. */
struct row {
    struct gdb_row row;
    struct location at;
    uint64_t number; /* of its first register */
};

struct listing {
    struct isa *isa;
    VECTOR(struct row) rows; /* ascending by number */
    struct table names;      /* of the registers so far */
    uint64_t next, end;      /* the number after the latest row, and after the highest */
};

/* A line takes the place of an inherited one of its name. */
static void add_lines(struct arena *arena, struct feature *feature, const struct member *member)
{
    if (member->overrides)
        feature->lines.count = 0;
    size_t inherited = feature->lines.count;
    FOR_EACH (line, member->views) {
        size_t i = 0;
        while (i < inherited && !text_equal(feature->lines.items[i]->name.text, line->name.text))
            i++;
        if (i < inherited)
            feature->lines.items[i] = line;
        else
            PUSH(arena, feature->lines, line);
    }
}

static feature_list gather_features(const struct component *component)
{
    feature_list features = {0};
    struct table by_name = {0};
    FOR_EACH (entry, component->entries) {
        const struct member *member = entry->member;
        if (member->kind != MEMBER_FEATURE)
            continue;
        struct feature *feature = table_get(&by_name, member->name.text);
        if (!feature && member->overrides)
            report_error(component->diagnostics, member->name.at,
                         "there is no inherited feature of this name");
        if (!feature) {
            feature = NEW(component->arena, feature, .name = member->name.text);
            table_set(component->arena, &by_name, feature->name, feature);
            PUSH(component->arena, features, feature);
        }
        add_lines(component->arena, feature, member);
    }
    return features;
}

static bool shows_removed(const struct component *component, const struct view_syntax *line)
{
    const struct expression *value = line->data.initial;
    if (value && value->kind != EXPRESSION_NAME && value->kind != EXPRESSION_CALL)
        return false;
    const char *name = value ? value->name.text : line->name.text;
    enum space space = value && value->kind == EXPRESSION_CALL ? SPACE_FUNCTION : SPACE_VALUE;
    if (text_starts_with(name, CONTROL_PREFIX)) {
        name += strlen(CONTROL_PREFIX);
        space = SPACE_CONTROL;
    }
    const struct entry *entry = table_get(&component->spaces[space], name);
    return entry && entry->removed;
}

static string_list name_row(struct arena *arena, const struct view_syntax *line,
                            const struct view *view)
{
    if (view->array && !line->data.initial && view->array->register_names.count)
        return view->array->register_names;
    const char *name = line->name.text;
    name += text_starts_with(name, CONTROL_PREFIX) ? strlen(CONTROL_PREFIX) : 0;
    string_list names = {0};
    for (uint64_t i = 0; i < view->count; i++)
        PUSH(arena, names, arena_format(arena, "%s%" PRIu64, name, i));
    if (!view->count)
        PUSH(arena, names, name);
    return names;
}

/* Where gdb has no type of the kind and the width, it shows an integer. */
static const char *gdb_type(const struct isa *isa, const char *kind, unsigned bits)
{
    if (text_equal(kind, "float") && (bits == 32 || bits == 64))
        return bits == 32 ? "ieee_single" : "ieee_double";
    if (text_equal(kind, "code") && bits == isa->address_width)
        return "code_ptr";
    if (text_equal(kind, "data") && bits == isa->address_width)
        return "data_ptr";
    return bits > 64 ? "uint128" : "int";
}

static void check_attributes(const struct isa *isa, const struct view_syntax *line, struct row *row)
{
    const char *kind = text_equal(line->name.text, "pc") ? "code" : "";
    FOR_EACH (attribute, line->data.attributes) {
        const char *name = attribute.name.text;
        if (text_equal(name, "number") && attribute.values.count == 1)
            check_constant_range(isa->component, attribute.values.items[0], "a register's number",
                                 0, UINT16_MAX, &row->number);
        else if (!attribute.values.count && (text_equal(name, "float") ||
                                             text_equal(name, "code") || text_equal(name, "data")))
            kind = name;
        else
            report_error(isa->component->diagnostics, attribute.name.at,
                         "a register of a feature takes `number N`, `float`, `code` and `data`");
    }
    row->row.type = gdb_type(isa, kind, row->row.bits);
}

static const char *taken_name(const struct listing *listing, string_list names)
{
    FOR_EACH (name, names)
        if (table_get(&listing->names, name))
            return name;
    return NULL;
}

static void insert_row(struct listing *listing, struct row row)
{
    struct arena *arena = listing->isa->component->arena;
    FOR_EACH (name, row.row.names)
        table_set(arena, &listing->names, name, listing);
    PUSH(arena, listing->rows, row);
    size_t i = listing->rows.count - 1;
    for (; i && listing->rows.items[i - 1].number > row.number; i--)
        listing->rows.items[i] = listing->rows.items[i - 1];
    listing->rows.items[i] = row;
    listing->next = row.number + row.row.names.count;
    listing->end = listing->next > listing->end ? listing->next : listing->end;
}

/* A line that nobody wrote is left out where one that somebody did would be an error. */
static void add_row(struct listing *listing, const char *feature, const struct view_syntax *line,
                    bool written)
{
    struct component *component = listing->isa->component;
    struct row row = {.row.feature = feature, .at = line->name.at, .number = listing->next};
    if ((written && listing->names.count > MAX_LISTED) ||
        !check_view(component, line, &row.row.view))
        return;
    row.row.bits = 8 * width_in_bytes(row.row.view.width);
    row.row.names = name_row(component->arena, line, &row.row.view);
    check_attributes(listing->isa, line, &row);
    const char *taken = taken_name(listing, row.row.names);
    if (!taken)
        insert_row(listing, row);
    else if (written)
        report_error(component->diagnostics, row.at, "gdb already has a register named '%s'",
                     taken);
    if (written && listing->names.count > MAX_LISTED)
        report_error(component->diagnostics, row.at, "features can list at most %d registers",
                     MAX_LISTED);
}

static bool is_listed(const struct listing *listing, const struct storage *file)
{
    FOR_EACH (row, listing->rows)
        if (row.row.view.array == file)
            return true;
    return false;
}

static void add_unlisted(struct listing *listing)
{
    const struct isa *isa = listing->isa;
    listing->next = listing->end;
    FOR_EACH (storage, isa->component->behaviour.storages)
        if (storage->is_registers && !is_listed(listing, storage))
            add_row(listing, OWN_FEATURE, &(struct view_syntax){.name = storage->name}, false);
    struct name pc = {"pc", isa->component->declaration->name.at};
    if (!component_find(isa->component, SPACE_VALUE, pc.text))
        add_row(listing, OWN_FEATURE, &(struct view_syntax){.name = pc}, false);
}

void gdb_read_settings(struct isa *isa)
{
    if (component_setting(isa->component, ARCHITECTURE_KEY))
        isa->gdb_architecture = settings_string(isa->component, ARCHITECTURE_KEY);
    isa->gdb_stops_after_access = settings_truth(isa->component, "gdb.stops_after_access", false);
}

void gdb_check(struct isa *isa)
{
    struct component *component = isa->component;
    struct listing listing = {.isa = isa};
    feature_list features = gather_features(component);
    FOR_EACH (feature, features)
        FOR_EACH (line, feature->lines)
            if (!shows_removed(component, line))
                add_row(&listing, feature->name, line, true);
    add_unlisted(&listing);

    uint64_t free = 0;
    FOR_EACH (row, listing.rows) {
        if (row.number < free)
            report_error(component->diagnostics, row.at,
                         "another register already has the number %" PRIu64, row.number);
        free = row.number + row.row.names.count;
        PUSH(component->arena, isa->gdb_rows, row.row);
    }
}
