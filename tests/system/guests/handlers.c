/* The delivery of signals: what a handler is told, masks, queues and targets. */
#include "system.h"

static volatile int trail;
static struct channel up, down;

static void mark(int digit)
{
    trail = trail * 10 + digit;
}

static void plain_handler(int signal)
{
    trail = signal;
}

static void check_noted(int code, pid_t sender)
{
    EQUAL(noted.info.si_code, code);
    EQUAL(noted.info.si_pid, sender);
    EQUAL(noted.info.si_uid, getuid());
}

static void signal_parent(void)
{
    OK(kill(getppid(), SIGUSR1));
}

static void information(void)
{
    for (int number = 1; number < 32; number++) {
        if (number == SIGKILL || number == SIGSTOP)
            continue;
        signal(number, plain_handler);
        OK(raise(number));
        EQUAL(trail, number);
    }
    handle(SIGUSR1, note, 0);
    OK(kill(getpid(), SIGUSR1));
    check_noted(SI_USER, getpid());
    OK(raise(SIGUSR1));
    check_noted(SI_TKILL, getpid());
    OK(sigqueue(getpid(), SIGUSR1, (union sigval){.sival_int = 1234}));
    check_noted(SI_QUEUE, getpid());
    EQUAL(noted.info.si_value.sival_int, 1234);
    pid_t child = in_child(signal_parent);
    EXITS(child, 0);
    check_noted(SI_USER, child);
    EQUAL(noted.count, 4);
    FAILS(kill(getpid(), 1000), EINVAL);
}

static void inner(int signal)
{
    (void)signal;
    mark(2);
}

static void outer(int signal)
{
    bool first = trail == 0;
    mark(1);
    if (first) {
        OK(raise(signal == SIGUSR1 ? SIGUSR2 : signal));
        mask(SIG_BLOCK, SIGTERM);
    }
    mark(3);
}

static int trail_of(int signal, int flags, int also_blocked)
{
    struct sigaction action = {
        .sa_handler = outer, .sa_mask = only(also_blocked), .sa_flags = flags};
    OK(sigaction(signal, &action, NULL));
    trail = 0;
    OK(raise(signal));
    CHECK(!is_blocked(signal) && !is_blocked(also_blocked) && !is_blocked(SIGTERM));
    return trail;
}

static void nesting(void)
{
    OK(sigaction(SIGUSR2, &(struct sigaction){.sa_handler = inner}, NULL));
    EQUAL(trail_of(SIGUSR1, 0, SIGINT), 123);
    EQUAL(trail_of(SIGUSR1, 0, SIGUSR2), 132);
    EQUAL(trail_of(SIGHUP, 0, SIGINT), 1313);
    EQUAL(trail_of(SIGHUP, SA_NODEFER, SIGINT), 1133);
    EQUAL(trail_of(SIGHUP, SA_NODEFER, SIGHUP), 1313);
    EQUAL(trail_of(SIGUSR1, SA_RESETHAND, SIGINT), 123);
    EQUAL(disposition(SIGUSR1), SIG_DFL);
}

static void mark_value(int signal, siginfo_t *info, void *context)
{
    (void)signal, (void)context;
    mark(info->si_value.sival_int);
}

static void queue(int signal, int value)
{
    OK(sigqueue(getpid(), signal, (union sigval){.sival_int = value}));
}

static void queues(void)
{
    struct sigaction action = {.sa_sigaction = mark_value, .sa_flags = SA_SIGINFO};
    const int signals[] = {SIGRTMIN + 1, SIGRTMIN, SIGUSR1};
    sigset_t before;
    sigfillset(&action.sa_mask);
    OK(sigprocmask(SIG_SETMASK, &action.sa_mask, &before));
    CHECK(!is_blocked(SIGKILL) && !is_blocked(SIGSTOP));
    for (int i = 0; i < 2 * COUNT(signals); i++) {
        OK(sigaction(signals[i % 3], &action, NULL));
        queue(signals[i % 3], i + 1);
    }
    OK(sigprocmask(SIG_SETMASK, &before, NULL));
    EQUAL(trail, 32514);
    mask(SIG_BLOCK, SIGRTMIN);
    for (int i = 0; i < 100; i++)
        queue(SIGRTMIN, i);
    for (int i = 0; i < 90; i++)
        EQUAL(take(SIGRTMIN).si_value.sival_int, i);
    signal(SIGRTMIN, SIG_IGN);
    CHECK(!is_pending(SIGRTMIN));
}

static void signal_parent_later(void)
{
    linger();
    signal_parent();
}

static void waiting(void)
{
    sigset_t other = only(SIGUSR2), wanted = only(SIGUSR1);
    siginfo_t info;
    handle(SIGUSR1, note, SA_RESTART);
    mask(SIG_BLOCK, SIGUSR1);
    OK(raise(SIGUSR1));
    FAILS(sigsuspend(&other), EINTR);
    in_child(signal_parent_later);
    FAILS(sigsuspend(&other), EINTR);
    CHECK(is_blocked(SIGUSR1) && !is_blocked(SIGUSR2));

    long long begun = now(CLOCK_MONOTONIC);
    FAILS(sigtimedwait(&wanted, &info, SPAN(0)), EAGAIN);
    FAILS(sigtimedwait(&wanted, &info, SPAN(MOMENT)), EAGAIN);
    CHECK(now(CLOCK_MONOTONIC) >= begun + MOMENT);
    pid_t child = in_child(signal_parent_later);
    EQUAL(TEMP_FAILURE_RETRY(sigtimedwait(&wanted, &info, SPAN(AGES))), SIGUSR1);
    EQUAL(info.si_pid, child);
    int number;
    in_child(signal_parent_later);
    OK(sigwait(&wanted, &number));
    EQUAL(number, SIGUSR1);
    EQUAL(noted.count, 2);
}

static void *receive(void *unused)
{
    CHECK(is_blocked(SIGUSR1));
    await(down);
    CHECK(is_pending(SIGUSR1) && !is_pending(SIGUSR2));
    mask(SIG_UNBLOCK, SIGUSR2);
    EQUAL(noted.count, 0);
    mask(SIG_UNBLOCK, SIGUSR1);
    EQUAL(noted.count, 1);
    post(up);
    while (noted.count < 2)
        continue;
    EQUAL(noted.thread, gettid());
    post(up);
    EQUAL(take(SIGHUP).si_pid, getpid());
    return unused;
}

static void targets(void)
{
    up = make_channel(0), down = make_channel(0);
    handle(SIGUSR1, note, 0);
    handle(SIGUSR2, note, 0);
    mask(SIG_BLOCK, SIGUSR1);
    mask(SIG_BLOCK, SIGUSR2);
    mask(SIG_BLOCK, SIGHUP);
    pthread_t thread = start(receive, NULL);
    OK(raise(SIGUSR2));
    OK(pthread_kill(thread, SIGUSR1));
    CHECK(!is_pending(SIGUSR1));
    post(down);
    await(up);
    OK(kill(getpid(), SIGUSR1));
    await(up);
    linger();
    OK(kill(getpid(), SIGHUP));
    join(thread);
    CHECK(is_pending(SIGUSR2));
}

static void *raise_fatal(void *signal)
{
    raise((int)(long)signal);
    return NULL;
}

static void abort_despite_handler(void)
{
    handle(SIGABRT, note, 0);
    mask(SIG_BLOCK, SIGABRT);
    abort();
}

static void spin(void)
{
    for (;;)
        compute();
}

static void defaults(void)
{
    const long fatal[] = {SIGHUP,  SIGINT, SIGQUIT, SIGBUS,  SIGUSR2,
                          SIGALRM, SIGSYS, SIGKILL, SIGRTMIN};
    for (int i = 0; i < COUNT(fatal); i++) {
        pid_t child = split();
        if (child == 0)
            _exit(join(start(raise_fatal, (void *)fatal[i])) != NULL);
        DIES(child, fatal[i]);
    }
    DIES(in_child(abort_despite_handler), SIGABRT);
    const int harmless[] = {SIGCHLD, SIGURG, SIGWINCH, SIGCONT};
    pid_t child = in_child(spin);
    for (int i = 0; i < COUNT(harmless); i++)
        OK(kill(child, harmless[i]));
    linger();
    OK(kill(child, SIGXCPU));
    DIES(child, SIGXCPU);
}

static void faults_first(void)
{
    sigset_t set = only(SIGHUP);
    sigaddset(&set, SIGSEGV);
    OK(pthread_sigmask(SIG_BLOCK, &set, NULL));
    OK(raise(SIGHUP));
    OK(raise(SIGSEGV));
    EQUAL(sigwaitinfo(&set, NULL), SIGSEGV);
    EQUAL(sigwaitinfo(&set, NULL), SIGHUP);
}

static const struct test_case cases[] = {
    {information, WITH_PEER, "a handler learns the signal, its sender and its value"},
    {nesting, PEER_UNLESS_RISCV,
     "sa_mask, SA_NODEFER and SA_RESETHAND decide what interrupts a handler"},
    {queues, PEER_UNLESS_RISCV, "real-time signals queue in order, and standard ones merge"},
    {waiting, WITH_PEER, "sigsuspend runs a handler, and sigwait and its kin do not"},
    {targets, WITH_PEER, "a signal goes to its thread, or to any that does not block it"},
    {defaults, WITH_PEER, "by default a signal kills the whole process, or does nothing"},
    {faults_first, ALONE, "of two pending signals, one that faults raise comes first"},
};

MAIN(cases)
