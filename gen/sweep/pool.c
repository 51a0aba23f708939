#include "sweep/pool.h"

#include <errno.h>
#include <malloc.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "driver/jobs.h"
#include "support/programs.h"
#include "support/progress.h"
#include "support/quantity.h"

#define TICK_NANOSECONDS 250000000

/* It is shared with the worker, which leaves its reason there. */
struct slot {
    pid_t worker; /* or 0 */
    size_t turn;
    struct sl_error error;
};

struct crew {
    struct arena *arena;
    const struct pool *pool;
    struct slot *slots;
    size_t width, running;
    VECTOR(size_t) postponed;
    size_t started, ended, failed; /* the first counts second turns too */
    const char **reasons;
    sigset_t awaited, before;
    struct sl_progress progress;
};

static size_t index_of(const struct crew *crew, size_t turn)
{
    return turn < crew->pool->count ? turn : crew->postponed.items[turn - crew->pool->count];
}

static void end_own_group(int number)
{
    (void)number;
    kill(0, SIGKILL);
}

/* A worker leads a group, so that its compilers can be ended with it. */
static _Noreturn void work(const struct crew *crew, struct slot *slot, pid_t parent)
{
    if (setpgid(0, 0) != 0)
        _exit(OUTCOME_FAILED);
    signal(SIGTERM, end_own_group);
    sigprocmask(SIG_UNBLOCK, &crew->awaited, NULL);
    if (prctl(PR_SET_PDEATHSIG, SIGTERM) != 0 || getppid() != parent)
        _exit(OUTCOME_FAILED);
    _exit(crew->pool->work(crew->pool->context, index_of(crew, slot->turn),
                           slot->turn >= crew->pool->count, &slot->error));
}

static bool start_next(struct crew *crew)
{
    struct slot *slot = crew->slots;
    while (slot->worker)
        slot++;
    slot->turn = crew->started;
    sl_fail(&slot->error, "its process could not be set up");
    pid_t parent = getpid(), worker = fork();
    if (!worker)
        work(crew, slot, parent);
    if (worker < 0)
        return false;
    setpgid(worker, worker);
    slot->worker = worker;
    crew->started++;
    crew->running++;
    return true;
}

/* A worker that was killed may have left some of its group. Until it is reaped, nothing else can
 * have that group's number. */
static void reap(struct crew *crew, struct slot *slot)
{
    siginfo_t end = {0};
    if (waitid(P_PID, slot->worker, &end, WEXITED | WNOHANG | WNOWAIT) != 0 || !end.si_pid)
        return;
    bool exited = end.si_code == CLD_EXITED;
    if (!exited) {
        kill(-slot->worker, SIGKILL);
        sl_fail(&slot->error, "the host ended it with signal %d (%s)", end.si_status,
                strsignal(end.si_status));
    }
    waitpid(slot->worker, NULL, 0);
    slot->worker = 0;
    crew->running--;
    size_t index = index_of(crew, slot->turn);
    if (exited && end.si_status == OUTCOME_BUSY) {
        PUSH(crew->arena, crew->postponed, index);
        return;
    }
    crew->ended++;
    if (!exited || end.si_status != OUTCOME_DONE) {
        crew->reasons[index] = arena_format(crew->arena, "%s", slot->error.message);
        crew->failed++;
    }
}

static void show_progress(struct crew *crew)
{
    if (!sl_progress_due(&crew->progress, 0))
        return;
    char failed[64] = "", left[64] = "";
    if (crew->failed)
        snprintf(failed, sizeof failed, ", %s failed", sl_grouped(crew->failed).text);
    if (crew->ended) {
        double each = (sl_host_seconds() - crew->progress.start) / (double)crew->ended;
        unsigned long seconds = (unsigned long)(each * (double)(crew->pool->count - crew->ended));
        snprintf(left, sizeof left, ", %lu:%02lu:%02lu left", seconds / 3600, seconds / 60 % 60,
                 seconds % 60);
    }
    sl_progress_show(&crew->progress, "simloom: %s of %s %s%s%s", sl_grouped(crew->ended).text,
                     sl_grouped(crew->pool->count).text, crew->pool->noun, failed, left);
}

static bool supervise(struct crew *crew, struct sl_error *error)
{
    while (crew->ended < crew->pool->count) {
        bool can_fork = true;
        while (can_fork && crew->running < crew->width &&
               crew->started < crew->pool->count + crew->postponed.count)
            can_fork = start_next(crew);
        if (!crew->running)
            return sl_fail(error, "cannot start a process: %s", strerror(errno));
        show_progress(crew);
        int number =
            sigtimedwait(&crew->awaited, NULL, &(struct timespec){.tv_nsec = TICK_NANOSECONDS});
        if (number > 0 && number != SIGCHLD)
            return sl_fail(error, "interrupted");
        for (size_t i = 0; i < crew->width; i++)
            if (crew->slots[i].worker)
                reap(crew, &crew->slots[i]);
    }
    return true;
}

/* A signal that was ignored, as under nohup, stays so. */
static void block_signals(struct crew *crew)
{
    static const int interrupts[] = {SIGINT, SIGTERM, SIGHUP};
    sigemptyset(&crew->awaited);
    sigaddset(&crew->awaited, SIGCHLD);
    signal(SIGCHLD, SIG_DFL);
    for (size_t i = 0; i < COUNT_OF(interrupts); i++) {
        struct sigaction action;
        if (sigaction(interrupts[i], NULL, &action) == 0 && action.sa_handler != SIG_IGN)
            sigaddset(&crew->awaited, interrupts[i]);
    }
    sigprocmask(SIG_BLOCK, &crew->awaited, &crew->before);
}

const char **pool_run(struct arena *arena, const struct pool *pool, bool *whole,
                      struct sl_error *error)
{
    struct crew crew = {arena, pool, .width = pool->width ? pool->width : sl_processor_count(),
                        .reasons = arena_allocate(arena, pool->count * sizeof(char *)),
                        .progress = sl_progress_start(pool->noun)};
    size_t size = crew.width * sizeof *crew.slots;
    crew.slots = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (crew.slots == MAP_FAILED) {
        *whole = sl_fail(error, "there is not enough memory for so many jobs at a time");
        return crew.reasons;
    }
    malloc_trim(0); /* or each fork copies the page tables of what planning has freed */
    block_signals(&crew);
    *whole = supervise(&crew, error);
    for (size_t i = 0; i < crew.width; i++) {
        if (crew.slots[i].worker) {
            kill(-crew.slots[i].worker, SIGKILL);
            waitpid(crew.slots[i].worker, NULL, 0);
        }
    }
    sl_progress_clear(&crew.progress);
    sigprocmask(SIG_SETMASK, &crew.before, NULL);
    munmap(crew.slots, size);
    return crew.reasons;
}
