/* An input is what gdb says to a process with two threads. Each line is given the frame and the
 * checksum of a packet, unless it starts with RAW. The socket's calls are replaced, so there is
 * none. */
#include <errno.h>
#include <fcntl.h>
#include <sys/socket.h>

#include "../fuzz.h"
#include "../runs.h"
#include "debug/connection.h"
#include "debug/stub.h"
#include "observe/report.h"
#include "simloom/bits.h"

enum {
    RAW = '!',
    SLICE = 40,    /* instructions */
    PATIENCE = 3,  /* slices before gdb interrupts a run */
    INTERRUPT = 3, /* the byte that does so */
};

FUZZ_WRAP(sl_connection_listen);
FUZZ_WRAP(recv);
FUZZ_WRAP(send);

static struct fuzz_input unsaid;
static unsigned slices;

bool __wrap_sl_connection_listen(struct sl_connection *connection, const char *where,
                                 const struct sl_debug_host *host, struct sl_error *error)
{
    (void)where, (void)error;
    *connection = (struct sl_connection){
        .host = host, .listener = -1, .socket = open("/dev/null", O_RDONLY), .acknowledges = true};
    return true;
}

static ssize_t say_line(char *out, size_t room)
{
    const uint8_t *line = unsaid.bytes, *end = memchr(line, '\n', unsaid.size);
    size_t length = sl_lesser(end ? (size_t)(end - line) + 1 : unsaid.size, room - sizeof "$#00");
    unsaid = (struct fuzz_input){line + length, unsaid.size - length};
    if (*line == RAW)
        return (char *)mempcpy(out, line, length) - out;
    length -= line[length - 1] == '\n';
    uint8_t sum = 0;
    for (size_t i = 0; i < length; i++)
        sum += line[i];
    *out = '$';
    return 1 + (ssize_t)length + sprintf(mempcpy(out + 1, line, length), "#%02x", sum);
}

ssize_t __wrap_recv(int socket, void *bytes, size_t size, int flags)
{
    (void)socket;
    bool is_impatient = slices >= PATIENCE;
    slices = 0;
    if (!(flags & MSG_DONTWAIT))
        return unsaid.size ? say_line(bytes, size) : 0;
    errno = EAGAIN;
    *(char *)bytes = INTERRUPT;
    return is_impatient ? 1 : -1;
}

/* An acknowledgement, or one whole packet with no other's marks in it. */
ssize_t __wrap_send(int socket, const void *bytes, size_t size, int flags)
{
    (void)socket, (void)flags;
    const char *frame = bytes;
    FUZZ_REQUIRE(size == 1 || (memrchr(frame, '$', size) == frame &&
                               memchr(frame, '#', size) == frame + size - strlen("#00")));
    return (ssize_t)size;
}

static bool advance(void *session, uint64_t count)
{
    slices++;
    if (sl_session_goes_on(session))
        sl_session_advance(session, sl_lesser(count, SLICE));
    return sl_session_goes_on(session);
}

static enum sl_interruption interruption(void *session)
{
    (void)session;
    return slices >= PATIENCE ? SL_INTERRUPTED_BY_SOCKET : SL_NOT_INTERRUPTED;
}

static void stopped(void *session)
{
    (void)session;
    slices = 0;
}

static void report(void *session, FILE *out)
{
    sl_report_dump(out, ((struct sl_session *)session)->machine, "gdb");
}

static void run(struct fuzz_input input)
{
    struct fuzz_run run;
    struct sl_error error;
    FUZZ_REQUIRE(fuzz_run_start(&run, FUZZ_PROCESS,
                                FUZZ_ARGUMENTS("--restore=pair.checkpoint", "--mode=fast",
                                               "--max-instructions=+2000", "--quiet")));
    struct sl_debug_host host = {&run.session, advance, interruption, stopped, report};
    struct sl_stub *stub = sl_stub_create(run.session.machine, "", &host, &error);
    FUZZ_REQUIRE(stub);
    unsaid = input;
    sl_stub_serve(stub);
    sl_stub_destroy(stub);
    fuzz_run_finish(&run, SLICE);
    fuzz_run_end(&run);
}

const struct fuzz_target fuzz_gdb = {.name = "gdb", .run = run, .takes_text = true};
