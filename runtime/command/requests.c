#include "command/requests.h"

#include <jansson.h>
#include <stdio.h>
#include <string.h>

#include "engine/names.h"
#include "observe/report.h"
#include "observe/statistics.h"
#include "simloom.h"
#include "snapshot/checkpoint.h"
#include "support/output_file.h"

#define MOST_DUMPS 10000

void sl_session_clear_progress(void *context)
{
    sl_progress_clear(&((struct sl_session *)context)->progress);
}

void sl_session_warn(void *context, const char *message)
{
    sl_session_clear_progress(context);
    fprintf(stderr, "simloom: %s\n", message);
}

void sl_session_reset_statistics(void *context)
{
    struct sl_session *session = context;
    if (session->is_one_sample)
        return;
    for (unsigned i = 0; i < sl_machine_node_count(session->machine); i++)
        sl_tally_reset(sl_machine_node(session->machine, i));
    if (session->sampler.machine)
        sl_sampler_restart(&session->sampler);
    if (session->watching.watch)
        sl_watch_reset(session->watching.watch);
}

void sl_session_complain(struct sl_session *session, const struct sl_error *error)
{
    sl_session_warn(session, error->message);
    session->failed = true;
}

void sl_session_write_checkpoint(void *context, const char *name)
{
    struct sl_session *session = context;
    char path[PATH_MAX];
    struct sl_error error;
    sl_name_with_count(path, name, sl_nodes_instructions(session->machine));
    fflush(stdout);
    if ((session->machine->end.ended &&
         !sl_fail(&error, "%s was not written, since the run has ended", path)) ||
        !sl_output_clear(path, session->options->confine, &error) ||
        !sl_checkpoint_write(session->machine, path, strstr(name, SL_COUNT_MARK), &error))
        sl_session_complain(session, &error);
    session->has_checkpoint |= name == session->options->checkpoint;
}

static void dump(void *context, const char *label)
{
    struct sl_session *session = context;
    const struct sl_options *options = session->options;
    struct sl_error error;
    sl_sampler_catch_up(&session->sampler);
    if (!options->quiet) {
        sl_session_clear_progress(session);
        sl_report_dump(stderr, session->machine, label);
    }
    size_t count = json_array_size(session->dumps);
    if (!options->statistics || (count >= MOST_DUMPS && session->failed))
        return;
    if (count >= MOST_DUMPS ||
        json_array_append_new(session->dumps, sl_statistics_dump(session->machine, label)) != 0) {
        sl_fail(&error, "only the first %zu dumps of the statistics are kept; make fewer", count);
        sl_session_complain(session, &error);
    }
}

static void switch_mode(void *context, const char *name)
{
    struct sl_session *session = context;
    enum sl_mode mode = 0;
    while (mode < SL_MODE_COUNT && strcmp(sl_mode_names[mode], name) != 0)
        mode++;
    const char *objection = mode < SL_MODE_COUNT ? sl_switches_objection(session->machine, mode)
                                                 : "which --mode does not have";
    struct sl_error error;
    if (objection)
        sl_fail(&error, "the guest asks for the mode '%s', %s; it goes on in %s mode", name,
                objection, sl_mode_names[session->machine->mode]);
    else if (session->options->samples || session->is_one_sample ||
             sl_modes_enter(&session->switches.history, session->machine, mode, &error))
        return;
    if (!session->failed)
        sl_session_complain(session, &error);
}

static void pause_output(void *session)
{
    sl_session_clear_progress(session);
    fflush(stdout);
}

struct sl_script_host sl_session_host(struct sl_session *session)
{
    return (struct sl_script_host){session,     sl_session_reset_statistics, pause_output, dump,
                                   switch_mode, sl_session_write_checkpoint};
}

void sl_session_follow_mark(struct sl_session *session)
{
    const struct sl_options *options = session->options;
    struct sl_machine *machine = session->machine;
    struct sl_mark mark = machine->mark;
    struct sl_machine *node = sl_machine_node(machine, mark.node);
    machine->mark.request = 0;
    if (mark.request == SIMLOOM_RESET_STATISTICS)
        sl_session_reset_statistics(session);
    else if (mark.request == SIMLOOM_DUMP_STATISTICS)
        dump(session, mark.label);
    else if (mark.request == SIMLOOM_SET_MODE)
        switch_mode(session, mark.label);
    else if (mark.request == SIMLOOM_COUNT_WORK)
        node->work_units = sl_sat_add(node->work_units, mark.value, 63);
    else if (options->checkpoint && !options->has_checkpoint_at && !options->checkpoint_every)
        sl_session_write_checkpoint(session, options->checkpoint);
}
