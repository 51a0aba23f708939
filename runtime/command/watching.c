#include "command/watching.h"

#include "profile/callgrind.h"
#include "profile/dwarf.h"
#include "profile/findings.h"
#include "profile/footprint.h"
#include "profile/legs.h"
#include "profile/objects.h"
#include "profile/timeline.h"
#include "support/output_file.h"

static bool lack_memory(struct sl_error *error)
{
    return sl_fail(error, "there is not enough memory for the profile or the script; free some");
}

bool sl_watching_start(struct sl_watching *watching, struct sl_machine *machine,
                       const struct sl_options *options, struct sl_script_host host,
                       struct sl_error *error)
{
    if (!sl_options_watcher(options))
        return true;
    struct sl_watch *watch = watching->watch = sl_watch_create(machine);
    if (!watch || (options->profile && !(sl_legs_start(watch) && sl_objects_start(watch))) ||
        (options->statistics_every && !sl_timeline_start(watch, options->statistics_every)) ||
        ((options->profiles_memory || options->stops_uninitialised) &&
         !sl_footprint_start(watch, options->stops_uninitialised)))
        return lack_memory(error);
    if ((options->script || options->prompts) &&
        !(watching->interpreter =
              sl_interpreter_start(watch, host, options->script, options->prompts, error)))
        return false;
    sl_watch_begin(watch);
    return true;
}

void sl_watching_end(struct sl_watching *watching)
{
    sl_interpreter_destroy(watching->interpreter);
    sl_watch_destroy(watching->watch);
}

static void tell(const struct sl_watch *watch, const struct sl_error *note)
{
    const struct sl_machine_options *options = watch->machine->options;
    options->warn(options->context, note->message);
}

/* How the script or the check for uninitialised reads has ended the run, if either has. */
static struct sl_end verdict(struct sl_watching *watching)
{
    const struct sl_footprint *footprint = watching->watch->footprint;
    const struct sl_interpreter *interpreter = watching->interpreter;
    const struct sl_error *failure = interpreter ? sl_interpreter_failure(interpreter) : NULL;
    const struct sl_error *finding = footprint && footprint->has_found ? &footprint->finding : NULL;
    if (!failure && !finding)
        return interpreter ? sl_interpreter_stop(interpreter) : (struct sl_end){0};
    if (!watching->has_told)
        tell(watching->watch, failure ? failure : finding);
    watching->has_told = true;
    return (struct sl_end){true, failure ? SL_STATUS_ERROR : SL_STATUS_LIMIT};
}

uint64_t sl_watching_follow(struct sl_watching *watching)
{
    struct sl_watch *watch = watching->watch;
    if (!watch)
        return UINT64_MAX;
    if (watch->timeline && sl_nodes_instructions(watch->machine) >= watch->timeline->due)
        sl_timeline_cut(watch->timeline);
    uint64_t due =
        watching->interpreter ? sl_interpreter_follow(watching->interpreter) : UINT64_MAX;
    struct sl_end end = verdict(watching);
    if (end.ended)
        watch->machine->end = end;
    watch->holds = false;
    return watch->timeline ? sl_lesser(due, watch->timeline->due) : due;
}

int sl_watching_stop(struct sl_watching *watching, int status)
{
    if (!watching->interpreter)
        return status;
    sl_interpreter_conclude(watching->interpreter);
    struct sl_end end = verdict(watching);
    return end.ended ? end.status : status;
}

static bool has_lines(struct sl_watch *watch)
{
    struct sl_module *module = watch->modules.first;
    while (module && !sl_dwarf_open(&watch->modules, module))
        module = module->next;
    return module;
}

bool sl_watching_conclude(struct sl_watching *watching, const struct sl_options *options,
                          json_t **findings, struct sl_error *error)
{
    struct sl_watch *watch = watching->watch;
    if (!watch)
        return true;
    sl_watch_settle(watch);
    if (watch->timeline)
        sl_timeline_cut(watch->timeline);
    *findings = sl_findings(watch);
    bool has_checked = !options->stops_uninitialised || has_lines(watch);
    if (*watch->modules.dwarf_failure.message)
        tell(watch, &watch->modules.dwarf_failure);
    else if (!has_checked)
        tell(watch, &(struct sl_error){"--stop-uninitialised has checked nothing, since no code "
                                       "has line numbers; compile with -g"});
    if (watch->pool.lacks_memory)
        return lack_memory(error);
    return !options->profile || (sl_output_clear(options->profile, options->confine, error) &&
                                 sl_callgrind_write(watch, options->profile, error));
}
