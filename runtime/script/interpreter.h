/* Runs a Tcl script and its annotations beside a machine. They run between instructions, and what
 * they only read changes nothing. An error in one stops the run. docs/scripts.md has the commands.
 */
#ifndef SIMLOOM_SCRIPT_INTERPRETER_H
#define SIMLOOM_SCRIPT_INTERPRETER_H

#include "profile/watch.h"

/* What only the owner of a run can do. All but `reset` and `pause` are called from
 * sl_interpreter_follow. */
struct sl_script_host {
    void *context;
    void (*reset)(void *context);
    void (*pause)(void *context); /* a script is about to write to the terminal */
    void (*dump)(void *context, const char *label);
    void (*switch_mode)(void *context, const char *mode);
    void (*checkpoint)(void *context, const char *path);
};

struct sl_interpreter;

/* Runs the script at PATH, if that is not NULL, and the annotations of the start; then takes
 * commands if it PROMPTS. Gives NULL and fills ERROR on failure. The watch must not have begun. */
struct sl_interpreter *sl_interpreter_start(struct sl_watch *watch, struct sl_script_host host,
                                            const char *path, bool prompts, struct sl_error *error);
void sl_interpreter_destroy(struct sl_interpreter *interpreter);

/* Runs what has fallen due, after the machine has stopped. Gives the count of instructions by which
 * it must be called again. */
uint64_t sl_interpreter_follow(struct sl_interpreter *interpreter);

/* Runs the annotations of the end, and warns of places that were never found. */
void sl_interpreter_conclude(struct sl_interpreter *interpreter);

/* Whether the script has asked to end the run, and with which status. */
struct sl_end sl_interpreter_stop(const struct sl_interpreter *interpreter);

/* The error that has stopped the run, or NULL. */
const struct sl_error *sl_interpreter_failure(const struct sl_interpreter *interpreter);

#endif
