/* Runs the cases on standard input, and prints each with what it changed. Nothing here knows an ISA
 * or needs a C library: an assembly file loads the registers, provides the stubs around the
 * instruction, and makes system calls.
 *
 * Built with SURVIVE, it runs the cases in child processes, and prints how one that traps ends. */
#include <asm/siginfo.h>
#include <asm/signal.h>
#include <asm/unistd.h>
#include <linux/mman.h>
#include <linux/wait.h>
#include <stdint.h>

#include "layout.h"

#ifdef __NR_mmap2
#define MMAP __NR_mmap2
#else
#define MMAP __NR_mmap
#endif
#ifndef SURVIVE
#define SURVIVE 0
#endif
#define WINDOW_WORDS (WINDOW_BYTES / 4)

uint64_t slots[MAX_SLOTS];
uint32_t outcome; /* bit 0: it jumped; bit 1: its delay slot ran */

extern const char entry_stub[], entry_stub_end[], fell_stub[], jumped_stub[], stubs_end[];
void run_case(const char *code);
long system_call(long number, long a, long b, long c, long d, long e);
long fork_process(void);
void runner(void);

static char input[1 << 24], output[1024], *output_end = output;

static void put(const char *text)
{
    while (*text && *text != '\n')
        *output_end++ = *text++;
}

static void put_hex(const char *before, uint64_t value)
{
    put(before);
    int digits = 1;
    while (digits < 16 && value >> 4 * digits)
        digits++;
    while (digits--)
        *output_end++ = "0123456789abcdef"[value >> 4 * digits & 15];
}

static void end_line(void)
{
    *output_end++ = '\n';
    system_call(__NR_write, 1, (long)output, output_end - output, 0, 0);
    output_end = output;
}

static unsigned digit_of(char letter)
{
    return letter <= '9' ? letter - '0' : letter - 'a' + 10;
}

/* Skips one space first. */
static uint64_t read_hex(const char **at)
{
    uint64_t value = 0;
    for (++*at; **at > ' '; ++*at)
        value = value << 4 | digit_of(**at);
    return value;
}

static const char *find(const char *at, char letter)
{
    while (*at != letter)
        at++;
    return at;
}

static void put_code(volatile char *at, const char *start, const char *end)
{
    while (start < end)
        *at++ = *start++;
}

/* Gives the address to enter at. */
static const char *place_code(const char *hex, char *pc, char *target)
{
    char *entry = pc - (entry_stub_end - entry_stub);
    put_code(entry, entry_stub, entry_stub_end);
    for (; *hex != ' '; hex += 2)
        *pc++ = (char)(digit_of(hex[0]) << 4 | digit_of(hex[1]));
    put_code(pc, fell_stub, jumped_stub);
    if (target)
        put_code(target, jumped_stub, stubs_end);
    return entry;
}

static uint32_t next_random(uint32_t *seed)
{
    return *seed = (*seed ^ *seed >> 15) * 0x85ebca6b + 1;
}

static void run_line(const char *line)
{
    static uint64_t before[MAX_SLOTS];
    static uint32_t window_before[WINDOW_WORDS];
    volatile uint32_t *window = (uint32_t *)WINDOW_START;
    const char *hex = find(line, ' ') + 1, *at = find(hex, ' ');
    char *pc = (char *)(uintptr_t)read_hex(&at), *target = (char *)(uintptr_t)read_hex(&at);
    uint32_t seed = read_hex(&at);

    /* As a system call's number, a slot's usual value asks for nothing. */
    for (unsigned i = 0; i < MAX_SLOTS; i++)
        slots[i] = before[i] = i < FIRST_EXTRA_SLOT ? 0x5000 + i : next_random(&seed);
    while (*at != '\n') {
        uint64_t slot = read_hex(&at);
        slots[slot] = before[slot] = read_hex(&at);
    }
    for (unsigned i = 0; i < WINDOW_WORDS; i++)
        window[i] = window_before[i] = next_random(&seed);

    run_case(place_code(hex, pc, target));
    put(line);
    put_hex(" => outcome ", outcome);
    for (unsigned i = 0; i < MAX_SLOTS; i++) {
        if (slots[i] != before[i]) {
            put_hex(", slot ", i);
            put_hex(" = ", slots[i]);
        }
    }
    for (unsigned i = 0; i < WINDOW_WORDS; i++) {
        if (window[i] != window_before[i]) {
            put_hex(", memory ", i);
            put_hex(" = ", window[i]);
        }
    }
    end_line();
}

static const char *ending_of(const siginfo_t *child)
{
    if (child->si_code == CLD_EXITED)
        return "the peer gives up";
    switch (child->si_status & 0x7f) {
    case SIGILL:
        return "SIGILL";
    case SIGTRAP:
        return "SIGTRAP";
    case SIGBUS:
        return "SIGBUS";
    case SIGFPE:
        return "SIGFPE";
    case SIGSEGV:
        return "SIGSEGV";
    default:
        return "SIG?";
    }
}

static void map(long address, long size, long rights, long flags)
{
    system_call(MMAP, address, size, rights, flags | MAP_ANONYMOUS | MAP_FIXED, -1);
}

void runner(void)
{
    map(CODE_START, CODE_BYTES, PROT_READ | PROT_WRITE | PROT_EXEC, MAP_PRIVATE);
    map(DATA_START, DATA_BYTES, PROT_READ | PROT_WRITE, MAP_SHARED);
    long size = 0, count;
    while ((count = system_call(__NR_read, 0, (long)input + size, (long)sizeof input - 1 - size, 0,
                                0)) > 0)
        size += count;

    /* The place in the input is shared with the children. */
    const char *volatile *line = (const char **)DATA_START;
    for (*line = input; **line;) {
        if (!SURVIVE || fork_process() == 0) {
            for (; **line; *line = find(*line, '\n') + 1)
                run_line(*line);
            break;
        }
        static siginfo_t child;
        system_call(__NR_waitid, P_ALL, 0, (long)&child, WEXITED, 0);
        if (**line) {
            put(*line);
            put(" => ");
            put(ending_of(&child));
            end_line();
            *line = find(*line, '\n') + 1;
        }
    }
    system_call(__NR_exit, 0, 0, 0, 0, 0);
}
