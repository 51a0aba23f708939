/* Knows what the extensions that an ISA lacks would add to it. */
#include "model/isa_parts.h"
#include "model/settings.h"

void extensions_check(struct isa *isa)
{
    struct component *component = isa->component;
    struct setting *setting = component_setting(component, "extensions");
    for (size_t i = 0; setting && i < setting->values.count; i++) {
        struct setting one = *setting;
        one.values = (expression_list){&setting->values.items[i], 1};
        const struct declaration *extension = settings_declaration(component, &one, KIND_ISA);
        if (extension && !component_has_layer(component, extension))
            PUSH(component->arena, isa->extensions, extension);
    }
    if (setting)
        setting->used = true;
}

/* The extensions may well clash with the ISA's own additions, so their errors are dropped. */
static const struct isa *check_extended(const struct isa *isa)
{
    struct library *library = isa->component->library;
    struct diagnostics *diagnostics = library->diagnostics;
    struct diagnostics *dropped = arena_allocate(library->arena, sizeof *dropped);
    *dropped = diagnostics_start(library->arena);
    library->diagnostics = dropped;
    struct component *extended = component_create(library, isa->component->declaration, NULL, NULL);
    extended->passed_down = isa->component->passed_down;
    FOR_EACH (extension, isa->extensions)
        component_overlay(extended, extension);
    const struct isa *result = isa_check(extended);
    library->diagnostics = diagnostics;
    return result;
}

void isa_find_absent_forms(struct isa *isa)
{
    const struct isa *extended = isa->extensions.count ? check_extended(isa) : NULL;
    if (!extended || extended->longest != isa->longest)
        return;
    FOR_EACH (instruction, extended->instructions)
        FOR_EACH (extension, isa->extensions)
            if (extension->name.at.source == instruction->name.at.source)
                PUSH(isa->component->arena, isa->absent_forms,
                     {instruction->mask, instruction->match, instruction->mnemonic,
                      extension->name.text});
}
