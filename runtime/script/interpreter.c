#include "script/interpreter.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "script/annotations.h"
#include "support/text_file.h"
#include "system/system.h"

/* A built simulator has no files beside it, so it carries the library. */
extern const char sl_linux_library[];
__asm__(".section .rodata\nsl_linux_library:\n.incbin \"" LINUX_LIBRARY "\"\n.byte 0\n.previous");

/* Files and their names mean the same in every locale. The guest writes to standard output at once,
 * so a script must too. */
static const char preamble[] = "encoding system utf-8\n"
                               "fconfigure stdout -buffering none -encoding utf-8\n"
                               "proc exit {{status 0}} {sim stop $status; return -level 2}";

void sl_interpreter_focus(struct sl_interpreter *interpreter, struct sl_cpu *cpu)
{
    interpreter->cpu = cpu;
    interpreter->core = (int)sl_watched_core_of(cpu)->number;
}

void sl_interpreter_describe(struct sl_interpreter *interpreter, struct sl_occurrence occasion,
                             const char *event)
{
    sl_interpreter_focus(interpreter, occasion.node->cpu);
    snprintf(interpreter->numbers[SL_VARIABLE_PC], sizeof *interpreter->numbers, "0x%" PRIx64,
             occasion.pc);
    snprintf(interpreter->numbers[SL_VARIABLE_ADDRESS], sizeof *interpreter->numbers, "0x%" PRIx64,
             occasion.address);
    interpreter->size = (int)occasion.size;
    interpreter->variables[SL_VARIABLE_EVENT] = event;
}

static struct sl_occurrence present(const struct sl_interpreter *interpreter)
{
    struct sl_machine *node = interpreter->watch->machine;
    if (node->system)
        node = node->system->cluster->nodes[node->system->cluster->current];
    return (struct sl_occurrence){.node = node, .pc = node->cpu->pc};
}

/* Tcl's trace has a line such as `    (procedure "f" line 2)` for each level, from the innermost.
 */
void sl_interpreter_blame(struct sl_interpreter *interpreter, const char *file, int line)
{
    static const char level[] = "\n    (", in_file[] = "\n    (file \"", at_line[] = "\" line ";
    if (interpreter->has_failed)
        return;
    const char *message = sl_tcl.Tcl_GetString(sl_tcl.Tcl_GetObjResult(interpreter->tcl));
    const char *trace = sl_tcl.Tcl_GetVar2(interpreter->tcl, "errorInfo", NULL, TCL_GLOBAL_ONLY);
    const char *inner = trace ? strstr(trace, level) : NULL;
    const char *sourced = trace ? strstr(trace, in_file) : NULL;
    const char *number = sourced ? strstr(sourced, at_line) : NULL;
    int length = (int)strlen(file);
    line += sl_tcl.Tcl_GetErrorLine(interpreter->tcl) - 1;
    if (number) {
        file = sourced + strlen(in_file);
        length = (int)(number - file);
        line = (int)strtol(number + strlen(at_line), NULL, 10);
    }
    inner = inner && inner != sourced ? inner + strlen(level) - strlen(" (") : "";
    sl_fail(&interpreter->failure, "%.*s:%d: %s%.*s", length, file, line, message,
            (int)strcspn(inner, "\n"), inner);
    interpreter->has_failed = interpreter->watch->holds = true;
}

static void furnish(struct sl_interpreter *interpreter)
{
    static const char *const names[SL_VARIABLES] = {"PC", "ADDRESS", "EVENT"};
    Tcl_Interp *tcl = interpreter->tcl;
    for (size_t i = 0; i < SL_VARIABLES; i++) {
        interpreter->variables[i] = i < SL_VARIABLE_EVENT ? interpreter->numbers[i] : "";
        sl_tcl.Tcl_LinkVar(tcl, names[i], (char *)&interpreter->variables[i],
                           TCL_LINK_STRING | TCL_LINK_READ_ONLY);
    }
    sl_tcl.Tcl_LinkVar(tcl, "CPU", (char *)&interpreter->core, TCL_LINK_INT | TCL_LINK_READ_ONLY);
    sl_tcl.Tcl_LinkVar(tcl, "SIZE", (char *)&interpreter->size, TCL_LINK_INT | TCL_LINK_READ_ONLY);
    sl_commands_create(interpreter);
    sl_tcl.Tcl_EvalEx(tcl, preamble, -1, TCL_EVAL_GLOBAL);
    Tcl_Obj *offer = sl_tcl_text("package ifneeded simloom::linux 1.0");
    sl_tcl.Tcl_ListObjAppendElement(NULL, offer, sl_tcl_text(sl_linux_library));
    sl_tcl.Tcl_EvalObjEx(tcl, offer, TCL_EVAL_GLOBAL);
    interpreter->types = sl_tcl_keep(sl_tcl.Tcl_NewListObj(0, NULL));
}

/* Tcl knows an annotation's file and line only if it reads the file itself. It would take a name
 * that starts with a tilde for a user's home. */
static int evaluate(Tcl_Interp *tcl, const char *path, const struct sl_text_file *file)
{
    Tcl_Obj *name = sl_tcl_keep(sl_tcl_text(path));
    int code;
    if (file->is_plain && *path != '~' && sl_tcl.Tcl_FSAccess(name, R_OK) == 0) {
        code = sl_tcl.Tcl_FSEvalFileEx(tcl, name, "utf-8");
    } else {
        Tcl_Obj *naming = sl_tcl_text("info script");
        sl_tcl.Tcl_ListObjAppendElement(NULL, naming, name);
        sl_tcl.Tcl_EvalObjEx(tcl, naming, TCL_EVAL_GLOBAL);
        code = sl_tcl.Tcl_EvalEx(tcl, file->text, -1, TCL_EVAL_GLOBAL);
    }
    sl_tcl_release(name);
    return code;
}

static void read_script(struct sl_interpreter *interpreter, const char *path)
{
    struct sl_text_file file;
    const char *problem = !sl_text_file_read(&file, path)  ? sl_text_file_problem()
                          : strlen(file.text) != file.size ? "it is not a text file"
                                                           : NULL;
    if (problem) {
        sl_fail(&interpreter->failure, "cannot read %s: %s; give the path of a Tcl script", path,
                problem);
        interpreter->has_failed = true;
    } else if (evaluate(interpreter->tcl, path, &file) != TCL_OK) {
        sl_interpreter_blame(interpreter, path, 1);
    }
    free(file.text);
}

/* A process has registers and memory for the script once it is on a core. */
struct sl_interpreter *sl_interpreter_start(struct sl_watch *watch, struct sl_script_host host,
                                            const char *path, bool prompts, struct sl_error *error)
{
    struct sl_interpreter *interpreter = sl_pool_take(&watch->pool, sizeof *interpreter);
    if (!interpreter) {
        sl_fail(error, "there is not enough memory for the script; free some");
        return NULL;
    }
    *interpreter = (struct sl_interpreter){
        .tcl = sl_tcl_create(error), .watch = watch, .host = host, .prompt_due = UINT64_MAX};
    if (!interpreter->tcl)
        return NULL;
    if (watch->machine->kernel)
        sl_machine_prepare(watch->machine);
    furnish(interpreter);
    sl_interpreter_describe(interpreter, present(interpreter), "");
    if (path)
        read_script(interpreter, path);
    sl_annotations_of_sim(interpreter, present(interpreter), "start");
    if (prompts && !interpreter->has_failed)
        sl_prompt(interpreter);
    if (!interpreter->has_failed)
        return interpreter;
    *error = interpreter->failure;
    sl_interpreter_destroy(interpreter);
    return NULL;
}

void sl_interpreter_destroy(struct sl_interpreter *interpreter)
{
    if (!interpreter)
        return;
    sl_annotations_end(interpreter);
    SL_EACH (struct sl_script_request, request, &interpreter->requests)
        sl_tcl_release(request->text);
    sl_buffer_free(&interpreter->requests);
    sl_tcl_release(interpreter->types);
    sl_tcl.Tcl_DeleteInterp(interpreter->tcl);
}

static void serve_requests(struct sl_interpreter *interpreter)
{
    SL_EACH (struct sl_script_request, request, &interpreter->requests) {
        request->serve(interpreter->host.context, sl_tcl.Tcl_GetString(request->text));
        sl_tcl_release(request->text);
    }
    interpreter->requests.size = 0;
}

uint64_t sl_interpreter_follow(struct sl_interpreter *interpreter)
{
    sl_annotations_follow(interpreter, present(interpreter));
    if (sl_nodes_instructions(interpreter->watch->machine) >= interpreter->prompt_due) {
        sl_interpreter_describe(interpreter, present(interpreter), "");
        sl_prompt(interpreter);
    }
    serve_requests(interpreter);
    return sl_lesser(sl_annotations_due(interpreter), interpreter->prompt_due);
}

void sl_interpreter_conclude(struct sl_interpreter *interpreter)
{
    sl_annotations_of_sim(interpreter, present(interpreter), "exit");
    serve_requests(interpreter);
    sl_annotations_warn(interpreter);
}

struct sl_end sl_interpreter_stop(const struct sl_interpreter *interpreter)
{
    return interpreter->stop;
}

const struct sl_error *sl_interpreter_failure(const struct sl_interpreter *interpreter)
{
    return interpreter->has_failed ? &interpreter->failure : NULL;
}
