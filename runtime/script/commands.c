/* Gives Tcl the commands, and finds the one that a call means. */
#include <string.h>

#include "script/state.h"

static const struct sl_command *const lists[] = {sl_annotation_commands, sl_symbol_commands,
                                                 sl_machine_commands,    sl_counting_commands,
                                                 sl_prompt_commands,     NULL};

struct binding {
    struct sl_interpreter *interpreter;
    const struct sl_command *first; /* of those with one name, which are together */
};

static bool is_namesake(const struct sl_command *command, const struct sl_command *first)
{
    return command->name && strcmp(command->name, first->name) == 0;
}

static bool perform(const struct sl_command *first, struct sl_command_call *call)
{
    const struct sl_command *command = first;
    const char *verb = call->count ? sl_argument(call, 0) : "";
    while (is_namesake(command, first) && command->verb && strcmp(command->verb, verb) != 0)
        command++;
    if (!is_namesake(command, first)) {
        char verbs[sizeof call->error->message / 2] = "";
        for (command = first; is_namesake(command, first); command++)
            snprintf(verbs + strlen(verbs), sizeof verbs - strlen(verbs), "%s%s",
                     *verbs ? ", " : "", command->verb);
        return sl_fail(call->error, "there is no '%s %s'; choose from %s", first->name, verb,
                       verbs);
    }
    call->arguments += command->verb != NULL;
    call->count -= command->verb != NULL;
    if (call->count < command->least || call->count > command->most)
        return sl_fail(call->error, "usage: %s%s%s %s", command->name, command->verb ? " " : "",
                       command->verb ? command->verb : "", command->usage);
    return command->run(call);
}

static int dispatch(ClientData data, Tcl_Interp *tcl, int count, Tcl_Obj *const *words)
{
    const struct binding *binding = data;
    struct sl_error error;
    struct sl_command_call call = {
        binding->interpreter, binding->interpreter->watch, words + 1, count - 1, NULL, &error};
    bool done = perform(binding->first, &call);
    sl_tcl.Tcl_ResetResult(tcl);
    if (!done || call.result)
        sl_tcl.Tcl_SetObjResult(tcl, done ? call.result : sl_tcl_text(error.message));
    return done ? TCL_OK : TCL_ERROR;
}

void sl_commands_create(struct sl_interpreter *interpreter)
{
    for (const struct sl_command *const *list = lists; *list; list++) {
        for (const struct sl_command *command = *list; command->name; command++) {
            struct binding *binding =
                command > *list && is_namesake(command, command - 1)
                    ? NULL
                    : sl_pool_take(&interpreter->watch->pool, sizeof *binding);
            if (!binding)
                continue;
            *binding = (struct binding){interpreter, command};
            sl_tcl.Tcl_CreateObjCommand(interpreter->tcl, command->name, dispatch, binding, NULL);
        }
    }
}

void sl_commands_list(FILE *out)
{
    for (const struct sl_command *const *list = lists; *list; list++)
        for (const struct sl_command *command = *list; command->name; command++)
            fprintf(out, "  %s%s%s %s\n", command->name, command->verb ? " " : "",
                    command->verb ? command->verb : "", command->usage);
}
