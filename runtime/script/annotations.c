#include "script/annotations.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "system/system.h"

/* A run comes to a cycle in steps that cannot overshoot, unless instructions take more than this.
 */
#define MOST_CYCLES_EACH 1024

static const char *text_of(Tcl_Obj *value)
{
    return sl_tcl.Tcl_GetString(value);
}

/* Goes over those of a TYPE that were set before it began. */
// NOLINTBEGIN(bugprone-macro-parentheses)
#define EACH_OF_TYPE(annotation, interpreter, wanted)                                              \
    for (struct sl_annotation *annotation = (interpreter)->annotations,                            \
                              *last_ = (interpreter)->latest;                                      \
         annotation; annotation = annotation == last_ ? NULL : annotation->next)                   \
        if (annotation->type == (wanted) && !annotation->is_removed)
// NOLINTEND(bugprone-macro-parentheses)

static void run(struct sl_interpreter *interpreter, const struct sl_annotation *annotation)
{
    if (interpreter->has_failed)
        return;
    sl_tcl.Tcl_AllowExceptions(interpreter->tcl);
    if (sl_tcl.Tcl_EvalObjEx(interpreter->tcl, annotation->script, TCL_EVAL_GLOBAL) == TCL_ERROR)
        sl_interpreter_blame(interpreter, text_of(annotation->file), annotation->line);
}

static void fire(struct sl_interpreter *interpreter, const struct sl_annotation *annotation,
                 struct sl_occurrence occasion, const char *event)
{
    sl_interpreter_describe(interpreter, occasion, event);
    run(interpreter, annotation);
}

void sl_annotations_execute(struct sl_interpreter *interpreter, const char *type, const char *name)
{
    EACH_OF_TYPE (annotation, interpreter, SL_ON_OWN_TYPE)
        if (strcmp(text_of(annotation->type_name), type) == 0 &&
            strcmp(text_of(annotation->where), name) == 0)
            run(interpreter, annotation);
}

void sl_annotations_of_sim(struct sl_interpreter *interpreter, struct sl_occurrence now,
                           const char *name)
{
    EACH_OF_TYPE (annotation, interpreter, SL_ON_SIM) {
        if (strcmp(text_of(annotation->where), name) != 0)
            continue;
        annotation->is_removed = true;
        fire(interpreter, annotation, now, name);
    }
}

/* ---- What the watch tells at once */

static void on_exception(struct sl_interpreter *interpreter, struct sl_occurrence occasion,
                         const char *name)
{
    EACH_OF_TYPE (annotation, interpreter, SL_ON_EXCEPTION)
        if (strcasecmp(text_of(annotation->where), name) == 0 ||
            strcasecmp(text_of(annotation->where), "all") == 0)
            fire(interpreter, annotation, occasion, name);
}

static void on_trap(void *interpreter, struct sl_machine *node)
{
    const struct sl_trap_record *trap = &node->trap;
    if (trap->raised)
        on_exception(interpreter, (struct sl_occurrence){NULL, node, node->cpu->pc, trap->value, 0},
                     node->model->isa->trap_names[trap->trap]);
    else if (node->kernel)
        on_exception(interpreter, (struct sl_occurrence){.node = node, .pc = node->system_call_pc},
                     "system_call");
}

static void on_interrupt(void *interpreter, struct sl_machine *node, uint64_t pc)
{
    on_exception(interpreter, (struct sl_occurrence){.node = node, .pc = pc}, "interrupt");
}

static void on_ending(void *interpreter, struct sl_machine *node)
{
    sl_annotations_of_sim(interpreter, (struct sl_occurrence){.node = node, .pc = node->cpu->pc},
                          "exit");
}

/* How much of TEXT has just been heard, if HEARD bytes of it had been and then BYTE. */
static size_t hear(const char *text, size_t heard, uint8_t byte)
{
    for (size_t length = heard + 1; length; length--)
        if ((uint8_t)text[length - 1] == byte &&
            memcmp(text, text + heard + 1 - length, length - 1) == 0)
            return length;
    return 0;
}

static void on_console(void *context, struct sl_machine *node, const uint8_t *bytes, size_t length)
{
    struct sl_interpreter *interpreter = context;
    for (size_t i = 0; i < length; i++) {
        EACH_OF_TYPE (annotation, interpreter, SL_ON_CONSOLE) {
            const char *text = text_of(annotation->where);
            size_t *heard =
                (size_t *)annotation->places.bytes + (node->system ? node->system->node : 0);
            *heard = hear(text, *heard, bytes[i]);
            if (text[*heard])
                continue;
            *heard = 0;
            sl_watch_note(interpreter->watch,
                          (struct sl_occurrence){annotation, node, sl_cpu_pc(node->cpu), 0, 0});
            node->cpu->requests |= SL_REQUEST_PAUSE;
        }
    }
}

void sl_annotations_listen(struct sl_interpreter *interpreter, enum sl_annotation_type type)
{
    struct sl_listener *listener = &interpreter->watch->listener;
    listener->context = interpreter;
    if (type == SL_ON_EXCEPTION) {
        listener->trapping = on_trap;
        listener->interrupted = on_interrupt;
    } else if (type == SL_ON_CONSOLE) {
        listener->hears = on_console;
    } else if (type == SL_ON_SIM) {
        listener->ending = on_ending;
    } else if (type <= SL_ON_STORE) {
        listener->mapped = sl_annotations_search;
    }
}

/* ---- What waits until the machine has stopped */

static bool is_at(const struct sl_annotation *annotation, uint64_t pc, struct sl_place in_file)
{
    SL_EACH (const struct sl_place, place, &annotation->places)
        if ((!place->inode && place->offset == pc) || memcmp(place, &in_file, sizeof in_file) == 0)
            return true;
    return false;
}

static void on_stop(struct sl_interpreter *interpreter, struct sl_occurrence now)
{
    const struct sl_isa *isa = now.node->model->isa;
    struct sl_place in_file = sl_place_in_file(now.node, now.pc);
    unsigned operation =
        interpreter->stops.operations ? sl_operation_at(now.node, now.pc) : UINT_MAX;
    EACH_OF_TYPE (annotation, interpreter, SL_ON_PC)
        if (is_at(annotation, now.pc, in_file))
            fire(interpreter, annotation, now, "pc");
    EACH_OF_TYPE (annotation, interpreter, SL_ON_OPCODE)
        if (operation == annotation->number)
            fire(interpreter, annotation, now, isa->operations[operation].name);
}

static void on_count(struct sl_interpreter *interpreter, struct sl_occurrence now,
                     enum sl_annotation_type type)
{
    EACH_OF_TYPE (annotation, interpreter, type) {
        if (annotation->number > sl_annotation_clock(interpreter, type))
            continue;
        annotation->is_removed = true;
        fire(interpreter, annotation, now, text_of(annotation->type_name));
    }
}

/* Frees those that have been removed, while none is running. */
static void sweep(struct sl_interpreter *interpreter)
{
    interpreter->latest = NULL;
    for (struct sl_annotation **link = &interpreter->annotations, *annotation;
         (annotation = *link);) {
        if (!annotation->is_removed) {
            interpreter->latest = annotation;
            link = &annotation->next;
            continue;
        }
        *link = annotation->next;
        Tcl_Obj *values[] = {annotation->type_name, annotation->where, annotation->script,
                             annotation->file};
        for (size_t i = 0; i < sizeof values / sizeof *values; i++)
            sl_tcl_release(values[i]);
        sl_buffer_free(&annotation->places);
        free(annotation);
    }
}

void sl_annotations_follow(struct sl_interpreter *interpreter, struct sl_occurrence now)
{
    struct sl_watch *watch = interpreter->watch;
    bool is_at_stop = interpreter->stops.reached;
    interpreter->stops.reached = false;
    SL_EACH (const struct sl_occurrence, occurrence, &watch->occurrences) {
        const struct sl_annotation *annotation = occurrence->tag;
        if (!annotation->is_removed)
            fire(interpreter, annotation, *occurrence,
                 annotation->type == SL_ON_CACHE_MISS ? watch->events.names[annotation->number]
                                                      : text_of(annotation->type_name));
    }
    watch->occurrences.size = 0;
    if (is_at_stop)
        on_stop(interpreter, now);
    on_count(interpreter, now, SL_ON_INSTRUCTION);
    on_count(interpreter, now, SL_ON_CYCLE);
    sweep(interpreter);
}

uint64_t sl_annotation_clock(const struct sl_interpreter *interpreter, enum sl_annotation_type type)
{
    const struct sl_machine *machine = interpreter->watch->machine;
    return type == SL_ON_CYCLE ? sl_machine_elapsed_cycles(machine)
                               : sl_nodes_instructions(machine);
}

uint64_t sl_annotations_due(const struct sl_interpreter *interpreter)
{
    uint64_t due = UINT64_MAX;
    EACH_OF_TYPE (annotation, interpreter, SL_ON_INSTRUCTION)
        due = sl_lesser(due, annotation->number);
    EACH_OF_TYPE (annotation, interpreter, SL_ON_CYCLE) {
        uint64_t left =
            sl_sat_sub(annotation->number, sl_annotation_clock(interpreter, SL_ON_CYCLE), 64);
        due = sl_lesser(due, sl_annotation_clock(interpreter, SL_ON_INSTRUCTION) +
                                 left / MOST_CYCLES_EACH + (left != 0));
    }
    return due;
}

void sl_annotations_end(struct sl_interpreter *interpreter)
{
    for (struct sl_annotation *each = interpreter->annotations; each; each = each->next)
        each->is_removed = true;
    sweep(interpreter);
    sl_stops_clear(&interpreter->stops);
    interpreter->watch->listener = (struct sl_listener){0};
}
