/* Takes a script's commands from standard input. It reads no further than the end of a line, since
 * the rest may be the guest's. */
#include <inttypes.h>
#include <unistd.h>

#include "command/values.h"
#include "devices/terminal.h"
#include "script/state.h"

/* Adds a line to TEXT, which ends with a zero. Gives false at the end of the input. */
static bool read_line(struct sl_buffer *text)
{
    size_t before = text->size -= text->size != 0;
    for (char byte = 0; byte != '\n' && read(STDIN_FILENO, &byte, 1) == 1;)
        if (byte && byte != '\r' && !sl_buffer_append(text, &byte, 1))
            return false;
    return sl_buffer_append(text, NULL, 1) && text->size > before + 1;
}

static void obey(struct sl_interpreter *interpreter, const char *command)
{
    Tcl_Obj *script = sl_tcl_keep(sl_tcl_text(command));
    sl_tcl.Tcl_AllowExceptions(interpreter->tcl);
    int code = sl_tcl.Tcl_EvalObjEx(interpreter->tcl, script, TCL_EVAL_GLOBAL);
    const char *result = sl_tcl.Tcl_GetString(sl_tcl.Tcl_GetObjResult(interpreter->tcl));
    if (*result)
        fprintf(stderr, "%s%s\n", code == TCL_ERROR ? "error: " : "", result);
    interpreter->leaves_prompt |= code == TCL_CONTINUE;
    sl_tcl_release(script);
}

void sl_prompt(struct sl_interpreter *interpreter)
{
    const struct sl_machine *machine = interpreter->watch->machine;
    struct sl_buffer text = {0};
    interpreter->host.pause(interpreter->host.context);
    sl_raw_terminal_release();
    interpreter->prompt_due = UINT64_MAX;
    interpreter->is_prompting = true;
    interpreter->leaves_prompt = false;
    fprintf(stderr, "simloom: core %d is at 0x%" PRIx64 " after %" PRIu64 " instructions\n",
            interpreter->core, interpreter->cpu->pc, sl_nodes_instructions(machine));
    while (!interpreter->leaves_prompt && !interpreter->has_failed) {
        if (isatty(STDIN_FILENO))
            fputs(text.size ? "> " : "(simloom) ", stderr);
        if (!read_line(&text))
            break;
        if (sl_tcl.Tcl_CommandComplete((char *)text.bytes)) {
            obey(interpreter, (char *)text.bytes);
            text.size = 0;
        }
    }
    interpreter->is_prompting = false;
    sl_buffer_free(&text);
}

static bool prompt(struct sl_command_call *call)
{
    if (!call->interpreter->is_prompting)
        sl_prompt(call->interpreter);
    return true;
}

static bool step(struct sl_command_call *call)
{
    struct sl_interpreter *interpreter = call->interpreter;
    uint64_t count = 1;
    if (call->count && !sl_parse_count("step", sl_argument(call, 0), &count, call->error))
        return false;
    interpreter->prompt_due = sl_sat_add(sl_nodes_instructions(call->watch->machine), count, 64);
    interpreter->leaves_prompt = call->watch->holds = true;
    return true;
}

static bool help(struct sl_command_call *call)
{
    (void)call;
    sl_commands_list(stderr);
    fputs("  continue\nand all of Tcl's.\n", stderr);
    return true;
}

const struct sl_command sl_prompt_commands[] = {
    {"prompt", NULL, "", 0, 0, prompt},
    {"step", NULL, "?COUNT?", 0, 1, step},
    {"help", NULL, "", 0, 0, help},
    {0},
};
