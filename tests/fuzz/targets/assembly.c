/* An input is a byte that chooses the ISA, and assembly. A program that assembles must also
 * disassemble. */
#include "../fuzz.h"
#include "../generator.h"
#include "assembler/assembler.h"
#include "assembler/listing.h"

#define SOURCE "input.s"
#define PROGRAM "input.elf"

/* A few bytes of source can ask for megabytes, which only take time. */
#define LARGEST_LISTED (1 << 14)

static void start(void)
{
    fuzz_generator_start(true);
}

static void run(struct fuzz_input input)
{
    const struct dialect *dialect = fuzz_dialect(fuzz_take(&input, 1));
    fuzz_write(SOURCE, input);
    struct invocation *invocation = fuzz_invocation_begin();
    const struct source *source = source_read(invocation->arena, SOURCE, &(const char *){NULL});
    const struct program *program = source ? assemble(dialect, source, NULL) : NULL;
    struct text elf = text_start(invocation->arena);
    bool assembled = program && program_write_elf(program, &elf);
    FUZZ_REQUIRE(!source || assembled == !invocation->diagnostics->errors);
    if (assembled && elf.length <= LARGEST_LISTED && program->sections[SECTION_TEXT].size) {
        fuzz_write(PROGRAM, (struct fuzz_input){(const uint8_t *)elf.data, elf.length});
        FUZZ_REQUIRE(listing_write(&invocation->output, dialect->isa, PROGRAM));
    }
    fuzz_invocation_end();
}

const struct fuzz_target fuzz_assembly = {
    .name = "assembly", .start = start, .run = run, .takes_text = true};
