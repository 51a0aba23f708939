/* The main function of a built simulator: the one place in the runtime that prints on its own. */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "command/options.h"
#include "observe/fault.h"
#include "observe/report.h"
#include "observe/statistics.h"
#include "observe/trace.h"
#include "support/host.h"
#include "support/output_file.h"
#include "support/progress.h"
#include "support/quantity.h"

/* Instructions between looks at the host's clock and signals. */
#define SLICE (UINT64_C(1) << 23)
#define PROGRESS_DELAY_SECONDS 2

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
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
}

static void warn(void *progress, const char *message)
{
    sl_progress_clear(progress);
    fprintf(stderr, "simloom: %s\n", message);
}

static bool same_key(const char *first, const char *second)
{
    return strncmp(first, second, strcspn(first, "=") + 1) == 0;
}

/* The inherited variables, if any, and then those of --env. A later one replaces its namesake. */
static char **guest_environment(const struct sl_options *options)
{
    char *none[] = {NULL};
    char **sources[] = {options->inherit_environment ? environ : none, options->environment};
    size_t room = 1;
    for (size_t i = 0; i < 2; i++)
        for (char **at = sources[i]; *at; at++)
            room++;
    char **environment = calloc(room, sizeof *environment);
    for (size_t i = 0; environment && i < 2; i++) {
        for (char **at = sources[i]; *at; at++) {
            char **slot = environment;
            while (*slot && !same_key(*at, *slot))
                slot++;
            *slot = *at;
        }
    }
    return environment;
}

/* Gives the exit status. */
static int simulate(struct sl_machine *machine, uint64_t limit, struct sl_progress *progress)
{
    const struct sl_cpu *cpu = machine->cpu;
    while (cpu->instructions < limit && !sl_machine_end(machine).ended && !interruption) {
        uint64_t left = limit - cpu->instructions;
        if (machine->trace) {
            sl_trace_step(machine->trace);
        } else if (sl_machine_run(machine, cpu->instructions + (left < SLICE ? left : SLICE))) {
            /* The call may write to the terminal, or wait for it. */
            sl_progress_clear(progress);
            sl_machine_system_call(machine);
        }
        if (sl_progress_due(progress, PROGRESS_DELAY_SECONDS))
            sl_progress_show(progress, "simloom: %s million instructions, %.0f million a second",
                             sl_grouped(cpu->instructions / 1000000).text,
                             (double)cpu->instructions / 1e6 /
                                 (sl_host_seconds() - progress->start));
    }
    sl_progress_clear(progress);
    fflush(stdout);

    struct sl_process_end end = sl_machine_end(machine);
    /* A reader that has seen enough is no fault, and shells keep quiet about it too. */
    if (end.ended && end.signal && strcmp(end.signal, "SIGPIPE") != 0)
        sl_fault_report(stderr, machine);
    if (end.ended)
        return end.status;
    fprintf(stderr, "simloom: stopped by %s after %s instructions\n",
            interruption ? "a signal" : "--max-instructions", sl_grouped(cpu->instructions).text);
    return interruption ? SL_STATUS_SIGNAL + interruption : SL_STATUS_LIMIT;
}

static bool write_statistics(const struct sl_machine *machine, const char *path, int status,
                             double seconds, struct sl_error *error)
{
    char *text = sl_statistics_json(machine, status, seconds);
    if (!text)
        return sl_fail(error, "there is not enough memory to write the statistics");
    size_t length = strlen(text);
    text[length++] = '\n';
    bool written = sl_output_write(path, text, length, 0666, error);
    free(text);
    return written;
}

static bool run(const struct sl_model *model, const struct sl_options *options, int *status,
                struct sl_error *error)
{
    struct sl_progress progress = sl_progress_start(!options->quiet && !options->trace);
    char **environment = guest_environment(options);
    if (!environment)
        return sl_fail(error, "there is not enough memory for the guest's environment");
    struct sl_process_options process = {
        .machine = model->name,
        .arguments = options->program,
        .image = options->image,
        .environment = environment,
        .sysroot = options->sysroot,
        .seed = options->seed,
        .warn = warn,
        .warn_context = &progress,
    };
    struct sl_machine *machine =
        sl_machine_create(model, options->mode, options->engine, &process, error);
    bool done = machine && (!options->trace || sl_trace_open(machine, options->trace, error));
    if (done) {
        catch_signals();
        *status = simulate(machine, options->max_instructions, &progress);
        double seconds = sl_host_seconds() - progress.start;
        if (!options->quiet)
            sl_report(stderr, machine, *status, seconds);
        if (options->statistics)
            done = write_statistics(machine, options->statistics, *status, seconds, error);
        if (machine->trace)
            done &= sl_trace_close(machine->trace, error);
    }
    sl_machine_destroy(machine);
    free(environment);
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
                       options->settings[0]);
    if (model->needs_x86_64_v3 && !sl_host_has_x86_64_v3())
        return sl_fail(error, "this simulator needs a host with AVX2 and FMA; build it again with "
                              "`simloom build --portable`");
    return sl_options_check(options, error) && run(model, options, status, error);
}

int sl_main(const struct sl_model *model, int argc, char **argv)
{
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
