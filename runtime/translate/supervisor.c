#include "translate/supervisor.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "translate/store.h"

#define TICK_MILLISECONDS 2
#define COMPILING_SECONDS 600
#define ENDING_TICKS (100 / TICK_MILLISECONDS)

/* The compiler reads the source from its standard input. All its files go to WORK. */
static pid_t start_compiler(char **command, int niceness, const char *work)
{
    pid_t compiler = fork();
    if (compiler != 0)
        return compiler;
    signal(SIGTERM, SIG_DFL);
    setpriority(PRIO_PROCESS, 0, getpriority(PRIO_PROCESS, 0) + niceness);
    if (dup2(SL_SUPERVISOR_SOURCE, STDIN_FILENO) >= 0 && chdir(work) == 0 &&
        setenv("TMPDIR", ".", 1) == 0)
        execv(*command, command);
    _exit(EXIT_FAILURE);
}

static void wake(int number)
{
    (void)number;
}

/* It sleeps until a child or the simulator ends, since waking takes time from the simulator. */
static bool succeeds(pid_t compiler)
{
    struct pollfd simulator = {.fd = STDIN_FILENO, .events = POLLIN};
    sigset_t children, others;
    sigemptyset(&children);
    sigaddset(&children, SIGCHLD);
    sigprocmask(SIG_BLOCK, &children, &others);
    sigdelset(&others, SIGCHLD);
    signal(SIGCHLD, wake);
    for (int status = 0; compiler > 0;) {
        if (waitpid(compiler, &status, WNOHANG) != 0)
            return status == 0;
        if (ppoll(&simulator, 1, &(struct timespec){.tv_sec = COMPILING_SECONDS}, &others) >= 0 ||
            errno != EINTR)
            break;
    }
    return false;
}

/* The compiler's own children come to this process when their parent ends. */
static void end_compiler(void)
{
    kill(0, SIGTERM);
    pid_t ended;
    for (int tick = 0; tick < ENDING_TICKS && (ended = waitpid(-1, NULL, WNOHANG)) >= 0;)
        tick += !ended && poll(NULL, 0, TICK_MILLISECONDS) == 0;
}

static void compile(const char *directory, const char *name, int niceness, char **command)
{
    char work[PATH_MAX], made[PATH_MAX + sizeof "/a.out"], path[PATH_MAX];
    if (!sl_make_directory(directory) ||
        snprintf(path, sizeof path, "%s/%s", directory, name) >= (int)sizeof path ||
        snprintf(work, sizeof work, "%s/" SL_CACHE_WORK "XXXXXX", directory) >= (int)sizeof work ||
        !mkdtemp(work))
        return;
    snprintf(made, sizeof made, "%s/a.out", work);
    bool stored = succeeds(start_compiler(command, niceness, work)) && sl_store_seal(made, name) &&
                  rename(made, path) == 0;
    end_compiler();
    sl_remove_directory(work);
    if (stored)
        sl_cache_trim(directory, SL_CACHE_LIMIT);
}

int sl_supervise(char **arguments)
{
    if (getpgrp() != getpid() || !arguments[0] || !arguments[1] || !arguments[2] || !arguments[3])
        return EXIT_FAILURE;
    closefrom(SL_SUPERVISOR_SOURCE + 1);
    signal(SIGTERM, SIG_IGN);
    signal(SIGHUP, SIG_IGN);
    signal(SIGCHLD, SIG_DFL);
    prctl(PR_SET_CHILD_SUBREAPER, 1);
    compile(arguments[0], arguments[1], (int)strtol(arguments[2], NULL, 10), arguments + 3);
    return kill(0, SIGKILL);
}
