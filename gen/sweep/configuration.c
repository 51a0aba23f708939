#include "sweep/configuration.h"

#include <string.h>

#include "support/file.h"
#include "sweep/digest.h"

/* The starts of the keys that only the models and the timing read, beside those of each cache. */
static const char *const model_keys[] = {"caches",
                                         "tlbs",
                                         "predictor",
                                         "target_buffer",
                                         "return_stack",
                                         "core",
                                         "mispredict_penalty",
                                         "coherence",
                                         "interconnect",
                                         "only",
                                         "sample_sets",
                                         "record_block",
                                         "paging",
                                         "memory.latency",
                                         "memory.write_latency",
                                         "memory.width"};

static const struct machine *load_from_sweep(struct library *library,
                                             const struct configuration *configuration)
{
    const struct source *original = configuration->sweep->name.at.source;
    const struct declaration *sweep = library_find_in(library, KIND_SWEEP, original->path, NOWHERE);
    if (!sweep)
        return NULL;
    struct name name = configuration->machine;
    name.at.source = sweep->name.at.source;
    if (!text_equal(name.at.source->text, original->text))
        name.at = sweep->name.at;
    const struct declaration *machine =
        library_is_path(name.text)
            ? library_find_in(library, KIND_MACHINE,
                              file_beside(library->arena, original->path, name.text), name.at)
            : library_find(library, KIND_MACHINE, name, NULL);
    return machine_instantiate(library, machine, configuration->settings, sweep);
}

/* A sweep's own text is left out, so that it can grow without putting results out of date. */
static void add_description(struct digest *digest, const struct description_file *file)
{
    const char *text = file->source->text;
    for (size_t i = 0; i < file->syntax.declarations.count; i++) {
        struct declaration **at = &file->syntax.declarations.items[i];
        size_t start = at[0]->kind.at.offset;
        size_t end = i + 1 < file->syntax.declarations.count ? at[1]->kind.at.offset : strlen(text);
        if (declaration_kind(*at) != KIND_SWEEP)
            digest_add_bytes(digest, text + start, end - start);
    }
}

static bool is_under(const char *key, const char *start)
{
    size_t length = strlen(start);
    return text_starts_with(key, start) && (!key[length] || key[length] == '.');
}

/* A machine's param acts only through other settings. */
static bool is_architectural(const struct machine *machine, const char *key)
{
    for (size_t i = 0; i < COUNT_OF(model_keys); i++)
        if (is_under(key, model_keys[i]))
            return false;
    FOR_EACH (cache, machine->hierarchy.caches)
        if (is_under(key, cache->name.text))
            return false;
    return !component_find(machine->component, SPACE_VALUE, key);
}

static void add_layers(struct digest *digest, const struct component *component)
{
    FOR_EACH (layer, component->layers)
        digest_add(digest, layer->name.at.source->text);
}

static void identify(struct arena *arena, const struct machine *machine,
                     struct configuration *configuration)
{
    struct digest whole = {0}, architecture = {0};
    digest_add(&whole, machine->name);
    FOR_EACH (file, machine->component->library->files)
        add_description(&whole, file);
    FOR_EACH (setting, *machine->component->resolved) {
        const char *line =
            arena_format(machine->component->arena, "%s=%s", setting.key, setting.written);
        digest_add(&whole, line);
        if (is_architectural(machine, setting.key))
            digest_add(&architecture, line);
    }
    if (machine->isa)
        add_layers(&architecture, machine->isa->component);
    if (machine->abi)
        add_layers(&architecture, machine->abi->component);
    configuration->hash = digest_text(arena, whole);
    configuration->architecture = digest_text(arena, architecture);
    configuration->record_shift = machine->record_shift;
}

bool configuration_load(struct arena *arena, struct configuration *configuration,
                        struct loaded *loaded)
{
    loaded->arena = (struct arena){.exhausted = arena->exhausted};
    loaded->diagnostics = diagnostics_start(&loaded->arena);
    struct library *library =
        library_open(&loaded->diagnostics, configuration->installation->descriptions);
    loaded->machine = configuration->sweep ? load_from_sweep(library, configuration)
                                           : machine_load(library, configuration->machine.text,
                                                          configuration->settings);
    if (loaded->machine)
        identify(arena, loaded->machine, configuration);
    return loaded->machine;
}

void configuration_unload(struct loaded *loaded)
{
    arena_release(&loaded->arena);
    loaded->machine = NULL;
}

const char *configuration_build(struct arena *arena, const struct configuration *configuration,
                                struct simulator_options options, struct sl_error *error)
{
    struct configuration again = *configuration;
    struct loaded loaded;
    const char *path = NULL;
    if (!configuration_load(arena, &again, &loaded) || !text_equal(again.hash, configuration->hash))
        sl_fail(error, "a description has changed since the sweep began");
    else if ((path = simulator_build(configuration->installation, loaded.machine, options)))
        path = arena_format(arena, "%s", path);
    else
        sl_fail(error, "%.*s", (int)(loaded.diagnostics.text.length - strlen("simloom: \n")),
                loaded.diagnostics.text.data + strlen("simloom: "));
    configuration_unload(&loaded);
    return path;
}
