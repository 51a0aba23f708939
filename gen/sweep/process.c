#include "sweep/process.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support/file.h"
#include "support/progress.h"
#include "support/quantity.h"

#define WATCH_NANOSECONDS 50000000
#define STATUS_NOT_STARTED 127 /* as in a shell */
#define MAX_CAPTURED_BYTES (1 << 30)

static _Noreturn void become(const struct process *process, char *const *command, pid_t parent)
{
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
    bool ready = prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 && getppid() == parent;
    int moved[COUNT_OF(process->streams)];
    for (size_t i = 0; i < COUNT_OF(moved); i++)
        moved[i] = fcntl(process->streams[i], F_DUPFD_CLOEXEC, (int)COUNT_OF(moved));
    for (size_t i = 0; i < COUNT_OF(moved); i++)
        ready = ready && dup2(moved[i], (int)i) >= 0;
    if (ready && command[0] && (!process->directory || chdir(process->directory) == 0) &&
        (!process->variable || putenv((char *)process->variable) == 0))
        execvp(command[0], command);
    dprintf(STDERR_FILENO, "simloom: cannot start %s: %s\n", command[0], strerror(errno));
    _exit(STATUS_NOT_STARTED);
}

/* What it holds that no file backs. The fields of statm are size, resident and shared, in pages. */
static uint64_t resident_bytes(pid_t child)
{
    char text[128];
    snprintf(text, sizeof text, "/proc/%d/statm", (int)child);
    int file = open(text, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return 0;
    ssize_t length = read(file, text, sizeof text - 1);
    close(file);
    text[length > 0 ? length : 0] = '\0';
    char *at = text + strcspn(text, " ");
    uint64_t resident = strtoull(at, &at, 10), shared = strtoull(at, NULL, 10);
    return resident > shared ? (resident - shared) * sysconf(_SC_PAGESIZE) : 0;
}

static bool is_within_limits(const struct process *process, pid_t child, double start,
                             struct sl_error *error)
{
    double seconds = (double)process->time_limit / 1000;
    if (process->time_limit && sl_host_seconds() - start > seconds)
        return sl_fail(error, "it ran past the time limit of %s", sl_duration(seconds).text);
    return !process->memory_limit || resident_bytes(child) <= process->memory_limit ||
           sl_fail(error, "the simulator outgrew the memory limit");
}

/* SIGCHLD is blocked. */
static bool watch(const struct process *process, pid_t child, const sigset_t *ended, int *status,
                  struct sl_error *error)
{
    double start = sl_host_seconds();
    bool is_limited = process->time_limit || process->memory_limit;
    pid_t found;
    while ((found = waitpid(child, status, is_limited ? WNOHANG : 0)) != child) {
        if (found < 0 && errno != EINTR)
            return sl_fail(error, "cannot wait for a process: %s", strerror(errno));
        if (!is_within_limits(process, child, start, error)) {
            kill(child, SIGKILL);
            waitpid(child, status, 0);
            return false;
        }
        sigtimedwait(ended, NULL, &(struct timespec){.tv_nsec = WATCH_NANOSECONDS});
    }
    if (WIFSIGNALED(*status))
        return sl_fail(error, "the host ended it with signal %d (%s)", WTERMSIG(*status),
                       strsignal(WTERMSIG(*status)));
    *status = WEXITSTATUS(*status);
    return true;
}

bool process_run(struct arena *arena, const struct process *process, int *status,
                 struct sl_error *error)
{
    string_list command = {0};
    FOR_EACH (word, process->command)
        PUSH(arena, command, word);
    PUSH(arena, command, NULL);
    sigset_t ended, before;
    sigemptyset(&ended);
    sigaddset(&ended, SIGCHLD);
    signal(SIGCHLD, SIG_DFL);
    sigprocmask(SIG_BLOCK, &ended, &before);
    pid_t parent = getpid(), child = fork();
    if (!child)
        become(process, (char *const *)command.items, parent);
    bool exited = child < 0 ? sl_fail(error, "cannot start a process: %s", strerror(errno))
                            : watch(process, child, &ended, status, error);
    sigprocmask(SIG_SETMASK, &before, NULL);
    return exited;
}

static struct text read_back(struct arena *arena, int file)
{
    struct text text = text_start(arena);
    file_read(arena_format(arena, "/proc/self/fd/%d", file), MAX_CAPTURED_BYTES, &text);
    while (text.length && text.data[text.length - 1] == '\n')
        text.data[--text.length] = '\0';
    return text;
}

const char *process_capture(struct arena *arena, string_list command, const char *variable,
                            struct sl_error *error)
{
    struct process process = {.command = command, .variable = variable};
    for (size_t i = 0; i < COUNT_OF(process.streams); i++)
        process.streams[i] = memfd_create("stream", MFD_CLOEXEC);
    int status = 0;
    const char *output = NULL;
    if (!process_run(arena, &process, &status, error)) {
        const char *cause = arena_format(arena, "%s", error->message);
        sl_fail(error, "%s failed: %s", command.items[0], cause);
    } else if (status == STATUS_NOT_STARTED) {
        sl_fail(error, "cannot start %s; check that it is installed and in PATH", command.items[0]);
    } else if (status) {
        sl_fail(error, "%s failed, and said:\n%s", command.items[0],
                read_back(arena, process.streams[STDERR_FILENO]).data);
    } else {
        output = read_back(arena, process.streams[STDOUT_FILENO]).data;
    }
    for (size_t i = 0; i < COUNT_OF(process.streams); i++)
        close(process.streams[i]);
    return output;
}
