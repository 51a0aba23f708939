/* The inside of an interpreter, for the files that implement its commands. */
#ifndef SIMLOOM_SCRIPT_STATE_H
#define SIMLOOM_SCRIPT_STATE_H

#include "engine/stops.h"
#include "script/interpreter.h"
#include "script/tcl.h"

/* What the script has asked of the host, and must wait until the machine has stopped. */
struct sl_script_request {
    void (*serve)(void *context, const char *text);
    Tcl_Obj *text;
};

/* The variables that tell an annotation about its occasion. */
enum sl_variable {
    SL_VARIABLE_PC,
    SL_VARIABLE_ADDRESS,
    SL_VARIABLE_EVENT,
    SL_VARIABLES,
};

struct sl_interpreter {
    Tcl_Interp *tcl;
    struct sl_watch *watch;
    struct sl_script_host host;
    struct sl_cpu *cpu; /* that commands are about */

    struct sl_annotation *annotations, *latest;
    unsigned annotation_count;
    Tcl_Obj *types; /* a dictionary of the script's own, with their names */
    struct sl_stops stops;
    bool *operations;

    const char *variables[SL_VARIABLES];
    char numbers[SL_VARIABLE_EVENT][sizeof "0xffffffffffffffff"];
    int core, size;

    struct sl_buffer requests;
    uint64_t prompt_due; /* a count of instructions, or UINT64_MAX */
    bool is_prompting, leaves_prompt;
    struct sl_end stop; /* of `sim stop` */
    bool has_failed;
    struct sl_error failure;
};

/* One use of a command. The arguments are those after its one or two words. */
struct sl_command_call {
    struct sl_interpreter *interpreter;
    struct sl_watch *watch;
    Tcl_Obj *const *arguments;
    int count;
    Tcl_Obj *result; /* or NULL */
    struct sl_error *error;
};

/* A list of them ends with one that has no name. */
struct sl_command {
    const char *name, *verb; /* the second may be NULL */
    const char *usage;
    int least, most;
    bool (*run)(struct sl_command_call *call);
};

extern const struct sl_command sl_annotation_commands[], sl_counting_commands[],
    sl_machine_commands[], sl_prompt_commands[], sl_symbol_commands[];

void sl_commands_create(struct sl_interpreter *interpreter);
void sl_commands_list(FILE *out);

static inline const char *sl_argument(const struct sl_command_call *call, int index)
{
    return sl_tcl.Tcl_GetString(call->arguments[index]);
}

static inline bool sl_give(struct sl_command_call *call, Tcl_Obj *result)
{
    call->result = result;
    return true;
}

/* Makes CPU the core that commands are about. */
void sl_interpreter_focus(struct sl_interpreter *interpreter, struct sl_cpu *cpu);

/* Tells the variables of an occasion on the node's current core. */
void sl_interpreter_describe(struct sl_interpreter *interpreter, struct sl_occurrence occasion,
                             const char *event);

/* Stops the run for the error that Tcl has, in a script that starts at that LINE of FILE. */
void sl_interpreter_blame(struct sl_interpreter *interpreter, const char *file, int line);

/* Reads or writes at the addresses that the core of the commands now uses. */
bool sl_interpreter_copy(const struct sl_interpreter *interpreter, uint64_t address, void *bytes,
                         size_t length, bool writes, struct sl_error *error);

/* The same for a number of 1 to 8 bytes, in the guest's byte order. */
bool sl_interpreter_copy_number(const struct sl_interpreter *interpreter, uint64_t address,
                                uint64_t *number, size_t size, bool writes, struct sl_error *error);

/* Gives the text at ADDRESS, up to a zero byte or MOST bytes; or NULL. */
Tcl_Obj *sl_interpreter_read_text(const struct sl_interpreter *interpreter, uint64_t address,
                                  size_t most, struct sl_error *error);

/* Takes commands from standard input until one lets the run go on. */
void sl_prompt(struct sl_interpreter *interpreter);

#endif
