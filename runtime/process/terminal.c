/* ioctl: terminals, and the few requests that any file takes. The host's structures here are the
 * kernel's, not the C library's. */
#include "process/terminal.h"

#include <asm/termbits.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "process/pipes.h"
#include "process/state.h"
#include "process/streams.h"

/* A field of several bits is listed as the values that stand for its single bits. */
SL_DICTIONARY(input_modes, "input_mode", SL_HOST(IGNBRK), SL_HOST(BRKINT), SL_HOST(IGNPAR),
              SL_HOST(PARMRK), SL_HOST(INPCK), SL_HOST(ISTRIP), SL_HOST(INLCR), SL_HOST(IGNCR),
              SL_HOST(ICRNL), SL_HOST(IUCLC), SL_HOST(IXON), SL_HOST(IXANY), SL_HOST(IXOFF),
              SL_HOST(IMAXBEL), SL_HOST(IUTF8));
SL_DICTIONARY(output_modes, "output_mode", SL_HOST(OPOST), SL_HOST(OLCUC), SL_HOST(ONLCR),
              SL_HOST(OCRNL), SL_HOST(ONOCR), SL_HOST(ONLRET), SL_HOST(OFILL), SL_HOST(OFDEL),
              SL_HOST(NL1), SL_HOST(CR1), SL_HOST(CR2), SL_HOST(TAB1), SL_HOST(TAB2), SL_HOST(BS1),
              SL_HOST(VT1), SL_HOST(FF1));
SL_DICTIONARY(control_modes, "control_mode", SL_HOST(B50), SL_HOST(B75), SL_HOST(B134),
              SL_HOST(B600), SL_HOST(CS6), SL_HOST(CS7), SL_HOST(CSTOPB), SL_HOST(CREAD),
              SL_HOST(PARENB), SL_HOST(PARODD), SL_HOST(HUPCL), SL_HOST(CLOCAL), SL_HOST(CBAUDEX),
              SL_HOST(CMSPAR), SL_HOST(CRTSCTS));
SL_DICTIONARY(local_modes, "local_mode", SL_HOST(ISIG), SL_HOST(ICANON), SL_HOST(XCASE),
              SL_HOST(ECHO), SL_HOST(ECHOE), SL_HOST(ECHOK), SL_HOST(ECHONL), SL_HOST(NOFLSH),
              SL_HOST(TOSTOP), SL_HOST(ECHOCTL), SL_HOST(ECHOPRT), SL_HOST(ECHOKE), SL_HOST(FLUSHO),
              SL_HOST(PENDIN), SL_HOST(IEXTEN), SL_HOST(EXTPROC));
SL_DICTIONARY(characters, "control_character", SL_HOST(VINTR), SL_HOST(VQUIT), SL_HOST(VERASE),
              SL_HOST(VKILL), SL_HOST(VEOF), SL_HOST(VTIME), SL_HOST(VMIN), SL_HOST(VSWTC),
              SL_HOST(VSTART), SL_HOST(VSTOP), SL_HOST(VSUSP), SL_HOST(VEOL), SL_HOST(VREPRINT),
              SL_HOST(VDISCARD), SL_HOST(VWERASE), SL_HOST(VLNEXT), SL_HOST(VEOL2));
SL_DICTIONARY(queues, "terminal_queue", SL_HOST(TCIFLUSH), SL_HOST(TCOFLUSH), SL_HOST(TCIOFLUSH));
SL_DICTIONARY(flows, "terminal_flow", SL_HOST(TCOOFF), SL_HOST(TCOON), SL_HOST(TCIOFF),
              SL_HOST(TCION));

struct sl_terminal_modes {
    bool changed; /* by the guest, and not only by the user's shell */
    bool known[STDERR_FILENO + 1];
    struct termios of[STDERR_FILENO + 1];
};

struct sl_terminal_modes *sl_terminals_save(void)
{
    struct sl_terminal_modes *saved = calloc(1, sizeof *saved);
    for (int host = 0; saved && host <= STDERR_FILENO; host++)
        saved->known[host] = ioctl(host, TCGETS, &saved->of[host]) == 0;
    return saved;
}

/* Setting them without need would stop a run in the background. */
void sl_terminals_restore(struct sl_terminal_modes *saved)
{
    struct termios modes;
    for (int host = 0; saved && host <= STDERR_FILENO; host++)
        if (saved->known[host] && saved->changed && ioctl(host, TCGETS, &modes) == 0 &&
            memcmp(&modes, &saved->of[host], sizeof modes) != 0)
            ioctl(host, TCSETS, &saved->of[host]);
    free(saved);
}

/* One request, as its function sees it. */
struct request {
    struct sl_process *process;
    struct sl_descriptor *descriptor;
    int host;
    unsigned long code; /* the host's */
    uint64_t argument;
};

static int ask_host(const struct request *request, unsigned long code, const void *argument)
{
    return (int)sl_result(ioctl(request->host, code, argument));
}

/* Where RECORD keeps the character that the host keeps at INDEX, or NULL. POSIX lets VMIN and VTIME
 * share the places of VEOF and VEOL, and then the host's local MODES say which pair is there. */
static uint8_t *character(struct sl_record *record, unsigned index, tcflag_t modes)
{
    bool shared = sl_choice_to_guest(record->process, &characters, VMIN) ==
                  sl_choice_to_guest(record->process, &characters, VEOF);
    if (shared &&
        (modes & ICANON ? index == VMIN || index == VTIME : index == VEOF || index == VEOL))
        return NULL;
    struct sl_abi_field field = sl_record_field(record, "cc");
    unsigned place = sl_choice_to_guest(record->process, &characters, index);
    return place < field.size ? record->bytes + field.offset + place : NULL;
}

static int get_modes(const struct request *request)
{
    struct sl_process *process = request->process;
    struct termios modes = {0};
    int result = ask_host(request, TCGETS, &modes);
    if (result < 0)
        return result;
    struct sl_record record = sl_record(process, "termios");
    sl_record_set(&record, "iflag", sl_flags_to_guest(process, &input_modes, modes.c_iflag));
    sl_record_set(&record, "oflag", sl_flags_to_guest(process, &output_modes, modes.c_oflag));
    sl_record_set(&record, "cflag", sl_flags_to_guest(process, &control_modes, modes.c_cflag));
    sl_record_set(&record, "lflag", sl_flags_to_guest(process, &local_modes, modes.c_lflag));
    sl_record_set(&record, "line", modes.c_line);
    for (unsigned i = 0; i < NCCS; i++) {
        uint8_t *place = character(&record, i, modes.c_lflag);
        if (place)
            *place = modes.c_cc[i];
    }
    return sl_record_store(&record, request->argument);
}

/* Keeps the line up, and the keys that interrupt or suspend Simloom working. */
static void keep_control(struct termios *modes, const struct termios *old)
{
    static const unsigned keys[] = {VINTR, VQUIT, VSUSP, VSTART, VSTOP};
    const tcflag_t kept = ISIG | EXTPROC | FLUSHO;
    modes->c_cflag = old->c_cflag;
    modes->c_lflag = (modes->c_lflag & ~kept) | (old->c_lflag & kept);
    for (size_t i = 0; i < sizeof keys / sizeof *keys; i++)
        modes->c_cc[keys[i]] = old->c_cc[keys[i]];
}

static int set_modes(const struct request *request)
{
    struct sl_process *process = request->process;
    struct sl_record record = sl_record(process, "termios");
    struct termios modes = {0};
    int result;
    if ((result = ask_host(request, TCGETS, &modes)) < 0 ||
        (result = sl_record_load(&record, request->argument)) < 0)
        return result;
    const struct termios old = modes;
    modes.c_iflag = sl_flags_to_host(process, &input_modes, sl_record_get(&record, "iflag"));
    modes.c_oflag = sl_flags_to_host(process, &output_modes, sl_record_get(&record, "oflag"));
    modes.c_cflag = sl_flags_to_host(process, &control_modes, sl_record_get(&record, "cflag"));
    modes.c_lflag = sl_flags_to_host(process, &local_modes, sl_record_get(&record, "lflag"));
    for (unsigned i = 0; i < NCCS; i++) {
        const uint8_t *place = character(&record, i, modes.c_lflag);
        if (place)
            modes.c_cc[i] = *place;
    }
    if (process->kernel->confinement.terminals) {
        keep_control(&modes, &old);
        process->kernel->confinement.terminals->changed = true;
    }
    return ask_host(request, request->code, &modes);
}

static int get_window(const struct request *request)
{
    struct winsize size = {0};
    int result = ask_host(request, request->code, &size);
    if (result < 0)
        return result;
    struct sl_record record = sl_record(request->process, "winsize");
    sl_record_set(&record, "row", size.ws_row);
    sl_record_set(&record, "col", size.ws_col);
    sl_record_set(&record, "xpixel", size.ws_xpixel);
    sl_record_set(&record, "ypixel", size.ws_ypixel);
    return sl_record_store(&record, request->argument);
}

static int set_window(const struct request *request)
{
    struct sl_record record = sl_record(request->process, "winsize");
    int result = sl_record_load(&record, request->argument);
    struct winsize size = {
        .ws_row = sl_record_get(&record, "row"),
        .ws_col = sl_record_get(&record, "col"),
        .ws_xpixel = sl_record_get(&record, "xpixel"),
        .ws_ypixel = sl_record_get(&record, "ypixel"),
    };
    return result < 0 ? result : ask_host(request, request->code, &size);
}

static int answer(const struct request *request, int32_t value)
{
    return sl_guest_store(request->process, request->argument, sizeof value, (uint32_t)value);
}

static int get_integer(const struct request *request)
{
    int value = 0, result = ask_host(request, request->code, &value);
    return result < 0 ? result : answer(request, value);
}

static int set_integer(const struct request *request)
{
    uint64_t given;
    int result = sl_guest_load(request->process, request->argument, sizeof(int32_t), &given);
    int value = (int)given;
    return result < 0 ? result : ask_host(request, request->code, &value);
}

/* How much a stream holds is timing; that it holds something is not. */
static int count_input(const struct request *request)
{
    struct sl_file *file = request->descriptor->file;
    if (file->input)
        return answer(request, (int32_t)file->input->length);
    if (file->output)
        return answer(request, (int32_t)file->output->length);
    if (sl_stream_settle(request->process, file, POLLIN) == -EINTR)
        return -EINTR;
    int count = 0, result = ask_host(request, request->code, &count);
    if (result < 0)
        return result;
    return answer(request, file->kind == SL_FILE_STREAM ? count > 0 : count);
}

/* The foreground is only a number to hand around: the guest cannot take the terminal from the
 * user's shell, and any of its processes can use it. */
static int get_group(const struct request *request)
{
    const struct sl_process *process = request->process;
    int32_t id = request->code == TIOCGSID ? process->session : process->kernel->foreground;
    return isatty(request->host) ? answer(request, id) : -ENOTTY;
}

static int set_group(const struct request *request)
{
    uint64_t group;
    int result = sl_guest_load(request->process, request->argument, sizeof(int32_t), &group);
    if (!isatty(request->host))
        return -ENOTTY;
    if (result == 0)
        request->process->kernel->foreground = (int32_t)group;
    return result;
}

static int do_nothing(const struct request *request)
{
    return isatty(request->host) ? 0 : -ENOTTY;
}

static int drain(const struct request *request)
{
    return (int)sl_result(ioctl(request->host, request->code, request->argument != 0));
}

static int control_queue(const struct request *request)
{
    const struct sl_dictionary *choices = request->code == TCFLSH ? &queues : &flows;
    int choice = sl_choice_to_host(request->process, choices, (uint32_t)request->argument);
    return (int)sl_result(ioctl(request->host, request->code, choice));
}

static int set_nonblocking(const struct request *request)
{
    uint64_t wanted;
    int result = sl_guest_load(request->process, request->argument, sizeof(int32_t), &wanted);
    if (result == 0)
        request->descriptor->file->nonblocking = wanted != 0;
    return result;
}

static int set_close_on_exec(const struct request *request)
{
    request->descriptor->close_on_exec = request->code == FIOCLEX;
    return 0;
}

static const struct {
    struct sl_host_name code;
    int (*serve)(const struct request *request);
} requests[] = {
    {SL_HOST(TCGETS), get_modes},
    {SL_HOST(TCSETS), set_modes},
    {SL_HOST(TCSETSW), set_modes},
    {SL_HOST(TCSETSF), set_modes},
    {SL_HOST(TCSBRK), drain},
    {SL_HOST(TCXONC), control_queue},
    {SL_HOST(TCFLSH), control_queue},
    {SL_HOST(TIOCGPGRP), get_group},
    {SL_HOST(TIOCSPGRP), set_group},
    {SL_HOST(TIOCSCTTY), do_nothing},
    {SL_HOST(TIOCNOTTY), do_nothing},
    {SL_HOST(TIOCGSID), get_group},
    {SL_HOST(TIOCGWINSZ), get_window},
    {SL_HOST(TIOCSWINSZ), set_window},
    {SL_HOST(TIOCGPTN), get_integer},
    {SL_HOST(TIOCSPTLCK), set_integer},
    {SL_HOST(FIONREAD), count_input},
    {SL_HOST(FIONBIO), set_nonblocking},
    {SL_HOST(FIOCLEX), set_close_on_exec},
    {SL_HOST(FIONCLEX), set_close_on_exec},
};

/* Whether it resizes the user's terminal, stops its output, sends a break or unlocks another. */
static bool is_intrusive(const struct request *request)
{
    return request->code == TIOCSWINSZ || request->code == TCXONC || request->code == TIOCSPTLCK ||
           (request->code == TCSBRK && !request->argument);
}

/* Any other request gets the answer of a file to which it does not apply. */
static int64_t serve_ioctl(struct sl_process *process, const uint64_t *argument)
{
    struct sl_descriptor *descriptor = sl_descriptor(process, argument[0]);
    if (!descriptor)
        return -EBADF;
    const char *name = sl_guest_name(process, "ioctl_request", (uint32_t)argument[1]);
    for (size_t i = 0; i < sizeof requests / sizeof *requests; i++) {
        if (!sl_equal(requests[i].code.name, name))
            continue;
        struct request request = {process, descriptor, descriptor->file->host,
                                  requests[i].code.value, argument[2]};
        if (process->kernel->confinement.directory && is_intrusive(&request))
            return isatty(request.host) ? -EPERM : -ENOTTY;
        return requests[i].serve(&request);
    }
    return -ENOTTY;
}

const struct sl_call sl_terminal_calls[] = {
    {"ioctl", serve_ioctl, 3},
    {0},
};
