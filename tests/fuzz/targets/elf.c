/* An input is a byte that chooses who reads it, and an ELF file. A program that loads runs briefly,
 * and its symbols are searched for a switch of mode and for the report of a fault. */
#include "../fuzz.h"
#include "../generator.h"
#include "../runs.h"
#include "assembler/listing.h"

#define PATH "cell/input"
#define INSTRUCTIONS 100

enum reader {
    PROCESS,
    BARE,
    BARE_METAL,
    FIRMWARE,
    KERNEL,
    INTERPRETER,
    SYMBOLS,
    DISASSEMBLER,
    READERS,
};

static void start(void)
{
    fuzz_generator_start(true);
}

static void load(enum fuzz_machine machine, char **arguments)
{
    struct fuzz_run run;
    if (fuzz_run_start(&run, machine, arguments))
        fuzz_run_finish(&run, INSTRUCTIONS);
    fuzz_run_end(&run);
}

static void run(struct fuzz_input input)
{
    unsigned choice = fuzz_take(&input, 1);
    fuzz_write(PATH, input);
    switch (choice % READERS) {
    case PROCESS:
        return load(FUZZ_PROCESS, FUZZ_ARGUMENTS(PATH));
    case BARE:
        return load(FUZZ_BARE, FUZZ_ARGUMENTS(PATH));
    case BARE_METAL:
        return load(FUZZ_COMPLETE, FUZZ_ARGUMENTS(PATH));
    case FIRMWARE:
        return load(FUZZ_COMPLETE, FUZZ_ARGUMENTS("--bios", PATH));
    case KERNEL:
        return load(FUZZ_COMPLETE,
                    FUZZ_ARGUMENTS("--bios=idle", "--kernel", PATH, "--initrd=idle"));
    case INTERPRETER:
        return load(FUZZ_PROCESS, FUZZ_ARGUMENTS("interpreted"));
    case SYMBOLS:
        return load(FUZZ_PROCESS, FUZZ_ARGUMENTS("--switch=fast@_start", PATH));
    default:
        listing_write(&fuzz_invocation_begin()->output, fuzz_dialect(choice / READERS)->isa, PATH);
        fuzz_invocation_end();
    }
}

const struct fuzz_target fuzz_elf = {.name = "elf", .start = start, .run = run};
