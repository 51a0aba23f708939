/* The synchronisation objects of POSIX threads. */
#include "system.h"

#define ROUNDS 500

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static pthread_rwlock_t rwlock = PTHREAD_RWLOCK_INITIALIZER;
static pthread_spinlock_t spin_lock;
static pthread_barrier_t barrier;
static sem_t semaphore;
static volatile long total;
static struct channel up;

/* Loses counts unless a lock is held. */
static void count_slowly(void)
{
    long seen = total;
    for (volatile int i = 0; i < 40; i++)
        continue;
    if (seen % 256 == 0)
        sched_yield();
    total = seen + 1;
}

static void initialise(pthread_mutex_t *lock, int protocol, int robustness, int sharing)
{
    pthread_mutexattr_t attributes;
    pthread_mutexattr_init(&attributes);
    OK(pthread_mutexattr_setprotocol(&attributes, protocol));
    OK(pthread_mutexattr_setrobust(&attributes, robustness));
    OK(pthread_mutexattr_setpshared(&attributes, sharing));
    OK(pthread_mutex_init(lock, &attributes));
}

static void *count_under_mutex(void *unused)
{
    for (int i = 0; i < ROUNDS; i++) {
        OK(pthread_mutex_lock(&mutex));
        count_slowly();
        OK(pthread_mutex_unlock(&mutex));
    }
    return unused;
}

static void *fail_to_lock(void *unused)
{
    long long deadline = now(CLOCK_REALTIME) + MOMENT;
    EQUAL(pthread_mutex_trylock(&mutex), EBUSY);
    EQUAL(pthread_mutex_timedlock(&mutex, SPAN(deadline)), ETIMEDOUT);
    CHECK(now(CLOCK_REALTIME) >= deadline);
    return unused;
}

static void mutexes(void)
{
    OK(pthread_mutex_lock(&mutex));
    join(start(fail_to_lock, NULL));
    OK(pthread_mutex_unlock(&mutex));
    run_team(count_under_mutex);
    EQUAL(total, TEAM * ROUNDS);
}

static void inheritance(void)
{
    initialise(&mutex, PTHREAD_PRIO_INHERIT, PTHREAD_MUTEX_STALLED, PTHREAD_PROCESS_PRIVATE);
    mutexes();
}

static void *hold_through_signals(void *unused)
{
    mask(SIG_BLOCK, SIGALRM);
    OK(pthread_mutex_lock(&mutex));
    post(up);
    while (noted.count < 3)
        linger();
    total = 1;
    OK(pthread_mutex_unlock(&mutex));
    return unused;
}

static void interrupted_inheritance(void)
{
    initialise(&mutex, PTHREAD_PRIO_INHERIT, PTHREAD_MUTEX_STALLED, PTHREAD_PROCESS_PRIVATE);
    up = make_channel(0);
    pthread_t holder = start(hold_through_signals, NULL);
    await(up);
    handle(SIGALRM, note, 0);
    tick_every(ITIMER_REAL, MOMENT);
    OK(pthread_mutex_lock(&mutex));
    EQUAL(total, 1);
    join(holder);
}

static void *take_turns(void *index)
{
    OK(pthread_mutex_lock(&mutex));
    for (int i = 0; i < 50; i++) {
        while (total % TEAM != (long)index)
            OK(pthread_cond_timedwait(&changed, &mutex, SPAN(now(CLOCK_REALTIME) + AGES)));
        total++;
        OK(pthread_cond_broadcast(&changed));
    }
    OK(pthread_mutex_unlock(&mutex));
    return NULL;
}

/* The first thread produces what the others consume. */
static void *trade(void *index)
{
    for (int i = 0; i < (index ? 100 : 100 * (TEAM - 1)); i++) {
        OK(pthread_mutex_lock(&mutex));
        while (index && total == 0)
            OK(pthread_cond_wait(&changed, &mutex));
        total += index ? -1 : 1;
        OK(pthread_mutex_unlock(&mutex));
        if (!index)
            OK(pthread_cond_signal(&changed));
        if (!index && i % 100 == 0)
            linger();
    }
    return NULL;
}

static void conditions(void)
{
    run_team(trade);
    EQUAL(total, 0);
    run_team(take_turns);
    EQUAL(total, 50 * TEAM);
    OK(pthread_mutex_lock(&mutex));
    const clockid_t clocks[] = {CLOCK_REALTIME, CLOCK_MONOTONIC};
    for (int i = 0; i < COUNT(clocks); i++) {
        long long deadline = now(clocks[i]) + MOMENT;
        EQUAL(pthread_cond_clockwait(&changed, &mutex, clocks[i], SPAN(deadline)), ETIMEDOUT);
        CHECK(now(clocks[i]) >= deadline);
    }
}

static void *keep_in_step(void *index)
{
    static int phases[TEAM];
    for (int phase = 1; phase <= 100; phase++) {
        phases[(long)index] = phase;
        if (pthread_barrier_wait(&barrier) != 0)
            total++;
        for (int i = 0; i < TEAM; i++)
            EQUAL(phases[i], phase);
        pthread_barrier_wait(&barrier);
    }
    return NULL;
}

static void barriers(void)
{
    OK(pthread_barrier_init(&barrier, NULL, TEAM));
    run_team(keep_in_step);
    EQUAL(total, 100);
}

static void *read_and_write(void *unused)
{
    OK(pthread_rwlock_rdlock(&rwlock));
    EQUAL(pthread_rwlock_trywrlock(&rwlock), EBUSY);
    pthread_barrier_wait(&barrier);
    OK(pthread_rwlock_unlock(&rwlock));
    for (int i = 0; i < ROUNDS; i++) {
        OK(pthread_rwlock_wrlock(&rwlock));
        count_slowly();
        count_slowly();
        OK(pthread_rwlock_unlock(&rwlock));
        OK(pthread_rwlock_rdlock(&rwlock));
        EQUAL(total % 2, 0);
        OK(pthread_rwlock_unlock(&rwlock));
    }
    return unused;
}

static void rwlocks(void)
{
    OK(pthread_barrier_init(&barrier, NULL, TEAM));
    run_team(read_and_write);
    EQUAL(total, 2 * TEAM * ROUNDS);
}

static void *count_under_semaphore(void *unused)
{
    for (int i = 0; i < ROUNDS; i++) {
        OK(sem_wait(&semaphore));
        count_slowly();
        OK(sem_post(&semaphore));
    }
    return unused;
}

static void semaphores(void)
{
    OK(sem_init(&semaphore, false, 0));
    FAILS(sem_trywait(&semaphore), EAGAIN);
    FAILS(sem_timedwait(&semaphore, SPAN(now(CLOCK_REALTIME) + MOMENT)), ETIMEDOUT);
    OK(sem_post(&semaphore));
    run_team(count_under_semaphore);
    EQUAL(total, TEAM * ROUNDS);
}

static void *count_under_spin_lock(void *unused)
{
    for (int i = 0; i < ROUNDS / 4; i++) {
        OK(pthread_spin_lock(&spin_lock));
        count_slowly();
        OK(pthread_spin_unlock(&spin_lock));
    }
    return unused;
}

static void spin_locks(void)
{
    OK(pthread_spin_init(&spin_lock, PTHREAD_PROCESS_PRIVATE));
    run_team(count_under_spin_lock);
    EQUAL(total, ROUNDS / 4 * TEAM);
}

static void *abandon(void *lock)
{
    OK(pthread_mutex_lock(lock));
    post(up);
    linger();
    return NULL;
}

static void recover(pthread_mutex_t *lock)
{
    await(up);
    EQUAL(pthread_mutex_lock(lock), EOWNERDEAD);
    OK(pthread_mutex_consistent(lock));
    OK(pthread_mutex_unlock(lock));
}

static const int protocols[] = {PTHREAD_PRIO_NONE, PTHREAD_PRIO_INHERIT};

static void dead_thread(void)
{
    up = make_channel(0);
    for (int i = 0; i < COUNT(protocols); i++) {
        initialise(&mutex, protocols[i], PTHREAD_MUTEX_ROBUST, PTHREAD_PROCESS_PRIVATE);
        pthread_t owner = start(abandon, &mutex);
        recover(&mutex);
        join(owner);
        join(start(abandon, &mutex));
        recover(&mutex);
    }
}

static void dead_process(void)
{
    pthread_mutex_t *lock = map(PAGE, MAP_SHARED);
    up = make_channel(0);
    for (int i = 0; i < 2 * COUNT(protocols); i++) {
        int signal = i % 2 ? SIGKILL : 0;
        initialise(lock, protocols[i / 2], PTHREAD_MUTEX_ROBUST, PTHREAD_PROCESS_SHARED);
        pid_t child = split();
        if (child == 0) {
            abandon(lock);
            _exit(kill(getpid(), signal));
        }
        recover(lock);
        EQUAL(status_of(child), signal);
    }
}

static const struct test_case cases[] = {
    {mutexes, WITH_PEER, "a mutex excludes, and a wait for it times out"},
    {inheritance, PEER_UNLESS_BIG_ENDIAN,
     "a priority-inheritance mutex excludes, and a wait for it times out"},
    {interrupted_inheritance, ALONE, "a handler does not end the wait for such a mutex"},
    {conditions, WITH_PEER, "condition variables signal, broadcast and time out"},
    {barriers, WITH_PEER, "a barrier keeps threads in step, and singles one out"},
    {rwlocks, WITH_PEER, "readers share a lock that a writer holds alone"},
    {semaphores, WITH_PEER, "a semaphore excludes, and a wait for it times out"},
    {spin_locks, WITH_PEER, "a spin lock excludes"},
    {dead_thread, ALONE, "a robust mutex reports that its thread has ended"},
    {dead_process, ALONE, "a robust mutex reports that its process has exited or was killed"},
};

MAIN(cases)
