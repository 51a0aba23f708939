#include "driver/training.h"

#include <errno.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "command/options.h"
#include "support/cache_directory.h"
#include "support/file.h"
#include "support/programs.h"

#define MAX_SOURCE_BYTES (1 << 26)

/* The guest has the standard streams, and its own exit status does not matter. */
static bool run(const struct invocation *invocation, string_list command, const char *directory)
{
    const char *own[] = {command.items[0], "--quiet", "--mode=fast",
                         arena_format(invocation->arena, "--train=%s", directory)};
    string_list arguments = {0};
    for (size_t i = 0; i < COUNT_OF(own); i++)
        PUSH(invocation->arena, arguments, own[i]);
    for (size_t i = 1; i < command.count; i++)
        PUSH(invocation->arena, arguments, command.items[i]);
    PUSH(invocation->arena, arguments, NULL);
    pid_t simulator;
    int status;
    signal(SIGCHLD, SIG_DFL);
    bool ran =
        !posix_spawn(&simulator, *own, NULL, NULL, (char *const *)arguments.items, environ) &&
        waitpid(simulator, &status, 0) == simulator;
    return (ran && WIFEXITED(status) && WEXITSTATUS(status) != SL_STATUS_ERROR) ||
           report_error(invocation->diagnostics, NOWHERE,
                        "the run of --for has failed, so nothing was built");
}

static bool read_sources(const struct invocation *invocation, const char *directory,
                         emitted_list *sources)
{
    struct arena *arena = invocation->arena;
    string_list paths = {0};
    file_list(arena, directory, &paths);
    FOR_EACH (path, paths) {
        struct emitted_file *file = NEW(arena, emitted_file, .name = file_base_name(path),
                                        .text = text_start(arena), .is_native = true);
        if (!file_read(path, MAX_SOURCE_BYTES, &file->text))
            return report_error(invocation->diagnostics, NOWHERE, "cannot read %s: %s", path,
                                strerror(errno));
        PUSH(arena, *sources, file);
    }
    return sources->count ||
           report_error(invocation->diagnostics, NOWHERE,
                        "the run of --for was too short to find hot code, so nothing was built; "
                        "give a longer one, or leave --for out");
}

bool training_run(const struct invocation *invocation, string_list command, emitted_list *sources)
{
    const char *temporary = sl_environment("TMPDIR", "/tmp");
    const char *directory =
        mkdtemp(arena_format(invocation->arena, "%s/simloom-XXXXXX", temporary));
    if (!directory)
        return report_error(invocation->diagnostics, NOWHERE,
                            "cannot make a directory in %s: %s; set TMPDIR to another", temporary,
                            strerror(errno));
    bool trained =
        run(invocation, command, directory) && read_sources(invocation, directory, sources);
    sl_remove_directory(directory);
    return trained;
}
