/* An input is a description. It is checked, and each machine and ISA that passes is written out as
 * C or as a reference page. */
#include "../fuzz.h"
#include "../generator.h"
#include "assembler/explain.h"
#include "emit/emit.h"

#define PATH "./input.machine"

static void start(void)
{
    fuzz_generator_start(false);
}

static void write_out(struct invocation *invocation, const struct declaration *declaration,
                      bool portable)
{
    enum kind kind = declaration_kind(declaration);
    if (kind == KIND_ISA) {
        struct isa *isa = declaration_check(invocation->library, declaration);
        const struct dialect *dialect = isa ? dialect_create(isa) : NULL;
        if (dialect)
            reference_write(&invocation->output, dialect);
    } else if (kind == KIND_MACHINE) {
        const struct machine *machine = machine_load(invocation->library, PATH, (string_list){0});
        if (machine && machine->isa)
            emit_machine(invocation->arena, machine, portable, true);
        else if (machine)
            emit_replayer(invocation->arena, machine);
    }
}

static void run(struct fuzz_input input)
{
    fuzz_write(PATH, input);
    struct invocation *invocation = fuzz_invocation_begin();
    PUSH(invocation->arena, invocation->operands, PATH);
    if (command_check(invocation)) {
        const struct description_file *file = library_load(invocation->library, PATH, NOWHERE);
        size_t count = file->syntax.declarations.count;
        if (count)
            write_out(invocation, file->syntax.declarations.items[count - 1], input.size % 2);
    }
    fuzz_invocation_end();
}

const struct fuzz_target fuzz_description = {
    .name = "description", .start = start, .run = run, .takes_text = true};
