/* The main function of a built simulator. Only this directory of the runtime prints on its own. */
#include <signal.h>
#include <stdio.h>

#include "command/debugging.h"
#include "command/series.h"
#include "command/session.h"
#include "support/host.h"
#include "support/quantity.h"
#include "support/shell.h"
#include "translate/supervisor.h"

static volatile sig_atomic_t interruption;

static void on_interrupt(int number)
{
    interruption = number;
}

/* The first interrupt ends the run with its results. A second one kills the simulator. */
static void catch_signals(void)
{
    static const int numbers[] = {SIGINT, SIGTERM};
    struct sigaction action = {.sa_handler = on_interrupt, .sa_flags = SA_RESETHAND}, old;
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++)
        if (sigaction(numbers[i], NULL, &old) == 0 && old.sa_handler != SIG_IGN)
            sigaction(numbers[i], &action, NULL);
}

/* Gives the exit status. */
static int simulate(struct sl_session *session)
{
    const struct sl_machine *machine = session->machine;
    while (sl_session_goes_on(session) && !interruption)
        sl_session_advance(session, UINT64_MAX);
    sl_progress_clear(&session->progress);
    fflush(stdout);
    if (machine->end.ended)
        return machine->end.status;
    uint64_t count = sl_nodes_instructions(machine);
    fprintf(stderr, "simloom: stopped by %s after %s instruction%s\n",
            interruption ? "a signal" : "--max-instructions", sl_grouped(count).text,
            count == 1 ? "" : "s");
    return interruption ? SL_KILLED_STATUS + interruption : SL_STATUS_LIMIT;
}

static bool run(const struct sl_model *model, const struct sl_options *options, int *status,
                struct sl_error *error)
{
    struct sl_session session;
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    if (sl_options_sample_series(options)) {
        catch_signals();
        bool sampled = sl_series_sample(model, options, &interruption, error);
        *status = interruption ? SL_KILLED_STATUS + interruption : 0;
        return sampled;
    }
    bool done = sl_session_start(&session, model, options, &interruption, NULL, error);
    if (done) {
        catch_signals();
        done = !options->gdb || sl_session_debug(&session, &interruption, error);
    }
    if (done) {
        *status = simulate(&session);
        done = sl_session_conclude(&session, status, error);
    }
    if (session.failed)
        *status = SL_STATUS_ERROR;
    sl_session_end(&session);
    return done;
}

static bool perform(const struct sl_model *model, const struct sl_options *options,
                    const char *command, int *status, struct sl_error *error)
{
    if (options->help) {
        printf("Usage: %s [options] PROGRAM [ARG...]\n\nRuns PROGRAM on the machine %s.\n\n%s",
               command, model->name, sl_options_help);
        return true;
    }
    if (options->version) {
        printf("simloom %s, machine %s\n", PACKAGE_VERSION, model->name);
        return true;
    }
    if (options->settings[0])
        return sl_fail(error,
                       "this simulator's settings are built in; build another with "
                       "`simloom build MACHINE --set %s -o FILE`",
                       sl_shell_word(options->settings[0]).text);
    if (model->needs_x86_64_v3 && !sl_host_has_x86_64_v3())
        return sl_fail(error, "this simulator needs a host with AVX2 and FMA; build it again with "
                              "`simloom build --portable`");
    return sl_options_check(options, model, error) && run(model, options, status, error);
}

int sl_main(const struct sl_model *model, int argc, char **argv)
{
    if (argc > 0 && strcmp(argv[0], SL_SUPERVISOR_NAME) == 0)
        return sl_supervise(argv + 1);
    struct sl_options options;
    struct sl_error error;
    int status = 0;
    if (!sl_options_parse(&options, argv + (argc > 0), &error) ||
        !perform(model, &options, argv[0], &status, &error)) {
        fprintf(stderr, "simloom: %s\n", error.message);
        status = SL_STATUS_ERROR;
    }
    sl_options_free(&options);
    return status;
}
