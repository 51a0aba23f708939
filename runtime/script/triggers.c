/* Reads where an annotation is to fire, and makes the machine tell of that. */
#include <ctype.h>
#include <string.h>

#include "command/values.h"
#include "script/annotations.h"
#include "script/expression.h"
#include "script/places.h"
#include "support/symbols.h"

struct search {
    struct sl_interpreter *interpreter;
    struct sl_annotation *annotation;
};

static const char *where_of(const struct sl_annotation *annotation)
{
    return sl_tcl.Tcl_GetString(annotation->where);
}

static struct sl_stops *stops_of(struct sl_interpreter *interpreter)
{
    if (!interpreter->stops.machine)
        sl_stops_attach(&interpreter->stops, interpreter->watch->machine);
    return &interpreter->stops;
}

static void add_place(struct sl_interpreter *interpreter, struct sl_annotation *annotation,
                      struct sl_place place)
{
    struct sl_pool *pool = &interpreter->watch->pool;
    SL_EACH (const struct sl_place, known, &annotation->places)
        if (memcmp(known, &place, sizeof place) == 0)
            return;
    annotation->is_missing = false;
    sl_pool_append(pool, &annotation->places, &place, sizeof place);
    pool->lacks_memory |= !sl_stops_add(stops_of(interpreter), place);
}

static bool search_code(void *context, struct sl_instance instance)
{
    const struct search *search = context;
    const struct sl_module *module = instance.module;
    struct sl_code_place wanted;
    struct sl_buffer addresses = {0};
    if (sl_code_place_parse(where_of(search->annotation), &wanted, &(struct sl_error){0}))
        sl_code_place_find(search->interpreter, &wanted, instance, &addresses);
    SL_EACH (const uint64_t, address, &addresses) {
        struct sl_place place = {module->device, module->inode, *address + instance.bias};
        if (module->is_fixed || sl_file_offset(module->elf, *address, &place.offset))
            add_place(search->interpreter, search->annotation, place);
    }
    sl_buffer_free(&addresses);
    return true;
}

static bool is_address(const struct sl_annotation *annotation)
{
    return isdigit((unsigned char)*where_of(annotation)) && !strchr(where_of(annotation), ':');
}

static bool arm_pc(struct sl_interpreter *interpreter, struct sl_annotation *annotation,
                   struct sl_error *error)
{
    struct sl_modules *modules = &interpreter->watch->modules;
    struct sl_code_place wanted;
    struct sl_place place = {0};
    if (is_address(annotation)) {
        bool is_number = sl_tcl_number(annotation->where, &place.offset, error);
        if (is_number)
            add_place(interpreter, annotation, place);
        return is_number;
    }
    if (!sl_code_place_parse(where_of(annotation), &wanted, error))
        return false;
    annotation->is_missing = !annotation->places.size;
    sl_modules_visit(modules, search_code, &(struct search){interpreter, annotation});
    if (!annotation->is_missing)
        return true;
    if (wanted.line)
        return sl_fail(error, "there is no code for line %u of %s; %s", wanted.line, wanted.name,
                       *modules->dwarf_failure.message ? modules->dwarf_failure.message
                                                       : "choose another, or compile with -g");
    struct sl_datum datum;
    if (sl_expression_evaluate(interpreter, wanted.name, &datum, error) && !*wanted.object)
        return sl_fail(error,
                       wanted.is_end ? "'%s' has no return that can be found; give an address"
                                     : "'%s' is not code; annotate its loads or stores",
                       wanted.name);
    return sl_fail_for_symbol(interpreter, wanted.object, wanted.name, error);
}

static bool arm_range(struct sl_interpreter *interpreter, struct sl_annotation *annotation,
                      struct sl_error *error)
{
    struct sl_watch *watch = interpreter->watch;
    uint64_t range[2];
    if (!sl_expression_range(interpreter, annotation->where, range, &annotation->is_missing, error))
        return false;
    struct sl_watched_bytes bytes = {annotation, range[0], range[1],
                                     annotation->type == SL_ON_STORE};
    sl_pool_append(&watch->pool, &watch->ranges, &bytes, sizeof bytes);
    sl_watch_update(watch);
    return true;
}

static bool arm_exception(const struct sl_isa *isa, const char *name, struct sl_error *error)
{
    char names[sizeof error->message / 2] = "all, interrupt, system_call";
    bool is_known = strcasecmp(name, "all") == 0 || strcasecmp(name, "interrupt") == 0 ||
                    strcasecmp(name, "system_call") == 0;
    for (const char *const *trap = isa->trap_names; *trap; trap++) {
        is_known |= strcasecmp(name, *trap) == 0;
        snprintf(names + strlen(names), sizeof names - strlen(names), ", %s", *trap);
    }
    return is_known || sl_fail(error, "there is no exception '%s'; choose from %s", name, names);
}

static void choose_operation(struct sl_interpreter *interpreter, unsigned operation)
{
    struct sl_watch *watch = interpreter->watch;
    if (!interpreter->operations)
        interpreter->operations =
            sl_pool_take(&watch->pool, watch->machine->model->isa->operation_count);
    if (!interpreter->operations)
        return;
    interpreter->operations[operation] = true;
    sl_stops_choose(stops_of(interpreter), interpreter->operations);
}

static bool arm_opcode(struct sl_interpreter *interpreter, struct sl_annotation *annotation,
                       struct sl_error *error)
{
    const struct sl_isa *isa = interpreter->watch->machine->model->isa;
    for (unsigned i = 0; i < isa->operation_count; i++) {
        if (strcmp(isa->operations[i].name, where_of(annotation)) == 0) {
            choose_operation(interpreter, annotation->number = i);
            return true;
        }
    }
    return sl_fail(
        error,
        "%s has no operation '%s'; for a short form or a pseudo-instruction, give what it "
        "expands to",
        isa->name, where_of(annotation));
}

static bool arm_count(struct sl_interpreter *interpreter, struct sl_annotation *annotation,
                      struct sl_error *error)
{
    const char *text = where_of(annotation);
    if (!sl_parse_count(sl_tcl.Tcl_GetString(annotation->type_name), text + (*text == '+'),
                        &annotation->number, error))
        return false;
    if (*text == '+')
        annotation->number =
            sl_sat_add(annotation->number, sl_annotation_clock(interpreter, annotation->type), 64);
    return interpreter->watch->holds = true;
}

static bool arm_miss(struct sl_watch *watch, struct sl_annotation *annotation,
                     struct sl_error *error)
{
    struct sl_watched_event trigger = {.tag = annotation};
    if (!sl_miss_event_named(&watch->events, where_of(annotation), &trigger.event, error))
        return false;
    annotation->number = trigger.event;
    sl_pool_append(&watch->pool, &watch->triggers, &trigger, sizeof trigger);
    sl_watch_update(watch);
    return true;
}

static bool has_word(Tcl_Obj *list, const char *word)
{
    Tcl_Obj **words;
    int count = 0;
    sl_tcl.Tcl_ListObjGetElements(NULL, list, &count, &words);
    while (count && strcmp(sl_tcl.Tcl_GetString(words[count - 1]), word) != 0)
        count--;
    return count;
}

bool sl_annotation_check_own(struct sl_interpreter *interpreter, const char *type, const char *name,
                             struct sl_error *error)
{
    Tcl_Obj *names = sl_tcl_member(interpreter->types, type);
    if (!names)
        return sl_fail(error, "no type '%s' has been declared with `annotation type`", type);
    return has_word(names, name) || sl_fail(error, "the type '%s' has no '%s'; choose from %s",
                                            type, name, sl_tcl.Tcl_GetString(names));
}

bool sl_annotation_arm(struct sl_interpreter *interpreter, struct sl_annotation *annotation,
                       struct sl_error *error)
{
    const char *where = where_of(annotation);
    switch (annotation->type) {
    case SL_ON_PC:
        return arm_pc(interpreter, annotation, error);
    case SL_ON_LOAD:
    case SL_ON_STORE:
        return arm_range(interpreter, annotation, error);
    case SL_ON_EXCEPTION:
        return arm_exception(interpreter->watch->machine->model->isa, where, error);
    case SL_ON_OPCODE:
        return arm_opcode(interpreter, annotation, error);
    case SL_ON_CYCLE:
    case SL_ON_INSTRUCTION:
        return arm_count(interpreter, annotation, error);
    case SL_ON_CACHE_MISS:
        return arm_miss(interpreter->watch, annotation, error);
    case SL_ON_CONSOLE:
        return (*where &&
                sl_buffer_append(&annotation->places, NULL, SL_MAX_NODES * sizeof(size_t))) ||
               sl_fail(error, "give the text to wait for");
    case SL_ON_SIM:
        return strcmp(where, "start") == 0 || strcmp(where, "exit") == 0 ||
               sl_fail(error, "the type 'sim' has no '%s'; choose start or exit", where);
    default:
        return sl_annotation_check_own(interpreter, sl_tcl.Tcl_GetString(annotation->type_name),
                                       where, error);
    }
}

static void remove_tagged(struct sl_buffer *buffer, size_t size, const void *tag)
{
    for (size_t at = buffer->size; at; at -= size)
        if (memcmp(buffer->bytes + at - size, &tag, sizeof tag) == 0)
            sl_buffer_remove(buffer, buffer->bytes + at - size, size);
}

static void renew_stops(struct sl_interpreter *interpreter)
{
    bool was_reached = interpreter->stops.reached;
    sl_stops_clear(&interpreter->stops);
    interpreter->stops.reached = was_reached;
    if (interpreter->operations)
        memset(interpreter->operations, 0,
               interpreter->watch->machine->model->isa->operation_count);
    for (struct sl_annotation *each = interpreter->annotations; each; each = each->next) {
        if (each->type == SL_ON_OPCODE && !each->is_removed)
            choose_operation(interpreter, each->number);
        if (each->type != SL_ON_PC || each->is_removed)
            continue;
        SL_EACH (const struct sl_place, place, &each->places)
            interpreter->watch->pool.lacks_memory |= !sl_stops_add(stops_of(interpreter), *place);
    }
}

void sl_annotation_remove(struct sl_interpreter *interpreter, struct sl_annotation *annotation)
{
    struct sl_watch *watch = interpreter->watch;
    annotation->is_removed = true;
    remove_tagged(&watch->ranges, sizeof(struct sl_watched_bytes), annotation);
    remove_tagged(&watch->triggers, sizeof(struct sl_watched_event), annotation);
    sl_watch_update(watch);
    if (annotation->type == SL_ON_PC || annotation->type == SL_ON_OPCODE)
        renew_stops(interpreter);
}

void sl_annotations_search(void *context, struct sl_instance instance)
{
    struct sl_interpreter *interpreter = context;
    for (struct sl_annotation *each = interpreter->annotations; each; each = each->next) {
        if (!each->is_removed && each->type == SL_ON_PC && !is_address(each))
            search_code(&(struct search){interpreter, each}, instance);
        else if (!each->is_removed && each->is_missing)
            arm_range(interpreter, each, &(struct sl_error){0});
    }
}

void sl_annotations_warn(struct sl_interpreter *interpreter)
{
    const struct sl_machine_options *options = interpreter->watch->machine->options;
    for (struct sl_annotation *each = interpreter->annotations; each; each = each->next) {
        struct sl_error note;
        if (!each->is_missing || each->is_removed)
            continue;
        sl_fail(&note, "%s:%d: the annotation never fired, since nothing that was loaded has '%s'",
                sl_tcl.Tcl_GetString(each->file), each->line, where_of(each));
        options->warn(options->context, note.message);
    }
}
