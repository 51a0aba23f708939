#include "driver/jobs.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support/programs.h"

/* Standard input belongs to the guest, so a job gets none. */
static bool start(struct arena *arena, struct job *job)
{
    string_list command = job->command;
    PUSH(arena, command, NULL);
    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, job->log, O_WRONLY | O_CREAT | O_TRUNC,
                                     0666);
    posix_spawn_file_actions_adddup2(&files, STDOUT_FILENO, STDERR_FILENO);
    int failure = posix_spawnp(&job->process, command.items[0], &files, NULL,
                               (char *const *)command.items, environ);
    posix_spawn_file_actions_destroy(&files);
    return !failure;
}

static struct job *wait_for_one(job_list started)
{
    for (;;) {
        int status = 0;
        pid_t process = wait(&status);
        if (process < 0 && errno != EINTR)
            return NULL;
        for (size_t i = 0; i < started.count; i++) {
            if (started.items[i].process == process) {
                started.items[i].succeeded = status == 0;
                return &started.items[i];
            }
        }
    }
}

const struct job *jobs_run(struct arena *arena, job_list jobs, struct sl_progress *progress,
                           const char *title)
{
    signal(SIGCHLD, SIG_DFL);
    const struct job *failed = NULL;
    size_t started = 0, finished = 0, width = sl_processor_count();
    while (finished < started || (started < jobs.count && !failed)) {
        if (started < jobs.count && !failed && started - finished < width) {
            if (start(arena, &jobs.items[started]))
                started++;
            else
                failed = &jobs.items[started];
            continue;
        }
        if (progress->enabled)
            sl_progress_show(progress, "simloom: %s, %zu of %zu done", title, finished, jobs.count);
        const struct job *job = wait_for_one((job_list){jobs.items, started});
        if (!job)
            return jobs.items;
        failed = failed || job->succeeded ? failed : job;
        finished++;
    }
    sl_progress_clear(progress);
    return failed;
}
