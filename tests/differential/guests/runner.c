/* Runs the cases on standard input, and prints each with what it changed. Nothing here knows an
 * ISA: an assembly file loads the registers and provides the stubs around the instruction.
 *
 * With an argument it survives a case that traps, and prints the signal. */
#include <setjmp.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "layout.h"

uint64_t slots[MAX_SLOTS];
uint32_t status, jumped;

extern const char entry_stub[], entry_stub_end[], fell_stub[], jumped_stub[], stubs_end[];
void run_case(const char *code);
void on_signal(int number);
void report_signal(int number);

static sigjmp_buf after_signal;

void report_signal(int number)
{
    siglongjmp(after_signal, number);
}

static void catch_signals(void)
{
    static char stack[1 << 16];
    sigaltstack(&(stack_t){.ss_sp = stack, .ss_size = sizeof stack}, NULL);
    static const int numbers[] = {SIGILL, SIGTRAP, SIGBUS, SIGFPE, SIGSEGV};
    struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_ONSTACK | SA_NODEFER};
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++)
        sigaction(numbers[i], &action, NULL);
}

static char *put_code(char *at, const char *start, const char *end)
{
    memcpy(at, start, end - start);
    __builtin___clear_cache(at, at + (end - start));
    return at + (end - start);
}

/* Gives the address to enter at. */
static const char *place_code(const char *hex, char *pc, char *target)
{
    char bytes[8];
    size_t length = 0;
    for (; hex[2 * length] != ' ' && length < sizeof bytes; length++)
        bytes[length] = strtoul((char[]){hex[2 * length], hex[2 * length + 1], 0}, NULL, 16);
    char *entry = pc - (entry_stub_end - entry_stub);
    put_code(entry, entry_stub, entry_stub_end);
    put_code(put_code(pc, bytes, bytes + length), fell_stub, jumped_stub);
    if (target)
        put_code(target, jumped_stub, stubs_end);
    return entry;
}

static void print_changes(const uint64_t *before, const uint64_t *window_before)
{
    const uint64_t *window = (const uint64_t *)WINDOW_START;
    printf(" => %s, status %x", jumped ? "jumped" : "went on", status);
    for (unsigned i = 0; i < MAX_SLOTS; i++)
        if (slots[i] != before[i])
            printf(", slot %x = %llx", i, (unsigned long long)slots[i]);
    for (unsigned i = 0; i < WINDOW_BYTES / sizeof *window; i++)
        if (window[i] != window_before[i])
            printf(", memory %x = %llx", i, (unsigned long long)window[i]);
    putchar('\n');
}

static void run_line(char *line)
{
    const char *hex = strchr(line, ' ') + 1;
    char *at = strchr(hex, ' ');
    char *pc = (char *)strtoul(at, &at, 16), *target = (char *)strtoul(at, &at, 16);
    uint64_t seed = strtoull(at, &at, 16);

    /* As a system call's number, a slot's usual value asks for nothing. */
    static uint64_t before[MAX_SLOTS], window[WINDOW_BYTES / sizeof(uint64_t)];
    for (unsigned i = 0; i < MAX_SLOTS; i++)
        before[i] = 0x5000 + i;
    while (*at) {
        uint64_t slot = strtoul(at, &at, 16);
        before[slot] = strtoull(at, &at, 16);
    }
    status = seed;
    for (size_t i = 0; i < sizeof window / sizeof *window; i++)
        window[i] = seed = (seed ^ seed >> 29) * 0xbf58476d1ce4e5b9 + 1;
    memcpy(slots, before, sizeof slots);
    memcpy((void *)WINDOW_START, window, sizeof window);

    fputs(line, stdout);
    int signal = sigsetjmp(after_signal, 0);
    if (signal) {
        printf(" => signal %d\n", signal);
        return;
    }
    run_case(place_code(hex, pc, target));
    print_changes(before, window);
}

int main(int argc, char **argv)
{
    (void)argv;
    int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, rights = PROT_READ | PROT_WRITE;
    if (mmap((void *)CODE_START, CODE_BYTES, rights | PROT_EXEC, flags, -1, 0) == MAP_FAILED ||
        mmap((void *)DATA_START, DATA_BYTES, rights, flags, -1, 0) == MAP_FAILED)
        return 1;
    if (argc > 1)
        catch_signals();
    char line[512];
    while (fgets(line, sizeof line, stdin)) {
        line[strcspn(line, "\n")] = '\0';
        run_line(line);
    }
    return 0;
}
