/* Expands `group` and `fuse` into the sequences that get a handler of their own. */
#include "model/isa_parts.h"

#define MAX_FUSIONS 20000
#define MAX_GROUP_DEPTH 64

/* What was removed is left out, and an expansion stands for its base. */
static void collect(const struct isa *isa, name_list names, unsigned depth, struct table *seen,
                    instruction_list *operations)
{
    struct component *component = isa->component;
    FOR_EACH (name, names) {
        struct entry *entry = table_get(&component->spaces[SPACE_INSTRUCTION], name.text);
        if (!entry)
            component_report_unknown(component, SPACE_INSTRUCTION, "instruction or group", name);
        else if (entry->checking || depth > MAX_GROUP_DEPTH)
            report_error(component->diagnostics, name.at,
                         "the group '%s' holds itself, or nests too deeply", name.text);
        if (!entry || entry->removed || depth > MAX_GROUP_DEPTH || table_get(seen, name.text))
            continue;
        table_set(component->arena, seen, name.text, entry);
        if (entry->member->kind == MEMBER_GROUP) {
            entry->checking = true;
            collect(isa, entry->member->lists.items[0], depth + 1, seen, operations);
            entry->checking = false;
            continue;
        }
        FOR_EACH (form, entry->forms) {
            struct instruction *operation = form->base ? form->base : form;
            if (operation->body && !(operation->body->effects & EFFECT_CAREFUL))
                PUSH(component->arena, *operations, operation);
        }
    }
}

/* Adds every way to go on from START with one operation from each of the remaining positions. */
static void multiply(struct isa *isa, struct fusion start, const instruction_list *positions,
                     size_t length, struct table *seen)
{
    struct arena *arena = isa->component->arena;
    if (start.length == length) {
        struct text key = text_start(arena);
        for (size_t i = 0; i < length; i++)
            text_item(&key, " ", "%s", start.operations[i]->symbol);
        if (!table_get(seen, key.data))
            PUSH(arena, isa->fusions, start);
        table_set(arena, seen, key.data, key.data);
        return;
    }
    if (start.length && start.operations[start.length - 1]->traits & SL_ENDS_BLOCK)
        return;
    FOR_EACH (operation, positions[start.length]) {
        struct fusion longer = start;
        longer.operations[longer.length++] = operation;
        multiply(isa, longer, positions, length, seen);
    }
}

static void check_fuse(struct isa *isa, const struct member *member, struct table *seen)
{
    struct diagnostics *diagnostics = isa->component->diagnostics;
    size_t length = member->lists.count, count = 1;
    if (length < 2 || length > SL_MAX_FUSED) {
        report_error(diagnostics, member->name.at, "a fusion has from 2 to %d positions",
                     SL_MAX_FUSED);
        return;
    }
    instruction_list positions[SL_MAX_FUSED] = {0};
    for (size_t i = 0; i < length; i++) {
        collect(isa, member->lists.items[i], 0, &(struct table){0}, &positions[i]);
        count *= positions[i].count;
    }
    if (isa->fusions.count + count > MAX_FUSIONS)
        report_error(diagnostics, member->name.at,
                     "this makes %zu fused handlers, and an ISA can have %d; use smaller groups",
                     count, MAX_FUSIONS);
    else
        multiply(isa, (struct fusion){0}, positions, length, seen);
}

void fusions_check(struct isa *isa)
{
    struct table seen = {0};
    FOR_EACH (entry, isa->component->entries) {
        const struct member *member = entry->member;
        if (member->kind == MEMBER_FUSE)
            check_fuse(isa, member, &seen);
        else if (member->kind == MEMBER_GROUP && !entry->removed)
            collect(isa, member->lists.items[0], 0, &(struct table){0}, &(instruction_list){0});
    }
}
