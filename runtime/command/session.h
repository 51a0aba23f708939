/* One run as the user asked for it: the machine, and all that watches it, limits it or saves it. */
#ifndef SIMLOOM_COMMAND_SESSION_H
#define SIMLOOM_COMMAND_SESSION_H

#include "command/switches.h"
#include "command/watching.h"
#include "sampling/sampler.h"
#include "snapshot/lessons.h"
#include "support/progress.h"

struct sl_session {
    const struct sl_options *options;
    struct sl_machine_options machine_options;
    struct sl_machine *machine;
    struct sl_progress progress;
    struct sl_switches switches;
    struct sl_sampler sampler;
    struct sl_watching watching;
    uint64_t watching_due;
    struct sl_jump_trace *jump_trace; /* or NULL */
    struct json_t *dumps;
    uint64_t first_instruction; /* where a restored run began */
    uint64_t limit, checkpoint_at;
    bool wants_checkpoint, has_checkpoint;
    bool is_one_sample; /* of a series: the guest can neither reset the counts nor switch */
    bool failed;        /* the user has been told of an error that did not stop the run */
};

/* Makes the machine and loads or restores its program. The run is held up while INTERRUPTED is not
 * 0. LESSONS is as in struct sl_restoration. Call sl_session_end whatever the result. */
bool sl_session_start(struct sl_session *session, const struct sl_model *model,
                      const struct sl_options *options, const volatile sig_atomic_t *interrupted,
                      struct sl_lessons *lessons, struct sl_error *error);
void sl_session_end(struct sl_session *session);

/* Whether the guest has neither ended nor reached the limit. */
bool sl_session_goes_on(const struct sl_session *session);

/* Runs at most COUNT instructions, and less if there is anything to attend to. */
void sl_session_advance(struct sl_session *session, uint64_t count);

/* Writes the report and the files. STATUS is how the run ended, which a script can change. */
bool sl_session_conclude(struct sl_session *session, int *status, struct sl_error *error);

#endif
