/* `annotation`. */
#include <stdlib.h>
#include <string.h>

#include "script/annotations.h"
#include "script/places.h"

static enum sl_annotation_type type_named(const char *name)
{
    static const char *const names[SL_ON_OWN_TYPE] = {
        "pc",    "load",        "store", "exception", "opcode",
        "cycle", "instruction", "miss",  "console",   "sim"};
    enum sl_annotation_type type = 0;
    while (type < SL_ON_OWN_TYPE && strcmp(names[type], name) != 0)
        type++;
    return type;
}

/* Its script is taken to start on the line of the command that is running. */
static void note_origin(Tcl_Interp *tcl, struct sl_annotation *annotation)
{
    Tcl_Obj *frame = sl_tcl.Tcl_EvalEx(tcl, "info frame -1", -1, 0) == TCL_OK
                         ? sl_tcl.Tcl_GetObjResult(tcl)
                         : NULL;
    Tcl_Obj *file = frame ? sl_tcl_member(frame, "file") : NULL;
    Tcl_Obj *line = file ? sl_tcl_member(frame, "line") : NULL;
    char name[SL_LONGEST_PLACE];
    snprintf(name, sizeof name, "annotation %s %s", sl_tcl.Tcl_GetString(annotation->type_name),
             sl_tcl.Tcl_GetString(annotation->where));
    annotation->file = sl_tcl_keep(file ? file : sl_tcl_text(name));
    annotation->line = line ? (int)strtol(sl_tcl.Tcl_GetString(line), NULL, 10) : 1;
}

static bool set(struct sl_command_call *call)
{
    struct sl_interpreter *interpreter = call->interpreter;
    enum sl_annotation_type type = type_named(sl_argument(call, 0));
    if (type == SL_ON_OWN_TYPE && !sl_tcl_member(interpreter->types, sl_argument(call, 0)))
        return sl_fail(call->error,
                       "there is no type '%s'; choose pc, load, store, exception, opcode, cycle, "
                       "instruction, miss, console or sim, or declare it with `annotation type`",
                       sl_argument(call, 0));
    struct sl_annotation *annotation = malloc(sizeof *annotation);
    if (!annotation)
        return sl_fail(call->error, "there is not enough memory; free some");
    *annotation = (struct sl_annotation){.id = ++interpreter->annotation_count,
                                         .type = type,
                                         .type_name = sl_tcl_keep(call->arguments[0]),
                                         .where = sl_tcl_keep(call->arguments[1]),
                                         .script = sl_tcl_keep(call->arguments[2])};
    note_origin(interpreter->tcl, annotation);
    *(interpreter->latest ? &interpreter->latest->next : &interpreter->annotations) = annotation;
    interpreter->latest = annotation;
    annotation->is_removed = !sl_annotation_arm(interpreter, annotation, call->error) &&
                             !(annotation->is_missing && sl_may_load_more(interpreter));
    sl_annotations_listen(interpreter, type);
    return !annotation->is_removed && sl_give(call, sl_tcl_unsigned(annotation->id));
}

static bool remove_one(struct sl_command_call *call)
{
    uint64_t id;
    if (!sl_tcl_number(call->arguments[0], &id, call->error))
        return false;
    for (struct sl_annotation *each = call->interpreter->annotations; each; each = each->next)
        if (each->id == id && !each->is_removed)
            sl_annotation_remove(call->interpreter, each);
    return (id && id <= call->interpreter->annotation_count) ||
           sl_fail(call->error, "there is no annotation %s; give what `annotation set` gave",
                   sl_argument(call, 0));
}

static bool declare(struct sl_command_call *call)
{
    Tcl_Obj *types = call->interpreter->types;
    const char *type = sl_argument(call, 0);
    if (type_named(type) != SL_ON_OWN_TYPE || sl_tcl_member(types, type))
        return sl_fail(call->error, "there is a type '%s' already; choose another name", type);
    sl_tcl.Tcl_ListObjAppendElement(NULL, types, call->arguments[0]);
    sl_tcl.Tcl_ListObjAppendElement(NULL, types, call->arguments[1]);
    return true;
}

static bool execute(struct sl_command_call *call)
{
    struct sl_interpreter *interpreter = call->interpreter;
    if (!sl_annotation_check_own(interpreter, sl_argument(call, 0), sl_argument(call, 1),
                                 call->error))
        return false;
    sl_annotations_execute(interpreter, sl_argument(call, 0), sl_argument(call, 1));
    return !interpreter->has_failed || sl_fail(call->error, "%s", interpreter->failure.message);
}

const struct sl_command sl_annotation_commands[] = {
    {"annotation", "set", "TYPE WHERE SCRIPT", 3, 3, set},
    {"annotation", "remove", "ID", 1, 1, remove_one},
    {"annotation", "type", "TYPE NAMES", 2, 2, declare},
    {"annotation", "exec", "TYPE NAME", 2, 2, execute},
    {0},
};
