#include "script/places.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "engine/fetch.h"
#include "profile/dwarf.h"
#include "simloom/jumps.h"
#include "support/likeness.h"
#include "support/symbols.h"

#define LARGEST_FUNCTION (1 << 24)

const char *sl_split_object(const char *text, char object[SL_LONGEST_PLACE])
{
    const char *colon = strchr(text, ':');
    snprintf(object, SL_LONGEST_PLACE, "%.*s", colon ? (int)(colon - text) : 0, text);
    return colon ? colon + 1 + (colon[1] == ':') : text;
}

bool sl_code_place_parse(const char *text, struct sl_code_place *place, struct sl_error *error)
{
    char front[SL_LONGEST_PLACE], *end = NULL;
    const char *colon = strrchr(text, ':'), *ending = colon ? colon + 1 : "";
    *place = (struct sl_code_place){.is_end = strcmp(ending, "END") == 0};
    if (isdigit((unsigned char)*ending))
        place->line = strtoul(ending, &end, 10);
    bool has_ending =
        place->is_end || strcmp(ending, "START") == 0 || (end && !*end && place->line);
    snprintf(front, sizeof front, "%.*s", (int)(has_ending ? colon - text : (long)strlen(text)),
             text);
    snprintf(place->name, sizeof place->name, "%s", sl_split_object(front, place->object));
    bool is_ending_misspelt =
        !has_ending && (end || strcasecmp(ending, "start") == 0 || strcasecmp(ending, "end") == 0);
    return (*place->name && !strchr(place->name, ':') && !is_ending_misspelt &&
            strlen(text) < SL_LONGEST_PLACE) ||
           sl_fail(error,
                   "'%s' is no place; give an address, FUNCTION:START, FUNCTION:END or FILE:LINE",
                   text);
}

/* A module that has no file has its code in memory. */
static bool decode(struct sl_interpreter *interpreter, struct sl_instance instance,
                   uint64_t address, struct sl_fetched *fetched)
{
    const struct sl_isa *isa = interpreter->watch->machine->model->isa;
    uint8_t bytes[SL_MAX_INSTRUCTION_BYTES] = {0};
    Elf *elf = instance.module->elf;
    uint64_t offset;
    size_t size = 0;
    const char *image = elf ? elf_rawfile(elf, &size) : NULL;
    if (image && sl_file_offset(elf, address, &offset) && offset < size)
        memcpy(bytes, image + offset, sl_lesser(size - offset, isa->longest));
    else if (!elf)
        sl_interpreter_copy(interpreter, address + instance.bias, bytes, isa->longest, false,
                            &(struct sl_error){0});
    return sl_decode(isa, bytes, fetched);
}

static bool jumps_out(const struct sl_isa *isa, const struct sl_fetched *fetched, uint64_t address,
                      const struct sl_symbol *function)
{
    const struct sl_form *form = &isa->forms[fetched->decoded.form];
    uint64_t values[SL_MAX_OPERANDS];
    isa->extract(fetched->decoded.form, fetched->word, values);
    for (size_t i = 0; i < SL_MAX_OPERANDS && form->operands[i]; i++)
        if (form->operands[i]->style == SL_OPERAND_RELATIVE)
            return address + values[i] - function->address >= function->size;
    return false;
}

/* A function ends with a return, or with a jump to another that returns in its place. */
static void find_ends(struct sl_interpreter *interpreter, struct sl_instance instance,
                      const struct sl_symbol *function, struct sl_buffer *addresses)
{
    const struct sl_isa *isa = interpreter->watch->machine->model->isa;
    struct sl_fetched fetched;
    for (uint64_t at = function->address;
         at - function->address < sl_lesser(function->size, LARGEST_FUNCTION);
         at += fetched.decoded.length) {
        if (!decode(interpreter, instance, at, &fetched))
            continue;
        unsigned traits = isa->operations[fetched.decoded.operation].traits;
        unsigned flags = sl_jump_record(traits, fetched.decoded.linkage, 0, 0, false, 0).flags;
        if (traits & SL_JUMPS &&
            (flags & SL_BRANCH_RETURN || (!flags && jumps_out(isa, &fetched, at, function))))
            sl_pool_append(&interpreter->watch->pool, addresses, &at, sizeof at);
    }
}

struct gathering {
    struct sl_pool *pool;
    struct sl_buffer *addresses;
};

static void gather(void *context, uint64_t address)
{
    const struct gathering *gathering = context;
    sl_pool_append(gathering->pool, gathering->addresses, &address, sizeof address);
}

void sl_code_place_find(struct sl_interpreter *interpreter, const struct sl_code_place *place,
                        struct sl_instance instance, struct sl_buffer *addresses)
{
    struct sl_watch *watch = interpreter->watch;
    struct gathering gathering = {&watch->pool, addresses};
    if (*place->object && !sl_module_is_called(instance.module, place->object))
        return;
    if (place->line) {
        sl_dwarf_visit_line(&watch->modules, instance.module, place->name, place->line, gather,
                            &gathering);
        return;
    }
    SL_EACH (const struct sl_symbol, symbol, &instance.module->symbols) {
        if (!symbol->is_code || !sl_symbol_is_called(symbol, place->name))
            continue;
        if (place->is_end)
            find_ends(interpreter, instance, symbol, addresses);
        else
            gather(&gathering, symbol->address);
    }
}

static bool look_for_loader(void *context, struct sl_instance instance)
{
    bool *found = context;
    *found = !instance.module->is_fixed && instance.module->elf &&
             sl_has_interpreter(instance.module->elf);
    SL_EACH (const struct sl_symbol, symbol, &instance.module->symbols)
        *found |= !instance.module->is_fixed && sl_symbol_is_called(symbol, "execve");
    return !*found;
}

bool sl_may_load_more(struct sl_interpreter *interpreter)
{
    bool found = false;
    sl_modules_visit(&interpreter->watch->modules, look_for_loader, &found);
    return found;
}

bool sl_fail_for_symbol(struct sl_interpreter *interpreter, const char *object, const char *name,
                        struct sl_error *error)
{
    struct sl_watch *watch = interpreter->watch;
    const char *nearest = NULL;
    size_t least = SL_UNLIKE;
    bool has_object = false;
    for (const struct sl_module *module = watch->modules.first; module; module = module->next) {
        if (*object && !sl_module_is_called(module, object))
            continue;
        has_object = true;
        SL_EACH (const struct sl_symbol, symbol, &module->symbols) {
            size_t distance = sl_misspelling(name, symbol->name);
            nearest = distance < least ? symbol->name : nearest;
            least = sl_lesser(distance, least);
        }
    }
    if (*object && !has_object)
        return sl_fail(error, "no program or library called '%s' is loaded", object);
    if (nearest)
        return sl_fail(error, "there is no symbol '%s'; did you mean '%s'?", name,
                       sl_pool_name(&watch->pool, nearest));
    return sl_fail(error, "there is no symbol '%s'; check the name with nm, or use `symbol load`",
                   name);
}
