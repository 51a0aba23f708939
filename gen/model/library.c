#include "model/library.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "support/file.h"
#include "support/spelling.h"
#include "syntax/parser.h"

#define MAX_IMPORT_DEPTH 64
#define MAX_IMPORTS 256       /* of one file, direct or not */
#define MAX_DECLARATIONS 1024 /* in those files together */

const struct kind_name kind_names[KIND_COUNT] = {
    [KIND_MACHINE] = {"machine", ".machine"},
    [KIND_ISA] = {"isa", ".isa"},
    [KIND_ABI] = {"abi", ".abi"},
    [KIND_HIERARCHY] = {"hierarchy", ".cache"},
    [KIND_POLICY] = {"policy", ".cache"},
    [KIND_PREFETCHER] = {"prefetcher", ".cache"},
    [KIND_PROTOCOL] = {"protocol", ".cache"},
    [KIND_PREDICTOR] = {"predictor", ".pred"},
    [KIND_TARGET_BUFFER] = {"target_buffer", ".pred"},
    [KIND_RETURN_STACK] = {"return_stack", ".pred"},
    [KIND_CORE] = {"core", ".core"},
    [KIND_SWEEP] = {"sweep", ".sweep"},
};

struct library *library_open(struct diagnostics *diagnostics, const char *shipped_directory)
{
    struct library *library =
        NEW(diagnostics->arena, library, .arena = diagnostics->arena, .diagnostics = diagnostics);
    string_list paths = {0};
    file_list(library->arena, shipped_directory, &paths);
    FOR_EACH (path, paths) {
        bool description = false;
        for (enum kind kind = 0; kind < KIND_COUNT; kind++)
            description |= text_ends_with(path, kind_names[kind].extension);
        if (description)
            PUSH(library->arena, library->shipped, path);
    }
    return library;
}

enum kind declaration_kind(const struct declaration *declaration)
{
    enum kind kind = 0;
    while (kind < KIND_COUNT && !text_equal(kind_names[kind].keyword, declaration->kind.text))
        kind++;
    return kind;
}

bool library_is_path(const char *text)
{
    for (enum kind kind = 0; kind < KIND_COUNT; kind++)
        if (file_has_extension(text, kind_names[kind].extension))
            return true;
    return strchr(text, '/');
}

static void report_unknown_kind(struct library *library, struct name name)
{
    struct suggestion suggestion = {.wanted = name.text};
    string_list keywords = {0};
    for (enum kind kind = 0; kind < KIND_COUNT; kind++) {
        suggestion_offer(&suggestion, kind_names[kind].keyword);
        PUSH(library->arena, keywords, kind_names[kind].keyword);
    }
    const char *choices =
        arena_format(library->arena, "; use %s", text_enumerate(library->arena, keywords, "or"));
    report_error(library->diagnostics, name.at, "'%s' is no kind of declaration%s", name.text,
                 suggestion_text(library->arena, &suggestion, choices));
}

static void check_declarations(struct library *library, const struct description_file *file)
{
    struct table seen = {0};
    size_t count = 0;
    FOR_EACH (visible, file->visible) {
        FOR_EACH (declaration, visible->syntax.declarations) {
            if (++count > MAX_DECLARATIONS) {
                report_error(library->diagnostics, declaration->name.at,
                             "a file and its imports can have at most %d declarations",
                             MAX_DECLARATIONS);
                return;
            }
            const char *key = arena_format(library->arena, "%s '%s'", declaration->kind.text,
                                           declaration->name.text);
            const struct declaration *other = table_get(&seen, key);
            table_set(library->arena, &seen, key, declaration);
            if (declaration_kind(declaration) == KIND_COUNT) {
                report_unknown_kind(library, declaration->kind);
            } else if (other) {
                report_error(library->diagnostics, declaration->name.at,
                             "the %s is declared twice; rename one", key);
                report_note(library->diagnostics, other->name.at, "this is the other");
            }
        }
    }
}

static void make_visible(struct library *library, struct description_file *file,
                         struct description_file *other)
{
    FOR_EACH (visible, file->visible)
        if (visible == other)
            return;
    PUSH(library->arena, file->visible, other);
}

static void load_imports(struct library *library, struct description_file *file)
{
    size_t depth = 0, count = 0;
    FOR_EACH (other, library->files)
        depth += other->loading;
    file->loading = true;
    FOR_EACH (import, file->syntax.imports) {
        if (depth >= MAX_IMPORT_DEPTH) {
            report_error(library->diagnostics, import.at, "imports can nest at most %d deep",
                         MAX_IMPORT_DEPTH);
            break;
        }
        const struct description_file *imported = library_load(
            library, file_beside(library->arena, file->source->path, import.text), import.at);
        file->broken |= !imported;
        for (size_t i = 0; imported && i < imported->visible.count; i++)
            make_visible(library, file, imported->visible.items[i]);
        if (++count > MAX_IMPORTS || file->visible.count > 1 + MAX_IMPORTS) {
            report_error(library->diagnostics, import.at,
                         "a file can import at most %d others, counting what those import",
                         MAX_IMPORTS);
            break;
        }
    }
    file->loading = false;
}

static struct description_file *read_file(struct library *library, const char *path,
                                          const char *real_path, struct location from)
{
    const char *problem = NULL;
    const struct source *source = source_read(library->arena, path, &problem);
    if (!source) {
        report_error(library->diagnostics, from, "cannot read %s: %s", path, problem);
        return NULL;
    }
    size_t errors = library->diagnostics->errors;
    struct description_file *file = NEW(library->arena, description_file, .source = source,
                                        .syntax = parse_file(library->diagnostics, source));
    PUSH(library->arena, file->visible, file);
    PUSH(library->arena, library->files, file);
    table_set(library->arena, &library->by_real_path, real_path, file);
    load_imports(library, file);
    check_declarations(library, file);
    file->broken |= library->diagnostics->errors != errors;
    return file;
}

/* The files that are loading came in the order in which they import each other. */
static void report_cycle(struct library *library, const struct description_file *first,
                         struct location from)
{
    struct text chain = text_start(library->arena);
    FOR_EACH (file, library->files)
        if (file->loading && file->source != from.source && (chain.length || file == first))
            text_add(&chain, "%s%s imports ", file->source->path, chain.length ? ", which" : "");
    report_error(library->diagnostics, from, "this import makes a cycle: %sthis file%s", chain.data,
                 chain.length ? "; move what they share into one of its own"
                              : " imports itself; remove it");
}

struct description_file *library_load(struct library *library, const char *path,
                                      struct location from)
{
    char *resolved = realpath(path, NULL);
    const char *real_path = arena_format(library->arena, "%s", resolved ? resolved : path);
    free(resolved);
    struct description_file *file = table_get(&library->by_real_path, real_path);
    if (file && file->loading) {
        report_cycle(library, file, from);
        return NULL;
    }
    if (!file)
        file = read_file(library, path, real_path, from);
    return file && !file->broken ? file : NULL;
}

void library_adopt(struct library *library, const struct source *source,
                   const struct declaration *neighbour)
{
    struct description_file *adopted = NEW(library->arena, description_file, .source = source);
    FOR_EACH (file, library->files)
        if (file->source == neighbour->name.at.source)
            adopted->visible = file->visible;
    PUSH(library->arena, library->files, adopted);
}

struct search {
    enum kind kind;
    const struct declaration *except, *found, *of_other_kind;
    struct suggestion suggestion;
    string_list candidates;
};

static void search_file(struct library *library, const struct description_file *file,
                        struct search *search)
{
    FOR_EACH (declaration, file->syntax.declarations) {
        bool named = text_equal(declaration->name.text, search->suggestion.wanted);
        if (declaration == search->except)
            continue;
        if (declaration_kind(declaration) != search->kind) {
            search->of_other_kind = named ? declaration : search->of_other_kind;
        } else if (named) {
            search->found = declaration;
        } else {
            suggestion_offer(&search->suggestion, declaration->name.text);
            PUSH(library->arena, search->candidates, declaration->name.text);
        }
    }
}

static void report_missing(struct library *library, struct search *search, struct location at)
{
    const char *keyword = kind_names[search->kind].keyword, *name = search->suggestion.wanted;
    const char *file_name =
        arena_format(library->arena, "%s%s", name, kind_names[search->kind].extension);
    if (at.source && !text_equal(file_base_name(at.source->path), file_name) &&
        !search->of_other_kind && !text_equal(at.source->path, "--set") &&
        access(file_beside(library->arena, at.source->path, file_name), F_OK) == 0) {
        report_error(library->diagnostics, at,
                     "there is no %s named '%s'; to use the file beside this one, add `import "
                     "\"%s\";`",
                     keyword, name, file_name);
        return;
    }
    FOR_EACH (path, library->shipped) {
        const struct description_file *file = library_load(library, path, at);
        if (file)
            search_file(library, file, search);
    }
    const char *choices = arena_format(library->arena, "; choose %s, or give the path of your own",
                                       text_enumerate(library->arena, search->candidates, "or"));
    if (search->of_other_kind)
        report_error(library->diagnostics, at, "'%s' is declared as %s, not as %s%s", name,
                     search->of_other_kind->kind.text, keyword, choices);
    else
        report_error(library->diagnostics, at, "there is no %s named '%s'%s", keyword, name,
                     suggestion_text(library->arena, &search->suggestion, choices));
}

const struct declaration *library_find(struct library *library, enum kind kind, struct name name,
                                       const struct declaration *except)
{
    struct search search = {.kind = kind, .except = except, .suggestion.wanted = name.text};
    FOR_EACH (file, library->files)
        for (size_t i = 0; file->source == name.at.source && i < file->visible.count; i++)
            search_file(library, file->visible.items[i], &search);
    if (search.found)
        return search.found;

    struct search shipped = search;
    const char *file_name =
        arena_format(library->arena, "%s%s", name.text, kind_names[kind].extension);
    FOR_EACH (path, library->shipped) {
        if (!text_equal(file_base_name(path), file_name))
            continue;
        const struct description_file *file = library_load(library, path, name.at);
        if (!file)
            return NULL;
        search_file(library, file, &shipped);
    }
    if (!shipped.found)
        report_missing(library, &search, name.at);
    return shipped.found;
}

const struct declaration *library_find_in(struct library *library, enum kind kind, const char *path,
                                          struct location from)
{
    const struct description_file *file = library_load(library, path, from);
    if (!file)
        return NULL;
    for (size_t i = file->syntax.declarations.count; i-- > 0;)
        if (declaration_kind(file->syntax.declarations.items[i]) == kind)
            return file->syntax.declarations.items[i];
    report_error(library->diagnostics, from,
                 "%s declares no %s; give a file with `%s NAME { ... }`", path,
                 kind_names[kind].keyword, kind_names[kind].keyword);
    return NULL;
}
