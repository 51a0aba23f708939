#include "model/machine.h"

#include <string.h>
#include <unistd.h>

#include "model/settings.h"
#include "support/file.h"
#include "syntax/parser.h"

#define GIGAHERTZ UINT64_C(1000000000)
#define MAX_MEMORY_SHIFT 36
#define USUAL_MEMORY (UINT64_C(1) << 24)
#define MAX_PENALTY 1000000
#define USUAL_QUANTUM 50000
#define USUAL_TIME_SLICE 1000000
#define SMALLEST_BLOCK 16
#define USUAL_BLOCK 64
#define MAX_QUANTUM UINT64_C(1000000000000)

/* A policy is checked alone as if for this many. */
#define USUAL_WAYS 8

/* A setting that chooses a hierarchy. */
struct underlay {
    const char *key, *name;
    const expression_list *values; /* or NULL */
};

/* The hierarchy acts as the machine's first ancestor, so it is found before anything is expanded.
 */
static struct underlay underlay_hierarchy(struct component *component, const char *key)
{
    const expression_list *values = NULL;
    FOR_EACH (layer, component->layers)
        FOR_EACH (member, layer->members)
            if (member->kind == MEMBER_SETTING && text_equal(member->name.text, key))
                values = &member->values;
    for (size_t i = 0; i < component->passed_down.count; i++)
        if (text_equal(component->passed_down.items[i].key.text, key))
            values = &component->passed_down.items[i].values;
    const struct declaration *hierarchy = NULL;
    if (values) {
        struct setting setting = {.key.text = key, .values = *values, .home = component};
        hierarchy = settings_declaration(component, &setting, KIND_HIERARCHY);
    }
    if (hierarchy)
        component_underlay(component, hierarchy);
    return (struct underlay){key, hierarchy ? hierarchy->name.text : "none", values};
}

static void record_underlay(struct component *component, struct underlay chosen)
{
    struct setting *setting = component_setting(component, chosen.key);
    if (setting)
        setting->used = true;
    if (setting && (!chosen.values || setting->values.items != chosen.values->items))
        report_error(component->diagnostics, setting->key.at, "'%s' cannot be set inside `if`",
                     chosen.key);
    settings_record_name(component, chosen.key, chosen.name);
}

/* Its memory starts at address 0. */
static void read_bare_memory(struct machine *machine)
{
    struct component *component = machine->component;
    uint64_t most =
        UINT64_C(1) << (machine->isa->address_width < MAX_MEMORY_SHIFT ? machine->isa->address_width
                                                                       : MAX_MEMORY_SHIFT);
    machine->memory_size = settings_number(
        component, "memory.size",
        (struct number_rule){SL_PAGE_SIZE, most, most < USUAL_MEMORY ? most : USUAL_MEMORY,
                             UNIT_BYTES, .power_of_two = true});
    FOR_EACH (operation, machine->isa->operations) {
        if (operation->body->effects & EFFECT_CALLS_SYSTEM) {
            report_error(component->diagnostics, component->declaration->name.at,
                         "'%s' needs an abi, since '%s' makes a system call; set `abi`, or extend "
                         "a machine from `simloom list`",
                         machine->name, operation->name.text);
            return;
        }
    }
}

/* UNWANTED is its first block if it has an ABI too. */
static void read_board(struct machine *machine, bool has_sound_isa, const struct member *unwanted)
{
    struct component *component = machine->component;
    if (unwanted)
        report_error(component->diagnostics, settings_place(component, "abi"),
                     "a machine with an abi runs Linux processes, and cannot have the %s '%s'; "
                     "set `abi = none`, or remove that",
                     unwanted->nested.kind.text, unwanted->name.text);
    machine->board = board_check(component, has_sound_isa && !unwanted ? machine->isa : NULL);
    machine->memory_size = machine->board->memory_size;
}

static void read_processor(struct machine *machine)
{
    struct component *component = machine->component;
    size_t errors = component->diagnostics->errors;
    struct component *isa = settings_part(component, "isa", KIND_ISA, NULL);
    if (isa)
        machine->isa = isa_check(isa);
    bool sound = component->diagnostics->errors == errors;
    struct component *abi = settings_part(component, "abi", KIND_ABI, NULL);
    const struct member *device = board_first_block(component);
    if (device)
        read_board(machine, sound, abi ? device : NULL);
    else if (abi)
        machine->abi = abi_check(abi, sound ? machine->isa : NULL);
    else if (machine->isa && component->diagnostics->errors == errors)
        read_bare_memory(machine);
    else if (component->diagnostics->errors != errors)
        settings_excuse(component, "memory");
    if (abi && !device && machine->isa && machine->isa->translate)
        report_error(component->diagnostics, settings_place(component, "isa"),
                     "'%s' takes its own traps, so it cannot run Linux processes; choose an ISA "
                     "without the hook `translate`, or a machine with devices",
                     machine->isa->component->declaration->name.text);
    if (machine->isa && component->diagnostics->errors == errors)
        isa_find_absent_forms(machine->isa);
    machine->cores =
        settings_number(component, "cores", (struct number_rule){1, SL_MAX_CORES, .fallback = 1});
    machine->quantum = settings_number(
        component, "quantum", (struct number_rule){1, MAX_QUANTUM, .fallback = USUAL_QUANTUM});
    if (abi)
        machine->time_slice =
            settings_number(component, "time_slice",
                            (struct number_rule){1, MAX_QUANTUM, .fallback = USUAL_TIME_SLICE});
    machine->frequency =
        settings_number(component, "frequency",
                        (struct number_rule){1, 1000 * GIGAHERTZ, GIGAHERTZ, .unit = UNIT_HERTZ});
}

static void read_core(struct machine *machine, bool has_sound_isa)
{
    struct component *component = machine->component;
    if (!machine->isa && !component_setting(component, "core")) {
        settings_excuse(component, "core");
        return;
    }
    size_t errors = component->diagnostics->errors;
    struct component *core = settings_part(component, "core", KIND_CORE, "generic");
    if (core)
        machine->pipeline = pipeline_check(core, has_sound_isa ? machine->isa : NULL);
    else if (component->diagnostics->errors == errors)
        report_error(component->diagnostics, settings_place(component, "core"),
                     "a machine needs a core, such as generic");
}

static void read_record_block(struct machine *machine)
{
    uint64_t usual = USUAL_BLOCK;
    FOR_EACH (cache, machine->hierarchy.caches)
        if (cache->line >= SMALLEST_BLOCK && cache->line < usual)
            usual = cache->line;
    machine->record_shift =
        width_for(settings_number(machine->component, "record_block",
                                  (struct number_rule){SMALLEST_BLOCK, SL_PAGE_SIZE, usual,
                                                       UNIT_BYTES, .power_of_two = true}));
}

static struct machine *machine_check(struct component *component)
{
    struct machine *machine = NEW(component->arena, machine, .component = component,
                                  .name = component->declaration->name.text);
    size_t errors = component->diagnostics->errors;
    struct underlay caches = underlay_hierarchy(component, "caches");
    struct underlay tlbs = underlay_hierarchy(component, "tlbs");
    if (component->diagnostics->errors != errors)
        return NULL;
    component_expand(component);
    settings_read_params(component);
    read_processor(machine);
    read_core(machine, component->diagnostics->errors == errors);
    record_underlay(component, caches);
    record_underlay(component, tlbs);
    hierarchy_check(machine);
    for (unsigned role = 0; role < PREDICTOR_ROLES; role++) {
        enum kind kind = KIND_PREDICTOR + role;
        struct component *part = settings_part(component, kind_names[kind].keyword, kind, NULL);
        machine->predictors[role] = part ? predictor_check(part) : NULL;
    }
    machine->mispredict_penalty =
        settings_number(component, "mispredict_penalty", (struct number_rule){.most = MAX_PENALTY});
    if (machine->isa)
        read_record_block(machine);
    selection_check(machine);
    coherence_check(machine);
    settings_finish(component);
    return machine;
}

/* A shell takes the quotes off a path, so they are put back. */
static const char *quote_path(struct arena *arena, const char *text)
{
    const char *value = text + strcspn(text, "=");
    if (!*value++ || strchr(value, '"') || !library_is_path(value))
        return text;
    for (enum kind kind = 0; kind < KIND_COUNT; kind++)
        if (file_has_extension(value, kind_names[kind].extension) || access(value, F_OK) == 0)
            return arena_format(arena, "%.*s\"%s\"", (int)(value - text), text, value);
    return text;
}

static void add_override(struct component *component, const char *text,
                         const struct declaration *asker)
{
    struct arena *arena = component->arena;
    const struct source *source = source_from_text(arena, "--set", quote_path(arena, text));
    const struct member *member = parse_setting(component->diagnostics, source);
    if (!member)
        return;
    library_adopt(component->library, source, component->declaration);
    if (asker)
        library_adopt(component->library, source, asker);
    PUSH(arena, component->passed_down,
         {.key = member->name, .values = member->values, .home = component, .layer = component});
}

/* A shipped name wins over a file of that name, which may well be a built simulator. */
static const struct declaration *find_machine(struct library *library, const char *name)
{
    bool shipped = false;
    FOR_EACH (path, library->shipped)
        shipped |= text_ends_with(path, arena_format(library->arena, "/%s.machine", name));
    if (library_is_path(name) || (!shipped && access(name, F_OK) == 0))
        return library_find_in(library, KIND_MACHINE, name, NOWHERE);
    return library_find(library, KIND_MACHINE, (struct name){.text = name}, NULL);
}

struct machine *machine_load(struct library *library, const char *name, string_list settings)
{
    return machine_instantiate(library, find_machine(library, name), settings, NULL);
}

struct machine *machine_instantiate(struct library *library, const struct declaration *declaration,
                                    string_list settings, const struct declaration *asker)
{
    size_t errors = library->diagnostics->errors;
    struct component *component =
        declaration ? component_create(library, declaration, NULL, NULL) : NULL;
    if (!component)
        return NULL;
    FOR_EACH (setting, settings)
        add_override(component, setting, asker);
    struct machine *machine =
        library->diagnostics->errors == errors ? machine_check(component) : NULL;
    return library->diagnostics->errors == errors ? machine : NULL;
}

struct isa *declaration_check(struct library *library, const struct declaration *declaration)
{
    library->diagnostics->subject = declaration;
    struct component *component = component_create(library, declaration, NULL, NULL);
    if (!component)
        return NULL;
    if (component->kind == KIND_MACHINE || component->kind == KIND_HIERARCHY) {
        const struct machine *machine = machine_check(component);
        return machine ? machine->isa : NULL;
    }
    if (component->kind == KIND_ISA)
        return isa_check(component);
    if (component->kind == KIND_ABI)
        abi_check(component, NULL);
    else if (component->kind == KIND_POLICY)
        policy_check(component, USUAL_WAYS);
    else if (component->kind == KIND_PREFETCHER)
        prefetcher_check(component, USUAL_LINE);
    else if (component->kind == KIND_CORE)
        pipeline_check(component, NULL);
    else if (component->kind == KIND_PROTOCOL)
        protocol_check(component);
    else
        predictor_check(component);
    return NULL;
}
