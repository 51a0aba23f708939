/* The profiles and the script that the options ask for, from the start of a run to its results. */
#ifndef SIMLOOM_COMMAND_WATCHING_H
#define SIMLOOM_COMMAND_WATCHING_H

#include "command/options.h"
#include "script/interpreter.h"

struct json_t;

/* All zeros watches nothing. */
struct sl_watching {
    struct sl_watch *watch;
    struct sl_interpreter *interpreter; /* or NULL */
    bool has_told;                      /* why the run has been stopped */
};

/* For a loaded MACHINE. Call sl_watching_end whatever the result, while the machine exists. */
bool sl_watching_start(struct sl_watching *watching, struct sl_machine *machine,
                       const struct sl_options *options, struct sl_script_host host,
                       struct sl_error *error);
void sl_watching_end(struct sl_watching *watching);

/* Attends to what is due, which can end the run. Gives the count of instructions by which it must
 * be called again. */
uint64_t sl_watching_follow(struct sl_watching *watching);

/* Runs the script's last annotations. Gives the status of the run, which was to be STATUS. */
int sl_watching_stop(struct sl_watching *watching, int status);

/* Writes the profile, and sets *FINDINGS if there is a watch. */
bool sl_watching_conclude(struct sl_watching *watching, const struct sl_options *options,
                          struct json_t **findings, struct sl_error *error);

#endif
