#include "translate/compiler.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support/programs.h"
#include "translate/supervisor.h"

#define BLANKS " \t\n"

enum argument {
    ARGUMENT_PROGRAM,
    ARGUMENT_DIRECTORY,
    ARGUMENT_NAME,
    ARGUMENT_NICENESS,
    ARGUMENT_COMPILER,
};

bool sl_compiler_find(struct sl_compiler *compiler, const struct sl_native_kit *kit,
                      bool is_awaited)
{
    const char *name = sl_environment("SIMLOOM_CC", kit->compiler);
    char *words, *rest, *identity;
    *compiler = (struct sl_compiler){0};
    if (asprintf(&words, "%s %s", name, kit->flags) < 0)
        return false;
    compiler->words = words;
    char **command = calloc(ARGUMENT_COMPILER + strlen(words), sizeof *command);
    if (!(compiler->command = command))
        return false;
    command[ARGUMENT_PROGRAM] = SL_SUPERVISOR_NAME;
    command[ARGUMENT_NICENESS] = is_awaited ? "0" : "19";
    for (char **word = command + ARGUMENT_COMPILER; (*word = strtok_r(words, BLANKS, &rest));
         word++)
        words = NULL;
    if (!command[ARGUMENT_COMPILER] ||
        !sl_find_program(command[ARGUMENT_COMPILER], compiler->path) ||
        asprintf(&identity, "%s %s", name, sl_file_identity(compiler->path).text) < 0)
        return false;
    command[ARGUMENT_COMPILER] = compiler->path;
    compiler->identity = identity;
    return true;
}

void sl_compiler_end(struct sl_compiler *compiler)
{
    free(compiler->identity);
    free(compiler->words);
    free(compiler->command);
}

FILE *sl_compiler_new_source(void)
{
    int file = memfd_create("translation", MFD_CLOEXEC);
    FILE *source = file < 0 ? NULL : fdopen(file, "w");
    if (file >= 0 && !source)
        close(file);
    return source;
}

/* The guest has the standard streams, so the supervisor gets none of them. */
static bool spawn(pid_t *supervisor, char **command, int lifeline, int source)
{
    posix_spawn_file_actions_t files;
    posix_spawnattr_t attributes;
    posix_spawn_file_actions_init(&files);
    posix_spawnattr_init(&attributes);
    bool started =
        !posix_spawn_file_actions_adddup2(&files, lifeline, STDIN_FILENO) &&
        !posix_spawn_file_actions_adddup2(&files, source, SL_SUPERVISOR_SOURCE) &&
        !posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, "/dev/null", O_WRONLY, 0) &&
        !posix_spawn_file_actions_adddup2(&files, STDOUT_FILENO, STDERR_FILENO) &&
        !posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP) &&
        !posix_spawn(supervisor, "/proc/self/exe", &files, &attributes, command, environ);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&files);
    return started;
}

bool sl_compilation_start(struct sl_compilation *compilation, const struct sl_compiler *compiler,
                          FILE *source, const char *directory, const char *name)
{
    int ends[2];
    if (ferror(source) || fseek(source, 0, SEEK_SET) != 0 || pipe2(ends, O_CLOEXEC) != 0)
        return false;
    compiler->command[ARGUMENT_DIRECTORY] = (char *)directory;
    compiler->command[ARGUMENT_NAME] = (char *)name;
    signal(SIGCHLD, SIG_DFL);
    bool started = spawn(&compilation->supervisor, compiler->command, ends[0], fileno(source));
    close(ends[0]);
    if (!started)
        close(ends[1]);
    compilation->lifeline = ends[1];
    return started;
}

/* It leaves the supervisor unreaped, so that the group's number stays its own. */
static bool has_ended(const struct sl_compilation *compilation, int options)
{
    siginfo_t end = {0};
    if (waitid(P_PID, compilation->supervisor, &end, WEXITED | WNOWAIT | options) != 0)
        return errno != EINTR;
    return end.si_pid;
}

bool sl_compilation_is_over(const struct sl_compilation *compilation)
{
    return has_ended(compilation, WNOHANG);
}

/* If something has killed the supervisor alone, its group is still there. */
void sl_compilation_end(const struct sl_compilation *compilation)
{
    close(compilation->lifeline);
    while (!has_ended(compilation, 0))
        continue;
    kill(-compilation->supervisor, SIGKILL);
    waitpid(compilation->supervisor, NULL, 0);
}
