/* Gives libFuzzer the target that --target=NAME chooses, and the targets their input. With
 * --seconds=N it stops after so much CPU time; libFuzzer's own limit is by the clock. */
#include "fuzz.h"

#include <fcntl.h>
#include <sanitizer/common_interface_defs.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <time.h>
#include <unistd.h>

#define TARGET "--target="
#define SECONDS "--seconds="

static const struct fuzz_target *const targets[] = {
    &fuzz_description, &fuzz_assembly,   &fuzz_elf, &fuzz_trace,
    &fuzz_bpc,         &fuzz_checkpoint, &fuzz_gdb, &fuzz_virtio,
};

static const struct fuzz_target *target;
static clock_t deadline; /* or 0 */

int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);
size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t size, size_t room, unsigned seed);
size_t LLVMFuzzerMutate(uint8_t *bytes, size_t size, size_t room);

/* Gives what follows PREFIX in an argument, or "". */
static const char *option(char **arguments, const char *prefix)
{
    for (; *arguments; arguments++)
        if (strncmp(*arguments, prefix, strlen(prefix)) == 0)
            return *arguments + strlen(prefix);
    return "";
}

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
    (void)argc;
    for (size_t i = 0; i < sizeof targets / sizeof *targets; i++)
        if (strcmp(option(*argv, TARGET), targets[i]->name) == 0)
            target = targets[i];
    if (!target) {
        fputs("fuzzer: give " TARGET "NAME, or use `make fuzz`\n", stderr);
        exit(EXIT_FAILURE);
    }
    deadline = strtol(option(*argv, SECONDS), NULL, 10) * CLOCKS_PER_SEC;
    /* Clearing huge pages would be most of a short run. */
    prctl(PR_SET_THP_DISABLE, 1, 0, 0, 0);
    FUZZ_REQUIRE(freopen("/dev/null", "r", stdin));
    fuzz_raise_fence();
    if (target->start)
        target->start();
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    target->run((struct fuzz_input){bytes, size});
    if (deadline && clock() > deadline)
        raise(SIGUSR1); /* libFuzzer then ends with its statistics */
    return 0;
}

size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t size, size_t room, unsigned seed)
{
    return target->takes_text && size && seed % 3 ? fuzz_change_text(bytes, size, room, seed)
                                                  : LLVMFuzzerMutate(bytes, size, room);
}

/* Standard error may be closed, so the message goes where a sanitizer's would. */
void fuzz_fail(const char *message)
{
    __sanitizer_report_error_summary(message);
    abort();
}

uint64_t fuzz_take(struct fuzz_input *input, size_t size)
{
    uint64_t number = 0;
    for (size_t i = 0; i < size && input->size; i++, input->size--)
        number |= (uint64_t)*input->bytes++ << 8 * i;
    return number;
}

/* A byte below 128 is itself. One below 192 names a power of two, and the next what to add. Others
 * give the count of bytes that follow. */
uint64_t fuzz_take_number(struct fuzz_input *input)
{
    unsigned first = fuzz_take(input, 1);
    if (first < 128)
        return first;
    if (first < 192)
        return (UINT64_C(1) << first % 64) + (int8_t)fuzz_take(input, 1);
    return fuzz_take(input, first % 8 + 1);
}

/* Some file systems write a file out if it has been cut to nothing, so it is cut afterwards. */
void fuzz_write(const char *path, struct fuzz_input contents)
{
    int file = open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0700);
    FUZZ_REQUIRE(write(file, contents.bytes, contents.size) == (ssize_t)contents.size);
    FUZZ_REQUIRE(ftruncate(file, (off_t)contents.size) == 0);
    close(file);
}
