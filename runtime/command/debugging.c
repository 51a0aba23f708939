#include "command/debugging.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "debug/stub.h"
#include "observe/report.h"
#include "support/shell.h"

static volatile sig_atomic_t *interruption;

/* A signal that comes just before a wait on the host would not end it, so it is repeated until it
 * has been noticed. */
static void on_input(int number)
{
    (void)number;
    if (!*interruption)
        *interruption = SIGIO;
    alarm(1);
}

static void handle_input_with(void (*handler)(int))
{
    struct sigaction action = {.sa_handler = handler};
    sigfillset(&action.sa_mask);
    sigaction(SIGIO, &action, NULL);
    sigaction(SIGALRM, &action, NULL);
}

static enum sl_interruption take_interruption(void *session)
{
    (void)session;
    if (!*interruption)
        return SL_NOT_INTERRUPTED;
    alarm(0);
    return __sync_bool_compare_and_swap(interruption, SIGIO, 0) ? SL_INTERRUPTED_BY_SOCKET
                                                                : SL_INTERRUPTED_FOR_GOOD;
}

static bool advance(void *session, uint64_t count)
{
    if (sl_session_goes_on(session))
        sl_session_advance(session, count);
    return sl_session_goes_on(session);
}

static void stopped(void *session)
{
    sl_progress_clear(&((struct sl_session *)session)->progress);
    fflush(stdout);
}

static void report(void *session, FILE *out)
{
    sl_report_dump(out, ((struct sl_session *)session)->machine, "gdb");
}

static void write_gdb_command(const char *command, const char *argument)
{
    char line[PATH_MAX];
    snprintf(line, sizeof line, "%s%s", command, argument);
    fprintf(stderr, " -ex %s", sl_shell_word(line).text);
}

static void invite(const struct sl_session *session, const struct sl_stub *stub)
{
    fprintf(stderr, "simloom: waiting for gdb at %s; connect with\n  gdb-multiarch",
            sl_stub_address(stub));
    if (session->options->sysroot)
        write_gdb_command("set sysroot ", session->options->sysroot);
    /* gdb would give a shell what follows a bar. */
    const char *address = sl_stub_address(stub);
    write_gdb_command(*address == '|' ? "target remote ./" : "target remote ", address);
    if (sl_stub_program(stub))
        fprintf(stderr, " %s", sl_shell_word(sl_stub_program(stub)).text);
    fputc('\n', stderr);
}

bool sl_session_debug(struct sl_session *session, volatile sig_atomic_t *interrupted,
                      struct sl_error *error)
{
    if (session->machine->system)
        return sl_fail(error, "gdb cannot follow a complete machine; use --trace exec=FILE");
    struct sl_debug_host host = {session, advance, take_interruption, stopped, report};
    struct sl_stub *stub = sl_stub_create(session->machine, session->options->gdb, &host, error);
    if (!stub)
        return false;
    interruption = interrupted;
    handle_input_with(on_input);
    invite(session, stub);
    bool took_leave = sl_stub_serve(stub);
    sl_stub_destroy(stub);
    handle_input_with(SIG_IGN);
    if (take_interruption(session) != SL_INTERRUPTED_FOR_GOOD && !took_leave)
        fputs("simloom: the connection to gdb is lost; the run goes on without it\n", stderr);
    return true;
}
