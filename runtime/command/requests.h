/* What a session does when the machine, its guest or a script asks. A CONTEXT is the session. */
#ifndef SIMLOOM_COMMAND_REQUESTS_H
#define SIMLOOM_COMMAND_REQUESTS_H

#include "command/session.h"

void sl_session_clear_progress(void *context);
void sl_session_warn(void *context, const char *message);

/* The run goes on, but will end with the status of an error. */
void sl_session_complain(struct sl_session *session, const struct sl_error *error);

void sl_session_reset_statistics(void *context);
void sl_session_write_checkpoint(void *context, const char *name);

/* Does what the machine's mark asks, and clears it. */
void sl_session_follow_mark(struct sl_session *session);

struct sl_script_host sl_session_host(struct sl_session *session);

#endif
