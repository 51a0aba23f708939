#include "command/session.h"

#include <jansson.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "caches/models.h"
#include "command/requests.h"
#include "command/values.h"
#include "engine/native.h"
#include "observe/fault.h"
#include "observe/report.h"
#include "observe/statistics.h"
#include "observe/trace.h"
#include "observe/trace_jumps.h"
#include "profile/findings.h"
#include "simloom/bits.h"
#include "snapshot/checkpoint.h"
#include "support/output_file.h"
#include "support/programs.h"
#include "support/quantity.h"
#include "system/cluster.h"
#include "translate/translator.h"

/* Instructions between looks at the host's clock and signals. */
#define SLICE (UINT64_C(1) << 23)
#define PROGRESS_DELAY_SECONDS 2

/* A reader that has seen enough is no fault, and shells keep quiet about it too. The death of a
 * child is its parent's business, and so only part of the report. */
static void report_death(void *context, const struct sl_death *death)
{
    struct sl_session *session = context;
    if (death->process && session->options->quiet)
        return;
    sl_session_clear_progress(session);
    fflush(stdout);
    if (!death->signal || strcmp(death->signal, "SIGPIPE") != 0)
        sl_fault_report(stderr, sl_machine_node(session->machine, death->node), death);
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

static uint64_t resolve(const struct sl_session *session, struct sl_instant instant)
{
    return sl_sat_add(instant.count, instant.relative ? session->first_instruction : 0, 64);
}

static bool check_ahead(const struct sl_session *session, const char *option, uint64_t instruction,
                        struct sl_error *error)
{
    return instruction >= session->first_instruction ||
           sl_fail(error,
                   "%s is at instruction %s, which is past %s; counts are from the program's "
                   "start, unless they begin with +",
                   session->options->restore, sl_grouped(session->first_instruction).text, option);
}

/* Those of --checkpoint-every lie at its multiples, unless --checkpoint-at gives the first. */
static uint64_t first_checkpoint(const struct sl_session *session)
{
    uint64_t every = session->options->checkpoint_every;
    return every && !session->options->has_checkpoint_at
               ? (session->first_instruction / every + 1) * every
               : resolve(session, session->options->checkpoint_at);
}

static bool load(struct sl_session *session, struct sl_lessons *lessons, struct sl_error *error)
{
    const struct sl_options *options = session->options;
    struct sl_machine *machine = session->machine;
    struct sl_restoration how = {
        .cold = options->cold, .reseeds = options->has_seed, .lessons = lessons};
    if (!(options->restore ? sl_checkpoint_restore(machine, options->restore, how, error)
                           : sl_machine_load(machine, error)))
        return false;
    session->first_instruction = sl_nodes_instructions(machine);
    session->limit = resolve(session, options->max_instructions);
    session->checkpoint_at = first_checkpoint(session);
    session->wants_checkpoint = options->has_checkpoint_at || options->checkpoint_every;
    return check_ahead(session, "--max-instructions", session->limit, error) &&
           (!session->wants_checkpoint ||
            check_ahead(session, "--checkpoint-at", session->checkpoint_at, error));
}

static bool open_traces(struct sl_session *session, struct sl_error *error)
{
    const struct sl_options *options = session->options;
    for (unsigned kind = 0; kind < SL_TRACE_KINDS; kind++) {
        const char *path = options->traces[kind];
        if (path &&
            !((strcmp(path, "-") == 0 || sl_output_clear(path, options->confine, error)) &&
              (kind >= SL_STEPPED_TRACES || sl_trace_open(session->machine, kind, path, error))))
            return false;
    }
    const char *bpc = options->traces[SL_TRACE_BPC], *vectors = options->traces[SL_TRACE_BBV];
    if (!bpc && !vectors)
        return true;
    session->jump_trace =
        sl_jump_trace_open(session->machine, bpc, vectors, options->sampling.interval, error);
    return session->jump_trace;
}

static bool start_sampling(struct sl_session *session, struct sl_error *error)
{
    struct sl_machine *machine = session->machine;
    if (machine->model->hierarchy->sample.weight > 1)
        return sl_fail(error, "--sample cannot go with --sample-sets; leave one out");
    sl_session_reset_statistics(session);
    return sl_sampler_start(&session->sampler, machine, &session->options->sampling,
                            &session->switches.history, error);
}

static bool start_translator(struct sl_session *session, const struct sl_model *model,
                             struct sl_error *error)
{
    const struct sl_options *options = session->options;
    struct sl_translator_options how = {.waits = options->has_engine,
                                        .training = options->training};
    if (options->engine != SL_ENGINE_TRANSLATED)
        return true;
    if (!sl_parse_count("SIMLOOM_HOT", sl_environment("SIMLOOM_HOT", "0"), &how.hot, error))
        return false;
    how.waits |= how.hot != 0;

    /* A confined guest may be able to write to the cache, and is not to spend the compiler's time.
     */
    how.compiles = !options->training && (!options->confine || options->has_engine);
    if ((session->machine_options.translator = sl_translator_create(model, how)))
        return true;
    session->machine_options.engine = SL_ENGINE_THREADED;
    if (options->has_engine)
        sl_session_warn(
            session,
            "the translated engine needs a C compiler and a cache directory, so the threaded one "
            "runs; set SIMLOOM_CC and SIMLOOM_CACHE, or use `simloom build --for`");
    return true;
}

/* Native code cannot count by instruction. */
static bool start_watching(struct sl_session *session, struct sl_error *error)
{
    struct sl_script_host host = sl_session_host(session);
    struct sl_machine_options *options = &session->machine_options;
    if (!sl_watching_start(&session->watching, session->machine, session->options, host, error))
        return false;
    if (options->translator && session->watching.watch && session->watching.watch->legs) {
        sl_translator_destroy(options->translator);
        options->translator = NULL;
        options->engine = SL_ENGINE_THREADED;
    }
    session->watching_due = sl_watching_follow(&session->watching);
    return true;
}

bool sl_session_start(struct sl_session *session, const struct sl_model *model,
                      const struct sl_options *options, const volatile sig_atomic_t *interrupted,
                      struct sl_lessons *lessons, struct sl_error *error)
{
    *session = (struct sl_session){
        .options = options,
        .machine_options =
            {
                .mode = options->mode,
                .engine = options->engine,
                .recording = sl_options_recording(options),
                .seed = options->seed,
                .memory_limit = options->memory_limit,
                .classifies = options->classifies,
                .by_space = options->by_space,
                .arguments = options->program,
                .image = options->image,
                .environment = guest_environment(options),
                .sysroot = options->sysroot,
                .confine = options->confine,
                .system = &options->system,
                .interrupted = interrupted,
                .context = session,
                .warn = sl_session_warn,
                .dying = report_death,
                .calling = sl_session_clear_progress,
            },
        .progress = sl_progress_start(!options->quiet && !options->has_trace &&
                                      !(model->board && isatty(STDOUT_FILENO))),
        .dumps = json_array(),
        .is_one_sample = lessons != NULL,
    };
    if (!session->machine_options.environment || !session->dumps)
        return sl_fail(error, "there is not enough memory for the guest's environment");
    if (!start_translator(session, model, error))
        return false;
    session->machine = sl_machine_create(model, &session->machine_options, error);
    return session->machine && load(session, lessons, error) &&
           sl_switches_start(&session->switches, session->machine, options, error) &&
           open_traces(session, error) && (!options->samples || start_sampling(session, error)) &&
           start_watching(session, error);
}

void sl_session_end(struct sl_session *session)
{
    if (session->jump_trace)
        sl_jump_trace_close(session->jump_trace, &(struct sl_error){0});
    sl_sampler_end(&session->sampler);
    sl_watching_end(&session->watching);
    sl_switches_end(&session->switches);
    sl_machine_destroy(session->machine);
    sl_translator_destroy(session->machine_options.translator);
    json_decref(session->dumps);
    free((void *)session->machine_options.environment);
}

static bool checkpoint_is_due(const struct sl_session *session)
{
    return session->wants_checkpoint &&
           sl_nodes_instructions(session->machine) == session->checkpoint_at;
}

bool sl_session_goes_on(const struct sl_session *session)
{
    const struct sl_machine *machine = session->machine;
    return !machine->end.ended &&
           (sl_nodes_instructions(machine) < session->limit || checkpoint_is_due(session));
}

void sl_session_advance(struct sl_session *session, uint64_t count)
{
    struct sl_machine *machine = session->machine;
    if (checkpoint_is_due(session)) {
        session->wants_checkpoint = session->options->checkpoint_every;
        session->checkpoint_at += session->options->checkpoint_every;
        sl_session_write_checkpoint(session, session->options->checkpoint);
    }
    uint64_t retired = sl_nodes_instructions(machine);
    struct sl_error error;
    if (retired < session->limit && !sl_switches_follow(&session->switches, &error))
        sl_session_complain(session, &error);
    uint64_t limit = sl_lesser(sl_lesser(session->limit, session->switches.due),
                               retired + sl_lesser(count, SLICE));
    if (session->sampler.machine) {
        if (!sl_sampler_follow(&session->sampler, &error))
            sl_session_complain(session, &error);
        limit = sl_lesser(limit, session->sampler.due);
    }
    if (session->wants_checkpoint)
        limit = sl_lesser(limit, session->checkpoint_at);
    limit = sl_lesser(limit, session->watching_due);
    if (!machine->trace)
        sl_machine_run(machine, limit);
    else if (retired < limit)
        sl_trace_step(machine->trace);
    if (machine->mark.request)
        sl_session_follow_mark(session);
    session->watching_due = sl_watching_follow(&session->watching);

    struct sl_progress *progress = &session->progress;
    retired = sl_nodes_instructions(machine);
    if (sl_progress_due(progress, PROGRESS_DELAY_SECONDS))
        sl_progress_show(progress, "simloom: %s million instructions, %.0f million a second",
                         sl_grouped(retired / 1000000).text,
                         (double)(retired - session->first_instruction) / 1e6 /
                             (sl_host_seconds() - progress->start));
}

static bool write_statistics(struct sl_session *session, const struct sl_summary *run,
                             struct sl_error *error)
{
    const char *path = session->options->statistics;
    return sl_output_clear(path, session->options->confine, error) &&
           sl_statistics_write(path, session->machine, run, session->dumps, error);
}

static void explain_missing_checkpoint(struct sl_session *session)
{
    struct sl_error note;
    sl_fail(&note, "%s was not written: %s", session->options->checkpoint,
            session->wants_checkpoint
                ? session->options->has_checkpoint_at
                      ? "the run ended before the instruction of --checkpoint-at"
                      : "the run is shorter than --checkpoint-every"
                : "the guest did not call simloom_checkpoint(); give --checkpoint-at N");
    sl_session_warn(session, note.message);
}

bool sl_session_conclude(struct sl_session *session, int *status, struct sl_error *error)
{
    const struct sl_options *options = session->options;
    struct sl_machine *machine = session->machine;
    *status = sl_watching_stop(&session->watching, *status);
    if (options->checkpoint && !session->has_checkpoint)
        explain_missing_checkpoint(session);
    struct sl_error note;
    if (!sl_sampler_conclude(&session->sampler, &note))
        sl_session_warn(session, note.message);
    sl_switches_conclude(&session->switches);
    sl_mode_history_update(&session->switches.history, machine);
    struct sl_summary run = {.exit_status = *status,
                             .modes = &session->switches.history,
                             .seconds = sl_host_seconds() - session->progress.start};
    double retired = (double)(sl_nodes_instructions(machine) - session->first_instruction);
    if (run.seconds > 0)
        run.speed = retired / run.seconds / 1e6;
    if (retired > 0)
        run.translated = (double)sl_native_instructions(machine) / retired;
    const struct sl_translator *translator = session->machine_options.translator;
    bool done = sl_models_check(machine, error) &&
                (!translator || sl_translator_conclude(translator, error));
    bool profiled =
        !done || sl_watching_conclude(&session->watching, options, &run.findings, error);
    if (done && !options->quiet) {
        sl_report(stderr, machine, &run);
        sl_findings_report(stderr, run.findings);
    }
    done = done && (!options->statistics || write_statistics(session, &run, error)) && profiled;
    json_decref(run.findings);
    done = (!machine->system || sl_cluster_finish(machine->system->cluster, error)) && done;
    done = (!session->jump_trace || sl_jump_trace_close(session->jump_trace, error)) && done;
    session->jump_trace = NULL;
    return (!machine->trace || sl_trace_close(machine->trace, error)) && done;
}
