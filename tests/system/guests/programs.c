/* execve and posix_spawn. The program that is started is this one, in the role that its first
 * argument names. */
#include "system.h"

#include <limits.h>
#include <spawn.h>
#include <sys/auxv.h>

#define KEPT 40
#define CLOSED 41
#define DONE 42 /* the status of a role that has made its checks */
#define LIST(...) ((char *[]){__VA_ARGS__, NULL})

static char self[PATH_MAX];
static int global = 1;

/* Echoes its name as started, its arguments and its environment. */
static void role_echo(char **arguments)
{
    EQUAL(global, 1);
    printf("%s:", (char *)getauxval(AT_EXECFN));
    for (; *arguments; arguments++)
        printf("[%s]", *arguments);
    for (char **variable = environ; *variable; variable++)
        printf("{%s}", *variable);
}

static pid_t split_into(const char *output)
{
    pid_t child = split();
    if (child == 0)
        EQUAL(dup2(creat(output, 0600), STDOUT_FILENO), STDOUT_FILENO);
    return child;
}

static void echoes(const char *path, char **arguments, const char *expected)
{
    pid_t child = split_into("output");
    if (child == 0)
        OK(execve(path, arguments, LIST("A=1", "B=two words")));
    EXITS(child, DONE);
    CHECK(holds("output", expected));
}

static void arguments_and_environment(void)
{
    global = 2;
    OK(symlink(self, "link"));
    echoes("link", LIST("any", "echo", "", "a b"), "link:[any][echo][][a b]{A=1}{B=two words}");
    echoes("/proc/self/exe", LIST("", "echo"), "/proc/self/exe:[][echo]{A=1}{B=two words}");
}

static void make_program(const char *path, const char *first_line)
{
    int file = open(path, O_WRONLY | O_CREAT | O_EXCL, 0700);
    WRITES(file, first_line);
    close(file);
}

static void scripts(void)
{
    OK(symlink(self, "link"));
    make_program("script", "#! ./link  echo one  argument \nignored\n");
    make_program("outer", "#!script\n");
    echoes("./script", LIST("lost", "x"),
           "./script:[./link][echo one  argument][./script][x]{A=1}{B=two words}");
    echoes("outer", LIST("lost"),
           "outer:[./link][echo one  argument][script][outer]{A=1}{B=two words}");
    make_program("3", "#!outer\n");
    make_program("4", "#!3\n");
    make_program("5", "#!4\n");
    make_program("6", "#!5\n");
    echoes("5", LIST("lost"),
           "5:[./link][echo one  argument][script][outer][3][4][5]{A=1}{B=two words}");
    FAILS(execv("6", LIST("lost")), ELOOP);
}

static void by_descriptor(void)
{
    pid_t child = split_into("output");
    if (child == 0) {
        EQUAL(dup3(open(self, O_RDONLY), CLOSED, O_CLOEXEC), CLOSED);
        OK(fexecve(CLOSED, LIST("any", "echo"), LIST("C=3")));
    }
    EXITS(child, DONE);
    CHECK(holds("output", "/dev/fd/41:[any][echo]{C=3}"));
}

static void refusals(void)
{
    char **plain = LIST("any", "echo"), *huge = map(MEBIBYTE, MAP_PRIVATE);
    int file = open(".", O_RDONLY | O_CLOEXEC);
    handle(SIGUSR1, note, 0);
    close(make_file("data", "#!/absent\n"));
    make_program("text", "neither ELF nor a script\n");
    make_program("cut", "\177ELF");
    make_program("orphan", "#!./absent\n");
    make_program("loop", "#!./loop\n");
    FAILS(execv("absent", plain), ENOENT);
    FAILS(execv("orphan", plain), ENOENT);
    FAILS(execv("data", plain), EACCES);
    FAILS(execv(".", plain), EACCES);
    FAILS(execv("data/x", plain), ENOTDIR);
    FAILS(execv("text", plain), ENOEXEC);
    FAILS(execv("cut", plain), ENOEXEC);
    FAILS(execv("loop", plain), ELOOP);
    FAILS(fexecve(open("loop", O_RDONLY | O_CLOEXEC), plain, environ), ENOENT);
    memset(stpcpy(huge, "#!"), '/', PAGE);
    make_program("long", huge);
    FAILS(execv("long", plain), ENOEXEC);
    FAILS(execv(self, LIST("any", (char *)1)), EFAULT);
    memset(huge, 'x', 32 * PAGE);
    FAILS(execv(self, LIST("any", huge)), E2BIG);
    char *many[100] = {NULL};
    for (int i = 0; i < COUNT(many) - 1; i++)
        many[i] = huge + PAGE;
    FAILS(execv(self, many), E2BIG);
    OK(close(file));
    OK(raise(SIGUSR1));
    EQUAL(noted.count, 1);
}

static void role_heir(char **arguments)
{
    stack_t stack;
    timer_t timer = 0;
    EQUAL(getpid(), strtol(arguments[2], NULL, 10));
    READS(KEPT, "def");
    FAILS(close(CLOSED), EBADF);
    EQUAL(disposition(SIGUSR1), SIG_DFL);
    EQUAL(disposition(SIGUSR2), SIG_IGN);
    CHECK(is_blocked(SIGTERM) && is_pending(SIGTERM) && !is_blocked(SIGUSR1));
    OK(sigaltstack(NULL, &stack));
    EQUAL(stack.ss_flags, SS_DISABLE);
    CHECK(alarm(0) > 900);
    FAILS(timer_delete(timer), EINVAL);
    EQUAL(umask(0), 027);
    OK(access("file", F_OK));
}

static void become(char *role)
{
    char id[16];
    snprintf(id, sizeof id, "%d", getpid());
    OK(execv(self, LIST("any", role, id)));
}

static void bequeath(void)
{
    timer_t timer;
    EQUAL(dup2(make_file("file", "abcdef"), KEPT), KEPT);
    EQUAL(dup3(KEPT, CLOSED, O_CLOEXEC), CLOSED);
    READS(KEPT, "abc");
    handle(SIGUSR1, note, 0);
    signal(SIGUSR2, SIG_IGN);
    mask(SIG_BLOCK, SIGTERM);
    OK(kill(getpid(), SIGTERM));
    OK(sigaltstack(&(stack_t){.ss_sp = map(MEBIBYTE, MAP_PRIVATE), .ss_size = MEBIBYTE}, NULL));
    alarm(1000);
    OK(timer_create(CLOCK_MONOTONIC, NULL, &timer));
    umask(027);
    become("heir");
}

static void inheritance(void)
{
    EXITS(in_child(bequeath), DONE);
}

static void role_survivor(char **arguments)
{
    EQUAL(getpid(), strtol(arguments[2], NULL, 10));
    EQUAL(gettid(), getpid());
    linger();
}

static void *spin(void *unused)
{
    for (;;)
        compute();
    return unused;
}

static void *replace(void *unused)
{
    become("survivor");
    return unused;
}

static void replace_from_first(void)
{
    start(spin, NULL);
    replace(NULL);
}

static void replace_from_other(void)
{
    start(spin, NULL);
    join(start(replace, NULL));
}

static void threaded(void)
{
    EXITS(in_child(replace_from_first), DONE);
    EXITS(in_child(replace_from_other), DONE);
}

/* Ends only after its parent has gone on from posix_spawn. */
static void role_filter(char **arguments)
{
    EQUAL(getpgrp(), getpid());
    READS(STDIN_FILENO, "input");
    printf("%s", arguments[2]);
}

static void spawning(void)
{
    pid_t child;
    posix_spawn_file_actions_t actions;
    posix_spawnattr_t attributes;
    struct channel input = make_channel(O_CLOEXEC);
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, input.reader, STDIN_FILENO);
    posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "output", O_WRONLY | O_CREAT, 0600);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
    OK(posix_spawn(&child, self, &actions, &attributes, LIST("any", "filter", "text"), environ));
    WRITES(input.writer, "input");
    EXITS(child, DONE);
    CHECK(holds("output", "text"));
    EQUAL(posix_spawn(&child, "absent", NULL, NULL, LIST("any"), environ), ENOENT);
    FAILS(wait(NULL), ECHILD);
}

static const struct test_case cases[] = {
    {arguments_and_environment, ALONE, "a new program has fresh data, arguments and environment"},
    {scripts, ALONE, "a script's interpreter gets its one argument and the script's path"},
    {by_descriptor, ALONE, "fexecve runs an open file"},
    {refusals, ALONE, "an execve that fails says why, and changes nothing"},
    {inheritance, ALONE, "execve keeps and resets the state that it should"},
    {threaded, ALONE, "execve in any thread ends the others and keeps the process's id"},
    {spawning, ALONE, "posix_spawn starts a program, or reports that there is none"},
};

static const struct {
    const char *name;
    void (*play)(char **arguments);
} roles[] = {
    {"echo", role_echo},
    {"heir", role_heir},
    {"survivor", role_survivor},
    {"filter", role_filter},
};

int main(int count, char **arguments)
{
    CHECK(readlink("/proc/self/exe", self, sizeof self - 1) > 0);
    for (int i = 0; count > 1 && i < COUNT(roles); i++)
        if (strncmp(arguments[1], roles[i].name, strlen(roles[i].name)) == 0) {
            roles[i].play(arguments);
            return DONE;
        }
    return RUN_CASES(cases, arguments);
}
